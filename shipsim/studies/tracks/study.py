"""Recorded ships through the simulated ones' statistics."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.ais import read_fixes
from shipsim.formats.fixes import Box, Fixes
from shipsim.scenario.autopilot_file import AutopilotFile
from shipsim.scenario.display import Row, counted
from shipsim.scenario.schema import Scenario
from shipsim.scenario.units import parse_quantity
from shipsim.simulation.workers import Workers
from shipsim.site.problem import ScenarioSource, problem_of
from shipsim.statistics.limits import upper_limit
from shipsim.statistics.support import FEWEST_FOR_LIMIT, shortfall
from shipsim.studies.assumptions import model_assumptions
from shipsim.studies.conditions import condition_index, one_condition
from shipsim.studies.display import Assumptions, DisplayedResult, listed
from shipsim.studies.tracks.pilot_fit import PilotFit, fit_pilot
from shipsim.studies.tracks.recorded import COVERED, LONGEST_GAP, RecordedTransit, boxes_around, find_passages
from shipsim.studies.widths.reaches import ReachWidth
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.study import study_of
from shipsim.waterway.site import Site

PASSAGES_WANTED = 12
BEHAVIOUR = ("swept_mean_m", "offset_mean_m", "offset_sd_m", "crab_mean_deg", "speed_mean_m_s")


@dataclass
class Direction:
    name: str
    passages: list[RecordedTransit]
    reaches: list[dict[str, Any]]  # each with the simulated figures under "simulated"
    simulated: Results


@dataclass(repr=False)
class Tracks(DisplayedResult):
    """What `shipsim.tracks` returns. `summary()`, `autopilot`, `assumptions` and `warnings` are public."""

    scenario: Scenario
    site: Site
    directions: list[Direction]
    fit: PilotFit | None
    notes: list[str]
    assumptions: Assumptions
    warnings: list[str]

    @property
    def autopilot(self) -> AutopilotFile | None:
        """The fitted pilot, to give to `changed` as pilot.autopilot. None if the tracks are too few."""
        return self.fit.autopilot if self.fit else None

    @property
    def passages(self) -> list[RecordedTransit]:
        return sorted((each for way in self.directions for each in way.passages), key=lambda each: each.started)

    def summary(self) -> dict[str, Any]:
        """The object that `shipsim tracks --json` prints."""
        return {
            "name": self.scenario.name,
            "notes": self.notes,
            "directions": [
                {
                    "direction": way.name,
                    "passages": len(way.passages),
                    "condition": way.simulated.conditions[0].name,
                    "reaches": way.reaches,
                }
                for way in self.directions
            ],
            "passages": list(map(passage_summary, self.passages)),
            "pilot": self.fit.summary() if self.fit else None,
            "assumptions": listed(self.assumptions),
            "warnings": self.warnings,
        }

    def _title(self) -> str:
        return f'"{self.scenario.name}": {counted(len(self.passages), "recorded passage")}'

    def _rows(self) -> list[Row]:
        return [
            {
                "Direction": way.name,
                "Reach": reach["name"],
                "Source": source,
                "Count": figures["entered"],
                "Width (m)": figures["width_m"],
                "Swept (m)": figures["swept_mean_m"],
                "Offset (m)": figures["offset_mean_m"],
                "SD (m)": figures["offset_sd_m"],
            }
            for way in self.directions
            for reach in way.reaches
            for source, figures in (("recorded", reach), ("simulated", reach["simulated"]))
        ]


def passage_summary(passage: RecordedTransit) -> dict[str, Any]:
    return {
        "mmsi": passage.ship,
        "started": f"{np.datetime64(round(passage.started), 's')}Z",
        "direction": "outbound" if passage.outbound else "inbound",
        "length_m": passage.length,
        "beam_m": passage.beam,
        "fixes": passage.fixes,
        "interval_s": passage.interval,
        "heading_share": passage.headings,
        "antenna_known": passage.antenna_known,
        "speed_mean_m_s": passage.speed,
        "offset_mean_m": float(np.nanmean(passage.offset)),
        "swept_mean_m": float(np.nanmean(passage.starboard - passage.port)),
        "port_m": float(np.nanmin(passage.port)),
        "starboard_m": float(np.nanmax(passage.starboard)),
    }


def tracks(
    scenario: ScenarioSource,
    files: Sequence[str | os.PathLike[str]] | str | os.PathLike[str],
    *,
    min_length: str | float | None = None,
    mmsis: Sequence[str | int] = (),
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    sheet: str | int | None = None,
    antenna: Sequence[str | float] | None = None,
    day_first: bool | None = None,
    condition: str | None = None,
    alternative: str | None = None,
) -> Tracks:
    """The swept paths of recorded ships beside the simulated ones, and a pilot fitted to them.

    Lengths are in metres, or are text with a unit.

    scenario: a `Scenario`, a path or a bundled name.
    alternative: the name of one of its alternatives; by default, the base case.
    files: one path or several, of AIS or pilot-unit tables or NMEA logs. They may be zipped.
    min_length: shorter ships are left out; by default, half the design ship's length.
    mmsis: the numbers of the only ships to take.
    columns: the heading of each column that is not recognised, such as `{"lat": "Breite"}`.
    header_row: the line of the headings, from 1, or 0 for none.
    sheet: a workbook's sheet, by name or by number from 1.
    antenna: its distances from bow, stern, port side and starboard side, in place of any sizes in the files.
    day_first: whether 01/02/2024 is in February.
    condition: the name of the condition to simulate beside them.
    """
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(each) for each in files]
    if not paths:
        raise InputError("files: give at least one file of tracks.")
    ships = [str(mmsis)] if isinstance(mmsis, str | int) else [str(each) for each in mmsis]
    least_length = None if min_length is None else _length(min_length, "--min-length")
    distances = None if antenna is None else _antenna(antenna)
    problem = problem_of(scenario, alternative=alternative)
    scenario = problem.scenario
    site = problem.site
    warnings = list(problem.warnings)
    design = scenario.ship_of(scenario.conditions[condition_index(scenario, condition)])
    least = least_length if least_length is not None else 0.0 if ships or distances else round(design.length / 2)
    boxes = boxes_around(site, design.length)
    wanted = {each.strip().lstrip("0") for each in ships}
    read = [
        read_fixes(path, boxes, columns or {}, wanted, day_first, header_row=header_row, sheet=sheet) for path in paths
    ]
    if distances:
        for each in read:
            each.values |= {name: np.full(len(each.time), size) for name, size in zip("abcd", distances, strict=True)}
    passages, tally = find_passages(read, site, design, least)
    left_out = _left_out(tally, least)
    if not passages:
        raise InputError(f"No passage of the channel was found. {_why_none(read, boxes, tally, left_out, bool(ships))}")
    count = len({each.ship for each in passages})
    if distances and count > 1:
        warnings.append(f"--antenna gives all {count} ships the same size and antenna; choose one with --mmsi.")
    notes = [
        f"{path.name}: {each.rows:,} fixes, {len(each.time):,} kept near the channel; {'; '.join(each.notes)}."
        for path, each in zip(paths, read, strict=True)
    ]
    if left_out:
        notes.append(f"Left out: {'; '.join(left_out)}.")
    absent = sorted(wanted - {each.ship.lstrip("0") for each in passages})
    if absent:
        warnings.append(f"--mmsi: no passage was found of {', '.join(absent)}.")
    warnings += [
        f"{path.name}: {each.unread:,} rows have no position, time or ship that can be read, and were skipped."
        for path, each in zip(paths, read, strict=True)
        if each.unread > 0.01 * each.rows
    ]
    warnings += _cautions(passages, design.overall)
    directions = []
    for name in ("inbound", "outbound"):
        sample = [each for each in passages if each.outbound == (name == "outbound")]
        if not sample:
            continue
        results = study_of(_sailed(scenario, site, name, condition), site, [], Workers(None), wandering=True)
        reaches = [_reach(results, k, width, sample) for k, width in enumerate(results.conditions[0].reaches)]
        directions.append(Direction(name, sample, reaches, results))
        warnings += [f"Simulated {name}: {line}" for line in results.warnings]
        warnings += [
            f"Recorded {name}, {reach['name']}: no width. {reach['reason']}"
            for reach in reaches
            if reach["reason"] and reach["entered"] >= FEWEST_FOR_LIMIT
        ]
        fewest = min(reach["entered"] for reach in reaches)
        if fewest < PASSAGES_WANTED:
            warnings.append(
                f"{name.title()} passages in the least sailed reach: {fewest}. Limits need {FEWEST_FOR_LIMIT}, and "
                f"with fewer than {PASSAGES_WANTED} they mostly measure how little is known: compare Swept, Offset "
                "and SD."
            )
    busiest = max(directions, key=lambda way: len(way.passages))
    fit, more = fit_pilot(busiest.simulated.simulation.scenario, site, passages)
    assumptions = model_assumptions(busiest.simulated.simulation.scenario, site)
    return Tracks(scenario, site, directions, fit, notes, assumptions, warnings + more)


def _length(value: str | float, flag: str) -> float:
    try:
        length = parse_quantity(value, "length")
    except InputError as error:
        raise InputError(f"{flag}: {error}.") from None
    if length < 0:
        raise InputError(f"{flag}: must be 0 or more.")
    return length


def _antenna(given: Sequence[str | float]) -> list[float]:
    distances = [_length(each, "--antenna") for each in given]
    if not (len(distances) == 4 and 0 < sum(distances[2:]) < sum(distances[:2]) < 1000):
        raise InputError("--antenna: give its distances from bow, stern, port and starboard, such as 190,49,6,26.")
    return distances


def _sailed(scenario: Scenario, site: Site, direction: str, name: str | None) -> Scenario:
    """The condition named, or else the first that goes that way, or else the first turned round."""
    ranks = [(each.name != name, each.direction != direction) for each in scenario.conditions]
    one = one_condition(scenario, site, ranks.index(min(ranks)))
    condition = one.conditions[0].model_copy(update={"direction": direction})
    study = one.study.model_copy(update={"runs": scenario.study.runs})
    return one.model_copy(update={"conditions": (condition,), "study": study})


def _reach(results: Results, index: int, simulated: ReachWidth, passages: list[RecordedTransit]) -> dict[str, Any]:
    study = results.simulation.scenario.study
    sections = results.simulation.site.reach_of_section == index
    sample = [each for each in passages if each.covers(sections)]
    figures: dict[str, Any] = dict.fromkeys((*BEHAVIOUR, "port_most_m", "starboard_most_m"))
    limits: list[Any] = [None, None]
    sides: list[np.ndarray] = []
    if sample:
        port, starboard, offset, crab, speed = (
            np.array([getattr(each, name)[sections] for each in sample])
            for name in ("port", "starboard", "offset", "crab", "speeds")
        )
        sides = [-np.nanmin(port, axis=1), np.nanmax(starboard, axis=1)]
        values = np.nanmean(starboard - port), np.nanmean(offset), np.nanstd(offset), np.degrees(np.nanmean(crab))
        extremes = np.nanmean(speed), -sides[0].max(), sides[1].max()
        figures = dict(zip(figures, map(float, (*values, *extremes)), strict=True))
    none_failed = np.zeros(len(sample), bool)
    lacking = shortfall(sides, none_failed, study.exceedance / 2, study.confidence, "passages")
    if not lacking:
        limits = [upper_limit(side, none_failed, study.exceedance / 2, study.confidence) for side in sides]
    reason = lacking.reason if lacking else None
    width = ReachWidth(
        simulated.reach, len(sample), 0, simulated.margin, simulated.edges, limits[0], limits[1], reason, figures
    )
    keys = ("name", "kind", "start_m", "end_m", "port_m", "starboard_m", "lane_m", "margin_m", "width_m", "available_m")
    summary = width.summary()
    wanted = (*keys, "spare_m", "fits", "method", "reason", "entered", *figures)
    everyday = simulated.summary() | {"everyday_offset_sd_m": simulated.behaviour["offset_sd_m"]}
    return {key: summary[key] for key in wanted} | {"simulated": everyday}


def _left_out(tally: Counter[str], least: float) -> list[str]:
    reasons = {
        "short": f"ships shorter than {least:g} m (the longest is {tally['longest']} m; see --min-length)",
        "no length": "ships of unknown length (--min-length 0 takes them)",
        "outside": "tracks mostly outside the channel's edges",
        "partial": f"tracks that cover under {COVERED:.0%} of every reach",
        "outliers": "fixes that jump off their track",
        "repeated": "fixes that repeat a ship's time",
    }
    return [f"{words}: {tally[key]:,}" for key, words in reasons.items() if tally[key]]


def _why_none(
    files: list[Fixes], boxes: dict[bool, Box], tally: Counter[str], left_out: list[str], chosen: bool
) -> str:
    skipped = [note for each in files for note in each.notes if note.endswith("were skipped")]
    more = f" {'; '.join(skipped)}." if skipped else ""
    placed = [each for each in files if each.extent]
    if not placed:
        return f"No row has a position that can be read; give degrees such as -74.05 or 74 03.0 W, or x and y.{more}"
    if not tally["ships"]:
        of_ships = " and of that --mmsi" if chosen else ""
        span = "x {0:.7g} to {2:.7g}, y {1:.7g} to {3:.7g}"
        return (
            f"None of the {sum(each.rows for each in files):,} fixes is near it{of_ships}. The "
            f"channel lies within {span.format(*boxes[placed[0].geographic])}, and the first fixes within "
            f"{span.format(*placed[0].extent or ())}.{more}"
        )
    return (
        f"Ships near it: {tally['ships']}. {''.join(f'Left out, {line}. ' for line in left_out)}A passage runs along "
        f"{COVERED:.0%} of a reach at 1 kn or more, with fixes at most {LONGEST_GAP:.0f} s apart.{more}"
    )


def _cautions(passages: list[RecordedTransit], length: float) -> list[str]:
    cases = {
        "lack most headings, so the course stands in: without the drift angle, their swept paths are too narrow": [
            each.headings < 0.5 for each in passages
        ],
        "give no antenna place (A, B, C, D or --antenna), so it is taken as amidships: a crabbing hull is misplaced": [
            not each.antenna_known for each in passages
        ],
        "do not give length or beam, so the design ship's stands in": [not each.size_known for each in passages],
        "have fixes over two ship lengths apart, so swings between them are missed": [
            each.interval * each.speed > 2 * each.length for each in passages
        ],
        "are of ships over 25 % longer or shorter than the design ship, and compare poorly with her": [
            abs(each.length / length - 1) > 0.25 for each in passages
        ],
    }
    return [f"{sum(which)} of {len(passages)} passages {words}." for words, which in cases.items() if any(which)]
