"""Sections drawn against distance along the channel: the swept path, and how the ship was handled."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shipsim.constants import KNOT
from shipsim.kernel.state import GROUNDED
from shipsim.report import style, words
from shipsim.report.page import Chapter, Picture, Table
from shipsim.report.widths.answer import MOST_ROWS, drawn_conditions, selection_note
from shipsim.studies.widths.handling import under_way
from shipsim.studies.widths.results import Results
from shipsim.waterway.site import Site

KNOTS = 1 / KNOT
DEGREES = math.degrees(1)
HANDLING = {
    "rudder": ("Rudder (deg)", DEGREES),
    "revolutions": ("Revolutions (rpm)", 60.0),
    "speed": ("Speed (kn)", KNOTS),
    "drift": ("Drift angle (deg)", DEGREES),
    "ukc": ("Keel clearance (m)", 1.0),
}


def swept_chapter(results: Results) -> Chapter:
    drawn = drawn_conditions(results)
    figure, panels = style.panels(len(drawn), height=2.3, top=0.75, gap=0.45, sharex=True)
    entries: dict = {}
    for axes, index in zip(panels, drawn, strict=True):
        entries |= _swept_path(axes, results, index)
    panels[-1].set_xlabel("Distance along the centreline (km)")
    style.legend(figure, entries, 5)
    rows = [
        [
            width.reach.name,
            condition.name,
            *(words.number(side) for side in width.limits or (None, None)),
            *(words.number(width.behaviour.get(key)) for key in ("swept_mean_m", "offset_mean_m", "offset_sd_m")),
            f"{width.failed:,} of {width.entered:,}",
        ]
        for condition in results.conditions
        for width in condition.reaches
    ]
    headings = ["Reach", "Condition", "Port limit (m)", "Starboard limit (m)", "Mean swept (m)", "Mean offset (m)"]
    return Chapter(
        "Swept path",
        [
            "The swept path is the strip that the hull covers. Offsets are from the centreline, positive to starboard "
            "of the direction of travel. The limits apply to a whole reach and leave out the margin."
        ],
        [_detail([*headings, "Offset SD (m)", "Runs failed"], rows, "Limits and swept path by reach")],
        [Picture.of(figure, " ".join(["Swept path along the channel. Bends are shaded.", *selection_note(results)]))],
    )


def _detail(headings: list[str], rows: list[list[str]], caption: str) -> Table:
    if len(rows) > MOST_ROWS:
        caption += f" (the first {MOST_ROWS:,} rows; widths.csv holds them all)"
    return Table(headings, rows[:MOST_ROWS], caption, words=(0, 1), folded=True)


def _swept_path(axes: Axes, results: Results, index: int) -> dict:
    site = results.simulation.site
    runs = results.simulation.runs[index]
    outbound = results.simulation.scenario.conditions[index].outbound
    km = style.thin(site.stations) / 1000
    port = runs.profiles["port"]
    starboard = runs.profiles["starboard"]
    least, most = style.thin(port.least, np.fmin), style.thin(starboard.most, np.fmax)
    means = style.thin(port.mean), style.thin(starboard.mean)
    entries: dict = {
        "Envelope of all runs": axes.fill_between(km, least, most, color=style.colour(2), alpha=0.35, lw=0),
        "Mean swept path": axes.fill_between(km, *means, color=style.colour(2), alpha=0.8, lw=0),
    }
    for edge in (site.port_edge, site.starboard_edge):
        (entries["Channel edge"],) = axes.plot(site.stations / 1000, -edge if outbound else edge, color=style.INK)
    for width in results.conditions[index].reaches:
        if width.limits:
            span = width.reach.start / 1000, width.reach.end / 1000
            entries["Limits"] = axes.hlines(width.limits, *span, color=style.colour(5), lw=1.6)
    grounded = np.flatnonzero(runs.ending == GROUNDED)[:200]
    if len(grounded):
        where = runs.end_station[grounded] / 1000, runs.figures["end_offset_m"][grounded]
        (entries["Ship aground"],) = axes.plot(*where, "x", color=style.BAD, ms=5)
    axes.axhline(0, color=style.GREY, lw=0.6, ls="-.")
    shade_bends(axes, site)
    heading = ", sailing right to left" if outbound else ""
    axes.set(title=style.shorten(results.conditions[index].name, 80) + heading, ylabel="Offset to starboard (m)")
    # Starboard lies on the side of the page where a ship sailing that way would have it.
    axes.yaxis.set_inverted(not outbound)
    return entries


def shade_bends(axes: Axes, site: Site) -> None:
    spans = [(reach.start / 1000, (reach.end - reach.start) / 1000) for reach in site.reaches if reach.kind == "bend"]
    axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color="#eef1f4", lw=0, zorder=0)
    axes.set_xlim(site.reaches[0].start / 1000, site.reaches[-1].end / 1000)


def handling_chapter(results: Results) -> Chapter:
    keys = ("rudder_mean_deg", "rudder_max_deg", "crab_mean_deg", "ukc_min_m")
    rows = [
        [width.reach.name, condition.name, *(words.number(width.behaviour.get(key)) for key in keys)]
        for condition in results.conditions
        for width in condition.reaches
    ]
    headings = [
        "Reach",
        "Condition",
        "Mean rudder (deg)",
        "Most rudder (deg)",
        "Mean crab (deg)",
        "Least clearance (m)",
    ]
    caption = (
        "Lines are the mean of the runs, and bands run from the least to the greatest. Rudder and drift are positive "
        "to starboard. Bends are shaded."
    )
    return Chapter(
        "Ship handling",
        ["A rudder that stays near its limit leaves nothing in reserve, even where the ship keeps within the channel."],
        [_detail(headings, rows, "Rudder and keel clearance by reach")],
        [Picture.of(_handling(results), " ".join([caption, *selection_note(results)]))],
    )


def _handling(results: Results) -> Figure:
    site = results.simulation.site
    figure, panels = style.panels(len(HANDLING), height=1.3, top=0.6, gap=0.18, sharex=True)
    km = style.thin(site.stations) / 1000
    entries = {}
    for axes, (key, (label, scale)) in zip(panels, HANDLING.items(), strict=True):
        for place, index in enumerate(drawn_conditions(results)):
            profile = results.simulation.runs[index].profiles[key]
            colour = style.colour(place)
            band = scale * style.thin(profile.least, np.fmin), scale * style.thin(profile.most, np.fmax)
            shown = np.ones(len(km))
            if key == "drift":  # it means nothing as she comes to rest
                simulation = results.simulation
                sailing = under_way(
                    simulation.scenario, site, simulation.scenario.conditions[index], simulation.runs[index]
                )
                shown = style.thin(np.where(sailing, 1.0, np.nan), np.minimum)
            axes.fill_between(km, *(shown * np.array(band)), color=colour, alpha=0.17, lw=0)
            name = style.shorten(results.conditions[index].name) + " " * place
            (entries[name],) = axes.plot(km, shown * scale * style.thin(profile.mean), color=colour)
        low, high = axes.get_ylim()
        if high - low < 1:  # rounding noise must not look like a manoeuvre
            axes.set_ylim((low + high - 1) / 2, (low + high + 1) / 2)
        shade_bends(axes, site)
        axes.set_ylabel(label)
        axes.yaxis.set_label_coords(-0.06, 0.5)
        axes.locator_params(axis="y", nbins=4)
        axes.grid(axis="y")
    panels[-1].set_xlabel("Distance along the centreline (km)")
    style.legend(figure, entries, 2)
    return figure
