"""From recorded fixes to passages of the channel, each with its swept path."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.fixes import VALUES, Box, Fixes
from shipsim.scenario.ship_file import ShipFile
from shipsim.ship.outline import closed_outline
from shipsim.studies.tracks.curve import monotone_cubic
from shipsim.studies.tracks.hulls import HullPlacer
from shipsim.waterway.projection import LONLAT
from shipsim.waterway.site import Site

LONGEST_GAP = 400.0  # s: two of AIS's three-minute reports
SLOWEST = 0.5  # m/s
FASTEST = 25.0
STEEPEST = math.radians(45)  # to the centreline; beyond it she is crossing
SPIKE = 15.0  # m that a fix may lie from its neighbours' line,
SWERVE = 0.02  # and m/s2 with which a ship may leave it
WIDEST_DRIFT = math.radians(45)  # between heading and course; beyond it the compass is wrong, or she goes astern
FEWEST_FIXES = 4
COVERED = 0.9
MIXED_SPAN = 16  # fixes in a row, of which
MIXED_JUMPS = 4  # this many off the track are taken for another ship's
BEYOND_ENDS = 2500.0  # m of the approach kept, so that sparse fixes span the first and last sections


@dataclass
class RecordedTransit:
    """Arrays are by section in waypoint order, to starboard as sailed, and NaN where she did not pass."""

    ship: str
    started: float
    outbound: bool
    length: float
    beam: float
    fixes: int
    interval: float
    speed: float  # mean, over the ground
    headings: float  # the share of fixes that had one
    antenna_known: bool
    size_known: bool
    offset: np.ndarray
    crab: np.ndarray
    speeds: np.ndarray
    port: np.ndarray
    starboard: np.ndarray

    def covers(self, sections: np.ndarray) -> bool:
        return bool(sections.any() and np.isfinite(self.offset[sections]).mean() >= COVERED)


def boxes_around(site: Site, ship_length: float) -> dict[bool, Box]:
    """Round the channel: in degrees (True) and in the scenario's coordinates (False)."""
    stations = np.linspace(-BEYOND_ENDS, site.centreline.length + BEYOND_ENDS, 2000)[:, None]
    reach = max(-site.port_edge.min(), site.starboard_edge.max()) + 2 * ship_length
    points = np.stack(site.centreline.position(stations, [-reach, reach]), -1).reshape(-1, 2)
    clouds = {False: points}
    if site.projection:
        clouds = {False: site.projection.from_local(points), True: site.projection.to_lonlat(points)}
        clouds[True][:, 0] = np.unwrap(clouds[True][:, 0], period=360)
    return {key: (xy[:, 0].min(), xy[:, 1].min(), xy[:, 0].max(), xy[:, 1].max()) for key, xy in clouds.items()}


def _local(fixes: Fixes, site: Site, number: int) -> dict[str, np.ndarray]:
    points = fixes.position
    meridian: Any = 0.0
    plane = site.projection
    if plane and len(points):
        points = plane.to_local(points, LONLAT if fixes.geographic else None)
        meridian = points[:, 0] * math.tan(math.radians(plane.centre_latitude)) / 6.39e6  # true north on the plane
    columns = {name: fixes.values.get(name, np.full(len(points), np.nan)) for name in VALUES}
    columns |= {name: columns[name] - meridian for name in ("cog", "heading")}
    columns["sized"] = np.full(len(points), "length" in fixes.values or "a" in fixes.values)
    # Two files that name no ship are of two ships, even if the files have one name.
    columns["unnamed"] = np.full(len(points), 0 if fixes.identified else number)
    return columns | {"ship": fixes.ship, "time": fixes.time, "x": points[:, 0], "y": points[:, 1]}


def _ships(files: list[Fixes], site: Site) -> Iterator[dict[str, np.ndarray]]:
    """Each ship's fixes, in order of time."""
    parts = [_local(each, site, number) for number, each in enumerate(files, 1)]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    columns["station"], columns["offset"] = site.centreline.locate(columns["x"], columns["y"])
    ship = np.unique(columns["ship"], return_inverse=True)[1] * (len(files) + 1) + columns["unnamed"]
    order = np.lexsort((columns["time"], ship))
    for rows in np.split(order, np.flatnonzero(np.diff(ship[order], prepend=-1)))[1:]:
        yield _take(columns, rows)


def find_passages(
    files: list[Fixes], site: Site, design: ShipFile, least_length: float
) -> tuple[list[RecordedTransit], Counter[str]]:
    """The passages, and a tally of what was left out. A file that gives no sizes is taken to be of the design ship."""
    placer = HullPlacer(site.centreline)
    reaches = [site.reach_of_section == k for k in range(len(site.reaches))]
    passages = []
    tally = Counter[str]()
    for fix in _ships(files, site):
        if fix["unnamed"][0]:
            _check_one_ship(fix)
        a, b, c, d = (_usual(fix[name]) for name in "abcd")
        length = a + b if a + b > 0 else _usual(fix["length"])
        beam = c + d if c + d > 0 else _usual(fix["beam"])
        tally["ships"] += 1
        if not length > 0 and fix["sized"].any() and least_length:
            tally["no length"] += 1
            continue
        size_known = length > 0 and beam > 0
        length = length if length > 0 else design.overall
        beam = beam if beam > 0 else design.beam * length / design.overall
        if length < least_length:
            tally["short"] += 1
            tally["longest"] = max(tally["longest"], round(length))
            continue
        # AIS sends A = C = 0 where the size is known but the antenna's place is not.
        antenna = ((a - b) / 2, (d - c) / 2 if c + d > 0 else 0.0) if a + b > 0 and (a > 0 or c > 0) else None
        fresh = np.diff(fix["time"], prepend=-np.inf) > 0
        tally["repeated"] += int((~fresh).sum())
        fix = _take(fix, fresh)
        good = _plausible(fix["time"], fix["x"] + 1j * fix["y"])
        tally["outliers"] += int((~good).sum())
        hull = closed_outline(length, length, beam, design.block_coefficient)[:-1]
        for stretch, outbound in _stretches(_take(fix, good), site, design.length):
            passage = _passage(stretch, outbound, site, placer, hull, antenna, size_known)
            if passage is None:
                continue
            seen = np.isfinite(passage.offset)
            offset = passage.offset[seen] * (-1 if outbound else 1)
            if ((offset >= site.port_edge[seen]) & (offset <= site.starboard_edge[seen])).mean() < 0.25:
                tally["outside"] += 1
            elif not any(map(passage.covers, reaches)):
                tally["partial"] += 1
            else:
                passages.append(passage)
    return sorted(passages, key=lambda each: each.started), tally


def _check_one_ship(fix: dict[str, np.ndarray]) -> None:
    """Refuse a file that names no ship, if its fixes cannot all be one ship's."""
    place = fix["x"] + 1j * fix["y"]
    fresh = np.diff(fix["time"], prepend=-np.inf) > 0
    jumps = np.abs(np.diff(place, prepend=place[0])) > SPIKE + FASTEST  # within one second
    jumps[fresh] = ~_plausible(fix["time"][fresh], place[fresh])
    mixed = np.convolve(jumps, np.ones(MIXED_SPAN)).max() >= MIXED_JUMPS
    sizes = any(len(np.unique(fix[name][fix[name] > 0])) > 1 for name in ("length", "a"))
    if mixed or sizes:
        why = "its lengths differ" if sizes else "its positions jump to and fro"
        raise InputError(
            f"{fix['ship'][0]}: it seems to hold several ships, since {why}, but no column tells them apart. Name "
            "that column with --column mmsi=HEADER. If it is one ship, add a column mmsi with one value."
        )


def _take(fix: dict[str, np.ndarray], rows: np.ndarray | slice) -> dict[str, np.ndarray]:
    return {name: column[rows] for name, column in fix.items()}


def _usual(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    if (known > 0).any():
        return float(np.median(known[known > 0]))
    return 0.0 if len(known) else math.nan


def _plausible(time: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Drop, worst first, each fix that lies further from its neighbours' line than a ship can swerve."""
    good = np.ones(len(time), bool)
    for _ in range(20):
        rows = np.flatnonzero(good)
        if len(rows) < 3:
            break
        t = time[rows]
        z = place[rows]
        before = t[1:-1] - t[:-2]
        after = t[2:] - t[1:-1]
        miss = abs(z[1:-1] - (z[:-2] * after + z[2:] * before) / (before + after))
        turning = np.maximum(SWERVE, np.minimum(abs(z[2:] - z[:-2]) / (before + after), FASTEST) * 0.006)
        excess = np.pad(miss / (SPIKE + turning * before * after / 2), 1)
        excess[1:-1][np.maximum(before, after) > LONGEST_GAP] = 0
        worst = (excess > 1) & (excess >= np.roll(excess, 1)) & (excess >= np.roll(excess, -1))
        if not worst.any():
            break
        good[rows[worst]] = False
    return good


def _stretches(fix: dict[str, np.ndarray], site: Site, margin: float) -> Iterator[tuple[dict[str, np.ndarray], bool]]:
    """Unbroken runs of fixes that make way along the channel."""
    # Fixes seconds apart differ mostly by their noise.
    fix = _take(fix, np.unique(fix["time"] // 5, return_index=True)[1])
    station = fix["station"]
    offset = fix["offset"]
    section = site.section_at(station)
    near = (offset > site.port_edge[section] - margin) & (offset < site.starboard_edge[section] + margin)
    along = np.diff(station)
    across = np.diff(offset)
    time = np.diff(fix["time"])
    slack = np.where(time < 15, 5.0, 0.0)
    making_way = (abs(along) + slack >= SLOWEST * time) & (abs(along) - slack <= FASTEST * time)
    linked = making_way & near[1:] & near[:-1] & (time <= LONGEST_GAP)
    way = np.sign(along) * (linked & (abs(across) - slack <= math.tan(STEEPEST) * abs(along)))
    ends = np.flatnonzero(np.diff(way, prepend=0, append=0))
    for first, last in pairwise(ends):
        if way[first] and last - first + 1 >= FEWEST_FIXES:
            yield _take(fix, slice(first, last + 1)), bool(way[first] < 0)


def _wrap(angle: np.ndarray) -> np.ndarray:
    return (angle + np.pi) % (2 * np.pi) - np.pi


def _passage(
    fix: dict[str, np.ndarray],
    outbound: bool,
    site: Site,
    placer: HullPlacer,
    hull: np.ndarray,
    antenna: tuple[float, float] | None,
    size_known: bool,
) -> RecordedTransit | None:
    """Offset and crab are interpolated against station, so that a sparse track follows a bend, not its chord."""
    line = site.centreline
    sign = -1 if outbound else 1
    time = fix["time"]
    axis = line.frame(fix["station"])[2] + np.pi * outbound
    made_good = axis + np.arctan(np.gradient(fix["offset"], fix["station"]))
    course = np.where(abs(_wrap(fix["cog"] - made_good)) < WIDEST_DRIFT, fix["cog"], made_good)
    drift = _wrap(fix["heading"] - course)
    known = abs(drift) < WIDEST_DRIFT
    # Between headings a short while apart the drift angle is kept; elsewhere she is taken to head as she goes.
    bridged = np.interp(time, time[known], drift[known]) if known.mean() >= 0.5 else np.where(known, drift, 0.0)
    heading = course + bridged
    ahead, aside = antenna or (0.0, 0.0)
    east = fix["x"] + ahead * np.sin(heading) + aside * np.cos(heading)
    north = fix["y"] + ahead * np.cos(heading) - aside * np.sin(heading)
    angle = heading - axis + np.pi * outbound
    midship = placer.place(fix["station"], fix["offset"], angle, np.array([[ahead, aside]]))
    station, offset = (each[:, 0] for each in midship)
    crab = _wrap(heading - line.frame(station)[2] - np.pi * outbound)
    onwards = np.diff(np.maximum.accumulate(sign * station), prepend=-np.inf) > 0
    rows = np.flatnonzero(onwards)[::sign]
    if len(rows) < FEWEST_FIXES:
        return None
    speed = np.abs(np.gradient(east + 1j * north, time))
    along = monotone_cubic(station[rows], np.column_stack([offset, crab, speed])[rows])
    at_sections = along(site.stations)
    if not np.isfinite(at_sections).any():
        return None
    length, beam = np.ptp(hull, axis=0)
    first = max(station[rows[0]], -length)
    last = min(station[rows[-1]], line.length + length)
    steps = np.linspace(first, last, math.ceil(3 * (last - first) / site.spacing) + 1)
    across, angle, _ = along(steps).T
    at, out = placer.place(steps, across, angle + np.pi * outbound, hull)
    inside = (at >= 0) & (at < line.length)
    sections = site.section_at(at[inside])
    sideways = sign * out[inside]
    port = np.full(len(site.stations), np.inf)
    starboard = np.full(len(site.stations), -np.inf)
    np.minimum.at(port, sections, sideways)
    np.maximum.at(starboard, sections, sideways)
    unseen = np.isnan(at_sections[:, 0]) | np.isinf(port)
    port[unseen] = starboard[unseen] = np.nan
    return RecordedTransit(
        str(fix["ship"][0]),
        float(time[0]),
        outbound,
        float(length),
        float(beam),
        len(time),
        float(np.median(np.diff(time))),
        float(1 / np.nanmean(1 / np.maximum(at_sections[:, 2], SLOWEST))),
        float(known.mean()),
        antenna is not None,
        size_known,
        sign * at_sections[:, 0],
        at_sections[:, 1],
        at_sections[:, 2],
        port,
        starboard,
    )
