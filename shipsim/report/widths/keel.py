"""The keel-clearance budget of each reach."""

from dataclasses import astuple

from shipsim.report import words
from shipsim.report.page import Cell, Chapter, Table
from shipsim.report.widths.answer import MOST_ROWS, cases_by_reach
from shipsim.studies import rounding
from shipsim.studies.widths.results import Results

TERMS = ["Depth", "Level", "Draught", "Trim", "Squat", "Heel", "Waves", "Net"]


def keel_chapter(results: Results) -> Chapter | None:
    rows: list[list[str | Cell]] = []
    for cases in cases_by_reach(results):
        for condition, width in cases:
            if width.keel:
                station, *terms, net = astuple(width.keel)
                figures = [words.number(each, 2) for each in (station / 1000, *terms)]
                figures.append(rounding.down(net, 2))
                rows.append([width.reach.name, condition.name, *figures])
    if not rows:
        return None
    text = (
        "The budget is for the place in each reach with least clearance, in the water that the hulls covered between "
        "the toes. The depth is below chart datum and the level above it. The net clearance is their sum, less the "
        "other terms. Heel includes the gusts and swings of the worst run. A reach that no ship entered is listed only "
        "if even its deepest lane is too shallow."
    )
    headings = ["Reach", "Condition", "At (km)", *TERMS]
    table = Table(headings, rows[:MOST_ROWS], "Keel clearance in metres", words=(0, 1), folded=len(rows) > 20)
    return Chapter("Keel clearance", [text], [table])
