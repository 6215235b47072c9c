"""The guides' section-by-section limits and the mean track, as a part of the report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from shipsim.report import style, words
from shipsim.report.page import Chapter, Picture, Table
from shipsim.report.widths.answer import MOST_ROWS, drawn_conditions, selection_note
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.sections import Side, furthest_mean_track


def sections_chapter(results: Results) -> Chapter | None:
    simulation = results.simulation
    rows = []
    for runs, condition in zip(simulation.runs, results.conditions, strict=True):
        for width in condition.reaches:
            found = width.sections
            if not found or not width.limits:
                continue
            lanes = found.summary()["section_lane_m"], width.limits[1] - width.limits[0]
            track = furthest_mean_track(runs, found.sections)
            rows.append(
                [
                    width.reach.name,
                    condition.name,
                    _family(found.port),
                    _family(found.starboard),
                    *map(words.number, lanes),
                    f"{100 * found.crossed:.1f} % of {found.port.chosen.runs:,}",
                    f"{track[1]:+.1f} at {simulation.site.stations[track[0]] / 1000:.1f} km"
                    if track
                    else words.MISSING,
                ]
            )
    if not rows:
        return None
    headings = ["Reach", "Condition", "Port fit (r)", "Starboard fit (r)", "Section lane (m)", "Design lane (m)"]
    notes = [
        "r is the correlation of the probability plot at the section that fits worst; 1 is a perfect fit. The section "
        "lane lies between the reach's outermost section limits. Crossed is the share of the fitted runs that fail or "
        "pass a section's limit somewhere in the reach. sections.csv holds every section and all three families."
    ]
    table = Table(
        [*headings, "Crossed", "Furthest mean track (m)"],
        rows[:MOST_ROWS],
        "Section limits by reach",
        words=(0, 1, 2, 3),
        notes=notes,
        folded=len(rows) > 20,
    )
    caption = " ".join(["Section limits, design limits and the mean track.", *selection_note(results)])
    return Chapter(
        "Section by section",
        [
            "ROM 3.1 fits Normal, Gumbel and Weibull curves to the swept paths at each cross-section and takes a limit "
            f"from the best, here at {100 * simulation.scenario.study.confidence:.6g} % confidence. A passage has a "
            "chance to cross such a limit at every section, so these limits are for comparison and are not the design "
            "value. Where the mean track lies off the centreline, moving the channel towards it saves width."
        ],
        [table],
        [Picture.of(_figure(results), caption)],
    )


def _family(side: Side) -> str:
    return f"{side.chosen.law.family.title()} ({words.number(np.fmin.reduce(side.chosen.correlation), 3)})"


def _figure(results: Results) -> Figure:
    drawn = drawn_conditions(results)
    stations = results.simulation.site.stations / 1000
    figure, panels = style.panels(len(drawn), height=1.9, top=0.65, gap=0.45, sharex=True)
    km = style.thin(stations)
    entries = {}
    for axes, index in zip(panels, drawn, strict=True):
        limits = np.full((2, len(stations)), np.nan)
        for width in results.conditions[index].reaches:
            found = width.sections
            if found:
                limits[:, found.sections] = found.port.limit, found.starboard.limit
            if width.limits:
                span = width.reach.start / 1000, width.reach.end / 1000
                design: Any = axes.hlines(width.limits, *span, color=style.colour(5), lw=1.6)
                entries["Design limits"] = design
        for sign, outwards in zip((-1, 1), limits, strict=True):
            (entries["Section limits"],) = axes.plot(km, sign * style.thin(outwards, np.fmax), c=style.colour(0))
        track = results.simulation.runs[index].profiles["offset"].mean
        (entries["Mean track"],) = axes.plot(km, style.thin(track), c=style.INK, ls="--")
        axes.set(title=style.shorten(results.conditions[index].name, 70), ylabel="Offset to starboard (m)")
        axes.grid()
    panels[-1].set_xlabel("Distance along the centreline (km)")
    style.legend(figure, entries)
    return figure
