"""A study's answer in plain words, shared by the terminal and the pages."""

import math

from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth
from shipsim.studies.widths.reaches import severity as severity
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
    return width.outcome


def basis(width: ReachWidth) -> str:
    return width.basis or MISSING


def all_fit(results: Results) -> bool:
    return all(each.handling.fits and all(width.fits for width in each.reaches) for each in results.conditions)


def verdict(results: Results) -> str:
    return results.findings.conclusion
