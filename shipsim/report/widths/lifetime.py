"""Widths for the channel's life, in words and rows that the report and the terminal share."""

from shipsim.report import words
from shipsim.report.page import Chapter, Table
from shipsim.report.widths.answer import governing_cases
from shipsim.studies.risk.study import CAVEAT
from shipsim.studies.verdict import WORDS
from shipsim.studies.widths.lifetime import Lifetime
from shipsim.studies.widths.results import Results

HEADINGS = ["Reach", "Port", "Stbd", "Needed", "Less careful", "Available", "Governed by", "Verdict"]


def lifetime_line(life: Lifetime) -> str:
    return (
        f"All conditions together, for a risk of {life.risk:g} in {life.years:.4g} years "
        f"({life.passages:,.0f} passages). "
        "Port and starboard are in waypoint order, and include the margins. The verdict is that of the worst "
        "condition, as if it held always."
    )


def lifetime_rows(results: Results, life: Lifetime) -> list[list[str]]:
    return [
        [
            each.reach.name,
            *(words.number(value) for value in (each.port, each.starboard, each.width)),
            *(words.number(value) for value in (each.less_careful_width, each.reach.available)),
            f"{each.governing} ({each.share:.0%})",
            WORDS[width.verdict],
        ]
        for each, (_, width) in zip(life.reaches, governing_cases(results), strict=True)
    ]


def lifetime_chapter(results: Results) -> Chapter | None:
    life = results.lifetime
    if not life:
        return None
    text = [
        lifetime_line(life),
        f"That allows an exceedance of {life.exceedance:.2g} per passage and reach. Each condition counts by its share "
        "of the passages, so a rare one weighs less here than in its own table above.",
        CAVEAT,
    ]
    return Chapter(
        "Over the channel's life", text, [Table(HEADINGS, lifetime_rows(results, life), "Widths in metres", (0, 6, 7))]
    )
