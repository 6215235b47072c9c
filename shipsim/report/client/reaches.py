"""The tables of width and depth by reach."""

from collections.abc import Sequence

from shipsim.report.client.document import Cell, Column, Table
from shipsim.studies import rounding
from shipsim.studies.comparison.study import ComparedAlternative, ComparedReach
from shipsim.studies.verdict import WORDS, Verdict, worst

ROWS_ON_FIRST_PAGE = 16
WIDTH_NOTE = (
    "Widths are between the toes. Depth is the least on the centreline, below chart datum. Keel clearance is the least "
    "that is left under way. PIANC's figures are its concept design, for comparison."
)


def verdict_cell(verdict: Verdict) -> Cell:
    return Cell(WORDS[verdict], verdict=verdict)


def worst_reaches(reaches: Sequence[ComparedReach], count: int) -> list[ComparedReach]:
    """By verdict and then by width to spare, in the order of the route."""
    left = sorted(reaches, key=lambda reach: reach.available - (reach.width or reach.available))
    chosen: list[ComparedReach] = []
    while left and len(chosen) < count:
        verdict = worst(reach.verdict for reach in left)
        chosen.append(next(reach for reach in left if reach.verdict == verdict))
        left.remove(chosen[-1])
    return sorted(chosen, key=lambda reach: reach.start)


def summary_table(alternatives: Sequence[ComparedAlternative]) -> Table:
    """Every reach of every alternative if the first page can hold them, and otherwise the worst."""
    total = sum(len(each.reaches) for each in alternatives)
    # Each further alternative takes the room of two rows in the decision table above.
    room = ROWS_ON_FIRST_PAGE + 2 * (4 - len(alternatives))
    shown = total if total <= room else max(1, room // len(alternatives))
    rows: list[list[str | Cell]] = []
    for alternative in alternatives:
        for place, reach in enumerate(worst_reaches(alternative.reaches, shown)):
            needed, available = _width_cells(reach)
            name = Cell("" if place else alternative.name, bold=True)
            widths: list[str | Cell] = [needed, available, rounding.up(reach.pianc_width)]
            rows.append([name, _name(reach), verdict_cell(reach.verdict), *widths, *_depth_cells(reach)])
    columns = [
        Column("Alternative", 38),
        Column("Reach", 33),
        Column("Verdict", 21),
        Column("Width needed", 15, numbers=True),
        Column("Width available", 16, numbers=True),
        Column("PIANC width", 13, numbers=True),
        *_depth_columns(),
    ]
    if len(rows) == total:
        return Table("Width and depth by reach, in metres", columns, rows, WIDTH_NOTE)
    which = "the worst reach" if shown == 1 else f"the {shown} worst reaches"
    note = f"{WIDTH_NOTE} Each alternative's own chapter gives all of its reaches."
    return Table(f"Width and depth in {which} of each alternative, in metres", columns, rows, note)


def full_table(alternative: ComparedAlternative) -> Table:
    rows: list[list[str | Cell]] = []
    for reach in alternative.reaches:
        needed, available = _width_cells(reach)
        widths: list[str | Cell] = [
            needed,
            rounding.up(reach.less_careful_width),
            available,
            rounding.up(reach.pianc_width),
        ]
        where: list[str | Cell] = [_name(reach), rounding.kilometres(reach.start, reach.end)]
        rows.append([*where, verdict_cell(reach.verdict), *widths, *_depth_cells(reach)])
    columns = [
        Column("Reach", 34),
        Column("Chainage (km)", 23),
        Column("Verdict", 21),
        Column("Width needed", 15, numbers=True),
        Column("Less careful pilot", 15, numbers=True),
        Column("Width available", 16, numbers=True),
        Column("PIANC width", 13, numbers=True),
        *_depth_columns(),
    ]
    note = "Each figure is the worst over the conditions. A dash means that no figure can be given."
    return Table("Width and depth by reach, in metres", columns, rows, note)


def _name(reach: ComparedReach) -> Cell:
    return Cell(reach.name, "two-way" if reach.two_way else "")


def _width_cells(reach: ComparedReach) -> tuple[Cell, str]:
    needed, available = rounding.widths(reach.width, reach.available)
    off_centre = reach.verdict == Verdict.TOO_NARROW and reach.width is not None and reach.width <= reach.available
    return Cell(needed, "off-centre" if off_centre else ""), available


def _depth_columns() -> list[Column]:
    return [
        Column("Depth", 12, numbers=True),
        Column("PIANC depth", 13, numbers=True),
        Column("Keel clearance", 18, numbers=True),
    ]


def _depth_cells(reach: ComparedReach) -> list[str]:
    return [rounding.down(reach.depth, 1), rounding.up(reach.pianc_depth, 1), rounding.down(reach.clearance, 2)]
