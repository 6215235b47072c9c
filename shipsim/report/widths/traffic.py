"""Other ships, for the terminal and the report: distances, contacts, the two-way width and loads on moored ships."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shipsim.constants import KNOT
from shipsim.report import style, words
from shipsim.report.page import Cell, Chapter, Picture, Table
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.traffic import Berth, Passing

BERTHS_DRAWN = 4
MOST_ROWS = 500
KNOTS_DRAWN = (4.0, 6.0, 8.0)
LOADS = ("Surge force (kN)", "Sway force (kN)", "Yaw moment (MN\u00a0m)")
UNITS = np.array([1e3, 1e3, 1e6])


def any_contact(results: Results) -> bool:
    return any(each.contacts for condition in results.conditions for each in condition.traffic)


def _percent(share: float | None) -> str:
    return words.MISSING if share is None else f"{100 * share:.3g}"


def passing_line(passing: Passing, confidence: float) -> str:
    if passing.least_distance is None:
        return f"{passing.label}: no run came near her."
    line = (
        f"{passing.label}: {passing.mean_distance:.1f} m hull to hull on average, {passing.least_distance:.1f} m at "
        f"least; {words.count(passing.contacts, 'contact')} in {words.count(passing.passages, 'run')}"
    )
    if passing.contact_bound is not None:
        line += f" (at most {_percent(passing.contact_bound)} % at {100 * confidence:.6g} % confidence)"
    peaks = passing.peaks
    if peaks:
        surge, sway, yaw = peaks / UNITS
        line += f". Peak loads on her: surge {surge:,.0f} kN, sway {sway:,.0f} kN, yaw {yaw:,.1f} MN m"
    return line + "."


def traffic_chapter(results: Results) -> Chapter | None:
    cases = [(condition.name, each) for condition in results.conditions for each in condition.traffic]
    if not cases:
        return None
    berths = [(name, each, each.berth) for name, each in cases if each.berth and each.mean_distance is not None]
    berths.sort(key=lambda case: -case[1].peaks.sway if case[1].peaks else 0)
    tables = [_distances(cases, results.simulation.scenario.study.confidence), _two_way(results), _moored(berths)]
    for table in tables:
        if len(table.rows) > MOST_ROWS:
            table.rows = table.rows[:MOST_ROWS]
            table.caption += f" (the first {MOST_ROWS} rows; the JSON holds them all)"
    heaviest: dict[str, tuple[str, Passing, Berth]] = {}
    for case in berths:
        heaviest.setdefault(case[1].label, case)
    figures = [
        Picture.of(
            _loads_figure(each, berth),
            f'Peak loads on {each.label}, in "{name}", against the passing ship\'s speed and distance.',
        )
        for name, each, berth in list(heaviest.values())[:BERTHS_DRAWN]
    ]
    text = (
        "A distance is the least from hull to hull in one run. The other ship holds her course and speed: she neither "
        "gives way nor sheers. The loads between ships are from theory, not from measurements."
    )
    return Chapter("Other ships", [text], [table for table in tables if table.rows], figures)


def _distances(cases: list[tuple[str, Passing]], confidence: float) -> Table:
    rows: list[list[str | Cell]] = [
        [
            each.label,
            name,
            words.number(each.mean_distance),
            words.number(each.least_distance),
            Cell(f"{each.contacts:,} of {each.passages:,}", "bad" if each.contacts else ""),
            _percent(each.contact_bound),
        ]
        for name, each in cases
    ]
    headings = ["Ship", "Condition", "Mean (m)", "Least (m)", "Contacts", "Chance at most (%)"]
    note = f"The chance of contact is bounded at {100 * confidence:.6g} % confidence, by counting alone."
    return Table(headings, rows, "Distance from hull to hull", words=(0, 1), notes=[note])


def _two_way(results: Results) -> Table:
    rows = [
        [
            width.reach.name,
            condition.name,
            *map(words.number, (parts.passing_lane, parts.passing_distance, parts.other_lane, 2 * width.margin)),
            words.number(parts.span + 2 * width.margin),
        ]
        for condition in results.conditions
        for width, parts in ((each, each.two_way) for each in condition.reaches)
        if parts
    ]
    headings = ["Reach", "Condition", "Own lane (m)", "Between (m)", "Other lane (m)", "Margins (m)", "Sum (m)"]
    source = "the scenario's"
    if results.simulation.scenario.study.passing_distance is None:
        source = "ROM 3.1's bs (PIANC 121, G1.2.4.2), for up to one ship an hour"
    note = (
        "Own lane is measured about the intended track, so without the move to the side. The other is the same but "
        f"for her beam. The distance between them is {source}."
    )
    sheers = [
        f"{condition.name}, {width.reach.name}: {width.two_way.remark}"
        for condition in results.conditions
        for width in condition.reaches
        if width.two_way and width.two_way.remark
    ]
    return Table(headings, rows, "Two-way width", words=(0, 1), notes=[note, *sheers[:MOST_ROWS]])


def _moored(berths: list[tuple[str, Passing, Berth]]) -> Table:
    rows = []
    for name, each, berth in berths:
        gap = each.mean_distance or 0
        knots = berth.speed / KNOT
        loads = (f"{load:,.1f}" if load < 100 else f"{load:,.0f}" for load in np.array(each.peaks) / UNITS)
        where = [each.label, name, f"{knots:.1f}", f"{gap / berth.passing.beam:.1f}"]
        rows.append([*where, *loads, "within" if each.within_guideline else "outside"])
    note = (
        "PIANC 121, 3.1.8.5 expects little disturbance at up to 4 kn and 2 B from hull to hull, or up to 6 kn and 4 B; "
        "B is taken as the passing ship's beam. The loads are Wang's with Seelig's factors for shallow water, whose "
        "constants have not been checked against their source. They are for open water, with no quay."
    )
    headings = ["Ship", "Condition", "Speed (kn)", "Gap (B)", *LOADS, "PIANC"]
    return Table(headings, rows, "Peak loads on moored ships, at the mean distance", words=(0, 1, 7), notes=[note])


def _loads_figure(passing: Passing, berth: Berth) -> Figure:
    curves = passing.load_curves
    assert curves and passing.peaks
    gap = passing.mean_distance or 0
    own = berth.speed / KNOT
    gaps = curves.gaps
    at_a_knot = curves.at_a_knot / UNITS
    guideline = curves.at_the_guideline / UNITS
    figure, panels = style.panels(1, 3, height=2.3, left=0.6, top=0.7)
    entries: dict[str, Line2D] = {}
    for load, axes in enumerate(panels):
        for tint, knots in enumerate(sorted({*KNOTS_DRAWN, round(own, 1)})):
            (entries[f"{knots:g} kn"],) = axes.plot(gaps, knots**2 * at_a_knot[:, load], c=style.colour(tint))
        places = curves.guideline_gaps
        (entries["PIANC's guideline"],) = axes.plot(places, guideline[:, load], "D", c=style.INK, mfc="white")
        (entries["This passage"],) = axes.plot(gap, passing.peaks[load] / UNITS[load], "o", c=style.INK)
        axes.set(title=LOADS[load], xlabel="Hull to hull (m)", ylim=(0, None))
        axes.grid()
        axes.set_position(axes.get_position().shrunk(0.9, 1))  # room for the next one's scale
    style.legend(figure, entries, 6)
    return figure
