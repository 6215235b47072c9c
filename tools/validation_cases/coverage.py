import json
from pathlib import Path

from validation_cases import Case, between, percent

MEASURED = json.loads((Path(__file__).parents[1] / "limit_coverage.json").read_text("utf-8"))

ORDER = 81
TITLE = "Coverage of the limits"
TEXT = f"""`tools/limit_coverage.py` counts the true limits, at an exceedance of {MEASURED["exceedance"]:g}, from
{MEASURED["reference_runs"]:,} runs of the container ship in a 20 kn wind, on a straight and in a bend. It then finds
the limits of {MEASURED["trials"]:,} smaller studies drawn from those runs. The rows show its last measurement, beside
the stated confidence or the true lane. The confidence is stated for each side, so both at once has no target."""

SOURCE = "Reference runs"


def cases():
    stated = 100 * MEASURED["confidence"]
    for row in MEASURED["measured"]:
        where = f"{row['reach'].title()}, {row['runs']:,} runs"
        for name, share, target in (
            (
                "limit covers the true one, worse side",
                min(row["port_covered"], row["starboard_covered"]),
                between(stated),
            ),
            ("both limits cover at once", row["both_covered"], None),
            ("the lane is left no more often than stated", row["exceedance_held"], between(stated)),
        ):
            yield Case(f"{where}: {name}", stated, "Stated", 100 * share, target=target, unit="%", digits=1)
        true = row["true_lane_m"]
        lane = row["true_lane_m"] * row["median_lane_ratio"]
        target = percent(true, 15) if row["runs"] >= 1000 else None
        yield Case(f"{where}: median lane", true, SOURCE, lane, target=target, unit="m", digits=1)
