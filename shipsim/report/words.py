"""A study's answer in plain words, shared by the terminal and the pages."""

import math

from shipsim.report.handling_words import objection
from shipsim.studies.exceedance import design_exceedance
from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth
from shipsim.studies.widths.results import Results
from shipsim.waterway.reaches import Reach

MISSING = "-"


def number(value: float | None, digits: int = 1) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:z.{digits}f}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 'es' if noun.endswith('ch') else 's'}"


def stretch(reach: Reach) -> str:
    return f"{reach.start / 1000:.1f}-{reach.end / 1000:.1f}"


def tally(condition: ConditionWidths) -> str:
    return f"{count(condition.runs, 'run')}, {condition.grounded:,} grounded, {condition.unfinished:,} unfinished"


def outcome(width: ReachWidth) -> str:
    if width.width is None:
        return "no width"
    if width.fits:
        return "fits"
    return "too narrow" if width.width > width.reach.available else "off-centre"


def basis(width: ReachWidth) -> str:
    """Whether the limits were counted from the runs or extrapolated by a fit."""
    methods = {limit.method for limit in (width.port, width.starboard) if limit}
    if not methods:
        return MISSING
    if "subset simulation" in methods:
        return "rare-event"
    return "counted" if methods == {"counted"} else "one track" if methods == {"all runs alike"} else "fitted"


def tight_side(width: ReachWidth) -> str:
    assert width.limits
    return "port" if width.limits[0] - width.edges[0] < width.edges[1] - width.limits[1] else "starboard"


def remark(width: ReachWidth) -> str:
    """Why a reach does not fit, where its figures do not show that."""
    if width.width is None or width.spare is None:
        return width.reason or ""
    if outcome(width) != "off-centre":
        return ""
    advice = "Move the intended track or that edge."
    if basis(width) == "fitted":  # each side is extrapolated by itself, so even a centred lane comes out lopsided
        advice = "Fitted limits can be lopsided by chance, so sail more runs before moving the track or that edge."
    return (
        f"The lane is narrow enough but lies off-centre: with its margin it passes the {tight_side(width)} edge by "
        f"{-width.spare:.1f} m. {advice}"
    )


def severity(width: ReachWidth) -> tuple[float, float]:
    """Sorts the worst first: no width, with most failures, then least room to spare."""
    return (-math.inf, -width.failed / max(width.entered, 1)) if width.spare is None else (width.spare, 0.0)


def all_fit(results: Results) -> bool:
    return all(each.handling.fits and all(width.fits for width in each.reaches) for each in results.conditions)


def tightest(results: Results) -> tuple[ConditionWidths, ReachWidth]:
    cases = [(condition, width) for condition in results.conditions for width in condition.reaches]
    return min(cases, key=lambda case: severity(case[1]))


def verdict(results: Results) -> str:
    against = objection(results)
    if against:
        return f"{against} As to the reaches: {_width_verdict(results)}"
    turns = [turn for each in results.conditions if (turn := each.handling.basin)]
    if not turns:
        return _width_verdict(results)
    needed = max(turn.needed or 0 for turn in turns)
    return f"{_width_verdict(results)} The turning basin needs {needed:.0f} m and has {turns[0].available:.0f} m."


def _width_verdict(results: Results) -> str:
    condition, width = tightest(results)
    where = f'{width.reach.name} in "{condition.name}"'
    by_reach = list(zip(*(each.reaches for each in results.conditions), strict=True))
    missed = sum(not all(each.fits for each in widths) for widths in by_reach)
    share = f"{missed} of {count(len(by_reach), 'reach')}"
    if width.width is None or width.spare is None:
        if not width.failed and results.simulation.runs[0].rare:
            return f"The channel does not meet the stated risk. The worst is {where}. {width.reason}"
        if not width.failed:
            return f"This study gives no answer for {where}. {width.reason}"
        return (
            f"The channel does not meet the stated risk: {share} could not be shown to fit. The worst is {where}, "
            f"where {width.failed:,} of {count(width.entered, 'run')} failed, so no width can be given."
        )
    needs = f"{where}, which needs {width.width:.1f} m and has {width.reach.available:.1f} m"
    wider = _needs_more_elsewhere(results, width)
    if not missed:
        if basis(width) == "one track":
            opening = "Every reach fits, but these runs have no spread, so they say nothing of risk."
        else:
            opening = "The channel is wide enough in every reach and condition studied."
        return f"{opening} The tightest is {needs}, with {_room(width)}.{wider}"
    opening = f"The channel does not meet the stated risk in {share}."
    worst = f"{where}. {remark(width)}" if outcome(width) == "off-centre" else f"{needs}."
    worst += wider
    if basis(width) == "fitted" and outcome(width) == "off-centre":
        return f"The channel is not shown to meet the stated risk in {share}. The worst is {worst}"
    if basis(width) == "fitted":
        # A bound from few runs is wide on purpose, so missing it does not condemn the channel.
        return (
            f"The channel is not shown to meet the stated risk in {share}. The worst is {worst} That is a cautious "
            f"bound from {count(width.entered, 'run')}; more runs may narrow it."
        )
    return f"{opening} The worst is {worst}"


def _room(width: ReachWidth) -> str:
    """Both sides' room, so that the reader's sum comes out."""
    assert width.limits
    if width.two_way:
        return f"{width.spare:.1f} m to spare on the tighter side"
    other = max(width.limits[0] - width.edges[0], width.edges[1] - width.limits[1]) - width.margin
    return f"{width.spare:.1f} m to spare on the {tight_side(width)} side and {other:.1f} m on the other"


def _needs_more_elsewhere(results: Results, tight: ReachWidth) -> str:
    """The condition with least room on one side need not be the one that takes most width."""
    cases = [(each, width) for each in results.conditions for width in each.reaches if width.reach == tight.reach]
    condition, widest = max(cases, key=lambda case: case[1].width or 0)
    if number(widest.width) == number(tight.width):
        return ""
    return f' That reach needs most in "{condition.name}": {widest.width:.1f} m.'


def criterion(results: Results) -> str:
    study = results.simulation.scenario.study
    margins = sorted({round(width.margin, 1) for each in results.conditions for width in each.reaches})
    margin = f"{margins[0]:g}" if len(margins) == 1 else f"{margins[0]:g} to {margins[-1]:g}"
    return (
        f"The needed width is the lane that a passage leaves with a probability of "
        f"{100 * design_exceedance(results.simulation):.3g} % per "
        f"reach and condition, at {100 * study.confidence:.6g} % confidence, plus a margin of {margin} m a side."
    )
