import json
from pathlib import Path

import limit_coverage
from scipy import stats

from validation_cases import Case, between, percent

STORED = json.loads((Path(__file__).parents[1] / "limit_coverage.json").read_text("utf-8"))
LIVE_RUNS = 20_000
LIVE_TRIALS = 2_000
STATED = 100 * limit_coverage.CONFIDENCE
# Limits that hold exactly as often as stated would fall below this once in a thousand measurements.
LIVE_LEAST = round(100 * stats.binom.ppf(0.001, LIVE_TRIALS, limit_coverage.CONFIDENCE) / LIVE_TRIALS, 1)
SAME_LANE = 2  # per cent, for the chance in the smaller reference

ORDER = 81
TITLE = "Coverage of the limits"
TEXT = f"""The true limits, at an exceedance of {limit_coverage.EXCEEDANCE:g}, are counted from many runs of the
container ship in a 20 kn wind. Limits are then found for smaller studies drawn from those runs, and set beside the
stated confidence or the true lane. The confidence is stated for each side, so both at once has no target.

- **Live** rows are measured each time: {LIVE_TRIALS:,} studies from {LIVE_RUNS:,} runs on a straight. Their target of
  {LIVE_LEAST:g} % allows for the chance in so few studies. The last of them is missed when the stored rows go stale.
- **Stored** rows are read from `tools/limit_coverage.json`: {STORED["trials"]:,} studies from
  {STORED["reference_runs"]:,} runs, on a straight and in a bend. `python tools/validation.py --stored`
  measures them again."""

SOURCE = "Reference runs"


def _compare(where, row, least, stored):
    worse_side = min(row["port_covered"], row["starboard_covered"])
    for name, share, target in (
        ("limit covers the true one, worse side", worse_side, between(least)),
        ("both limits cover at once", row["both_covered"], None),
        ("the lane is left no more often than stated", row["exceedance_held"], between(least)),
    ):
        yield Case(f"{where}: {name}", STATED, "Stated", 100 * share, target=target, unit="%", digits=1, stored=stored)
    true = row["true_lane_m"]
    lane = true * row["median_lane_ratio"]
    target = percent(true, 15) if row["runs"] >= 1000 else None
    yield Case(f"{where}: median lane", true, SOURCE, lane, target=target, unit="m", digits=1, stored=stored)


def live_cases(outwards):
    for runs in limit_coverage.STUDY_SIZES:
        row = limit_coverage.measure(outwards, runs, LIVE_TRIALS)
        yield from _compare(f"Live, straight, {runs:,} runs", row, LIVE_LEAST, stored=False)
    then = next(each["true_lane_m"] for each in STORED["measured"] if each["reach"] == "straight")
    now = row["true_lane_m"]
    yield Case("Live, straight: true lane", then, "Stored rows", now, "reproduced", percent(then, SAME_LANE), "m", 1)


def cases():
    yield from live_cases(limit_coverage.reference("straight", LIVE_RUNS))
    for row in STORED["measured"]:
        where = f"Stored, {row['reach']}, {row['runs']:,} runs"
        yield from _compare(where, row, 100 * STORED["confidence"], stored=True)
