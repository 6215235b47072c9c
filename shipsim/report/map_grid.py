"""The grid of a plan, in the scenario's own coordinates."""

import math

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes

from shipsim.report import style
from shipsim.waterway.projection import Projection, read_crs

NODES = 9  # a side of the mesh on which the lines are traced
CORNER = 0.3  # inches without figures, where the two margins meet
LINE_GAP = 1.1  # inches at least, which the longest figure needs


def draw_grid(axes: Axes, rotation: np.ndarray, projection: Projection | None, scale: float) -> None:
    """Lines, and their values in the margins. `rotation` turns the local plane to the page."""
    x, y = np.meshgrid(np.linspace(*axes.get_xlim(), NODES), np.linspace(*axes.get_ylim(), NODES))
    values = np.stack([x, y], axis=-1) @ rotation
    crs = read_crs(projection.crs) if projection else None
    in_degrees = bool(crs and crs.is_geographic and crs.axis_info[0].unit_name.startswith("degree"))
    if projection:
        values = projection.from_local(values.reshape(-1, 2)).reshape(values.shape)
    if not np.isfinite(values).all():
        return
    if in_degrees:
        values[..., 0] -= 360 * np.round((values[..., 0] - values[0, 0, 0]) / 360)
    inches = np.array([np.ptp(x), np.ptp(y)]) / scale
    # How fast each coordinate changes across and up the page.
    rates = np.abs([values[0, -1] - values[0, 0], values[-1, 0] - values[0, 0]]).T / inches
    across = int(rates[1, 0] * rates[0, 1] > rates[0, 0] * rates[1, 1])
    for side, (axis, coordinate) in enumerate(((axes.xaxis, across), (axes.yaxis, 1 - across))):
        field = values[..., coordinate]
        step = round_step(LINE_GAP * math.hypot(*rates[coordinate]))
        levels = step * np.arange(math.ceil(field.min() / step), math.floor(field.max() / step) + 1)
        tracer = contour_generator(x, y, field)
        for level in levels:
            for line in tracer.lines(level):
                axes.plot(*np.transpose(np.asarray(line)), color=style.GREY, lw=0.3, alpha=0.6, zorder=0.8)
        margin, places = (field[0], x[0]) if side == 0 else (field[:, 0], y[:, 0])
        order = np.argsort(margin)
        met = levels[(levels >= margin.min()) & (levels <= margin.max())]
        ticks = np.interp(met, margin[order], places[order])
        clear = np.minimum(ticks - places[0], places[-1] - ticks) > CORNER * scale
        axis.set_ticks(ticks[clear], [_figure(level, step, coordinate, in_degrees) for level in met[clear]])
    axes.tick_params(labelsize=7.5, length=2, pad=2, color=style.GREY)
    for text in axes.get_yticklabels():
        text.set(rotation=90, va="center")


def grid_name(projection: Projection | None) -> str:
    if projection is None:
        return "Grid: local metres"
    crs = read_crs(projection.crs)
    name = "the project's own" if crs.name == "unknown" else style.shorten(crs.name, 50)
    return f"Grid: {name}" + ("" if crs.is_geographic else f" ({crs.axis_info[0].unit_name})")


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _figure(value: float, step: float, coordinate: int, in_degrees: bool) -> str:
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    if not in_degrees:
        return f"{value + 0.0:,.{decimals}f} {'EN'[coordinate]}"
    value = (value + 180) % 360 - 180
    return f"{abs(value):.{decimals}f}° {('EW', 'NS')[coordinate][int(value < 0)]}"
