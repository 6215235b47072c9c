"""`shipsim risk` beside plain counting, at a risk of a few in 10,000: the table of docs/risk.md, in two minutes."""

import numpy as np
from scipy import stats

import shipsim
from shipsim.kernel.state import FINISHED

RUNS = 400_000


def row(method: str, risk: float, low: float, high: float, runs: int) -> None:
    print(f"| {method} | {1e5 * risk:.1f} | {1e5 * low:.1f} to {1e5 * high:.1f} | {runs:,} |")


def main() -> None:
    scenario = shipsim.load_scenario("bend").changed({"channel.width": 122})
    runs = shipsim.run(scenario, runs=RUNS, sensitivity=False).simulation.runs[0]
    events = int(np.sum((runs.figures["beyond_edge_m"] >= 0) | (runs.ending != FINISHED)))
    row("Counted", events / RUNS, *stats.binomtest(events, RUNS).proportion_ci(), RUNS)
    for seed in (1, 2, 3):
        (found,) = shipsim.risk(scenario, seed=seed).conditions
        row(f"Searched, seed {seed}", found.probability, *found.interval, found.runs)


if __name__ == "__main__":
    main()
