"""What drives the width of the governing reach, as ranked bars."""

import math

from matplotlib.patches import Patch

from shipsim.report import style, words
from shipsim.report.page import Chapter, Picture, Table
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.sensitivity import Outcome, Sensitivity

TITLE = "What drives the width"
LEFT_OUT = (
    "These results hold no sensitivity: the study was run without a report, is unfinished, or was stored by shipsim "
    "0.1.0. For this chapter, run the study again with its report."
)


def sensitivity_chapter(results: Results) -> Chapter:
    found = results.sensitivity
    if not found:
        return Chapter(TITLE, [LEFT_OUT])
    text = [
        f'{found.reach} in "{found.condition}" governs. It was sailed again with one assumption changed at a time, '
        f"{found.runs} runs each, on the same random numbers. The lane compared holds {100 * found.level:g} % of the "
        "runs on each side, with no margin or confidence bound: read it for the ranking, not as a design width. "
        "Differences of a metre or two are within the noise. A failed run counts as infinitely wide."
    ]
    if found.sailed_m:
        text.append(f"The reach is long, so only the first {found.sailed_m / 1000:.0f} km of it were sailed.")
    cases = [("Nothing", found.base), *((driver.name, each) for driver in found.drivers for each in driver.outcomes)]
    rows = [[name, each.setting, words.number(each.lane), str(each.failed)] for name, each in cases]
    drawn = math.isfinite(found.base.lane)
    if not drawn:
        text.append(
            f"As studied, {found.base.failed} of the {found.runs} runs fail in or just before this reach, which "
            "leaves no lane to compare. The table shows what changes that number."
        )
    table = Table(["Changed", "To", "Lane (m)", "Runs failed"], rows, "Every case", words=(0, 1), folded=drawn)
    return Chapter(TITLE, text, [table], [_bars(found)] if drawn else [])


def _bars(found: Sensitivity) -> Picture:
    base = found.base.lane
    count = len(found.drivers)
    figure, (axes,) = style.panels(1, height=0.34 * count + 0.2, left=1.9, top=0.4)
    changes = [each.lane - base for driver in found.drivers for each in driver.outcomes if math.isfinite(each.lane)]
    reach = max([1.0, *map(abs, changes)])
    for row, driver in enumerate(found.drivers):
        for place, outcome in enumerate(driver.outcomes):
            bounded = math.isfinite(outcome.lane)
            change = outcome.lane - base if bounded else 1.1 * reach
            height = row + 0.42 * (place - (len(driver.outcomes) - 1) / 2)
            axes.barh(height, change, 0.38, color=style.colour(place) if bounded else style.BAD)
            gap, side = (3, "left") if change >= 0 else (-3, "right")
            label = _label(outcome, change)
            axes.annotate(label, (change, height), (gap, 0), textcoords="offset points", ha=side, va="center", size=7.5)
    axes.axvline(0, color=style.INK, lw=0.8)
    axes.set_yticks(range(count), [driver.name for driver in found.drivers])
    axes.set(xlim=(-1.6 * reach, 1.8 * reach), ylim=(count - 0.4, -0.6), xlabel=f"Change in a lane of {base:.0f} m (m)")
    axes.grid(axis="x")
    entries = {"Lower, or the alternative": Patch(color=style.colour(0)), "Higher": Patch(color=style.colour(1))}
    style.legend(figure, entries)
    return Picture.of(
        figure,
        "A habit of the pilot is held at each end of its range, where the study draws from all of it. Errors and "
        "gusts are scaled. What this study does not vary is left out.",
    )


def _label(outcome: Outcome, change: float) -> str:
    if not math.isfinite(outcome.lane):
        return f"{outcome.setting}: no lane, {outcome.failed} failed"
    failed = f", {outcome.failed} failed" if outcome.failed else ""
    return f"{outcome.setting}: {round(change, 1) + 0.0:+.1f} m{failed}"
