"""The report's list of what pilots would not accept."""

from shipsim.report.page import Chapter, Table
from shipsim.report.widths.answer import MOST_ROWS
from shipsim.studies.widths.results import Results


def flags_chapter(results: Results) -> Chapter:
    rows = [
        [width.reach.name, condition.name, sentence]
        for condition in results.conditions
        for width in condition.reaches
        for sentence in (*(flag.message for flag in width.flags), *width.objections)
    ]
    checks = (
        f"{results.findings.flag_checks} The verdict also counts a check helm beyond the rudder, reliance on kicks "
        "ahead, and marks that hulls touched."
    )
    finding = "None changes the width, but each makes a reach marginal at best." if rows else "None was found."
    tables = [Table(["Reach", "Condition", "Flag"], rows[:MOST_ROWS], "Flags", words=(0, 1, 2), folded=len(rows) > 20)]
    return Chapter("What pilots would not accept", [f"{checks} {finding}"], tables if rows else [])
