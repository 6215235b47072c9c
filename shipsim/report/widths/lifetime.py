"""Widths for the channel's life, in words and rows that the report and the terminal share."""

from shipsim.report import words
from shipsim.report.page import Chapter, Table
from shipsim.studies.risk.study import CAVEAT
from shipsim.studies.widths.lifetime import Lifetime
from shipsim.studies.widths.results import Results

HEADINGS = ["Reach", "Port", "Stbd", "Needed", "Less careful", "Available", "Governed by", "Result"]


def lifetime_line(life: Lifetime) -> str:
    return (
        f"All conditions together, for a risk of {life.risk:g} in {life.years:.4g} years "
        f"({life.passages:,.0f} passages). "
        "Port and starboard are in waypoint order, and include the margins."
    )


def lifetime_rows(life: Lifetime) -> list[list[str]]:
    return [
        [
            each.reach.name,
            *(words.number(value) for value in (each.port, each.starboard, each.width)),
            *(words.number(value) for value in (each.less_careful_width, each.reach.available)),
            f"{each.governing} ({each.share:.0%})",
            "no width" if each.width is None else "fits" if each.fits else "too narrow",
        ]
        for each in life.reaches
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
        "Over the channel's life", text, [Table(HEADINGS, lifetime_rows(life), "Widths in metres", (0, 6, 7))]
    )
