"""How far the widths of the bundled scenarios move when the step is a quarter as long, on the same random numbers."""

import numpy as np

import shipsim
from shipsim.kernel.state import BLOCK_RUNS
from shipsim.scenario.bundled import folder

RUNS = 4096


def widths(results: shipsim.Results) -> list[float]:
    return [reach.width for condition in results.conditions for reach in condition.reaches if reach.width]


def accuracy() -> list[list[str]]:
    """For each scenario: the step, the greatest change of any width, and the share of the lanes' time that is idle."""
    rows = []
    for path in sorted(folder("scenarios").glob("*.toml")):
        scenario = shipsim.load_scenario(path.stem).changed({"failures": [], "study.runs": RUNS})
        usual = shipsim.run(scenario)
        step = min(runs.time_step for runs in usual.simulation.runs)
        fine = shipsim.run(scenario.changed({"study.time_step": step / 4}))
        change = max(abs(a / b - 1) for a, b in zip(widths(usual), widths(fine), strict=True))
        blocks = np.concatenate([runs.figures["duration_s"] for runs in usual.simulation.runs]).reshape(-1, BLOCK_RUNS)
        rows.append([path.stem, f"{step:g}", f"{change:.2%}", f"{1 - blocks.mean() / blocks.max(axis=1).mean():.1%}"])
    return rows
