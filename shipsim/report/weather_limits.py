"""The words, tables, figures and files of `shipsim limits`."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from shipsim.constants import KNOT
from shipsim.report import style, words
from shipsim.report.basis import assumed_chapter
from shipsim.report.inputs import inputs_chapter
from shipsim.report.page import Cell, Chapter, Picture, Table, render
from shipsim.report.widths.page import warnings_chapter
from shipsim.studies.weather_limits.downtime import DAY, HOUR, Downtime
from shipsim.studies.weather_limits.study import WeatherLimit, WeatherLimits

FILES = ("limits.csv", "tidal_windows.csv", "limits.html")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WINDOWS_SHOWN = 100
# By kind of fault: its words and its marker.
GOVERNS = {
    "width": ("width", "o"),
    "rudder_reserve": ("rudder reserve", "s"),
    "failed_runs": ("failed runs", "X"),
    "contact": ("contact with a ship", "P"),
    "stop": ("stopping", "D"),
    "basin": ("turning basin", "h"),
    "refused": ("cannot be sailed", "v"),
    "keel_clearance": ("keel clearance", "*"),
    "manoeuvrability_margin": ("manoeuvrability margin", "*"),
    "ceiling": ("end of the search", "^"),
}


def _kind(found: WeatherLimit) -> str:
    return found.fault.kind if found.fault else "ceiling"


def _down(value: float, digits: int) -> str:
    """Rounded down, since a limit rounded up may not have passed."""
    return f"{math.floor(value * 10**digits + 1e-6) / 10**digits:.{digits}f}"


def limit_table(limits: dict[float, WeatherLimit], what: str, caption: str = "") -> Table:
    digits = 1 if what == "wind" else 2
    rows = []
    for degrees, found in limits.items():
        knots = ("at least " if found.fails_at is None else "") + _down(found.value / KNOT, digits)
        fails = words.MISSING if found.fails_at is None else f"{found.fails_at / KNOT:.{digits}f}"
        governs = GOVERNS[_kind(found)][0] + (f", with no {what}" if not found.met else "")
        reach = (found.fault and found.fault.reach) or words.MISSING
        rows.append([f"{degrees:.4g}", knots, _down(found.value, digits), fails, governs, reach])
    first = "From (deg)" if what == "wind" else "Towards (deg)"
    return Table([first, "Limit (kn)", "(m/s)", "Fails at (kn)", "Set by", "In"], rows, caption, words=(4, 5))


def what_stays(found: WeatherLimits, what: str) -> str:
    condition = found.condition
    others = [part for part in condition.weather_in_words() if what not in part.split()[:2]]
    if what != "level":
        others.append(f"water level {condition.water_level:g} m")
    sailing = f"{condition.direction} at {found.scenario.speed_of(condition) / KNOT:.3g} kn"
    return f'Kept from "{condition.name}": {", ".join(others)}; {sailing}.'


def lowest(limits: dict[float, WeatherLimit], what: str) -> str:
    degrees, found = min(limits.items(), key=lambda item: item[1].value)
    speed = f"{_down(found.value / KNOT, 1 if what == 'wind' else 2)} kn"
    if not found.met:
        return f"The channel does not pass even with no {what}."
    basis = "" if found.reserve else " This is by the risk alone, without the rudder reserve."
    if found.fails_at is None:
        return f"No {what} up to {speed}, where the search ends, closes the channel.{basis}"
    way = "from" if what == "wind" else "towards"
    return f"The lowest {what} limit is {speed}, {way} {degrees:.4g} deg, set by {_cause(found)}.{basis}"


def _cause(found: WeatherLimit) -> str:
    if _kind(found) == "refused":
        return "what the ship can sail at all"
    return GOVERNS[_kind(found)][0] + (f" in {found.fault.reach}" if found.fault else "")


def criterion(found: WeatherLimits) -> str:
    strict = found.criteria
    lifetime = " that the design life implies" if found.scenario.study.over_a_lifetime else ""
    reserves = {each.reserve for limits in (found.wind, found.current) for each in limits.values()}
    text = f"Within a limit every reach fits at the exceedance of {100 * found.exceedance:.3g} %{lifetime}"
    headroom = f"each limit passed {strict.runs:,} runs at {100 * strict.exceedance:.3g} %"
    if reserves == {False}:
        text += ", but the rudder may have no reserve"
    else:
        text += ", and at most 5 % of the runs hold the rudder above 20 deg for 30 s at any place"
        if False in reserves:
            text += ", unless the limit is by the risk alone"
        headroom += f" and {100 * (strict.helm_share or 0):.2g} %"
    apart = " Wind and current were raised one at a time: she may not pass with both at their limits."
    return f"{text}. As headroom for sampling noise, {headroom}.{apart if found.wind and found.current else ''}"


def closure_table(closed: Downtime) -> Table:
    def percent(share: float) -> str:
        return words.MISSING if math.isnan(share) else "< 0.1" if 0 < share < 0.001 else f"{100 * share:.1f}"

    parts = closed.closures.values()
    headings = [
        f"{key.capitalize()}{'' if each.counted else ', estimated'} (%)" for key, each in closed.closures.items()
    ]
    rows = [[month, *(percent(each.by_month[k]) for each in parts)] for k, month in enumerate(MONTHS)]
    rows = [row for row in rows if set(row[1:]) != {words.MISSING}]
    rows.append(["All recorded time", *(percent(each.share) for each in parts)])
    rows.append(["Share of a year recorded", *(percent(each.year_covered) for each in parts)])
    return Table(["Closed in", *headings], rows)


def closure_lines(found: WeatherLimits, closed: Downtime) -> list[str]:
    key, whole = list(closed.closures.items())[-1]
    lines = [
        f"{'Wind and tide close' if key == 'together' else f'The {key} closes'} the channel "
        f"{'' if whole.counted else 'an estimated '}{100 * whole.share:.1f} % of the time. "
        f"{'That rests on' if whole.counted else 'The shorter record has'} {whole.known / DAY:,.1f} days of readings, "
        f"which cover {100 * whole.year_covered:.0f} % of the calendar year.",
        f"A spell shorter than the {closed.passage / 60:.0f} min passage is closed. Gaps in a record are left out.",
    ]
    level = found.level
    if level:
        if not level.met:
            text = f"Even the record's highest level, {level.value:.2f} m, fails on {_cause(level)}."
        elif level.fails_at is None:
            text = f"The record's lowest level, {level.value:.2f} m, passes."
        else:
            text = (
                f"The least water level is {math.ceil(100 * level.value - 1e-6) / 100:.2f} m, set by {_cause(level)}."
            )
        lines.append(f"{text} {what_stays(found, 'level')}")
        if level.fails_at is not None and closed.windows is not None and len(closed.windows):
            hours = np.diff(closed.windows) / HOUR
            lines.append(
                f"{words.count(len(hours), 'tidal window')}, of {hours.min():.1f} to {hours.max():.1f} h (median "
                f"{np.median(hours):.1f} h). The longest wait for one is {(closed.longest_wait or 0) / HOUR:.1f} h."
            )
    if found.wind_at_level and level:
        use = "The time closed goes by these."
        if found.condition.water_level > level.value:
            use = f"Closure together goes by these below {found.condition.water_level:g} m, the condition's level."
        lines.append(f"The wind limits were found again at that level. {lowest(found.wind_at_level, 'wind')} {use}")
    return lines


def csv_text(rows: Sequence[dict[str, Any]], keys: Sequence[str]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, keys, extrasaction="ignore")
    writer.writeheader()
    writer.writerows({k: str(v).lower() if isinstance(v, bool) else v for k, v in row.items()} for row in rows)
    return text.getvalue()


def tables_as_files(found: WeatherLimits) -> dict[str, str]:
    summary = found.summary()
    kinds = ("wind", "current", "wind_at_least_level")
    rows = [{"limit": kind, **row} for kind in kinds for row in summary[kind] or ()]
    keys = [
        "limit",
        "from_deg",
        "towards_deg",
        "speed_m_s",
        "fails_at_m_s",
        "met",
        "governs",
        "reach",
        "rudder_reserve",
    ]
    files = {FILES[0]: csv_text(rows, keys)}
    if found.downtime and found.downtime.windows is not None:
        files[FILES[1]] = csv_text(found.downtime.window_rows(), ["opens", "closes", "duration_s"])
    return files


@style.drawing()
def limits_page(found: WeatherLimits) -> str:
    met = all(each.met for each in (*found.wind.values(), *found.current.values()))
    headline = Cell(f"{lowest(found.wind, 'wind')} {lowest(found.current, 'current')}", "" if met else "bad")
    wind = f"The mean at 10 m, {'steady' if found.condition.wind and not found.condition.wind.gusts else 'with gusts'}."
    chapters = [
        Chapter("Limits", [criterion(found)], figures=[_polars(found)], headline=headline),
        Chapter("Wind", [f"{wind} {what_stays(found, 'wind')}"], [limit_table(found.wind, "wind")]),
        Chapter(
            "Current",
            [f"Uniform over the site. {what_stays(found, 'current')}"],
            [limit_table(found.current, "current")],
        ),
        _closure_chapter(found, found.downtime) if found.downtime else None,
        inputs_chapter(found.scenario.model_copy(update={"conditions": (found.condition,)}), found.site),
        assumed_chapter(found.assumptions),
        warnings_chapter(found.warnings),
    ]
    ship = found.scenario.ship_of(found.condition).name
    return render(f"{found.scenario.name}: weather limits", f"{ship}, seed {found.scenario.study.seed}", chapters)


def _closure_chapter(found: WeatherLimits, closed: Downtime) -> Chapter:
    headline, *text = closure_lines(found, closed)
    tables = [closure_table(closed)]
    if found.wind_at_level:
        tables.append(limit_table(found.wind_at_level, "wind", "Wind limits at the least water level"))
    windows = closed.window_rows()
    if windows:
        rows = [
            [*(row[key][:16].replace("T", " ") for key in ("opens", "closes")), f"{row['duration_s'] / HOUR:.1f}"]
            for row in windows[:WINDOWS_SHOWN]
        ]
        caption = "Tidal windows"
        if len(windows) > WINDOWS_SHOWN:
            caption += f": the first {WINDOWS_SHOWN}; {FILES[1]} has all"
        tables.append(Table(["Opens (UTC)", "Closes (UTC)", "Hours"], rows, caption, words=(0, 1)))
    for table in tables[1:]:
        table.folded = True
    return Chapter("Time closed", text, tables, [_months(closed)], closed.notes, headline=Cell(headline))


def _polars(found: WeatherLimits) -> Picture:
    figure, panels = style.panels(1, 2, height=3.5, left=0.2, top=1.1, subplot_kw={"projection": "polar"})
    entries = {}
    titles = ("Wind (kn), coming from", "Current (kn), setting towards")
    axes: Any
    for axes, limits, title in zip(panels, (found.wind, found.current), titles, strict=True):
        angles = np.radians(list(limits))
        knots = np.array([each.value / KNOT for each in limits.values()])
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.set_rlabel_position(22.5)
        axes.set_ylim(0, 1.12 * knots.max() or 1)
        axes.set_title(title, loc="center", y=1.09)
        # Between two directions the lower of their limits holds.
        between = np.minimum(knots, np.roll(knots, -1))
        sector = 2 * math.pi / len(knots)
        axes.bar(angles, between, sector, align="edge", color=style.colour(0), alpha=0.2, lw=0)
        axes.vlines(angles, 0, knots, color=style.colour(0), lw=0.8)
        for angle, speed, each in zip(angles, knots, limits.values(), strict=True):
            name, marker = GOVERNS[_kind(each)]
            colour = style.colour(list(GOVERNS).index(_kind(each))) if each.fault else style.GREY
            (entries[name.capitalize()],) = axes.plot(angle, speed, marker, color=colour, ms=7, clip_on=False)
    style.legend(figure, entries, columns=5)
    return Picture.of(
        figure,
        "Each mark is a limit, and its shape says what sets it. The shading holds the lower limit between two "
        "directions. At the end of the search the true limit lies further out.",
    )


def _months(closed: Downtime) -> Picture:
    figure, (axes,) = style.panels(1, height=2.2, top=0.45)
    entries = {}
    count = len(closed.closures)
    for k, (key, each) in enumerate(closed.closures.items()):
        places = np.arange(12) + (k - (count - 1) / 2) * 0.8 / count
        entries[key.capitalize()] = axes.bar(places, 100 * each.by_month, 0.8 / count, color=style.colour(k))
        for place in places[np.isnan(each.by_month)]:
            axes.annotate("?", (place, 0), (0, 2), textcoords="offset points", ha="center", color=style.colour(k))
    axes.set_xticks(range(12), MONTHS)
    axes.set(xlim=(-0.6, 11.6), ylim=(0, max(axes.get_ylim()[1], 1)), ylabel="Closed (% of the time recorded)")
    axes.grid(axis="y")
    style.legend(figure, entries)
    return Picture.of(figure, "By calendar month in UTC, all years together. A question mark means no record.")
