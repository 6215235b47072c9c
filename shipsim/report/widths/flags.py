"""The report's list of what pilots would not accept."""

from shipsim.report.page import Chapter, Table
from shipsim.report.widths.answer import MOST_ROWS
from shipsim.studies.widths.results import Results


def flags_chapter(results: Results) -> Chapter:
    rows = [
        [width.reach.name, condition.name, flag.message]
        for condition in results.conditions
        for width in condition.reaches
        for flag in width.flags
    ]
    finding = "A flag does not change the width, but a pilot may refuse the passage." if rows else "None was found."
    tables = [Table(["Reach", "Condition", "Flag"], rows[:MOST_ROWS], "Flags", words=(0, 1, 2), folded=len(rows) > 20)]
    return Chapter(
        "What pilots would not accept", [f"{results.findings.flag_checks} {finding}"], tables if rows else []
    )
