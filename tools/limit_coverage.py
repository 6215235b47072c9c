"""Measure how often the limits from a few runs cover the true ones, and write tools/limit_coverage.json.

The truth is counted from a large reference study. Each trial draws its runs from that reference, with replacement.
Run it again after a change to the pilot or to statistics/limits.py. It takes a minute or two.
`python tools/validation.py --stored` does so, and then writes the validation page.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

import shipsim
from shipsim.files import write_text
from shipsim.kernel.state import FINISHED
from shipsim.statistics.limits import upper_limit

EXCEEDANCE = 0.01
CONFIDENCE = 0.95
STUDY_SIZES = (15, 100, 1000)
TRIALS = 10_000
REFERENCE_RUNS = 200_000
STORED = Path(__file__).with_suffix(".json")
# Changes to the bundled scenario `bend`, by the kind of reach that is measured.
CHANNELS: dict[str, dict[str, Any]] = {
    "straight": {"channel.waypoints": [[0, 0], [0, 2000]], "channel.radius": None},
    "bend": {"channel.waypoints": [[0, 0], [0, 900], [650, 2026]]},
}


def reference(kind: str, runs: int) -> np.ndarray:
    """(port and starboard, runs): how far outwards each hull went in the reach."""
    scenario = shipsim.load_scenario("bend").changed(CHANNELS[kind])
    simulation = shipsim.run(scenario, runs=runs, sensitivity=False).simulation
    reach = [each.kind for each in simulation.site.reaches].index(kind)
    sailed = simulation.runs[0]
    if (sailed.ending != FINISHED).any():
        raise SystemExit(f"Runs failed in the {kind}, so its true limits cannot be counted as they stand.")
    return np.array([-sailed.port[:, reach], sailed.starboard[:, reach]], float)


def measure(outwards: np.ndarray, runs: int, trials: int = TRIALS) -> dict[str, float]:
    truth = np.quantile(outwards, 1 - EXCEEDANCE / 2, axis=1)
    rng = np.random.default_rng(runs)
    none_failed = np.zeros(runs, bool)
    studies = (outwards[:, rng.integers(outwards.shape[1], size=runs)] for _ in range(trials))
    limits = np.array(
        [[upper_limit(side, none_failed, EXCEEDANCE / 2, CONFIDENCE).value for side in study] for study in studies]
    )
    covered = limits >= truth
    lanes = limits.sum(axis=1) / truth.sum()
    ranks = [np.searchsorted(np.sort(side), limit, "right") for side, limit in zip(outwards, limits.T, strict=True)]
    beyond = 2 - np.sum(ranks, axis=0) / outwards.shape[1]  # a run beyond both limits counts twice, which is cautious
    figures = {
        "true_lane_m": truth.sum(),
        "port_covered": covered[:, 0].mean(),
        "starboard_covered": covered[:, 1].mean(),
        "both_covered": covered.all(axis=1).mean(),
        "exceedance_held": np.mean(beyond <= EXCEEDANCE),
        "lane_covered": np.mean(lanes >= 1),
        "median_lane_ratio": np.median(lanes),
    }
    return {"runs": runs} | {key: round(float(value), 4) for key, value in figures.items()}


def write(path: Path = STORED, reference_runs: int = REFERENCE_RUNS) -> None:
    rows = []
    for kind in CHANNELS:
        outwards = reference(kind, reference_runs)
        rows += [{"reach": kind, **measure(outwards, runs)} for runs in STUDY_SIZES]
    settings = {"reference_runs": reference_runs, "trials": TRIALS, "exceedance": EXCEEDANCE, "confidence": CONFIDENCE}
    write_text(path, json.dumps({**settings, "measured": rows}, indent=2) + "\n")
    print(f"Wrote {path}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=REFERENCE_RUNS, help="of each reference")
    parser.add_argument("--out", type=Path, default=STORED)
    options = parser.parse_args()
    write(options.out, options.runs)


if __name__ == "__main__":
    main()
