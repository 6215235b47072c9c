"""The spread of the runs in each bend: how often an offset was passed, the fit, and the limit taken from it."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from shipsim.report import style, words
from shipsim.report.page import Chapter, Picture
from shipsim.report.widths.answer import drawn_conditions, governing_cases, selection_note
from shipsim.statistics.fits import best, fit_families
from shipsim.studies.widths.reaches import failed_in
from shipsim.studies.widths.results import Results

REACHES_DRAWN = 8
POINTS = 45
FEW_RUNS = 10  # what a study on a bridge simulator can afford


def spread_chapter(results: Results) -> Chapter:
    site = results.simulation.site
    study = results.simulation.scenario.study
    drawn = drawn_conditions(results)
    bends = [index for index, reach in enumerate(site.reaches) if reach.kind == "bend"]
    candidates = bends or list(range(len(site.reaches)))
    governing = governing_cases(results)
    chosen = sorted(sorted(candidates, key=lambda index: words.severity(governing[index][1]))[:REACHES_DRAWN])
    columns = min(2, len(chosen))
    figure, panels = style.panels(math.ceil(len(chosen) / columns), columns, height=2.2, top=1.05, gap=0.65)
    exceedance = results.findings.exceedance
    sailed = max(results.conditions[index].runs for index in drawn)
    searched = any(results.simulation.runs[index].rare for index in drawn)
    floor = min(exceedance / 2, 1 / sailed) / 2
    for place, (axes, reach) in enumerate(zip(panels, chosen, strict=False)):
        for tint, index in enumerate(drawn):
            _exceedance(axes, results, index, reach, style.colour(tint), floor)
        axes.axhline(exceedance / 2, color=style.GREY, lw=0.8, ls="--")
        axes.set(yscale="log", ylim=(floor, 1.3), title=style.shorten(site.reaches[reach].name, 50))
        axes.yaxis.set_major_formatter(
            FuncFormatter(lambda share, _: f"{100 * share:g} %" if floor > 1e-5 else f"{share:.0e}")
        )
        axes.yaxis.set_minor_locator(NullLocator())
        axes.locator_params(axis="x", nbins=6)
        axes.tick_params(labelleft=place % columns == 0)
        axes.set_ylabel("Share of runs beyond" if place % columns == 0 else "")
        axes.set_xlabel("Offset to starboard (m)" if place + columns >= len(chosen) else "")
        axes.grid()
    for axes in panels[len(chosen) :]:
        axes.remove()
    entries = {
        style.shorten(results.conditions[index].name, 30) + " " * tint: Line2D([], [], c=style.colour(tint), lw=5)
        for tint, index in enumerate(drawn)
    }
    entries["Runs"] = Line2D([], [], c=style.INK, ls="", marker="o", ms=2.5)
    entries["Subset simulation" if searched else "Fit"] = Line2D([], [], c=style.INK)
    if sailed > FEW_RUNS:
        entries["Fit to the first ten runs"] = Line2D([], [], c=style.INK, ls=":")
    entries["Limit"] = Line2D([], [], c=style.INK, ls="", marker="D", mfc="white")
    style.legend(figure, entries)
    caption = ["The port side is the left branch and the starboard side the right.", *selection_note(results)]
    if sailed > FEW_RUNS:
        caption.append(
            "The dotted curve is the best of the Normal, Gumbel and Weibull fits to the first ten runs alone; it is "
            "left out where one of them failed."
        )
    if searched:
        caption.append("The band beside a subset simulation reaches to its upper bound.")
    if len(candidates) > len(chosen):
        caption.append(f"Only the {len(chosen)} tightest of {len(candidates)} bends are drawn.")
    return Chapter(
        "Spread in each bend" if bends else "Spread of the runs",
        [
            "A dot is the furthest that one run's hull reached anywhere in the reach, against the share of runs "
            f"that went as far. The dashed line is the share of {exceedance / 2:.3g} allowed a side. A limit tends "
            f"to lie outside the curve, being a bound at {100 * study.confidence:.6g} % confidence: the fewer the "
            "runs, the further out. A failed run counts as beyond every offset."
        ],
        figures=[Picture.of(figure, " ".join(caption))],
    )


def _exceedance(axes: Axes, results: Results, index: int, reach: int, colour: str, floor: float) -> None:
    runs = results.simulation.runs[index]
    width = results.conditions[index].reaches[reach]
    failed = failed_in(runs, results.simulation.site, reach)
    for sign, offsets, limit in ((-1, runs.port, width.port), (1, runs.starboard, width.starboard)):
        outward = np.sort(sign * offsets[~failed & np.isfinite(offsets[:, reach]), reach])[::-1]
        if len(outward):
            # Every run in the tail, and ever fewer towards the middle.
            ranks = np.unique(np.geomspace(1, len(outward), POINTS).round().astype(int))
            axes.plot(sign * outward[ranks - 1], (ranks + width.failed) / width.entered, "o", ms=2.5, mew=0, c=colour)
        shares = np.geomspace(floor, 0.95, 40)
        first = sign * offsets[:FEW_RUNS, reach]
        if len(offsets) > FEW_RUNS and np.isfinite(first).all() and not failed[:FEW_RUNS].any():
            axes.plot(sign * best(fit_families(first[None])).value_at(shares), shares, c=colour, lw=1.1, ls=":")
        if runs.rare:
            estimate, bound = (
                np.where(np.isfinite(each), sign * each, np.nan) for each in runs.rare.curve(reach, int(sign > 0))
            )
            axes.plot(estimate, runs.rare.probability, c=colour, lw=0.9)
            axes.fill_betweenx(runs.rare.probability, estimate, bound, color=colour, alpha=0.25, lw=0)
        elif limit and limit.tail:
            axes.plot(sign * limit.tail.value_at(shares), shares, c=colour, lw=0.9)
        if limit:
            axes.plot(sign * limit.value, results.findings.exceedance / 2, "D", c=colour, mfc="white")
