"""The report's list of what pilots would not accept."""

from shipsim.report.page import Chapter, Table
from shipsim.report.widths.answer import MOST_ROWS
from shipsim.standards.pianc.limits import NET_CLEARANCE
from shipsim.studies.widths.flags import HARD_HELM_SHARE
from shipsim.studies.widths.results import Results


def flags_chapter(results: Results) -> Chapter:
    rows = [
        [width.reach.name, condition.name, flag.message]
        for condition in results.conditions
        for width in condition.reaches
        for flag in width.flags
    ]
    checked = (
        f"Each reach is checked, as far as the runs got, for rudder held above 20 deg in more than "
        f"{100 * HARD_HELM_SHARE:g} % of the runs, drift beyond PIANC's Table 4.2, a net keel clearance under "
        f"{NET_CLEARANCE:g} m, and too small a manoeuvrability margin."
    )
    finding = "A flag does not change the width, but a pilot may refuse the passage." if rows else "None was found."
    tables = [Table(["Reach", "Condition", "Flag"], rows[:MOST_ROWS], "Flags", words=(0, 1, 2), folded=len(rows) > 20)]
    return Chapter("What pilots would not accept", [f"{checked} {finding}"], tables if rows else [])
