"""Which marks each run's hull passed over. A run keeps one bit for each mark, so that many marks cost little."""

from typing import NamedTuple

import numpy as np

from shipsim.kernel import tables as t
from shipsim.scenario.schema import Scenario
from shipsim.site.marks import marks_of, on_route, places_of
from shipsim.waterway.site import Site

BITS = 24  # a run's figures are float32, which holds whole numbers of that many bits exactly


class Touchable(NamedTuple):
    """The marks that a hull can reach. Sections and offsets are in the direction of travel."""

    numbers: np.ndarray  # their places among the scenario's marks
    sections: np.ndarray
    offsets: np.ndarray


def touchable(scenario: Scenario, site: Site, outbound: bool) -> Touchable:
    stations, offsets, _ = places_of(site, marks_of(scenario, site)[0])
    numbers = np.flatnonzero(on_route(site, stations) & (np.abs(offsets) <= site.offsets[-1]))
    direction = site.direction(outbound)
    sections = np.arange(len(site.stations))[direction.order][site.section_at(stations[numbers])]
    return Touchable(numbers, sections, direction.hand * offsets[numbers])


def touch_figures(marks: Touchable, trace: np.ndarray) -> dict[str, np.ndarray]:
    """From the swept paths of a block of runs."""
    offsets = marks.offsets[:, None]
    touched = (trace[marks.sections, t.PORT] <= offsets) & (offsets <= trace[marks.sections, t.STARBOARD])
    groups = (touched[first : first + BITS] for first in range(0, len(touched), BITS))
    return {f"marks_touched_{k}": 2 ** np.arange(len(group)) @ group for k, group in enumerate(groups)}


def count_touches(marks: Touchable, figures: dict[str, np.ndarray]) -> tuple[dict[int, int], int] | None:
    """The runs that touched each mark, by its number, and those that touched any. None if the runs did not note it."""
    by_mark = {}
    any_mark: np.ndarray | bool = False
    for k, first in enumerate(range(0, len(marks.numbers), BITS)):
        if f"marks_touched_{k}" not in figures:
            return None
        bits = figures[f"marks_touched_{k}"].astype(np.int32)
        any_mark = any_mark | (bits > 0)
        bits = bits[bits > 0]
        for bit, number in enumerate(marks.numbers[first : first + BITS].tolist()):
            by_mark[number] = int(np.count_nonzero(bits & (1 << bit)))
    return by_mark, int(np.count_nonzero(any_mark))
