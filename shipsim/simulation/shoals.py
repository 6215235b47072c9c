"""Find the ground that the hull's outline could miss: piles, rocks, ridges and sills."""

import math

import numpy as np
from scipy.ndimage import grey_closing, minimum_filter1d

from shipsim.kernel.keel import Shoals
from shipsim.kernel.site import Channel

LEAST_SHOAL = 0.02  # m
NO_SHOAL = 1e6  # m
NO_SHOALS = Shoals(
    depth=np.zeros((1, 1), np.float32),
    sections_before=np.zeros(1, np.int64),
    station=np.zeros(0, np.int64),
    part=np.zeros(0),
    side=np.zeros(0),
    inset=np.zeros(0),
    enough_in_line=0,
)


def pack_shoals(channel: Channel, outline: np.ndarray) -> Shoals:
    ahead, half_breadth = outline.T
    beam = 2 * half_breadth.max()
    thin = _thin_ground(channel, beam, float(np.diff(ahead).max()))
    if not thin.any():
        return NO_SHOALS
    reach = beam / 4  # of one point of the bottom, to each side
    nodes = 2 * round(reach / channel.lateral_spacing) + 1
    depth = minimum_filter1d(np.where(thin, channel.depth, NO_SHOAL).astype(np.float32), nodes, axis=1)
    sections_before = np.concatenate([[0], np.cumsum(thin.any(axis=1))]).astype(np.int64)

    # From the stern to where the bow is too narrow for them: a pair of points in every section. A hull that lies
    # askew needs more, between the pairs and along the keel.
    foremost = np.interp(reach, half_breadth[:-3:-1], ahead[:-3:-1])
    along = np.linspace(ahead[0], foremost, 2 * math.ceil((foremost - ahead[0]) / channel.spacing) + 1)
    rows = [(along[::2], -1.0), (along[::2], 1.0), (along[1::2], -1.0), (along[1::2], 1.0), (along, 0.0)]
    points = np.concatenate([places for places, _ in rows])
    side = np.concatenate([np.full(len(places), hand) for places, hand in rows])
    part, station = np.modf(np.interp(points, ahead, np.arange(len(ahead))))
    inset = reach / np.interp(points, ahead, half_breadth)
    return Shoals(depth, sections_before, station.astype(np.int64), part, side, inset, 2 * len(along[::2]))


def _thin_ground(channel: Channel, beam: float, between_stations: float) -> np.ndarray:
    """The nodes of ground that is narrower than the ship, or shorter than the gaps in the ship's outline."""
    nodes = 2 * round(beam / 2 / channel.lateral_spacing) + 1
    sections = 2 * math.ceil(between_stations / 2 / channel.spacing) + 1
    shoal = channel.depth + np.float32(LEAST_SHOAL)
    narrow = grey_closing(channel.depth, (1, nodes), mode="nearest") > shoal
    narrow[:, :nodes] = narrow[:, -nodes:] = False  # a bank that runs off the grid
    return narrow | (grey_closing(channel.depth, (sections, 1), mode="reflect") > shoal)
