"""The keel-clearance budget, as a table and a figure."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from shipsim.report import style
from shipsim.report.client.document import Block, Cell, Column, Heading, Paragraph, Picture, Table
from shipsim.standards.pianc.limits import NET_CLEARANCE
from shipsim.studies import rounding
from shipsim.studies.comparison.study import ComparedAlternative
from shipsim.studies.widths.keel import KeelBudget

TITLE = "Keel-clearance budget"
MOST_BARS = 20
ALLOWANCES = ("trim", "squat", "heel", "waves")


class Place(NamedTuple):
    """Where a reach has least clearance, over all conditions."""

    alternative: str
    reach: str
    condition: str
    budget: KeelBudget


def keel_chapter(alternatives: Sequence[ComparedAlternative]) -> list[Block]:
    by_alternative = [places for places in map(_places, alternatives) if places]
    if not by_alternative:
        return [Heading(TITLE), Paragraph("No passage got far enough to give one.")]
    drawn = [place for places in by_alternative for place in places]
    caption = "What uses up the water under the keel of the ship at rest, and what is left"
    if len(drawn) > MOST_BARS:
        drawn = [min(places, key=lambda place: place.budget.net) for places in by_alternative]
        caption += ", in the reach of each alternative that has least"
    text = (
        "For each reach, this is the place and the condition with least water under the keel, over the bed between "
        "the toes. The net clearance is the depth and the water level, less the draught and the allowances. PIANC "
        f"asks for at least {NET_CLEARANCE:g} m. The depth is the least under the hull, anywhere that she sailed."
    )
    return [Heading(TITLE), Paragraph(text), _table(by_alternative), Picture(_figure(drawn), f"{caption}.")]


def _places(alternative: ComparedAlternative) -> list[Place]:
    places = []
    for index, reach in enumerate(alternative.reaches):
        budgets = [(each.name, each.reaches[index].keel) for each in alternative.results.conditions]
        cases = [Place(alternative.name, reach.name, name, budget) for name, budget in budgets if budget]
        if cases:
            places.append(min(cases, key=lambda place: place.budget.net))
    return places


def _table(by_alternative: list[list[Place]]) -> Table:
    rows: list[list[str | Cell]] = []
    for places in by_alternative:
        for place in places:
            budget = place.budget
            terms = [budget.depth, budget.water_level, budget.draught, *(getattr(budget, each) for each in ALLOWANCES)]
            rows.append(
                [
                    Cell(place.alternative if place is places[0] else "", bold=True),
                    Cell(place.reach, f"at {budget.station / 1000:.1f} km; {place.condition}"),
                    *(f"{term:z.2f}" for term in terms),
                    Cell(rounding.down(budget.net, 2), bold=True),
                ]
            )
    widths = {
        "Depth": 13,
        "Water level": 13,
        "Draught": 15,
        "Trim": 11,
        "Squat": 12,
        "Heel": 11,
        "Waves": 13,
        "Net": 12,
    }
    columns = [Column("Alternative", 32), Column("Place and condition", 48)]
    columns += [Column(heading, width, numbers=True) for heading, width in widths.items()]
    note = "Depth is below chart datum, and the level above it. The net clearance is rounded down."
    return Table("Keel clearance, in metres", columns, rows, note)


def _figure(places: list[Place]) -> Figure:
    figure, (axes,) = style.panels(1, height=0.4 + 0.25 * len(places), left=3.5, top=0.45)
    rows = np.arange(len(places))
    used = np.zeros(len(places))
    entries: dict[str, Any] = {}
    for index, name in enumerate(ALLOWANCES):
        lengths = np.array([getattr(place.budget, name) for place in places])
        if lengths.any():
            entries[name.capitalize()] = axes.barh(rows, lengths, 0.65, left=used, color=style.colour(index))
        used = used + lengths
    net = np.array([place.budget.net for place in places])
    at_rest = used + net
    entries["Net clearance"] = axes.barh(rows, np.maximum(net, 0), 0.65, left=used, color="#cfdbe6")
    entries["Bed"] = axes.vlines(at_rest, rows - 0.42, rows + 0.42, style.INK, lw=2)
    wanted = used + NET_CLEARANCE
    (entries[f"Bed for {NET_CLEARANCE:g} m net"],) = axes.plot(wanted, rows, "d", ms=5, color=style.BAD)
    ends = np.maximum(at_rest, wanted)
    least = min(0.0, 1.1 * at_rest.min())
    span = ends.max() - least
    for row, end, left in zip(rows.tolist(), ends, net, strict=True):
        tone = style.INK if left >= NET_CLEARANCE else style.BAD
        axes.text(end + 0.025 * span, row, f"{rounding.down(left, 2)} m net", va="center", size=8, color=tone)
    axes.set(xlim=(least, least + 1.2 * span), ylim=(len(places) - 0.4, -0.6))
    axes.set_xlabel("Metres below the keel of the ship at rest")
    labels = [f"{style.shorten(place.alternative, 26)}: {style.shorten(place.reach, 22)}" for place in places]
    axes.set_yticks(rows, labels)
    axes.grid(axis="x")
    style.legend(figure, entries, len(entries))
    return figure
