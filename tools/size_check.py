"""Set `shipsim size` beside an exhaustive search, on small cases and by the same criterion.

    python tools/size_check.py [CASE ...]

Every layout on a grid of widths is sailed, from the cheapest up, until one fits. The exit status is 1 if `size` is
more than 3 % dearer than that one. docs/size.md gives the figures.
"""

import itertools
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

import shipsim
from shipsim.errors import InputError
from shipsim.simulation.launch import workers_on
from shipsim.site.problem import problem_of
from shipsim.studies.sizing.criteria import criterion_of
from shipsim.studies.sizing.freedom import Freedom
from shipsim.studies.sizing.search import Attempt, Search

MOST_EXCESS = 0.03
# The ends of the grid, as shares of the narrowest and of the widest reach that `size` found.
NARROWEST = 0.88
WIDEST = 1.08


@dataclass(frozen=True)
class Case:
    """The ground is level, so of two layouts the one with less area takes less dredging."""

    changes: dict[str, Any]  # to the bundled bend
    step: int  # m, between the widths tried

    def scenario(self) -> shipsim.Scenario:
        return shipsim.load_scenario("bend").changed(COMMON | self.changes)


WIND: dict[str, Any] = {"speed": "20 kn", "from": "225 deg"}
COMMON = {
    "conditions": [{"wind": WIND}],
    "channel.depth": 14,
    "study.runs": 50,
    "study.exceedance": 0.4,
}
TWO_REACHES = [{"name": "Outer", "to": 900}, {"name": "Inner"}]
CASES = {
    "slopes": Case(
        {
            "channel.waypoints": [[0, 0], [0, 900], [500, 2300]],
            "channel.radius": 2000,
            "channel.outside_depth": 6,
            "pilot.autopilot": "ideal",
            "conditions": [{"wind": WIND | {"gusts": False}}],
        },
        2,
    ),
    "walls": Case(
        {
            "channel.waypoints": [[0, 0], [0, 1300], [100, 2200]],
            "channel.radius": 3000,
            "channel.outside_depth": -2,
            "channel.side_slope": 0,
            "reaches": TWO_REACHES,
        },
        3,
    ),
    "shelf": Case(
        {
            "channel.waypoints": [[0, 0], [0, 1400], [400, 2200]],
            "channel.radius": 1500,
            "channel.outside_depth": 9,
            "reaches": TWO_REACHES,
        },
        2,
    ),
}


@dataclass(frozen=True)
class Check:
    sized_widths: list[float]
    sized_volume: float
    trials: int
    least_widths: list[float]
    least_volume: float
    layouts: int  # sailed or refused by the exhaustive search

    @property
    def excess(self) -> float:
        return self.sized_volume / self.least_volume - 1


def exhaustive(case: Case, widths: range) -> tuple[Attempt, int]:
    """The cheapest layout on the grid that fits, and how many were tried."""
    problem = problem_of(case.scenario())
    freedom = Freedom(problem)
    grid = itertools.product(widths, repeat=len(problem.site.reaches))
    layouts = [np.column_stack([each, each]).astype(float) for each in grid]
    layouts.sort(key=lambda spans: freedom.layout(spans).area.area)
    with workers_on(None, None) as workers:
        judge = Search(freedom, criterion_of(problem.scenario, problem.site), workers, lambda: None)
        for number, spans in enumerate(layouts, 1):
            try:
                attempt = judge.attempt(spans, fine=True)
            except InputError:  # too narrow to be sailed at that speed
                continue
            if attempt.fits:
                return attempt, number
    raise ValueError("No layout on the grid fits; widen it.")


def check(case: Case) -> Check:
    sized = shipsim.size(case.scenario()).summary()
    widths = [reach["width_m"] for reach in sized["reaches"]]
    first = case.step * int(NARROWEST * min(widths) / case.step)
    least, layouts = exhaustive(case, range(first, int(WIDEST * max(widths)) + 1, case.step))
    return Check(widths, sized["dredged_m3"], sized["trials"], least.spans[:, 0].tolist(), least.price, layouts)


def main(names: list[str]) -> int:
    unknown = [name for name in names if name not in CASES]
    if unknown:
        print(f"There is no case {unknown[0]}; the cases are {', '.join(CASES)}.", file=sys.stderr)
        return 2
    print("| Case | `size` (m) | Trials | Exhaustive (m) | Layouts | Dredging of `size` |\n|---|---|---|---|---|---|")
    excesses = []
    for name in names or CASES:
        found = check(CASES[name])
        sized = ", ".join(f"{width:g}" for width in found.sized_widths)
        least = ", ".join(f"{width:g}" for width in found.least_widths)
        excess = f"{100 * found.excess:+.1f} %"
        print(f"| {name} | {sized} | {found.trials} | {least} | {found.layouts} | {excess} |", flush=True)
        excesses.append(found.excess)
    return int(max(excesses) > MOST_EXCESS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
