"""A study's answer in plain words, shared by the terminal and the pages."""

import math
from collections.abc import Iterable, Sequence

from shipsim.report.page import Cell
from shipsim.studies.verdict import WORDS, Verdict
from shipsim.studies.widths.reaches import ConditionWidths, LessCareful, ReachWidth
from shipsim.studies.widths.reaches import severity as severity
from shipsim.studies.widths.results import Results
from shipsim.waterway.reaches import Reach

MISSING = "-"
REASONS_SHOWN = 3
TONES = {
    Verdict.MEETS: "good",
    Verdict.MARGINAL: "wary",
    Verdict.UNKNOWN: "",
    Verdict.TOO_NARROW: "bad",
    Verdict.TOO_SHALLOW: "bad",
}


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


def kicks(condition: ConditionWidths) -> list[str]:
    """Nothing for runs whose kicks were not counted."""
    if condition.kick_share is None:
        return []
    if not condition.kick_share:
        return ["No passage had a kick ahead."]
    return [
        f"Kicks ahead: in {100 * condition.kick_share:.3g} % of the passages, and {condition.kicks_mean:.2g} a passage "
        "on average."
    ]


def less_careful_notes(cases: Sequence[tuple[str, LessCareful | None]]) -> list[str]:
    """How those widths were found, and why some are missing. Each case has the name of its place."""
    sailed = [(place, found) for place, found in cases if found and (found.method or found.reason)]
    if not sailed:
        return []
    methods = "; ".join(dict.fromkeys(found.method for _, found in sailed if found.method))
    meaning = "Less careful is the width needed if the pilot's error of position is 10/7 as large"
    reasons = [f"It has none in {place}: {found.reason}" for place, found in sailed if found.reason]
    if len(reasons) > REASONS_SHOWN:
        reasons[REASONS_SHOWN:] = [f"The JSON gives the reason for {len(reasons) - REASONS_SHOWN:,} more."]
    return [f"{meaning} ({methods})." if methods else f"{meaning}.", *reasons]


def less_careful_cases(conditions: Sequence[ConditionWidths]) -> list[tuple[str, LessCareful | None]]:
    """Those beside a needed width."""
    return [
        (f'{width.reach.name}, "{each.name}"', width.less_careful)
        for each in conditions
        for width in each.reaches
        if width.width is not None
    ]


def bends_note(reaches: Iterable[Reach]) -> list[str]:
    if all(reach.kind != "bend" for reach in reaches):
        return []
    return ["Bends are unmeasured: the pilot is fitted to real ships on straight channels only."]


def outcome(width: ReachWidth) -> str:
    """The reach's verdict, to stand inside a sentence."""
    return WORDS[width.verdict].lower()


def verdict_cell(verdict: Verdict) -> Cell:
    return Cell(WORDS[verdict], TONES[verdict])


def headline(results: Results) -> Cell:
    """The study's verdict, why, and the risk that it was judged at."""
    text = f"Verdict: {WORDS[results.verdict].lower()}. {results.findings.conclusion} Judged at {results.risk_words}."
    return Cell(text, TONES[results.verdict])


def basis(width: ReachWidth) -> str:
    return width.basis or MISSING


def reasons(cases: Iterable[tuple[str, ReachWidth]]) -> list[str]:
    """Why each reach does not meet the criteria. Each case has the name of its place."""
    return [f"{place}: {width.verdict_reason}" for place, width in cases if width.verdict != Verdict.MEETS]


def all_fit(results: Results) -> bool:
    """As to width alone. No page takes its colour from this."""
    return all(
        each.handling.fits and all(width.fits or width.beyond_the_stop for width in each.reaches)
        for each in results.conditions
    )


def verdict(results: Results) -> str:
    return results.findings.conclusion
