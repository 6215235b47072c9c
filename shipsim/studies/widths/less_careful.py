"""The width for a less careful pilot, beside each needed width. docs/statistics.md gives the method."""

from dataclasses import replace

import numpy as np

from shipsim.simulation.outcomes import Simulation
from shipsim.statistics.limits import upper_limit
from shipsim.statistics.support import failures_shortfall, shortfall
from shipsim.studies.exceedance import design_exceedance
from shipsim.studies.meetings import met_in
from shipsim.studies.widths.reaches import ConditionWidths, LessCareful, ReachWidth, failed_in, outwards_in
from shipsim.studies.widths.traffic import two_way

WIDEST_SHARE = 0.1  # of the runs, whose mean stands for the tail
FEWEST_PAIRS = 50


def with_less_careful_widths(simulation: Simulation, index: int, condition: ConditionWidths) -> ConditionWidths:
    reaches = [
        replace(width, less_careful=_less_careful(simulation, index, reach, width))
        for reach, width in enumerate(condition.reaches)
    ]
    return replace(condition, reaches=reaches)


def _less_careful(simulation: Simulation, index: int, reach: int, width: ReachWidth) -> LessCareful | None:
    runs = simulation.runs[index]
    extra = runs.less_careful
    if extra is None:
        if simulation.scenario.pilot.autopilot.position_error or width.width is None:
            return None
        return LessCareful(width.width, width.spare, "the same runs, since this autopilot has no error of position")
    if not (width.port and width.starboard):
        return LessCareful(reason="There is no needed width to set it beside.")
    probability = design_exceedance(simulation) / 2
    confidence = simulation.scenario.study.confidence
    failed = failed_in(extra, simulation.site, reach)
    entered = failed | np.isfinite(extra.port[:, reach])
    after = outwards_in(extra, reach)
    sailed = len(extra.ending)
    whole = sailed == len(runs.ending) and width.basis != "rare-event"
    reason = _why_none(after, entered, failed, probability, confidence, whole)
    if reason:
        return LessCareful(reason=reason)
    before = outwards_in(runs, reach, sailed)
    paired = entered & np.isfinite(runs.port[:sailed, reach]) & ~failed_in(runs, simulation.site, reach)[:sailed]
    if not (whole or paired.any()):
        return LessCareful(reason="No run got through under both pilots.")

    def widened(limit: float, *columns: int) -> float:
        if whole:
            sides = after[list(columns)][:, entered]
            found = sum(upper_limit(side, failed[entered], probability, confidence).value for side in sides)
        else:
            sides = np.where(failed, after.max(axis=1, keepdims=True), after)[list(columns)]
            found = stretched(limit, before[list(columns)][:, paired], sides[:, paired])
        return max(found, limit)

    passing = width.two_way
    if passing:
        setting = simulation.scenario, simulation.site, simulation.scenario.conditions[index]
        lane = widened(passing.passing_lane, 2, 3)
        met = met_in(*setting, width.reach)
        again = two_way(*setting, met, lane, width.reach, -after[2, entered], after[3, entered])
        passing = max(passing, again, key=lambda each: each.span)
    port = replace(width.port, value=widened(width.port.value, 0))
    starboard = replace(width.starboard, value=widened(width.starboard.value, 1))
    wider = replace(width, port=port, starboard=starboard, two_way=passing)
    method = f"all {sailed:,} runs sailed again" if whole else f"scaled from the first {sailed:,} runs, sailed again"
    return LessCareful(wider.width, wider.spare, method)


def stretched(limit: float, before: np.ndarray, after: np.ndarray) -> float:
    """Move a limit as the same runs moved: with their median, and outwards as their tail grew. Both are (sides, runs).

    A plain difference would be that of a common passage, and too small for a rare one.
    """
    middle, tail = _middle_and_tail(before)
    new_middle, new_tail = _middle_and_tail(after)
    return new_middle + (limit - middle) * (new_tail / tail if tail > 0 else 1.0)


def _middle_and_tail(sides: np.ndarray) -> tuple[float, float]:
    widest = np.sort(sides)[:, -max(round(WIDEST_SHARE * sides.shape[1]), 1) :]
    middle = float(np.median(sides, axis=1).sum())
    return middle, float(widest.mean(axis=1).sum()) - middle


def _why_none(
    sides: np.ndarray, entered: np.ndarray, failed: np.ndarray, probability: float, confidence: float, whole: bool
) -> str | None:
    count = int(entered.sum())
    failures = int(failed.sum())
    if failures_shortfall(count, failures, probability, confidence):
        return f"{failures:,} of that pilot's {count:,} runs failed here."
    if 2 * count < len(entered):
        return f"Only {count:,} of that pilot's {len(entered):,} runs got this far."
    if not whole and count < FEWEST_PAIRS:
        return f"At least {FEWEST_PAIRS} runs are needed to scale a rare-event width."
    lacking = shortfall(list(sides[:2, entered]), failed[entered], probability, confidence) if whole else None
    return lacking.reason if lacking else None
