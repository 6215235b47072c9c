"""Each design guide's width beside the simulated and the available one, as a part of the report."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from shipsim.pilot.perception import LEAST_ERROR
from shipsim.report import style, words
from shipsim.report.concept import words as concept_words
from shipsim.report.concept.words import Row
from shipsim.report.page import Chapter, Picture, Table
from shipsim.studies.concept.study import TITLES
from shipsim.studies.widths.results import Results

PER_PANEL = 15
MOST_REACHES = 45
BAR = 0.13  # of the room that a reach has
WELL_ABOVE = 1.1  # times PIANC's width
MOSTLY = 0.75  # of a standard deviation, which is over half of the variance
CLEARED = {"facecolor": "white", "linewidth": 0, "pad": 0.3}


def concept_chapter(results: Results) -> Chapter:
    rows = [
        Row(reach.name, "Two-way" if guides.two_way else "One-way", guides.answers, reach.available)
        for reach, guides in zip(results.simulation.site.reaches, results.findings.guides, strict=True)
    ]
    by_reach = zip(*([each.width for each in condition.reaches] for condition in results.conditions), strict=True)
    simulated = [None if None in widths else max(widths) for widths in by_reach]
    text = [
        "The design guides give a width from tables and formulas, with no simulation. Each allows for different things "
        "and has its own level of safety, so the figures are not like for like. The simulated width holds for this "
        "study's risk and conditions. The command shipsim concept adds the guides' depths, bends and basins, "
        "and with --terms how each width is made up.",
        *_why_wider(results, rows),
    ]
    if results.scenario.concept.two_way is not None:
        text.append("concept.two_way sets the guides' traffic. The simulated width is two-way only where ships pass.")
    cells = [concept_words.cells(row) for row in rows]
    widths = Table(
        ["Reach", "Traffic", *(f"{title} (m)" for title in [*TITLES.values(), "Simulated", "Available"])],
        [[*row[:-1], words.number(width, 0), row[-1]] for row, width in zip(cells, simulated, strict=True)],
        "Width by each guide",
        words=(0, 1),
        notes=[concept_words.KEY, *results.findings.guide_notes],
        folded=len(rows) > 12,
    )
    caption = "The greatest width over the conditions."
    if None in simulated or any(each.answer.metres is None for row in rows for each in row.answers.values()):
        caption += " A cross stands where there is no width in one of them."
    if len(rows) > MOST_REACHES:
        caption += f" The first {MOST_REACHES} reaches are drawn, and have their terms below."
    drawn = rows[:MOST_REACHES]
    return Chapter(
        "Beside the design guides",
        text,
        [widths, *filter(None, (_terms(method, drawn) for method in TITLES))],
        [Picture.of(_figure(drawn, simulated[:MOST_REACHES]), caption)],
        concept_words.refusals(rows),
    )


def _why_wider(results: Results, rows: list[Row]) -> list[str]:
    """What makes up the one-way width that is furthest above PIANC's, and what would narrow it."""
    scenario = results.simulation.scenario
    pianc = [row.answers["pianc"].answer.metres for row in rows]
    cases = [
        (width.width / guide, width.width, guide, width, index)
        for index, widths in enumerate(results.conditions)
        for guide, width in zip(pianc, widths.reaches, strict=True)
        if width.width and not width.two_way and guide
    ]
    if not cases:
        return []
    ratio, needed, guide, width, index = max(cases, key=lambda case: case[0])
    condition = scenario.conditions[index]
    swept = width.behaviour["swept_mean_m"]
    spread = width.behaviour["offset_sd_m"]
    error = results.findings.position_errors[index]
    pilot = scenario.pilot
    if ratio < WELL_ABOVE or not (swept and spread and error):
        return []
    why = (
        f'Why more than PIANC? {width.reach.name} needs {needed:.0f} m in "{condition.name}", against PIANC\'s '
        f"{guide:.0f} m. The hull sweeps {swept:.0f} m on average and the margins take {2 * width.margin:.0f} m. The "
        "rest is room for the ship to stray, at the worst point of a rare passage; PIANC's allowances state no such "
        f"risk. Her distance off the centreline has a standard deviation of {spread:.0f} m, and the pilot's error of "
        f"position has one of {error:.0f} m along most of the channel."
    )
    if error < MOSTLY * spread:
        return [f'{why} So other causes matter too: see "Ship handling" and "What drives the width".']
    why += " So it is mostly the pilot's spread, not the weather, that takes the room."
    remedies = ["fit the pilot to ships in your own channel, with shipsim tracks"]
    if error > WELL_ABOVE * LEAST_ERROR * pilot.autopilot.position_error and pilot.aids != "dgps":
        remedies.insert(0, 'give closer pairs of buoys, a leading line, or a DGPS display (pilot.aids = "dgps")')
    else:
        why += (
            " Better aids would gain little, since ships spread about "
            f"{LEAST_ERROR:.0f} m even in the best marked channels that have been measured."
        )
    if words.basis(width) == "fitted":
        remedies.append("sail more runs, since a fitted limit is a cautious one")
    return [why, f"What may narrow it: {'; '.join(remedies)}."]


def _terms(method: str, rows: list[Row]) -> Table | None:
    lines = []
    for row in rows:
        condition, answer = row.answers[method]
        if not answer.not_covered:
            lines.append([row.reach, condition, "Width", words.number(answer.metres), ""])
            lines += [["", "", term.name, words.number(term.metres), term.source] for term in answer.terms]
    notes = concept_words.notes([row._replace(answers={method: row.answers[method]}) for row in rows])
    headings = ["Reach", "Governing condition", "Term", "Metres", "Source"]
    caption = f"Terms by {TITLES[method]}"
    return Table(headings, lines, caption, (0, 1, 2, 4), notes, folded=True, printed=False) if lines else None


def _figure(rows: list[Row], simulated: list[float | None]) -> Figure:
    series = {title: [row.answers[method].answer.metres for row in rows] for method, title in TITLES.items()}
    heights = np.array([*series.values(), simulated], dtype=float)
    colours = [*style.COLOURS[: len(series)], style.INK]
    count = math.ceil(len(rows) / PER_PANEL)
    across = math.ceil(len(rows) / count)
    existing = np.array([row.available for row in rows], dtype=float)
    top = 1.1 * float(np.nanmax(np.vstack([heights, existing])))
    figure, panels = style.panels(count, height=2.6 if count == 1 else 1.9, top=0.45)
    entries: dict[str, Any] = {}
    for number, axes in enumerate(panels):
        places = np.arange(number * across, min((number + 1) * across, len(rows)))
        for k, (title, colour) in enumerate(zip([*series, "Simulated"], colours, strict=True)):
            middles = places + (k - len(series) / 2) * BAR
            values = heights[k, places]
            given = np.isfinite(values)
            half = 0.45 * BAR
            bars = list(zip(middles[given], values[given], strict=True))
            corners = [[(x - half, 0), (x - half, y), (x + half, y), (x + half, 0)] for x, y in bars]
            entries[title] = axes.add_collection(PolyCollection(corners, facecolors=colour, linewidths=0))
            if not given.all():
                axes.plot(middles[~given], np.full((~given).sum(), 0.03 * top), "x", c=colour, ms=4)
            for x, y in bars if len(rows) <= 4 else ():
                axes.text(x, y + 0.01 * top, f"{y:.0f}", ha="center", va="bottom", size=7.5, bbox=CLEARED)
        entries["Available"] = axes.hlines(existing[places], places - 0.46, places + 0.46, color=style.BAD, lw=1.4)
        spare = max(3 - across, 0) / 2
        axes.set(xlim=(places[0] - 0.5 - spare, places[0] + across - 0.5 + spare), ylim=(0, top), ylabel="Width (m)")
        axes.set_xticks(places, [rows[k].reach.replace(" ", "\n" if across > 8 else " ") for k in places], size=8)
        axes.grid(axis="y")
    style.legend(figure, entries, len(entries))
    return figure
