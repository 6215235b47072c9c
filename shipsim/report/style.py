"""The look that all figures share, and the limits that keep a page small."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shipsim.studies.verdict import Verdict

WIDTH = 9.0  # inches
INK = "#1c2733"
GREY = "#7b8794"
BAD = "#b3261e"
VERDICT_COLOURS = {
    Verdict.MEETS: "#1b7a4b",
    Verdict.MARGINAL: "#b26a00",
    Verdict.UNKNOWN: "#5a6673",
    Verdict.TOO_NARROW: BAD,
    Verdict.TOO_SHALLOW: BAD,
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
MARKERS = "osD^vP"
POINTS_PER_LINE = 600

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "text.parse_math": False,  # a name may hold a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "shipsim",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # spares matplotlib a slow search for the place
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "savefig.dpi": 130,
}


@contextmanager
def drawing() -> Iterator[None]:
    """Draw and save figures inside this, whatever the user's own matplotlib settings. Also a decorator."""
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text, in its own fonts
        yield


def panels(
    rows: int, columns: int = 1, *, height: float, left: float = 0.8, top: float = 0.6, gap: float = 0.6, **share: Any
) -> tuple[Figure, list[Axes]]:
    """A grid of axes, each `height` inches high. Fixed margins, since automatic layout triples the drawing time."""
    total = top + rows * height + (rows - 1) * gap + 0.55
    figure = Figure(figsize=(WIDTH, total))
    spacing = {"left": left / WIDTH, "right": 0.98, "top": 1 - top / total, "bottom": 0.55 / total, "wspace": 0.1}
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw={**spacing, "hspace": gap / height}, **share)
    return figure, list(axes.flat)


def legend(figure: Figure, entries: dict[str, Any], columns: int = 4) -> None:
    figure.legend(entries.values(), list(entries), loc="upper center", ncols=columns, columnspacing=1.4)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def shorten(text: str, length: int = 36) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-(length // 2 - 1) :]}"


def thin(values: np.ndarray, keep: np.ufunc | None = None) -> np.ndarray:
    """Fewer points to draw. With np.fmin or np.fmax each is the extreme of those it stands for, so no peak is lost."""
    starts = np.arange(0, len(values), max(1, len(values) // POINTS_PER_LINE))
    return keep.reduceat(values, starts) if keep else values[starts]
