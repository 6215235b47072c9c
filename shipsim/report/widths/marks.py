"""Marks: the layout against the guides' rules, marks in the way, and what the pilot can see along the channel."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from shipsim.report import style, words
from shipsim.report.chart import Chart
from shipsim.report.page import Cell, Chapter, Picture, Table
from shipsim.report.shapes import marked_site
from shipsim.site.keep_out import keep_out_areas
from shipsim.studies.marks import Marking, Sight
from shipsim.studies.widths.results import Results
from shipsim.waterway.site import Site

SIGHTS_DRAWN = 3
MOST_ROWS = 100


def marks_chapter(marking: Marking | None, site: Site) -> Chapter | None:
    if not marking or not marking.sights:
        return None
    drawn = marking.sights[:SIGHTS_DRAWN]
    text = [marking.layout, *(f"In {_named(sight)}, {sight.sentence}." for sight in drawn)]
    if marking.touched is not None and marking.marks:
        total = sum(marking.touched.values())
        text.append(f"A hull touched a mark in {words.count(total, 'run')}." if total else "No hull touched a mark.")
    caption = (
        "The marks, and the standard deviation of the pilot's error of position, coloured by the cue that counts. "
        "Sides are in waypoint order."
    )
    tables = [table for table in (_rules(marking), _in_the_way(marking)) if table.rows]
    return Chapter("Marks", text, tables, [Picture.of(marks_figure(marking, site), caption)])


def _named(sight: Sight) -> str:
    others = len(sight.conditions) - 1
    more = f" and {words.count(others, 'other condition')}" if others else ""
    return f'"{style.shorten(sight.conditions[0], 60)}"{more}'


def _rules(marking: Marking) -> Table:
    rows: list[list[str | Cell]] = [
        [
            rule.text,
            rule.source,
            "minimum" if rule.required else "preferred",
            Cell(f"No. {rule.fault}", "bad" if rule.required else "") if rule.fault else Cell("Yes", "good"),
        ]
        for rule in marking.rules
    ]
    note = (
        "The rules are advice, and change no width. Marks count ahead and astern, by eye alone, out to the "
        "condition's visibility or 1.5 nmi. PIANC allows radar to serve instead. USACE EM is EM 1110-2-1613."
    )
    return Table(["Rule", "Source", "Kind", "Met"], rows, "The layout and the guides", words=(0, 1, 2, 3), notes=[note])


def _in_the_way(marking: Marking) -> Table:
    marks = [mark for mark in marking.marks if mark.inside or mark.touches]
    marks.sort(key=lambda mark: -sum(mark.touches.values()))
    rows = [
        [
            mark.label,
            f"{mark.station / 1000:.2f}",
            words.number(mark.offset),
            words.number(-mark.beyond_toe) if mark.inside else words.MISSING,
            words.MISSING if marking.touched is None else f"{sum(mark.touches.values()):,}",
            max(mark.touches, key=mark.touches.__getitem__, default=words.MISSING),
        ]
        for mark in marks[:MOST_ROWS]
    ]
    headings = ["Mark", "Station (km)", "Offset (m)", "Inside the toe (m)", "Runs that touched it", "Most in"]
    notes = ["A touch is a hull passing over the mark's charted place. The run sails on."]
    if len(marks) > MOST_ROWS:
        notes.append(f"These are the first {MOST_ROWS}; the JSON holds them all.")
    return Table(headings, rows, "Marks inside the channel or touched", words=(0, 5), notes=notes)


def marks_figure(marking: Marking, site: Site) -> Figure:
    drawn = marking.sights[:SIGHTS_DRAWN]
    figure, (plan, *below) = style.panels(1 + len(drawn), height=1.3, top=0.75, gap=0.45, sharex=True)
    km = style.thin(site.stations) / 1000
    toes = style.thin(site.port_edge), style.thin(site.starboard_edge)
    entries: dict[str, object] = {"Channel": plan.fill_between(km, *toes, color="#dde6ee", lw=0)}
    for label, in_the_way, colour in (("Mark", False, style.INK), ("Inside or touched", True, style.BAD)):
        marks = [mark for mark in marking.marks if bool(mark.inside or mark.touches) == in_the_way]
        if marks:
            places = [mark.station / 1000 for mark in marks], [mark.offset for mark in marks]
            (entries[label],) = plan.plot(*places, "X" if in_the_way else "o", c=colour, ms=5, clip_on=False)
    plan.set(title="Marks, with port at the top", ylabel="Offset (m)", xlim=(0, site.centreline.length / 1000))
    plan.invert_yaxis()
    top = 1.15 * max(float(drawn[0].error.max()), 1.0)
    edges = np.r_[km - site.spacing / 2000, site.centreline.length / 1000]
    for axes, sight in zip(below, drawn, strict=True):
        error = style.thin(sight.error, np.fmax)
        cues = style.thin(sight.cue)
        for cue in np.unique(cues).tolist():
            axes.stairs(np.where(cues == cue, error, 0), edges, fill=True, color=style.colour(cue), lw=0)
            name = marking.cues[cue]
            entries[name[0].upper() + name[1:]] = Patch(color=style.colour(cue))
        axes.set(title=f"Error of position in {_named(sight)}", ylabel="Error (m)", ylim=(0, top))
        axes.grid(axis="y")
    below[-1].set_xlabel("Station (km)")
    style.legend(figure, entries, 6)
    return figure


def study_chart(results: Results, start: float, end: float, title: str = "") -> Chart:
    """A study's plan between two stations, turned as the user asked, with its marks and kilometre posts."""
    scenario = results.simulation.scenario
    chart = Chart(marked_site(results), start, end, title, north_up=scenario.report.north_up)
    chart.keep_out(keep_out_areas(scenario, chart.site))
    chart.mark_stations()
    return chart
