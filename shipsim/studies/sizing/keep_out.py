"""How far each toe can go before the channel, or the top of its slope, enters a keep-out area."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import minimum_filter

from shipsim.site.excavation import THINNEST, ground_is_known, overdepth_of
from shipsim.site.ground import cell_offsets, surveyed_ground
from shipsim.site.keep_out import keep_out_areas
from shipsim.site.problem import Problem
from shipsim.site.soil import run_to, strata_of
from shipsim.waterway.layout import HANDS, TAPER, beyond_reaches

SPACING = 4.0  # m, between the points of an area that are tried
CLEARANCE = 0.25  # m, for the rounding of an outline
HIGHEST_GROUND = 25.0  # m above chart datum; a slope through higher ground is caught when the layout is measured
ASKEW = math.hypot(1, 1 / TAPER)  # a slope falls square to its toe, so beside a transition it reaches further across


@dataclass(frozen=True)
class ToeLimits:
    distances: np.ndarray  # (reaches, 2) from the centreline, to port and starboard; infinite where nothing is near
    names: list[list[str]]  # of the area that sets each


def toe_limits(problem: Problem, farthest_toe: float) -> ToeLimits:
    scenario = problem.scenario
    site = problem.site
    limits = ToeLimits(np.full((len(site.reaches), 2), np.inf), [["", ""] for _ in site.reaches])
    if not scenario.keep_out:
        return limits
    deepest = max(scenario.channel.depths, default=0.0) + overdepth_of(scenario)
    extent = farthest_toe + float(run_to(strata_of(scenario), deepest, -HIGHEST_GROUND))
    offsets = cell_offsets(SPACING, math.ceil(extent / SPACING))
    cells = np.stack(site.centreline.position(site.stations[:, None], offsets), axis=-1).reshape(-1, 2)
    for name, area in keep_out_areas(scenario, site):
        near = area.intersection(shapely.LineString(site.centreline.waypoints).buffer(2 * extent))
        rim = shapely.get_coordinates(shapely.segmentize(near, SPACING))
        points = np.vstack([rim, cells[shapely.contains_xy(area, *cells.T)]])
        station, offset = site.centreline.locate(*points.T)
        beside = (station >= 0) & (station <= site.centreline.length) & (np.abs(offset) <= extent)
        station = station[beside]
        offset = offset[beside]
        room = np.abs(offset) - ASKEW * _slope_runs(problem, station, offset, offsets) - CLEARANCE
        # A reach's transition runs on into its neighbour.
        allowed = room + beyond_reaches(site, station) / TAPER
        for side, hand in enumerate(HANDS):
            distances = allowed[:, hand * offset >= 0].min(axis=1, initial=np.inf)
            for reach in np.flatnonzero(distances < limits.distances[:, side]):
                limits.distances[reach, side] = distances[reach]
                limits.names[reach][side] = name
    return limits


def _slope_runs(problem: Problem, station: np.ndarray, offset: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """How far from a toe each point would still be cut. Minus infinity where the water is deep enough already."""
    scenario = problem.scenario
    site = problem.site
    channel = scenario.channel
    if not channel.depths or not ground_is_known(scenario):
        return np.zeros(len(station))
    if channel.outside_depth is not None:
        ground = np.full(len(station), channel.outside_depth)
    else:
        depths = surveyed_ground(scenario, site, site.stations, SPACING, len(offsets) // 2).depth
        column = np.searchsorted(offsets, offset).clip(0, len(offsets) - 1)
        ground = minimum_filter(depths, size=3)[site.section_at(station), column]
    floor = np.array(channel.depths)[site.centreline.leg_at(station)] + overdepth_of(scenario)
    return np.where(floor - ground < THINNEST, -np.inf, run_to(strata_of(scenario), floor, ground))
