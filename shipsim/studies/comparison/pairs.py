"""Differences between two studies, run by run. With the same random numbers, most of the chance cancels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from shipsim.simulation.outcomes import Simulation
from shipsim.studies.widths.reaches import failed_in


@dataclass(frozen=True)
class Difference:
    mean: float
    low: float
    high: float


@dataclass
class Paired:
    """The second study less the first, in one condition and reach."""

    condition: str
    reach: str
    shared: bool  # whether the two had the same random numbers
    pairs: int
    failed: tuple[int, int]  # in the first and in the second
    # Of each run's extreme offsets and the span between them. None where runs failed or too few arrived.
    differences: dict[str, Difference | None]

    def summary(self) -> dict[str, Any]:
        figures: dict[str, Any] = {}
        for name, change in self.differences.items():
            figures[f"{name}_m"] = change.mean if change else None
            figures[f"{name}_interval_m"] = [change.low, change.high] if change else None
        names = {"condition": self.condition, "reach": self.reach, "shared_random_numbers": self.shared}
        return {**names, "pairs": self.pairs, "failed": list(self.failed), **figures}


def why_not_shared(first: Simulation, second: Simulation) -> str | None:
    """Why like-named conditions drew other random numbers, and the cure."""
    seeds = first.scenario.study.seed, second.scenario.study.seed
    if seeds[0] != seeds[1]:
        return f"their seeds are {seeds[0]} and {seeds[1]}. Sail both with the same --seed"
    matches = _matches(first, second)
    if not matches:
        return "no condition has the same name in both. Name and order the conditions alike"
    if any(a != b for a, b in matches):
        return "their conditions are in a different order. List them in the same order"
    return None


def same_reaches(first: Simulation, second: Simulation) -> bool:
    """By name and station: "Bend 1" of another route is another place."""
    ours = first.site.reaches
    theirs = second.site.reaches
    return len(ours) == len(theirs) and all(
        a.name == b.name and min(a.end, b.end) > max(a.start, b.start) for a, b in zip(ours, theirs, strict=True)
    )


def paired_differences(first: Simulation, second: Simulation) -> list[Paired]:
    """For the conditions and reaches that both have, at the first's confidence. The intervals hold, shared or not."""
    if not same_reaches(first, second):
        return []
    return [
        _paired(first, second, *match, k) for match in _matches(first, second) for k in range(len(first.site.reaches))
    ]


def _matches(first: Simulation, second: Simulation) -> list[tuple[int, int]]:
    ours, theirs = ([each.name for each in simulation.scenario.conditions] for simulation in (first, second))
    if len(ours) == len(theirs) == 1:
        return [(0, 0)]
    return [(index, theirs.index(name)) for index, name in enumerate(ours) if name in theirs]


def _paired(first: Simulation, second: Simulation, ours: int, theirs: int, reach: int) -> Paired:
    a = first.runs[ours]
    b = second.runs[theirs]
    count = min(len(a.ending), len(b.ending))
    port = b.port[:count, reach].astype(float) - a.port[:count, reach]
    starboard = b.starboard[:count, reach].astype(float) - a.starboard[:count, reach]
    both = np.isfinite(port + starboard)
    failed = int(failed_in(a, first.site, reach).sum()), int(failed_in(b, second.site, reach).sum())
    # A failed run is infinitely wide, and a mean of the survivors would flatter the worse channel.
    usable = not any(failed) and both.sum() >= max(2, count / 2)
    differences = {
        name: mean_difference(values[both], first.scenario.study.confidence) if usable else None
        for name, values in (("port", port), ("starboard", starboard), ("span", starboard - port))
    }
    names = dict.fromkeys((first.scenario.conditions[ours].name, second.scenario.conditions[theirs].name))
    shared = ours == theirs and first.scenario.study.seed == second.scenario.study.seed
    return Paired(" / ".join(names), first.site.reaches[reach].name, shared, int(both.sum()), failed, differences)


def mean_difference(values: np.ndarray, confidence: float) -> Difference:
    """With Student's two-sided interval."""
    mean = float(values.mean())
    error = float(values.std(ddof=1)) / math.sqrt(len(values))
    room = error * float(special.stdtrit(len(values) - 1, (1 + confidence) / 2))
    return Difference(mean, mean - room, mean + room)
