"""Tidal windows, and the share of the time that records of wind and tide close a channel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shipsim.site.history import DAY, HOUR, STEP, History, check_records

__all__ = ["DAY", "HOUR", "Closure", "Downtime", "check_records", "downtime", "limit_from"]

WHOLE_YEAR = 0.95
LEAST_OVERLAP = 0.5  # of the shorter record, to count the two together


@dataclass(frozen=True)
class Closure:
    """Shares are of the time that is known. A month with none is NaN."""

    share: float
    by_month: np.ndarray
    known: float  # seconds
    year_covered: float  # the share of the calendar's days, each by how much of it some year has
    counted: bool = True  # or else worked out from wind and tide as independent

    def summary(self) -> dict[str, Any]:
        return {
            "closed_share": self.share,
            "closed_share_by_month": [None if np.isnan(each) else float(each) for each in self.by_month],
            "recorded_s": self.known,
            "year_covered_share": self.year_covered,
            "method": "counted" if self.counted else "independent",
        }


@dataclass(frozen=True)
class Downtime:
    passage: float  # seconds
    closures: dict[str, Closure]  # by "wind", "tide" and "together", as far as there are records
    windows: np.ndarray | None  # tidal: (count, opening and closing) in seconds since 1970
    longest_wait: float | None  # for the tide
    notes: list[str]
    warnings: list[str]

    def window_rows(self) -> list[dict[str, Any]]:
        windows = np.empty((0, 2)) if self.windows is None else self.windows
        stamps = np.datetime_as_string(windows.astype(np.int64).astype("datetime64[s]"), timezone="UTC").tolist()
        return [
            {"opens": opens, "closes": closes, "duration_s": duration}
            for (opens, closes), duration in zip(stamps, np.diff(windows).ravel().tolist(), strict=True)
        ]

    def summary(self) -> dict[str, Any]:
        closures = {key: self.closures.get(key) for key in ("wind", "tide", "together")}
        return {
            "passage_s": self.passage,
            **{key: each and each.summary() for key, each in closures.items()},
            "tidal_windows": None if self.windows is None else self.window_rows(),
            "longest_tidal_wait_s": self.longest_wait,
            "notes": self.notes,
        }


def downtime(
    tide: History | None, least: float, wind: History | None, limits: dict[float, np.ndarray], passage: float
) -> Downtime:
    """`least` is the least water level. `limits` are the greatest winds, evenly round the compass from north, by the
    level from which they hold. Those of the highest level give the closure by wind alone."""
    levels = sorted(limits)
    # Less water is never credited with more wind.
    winds = np.minimum.accumulate([limits[level] for level in levels[::-1]])[::-1]
    closures = {}
    windows = None
    wait = None

    def counted(moments: np.ndarray, known: np.ndarray, allowed: np.ndarray) -> Closure:
        return _closure(moments, known, _in_windows(known & allowed, passage))

    if wind:
        wind_times = wind.moments()
        wind_known = wind.known(wind_times)
        nearest = np.rint(np.interp(wind_times, wind.seconds, np.arange(len(wind.seconds)))).astype(int)
        within = [(wind.values <= limit_from(wind.directions, each))[nearest] for each in winds]
        closures["wind"] = counted(wind_times, wind_known, within[-1])
    if tide:
        tide_times = tide.moments()
        tide_known = tide.known(tide_times)
        water = np.interp(tide_times, tide.seconds, tide.values) + 1e-9
        is_open = _in_windows(tide_known & (water >= least), passage)
        closures["tide"] = _closure(tide_times, tide_known, is_open)
        windows = tide_times[0] + STEP * (_stretches(is_open) - 0.5)
        wait = STEP * float(np.diff(_stretches(tide_known & ~is_open)).max(initial=0))
    warnings = [
        f"The {key} record covers {each.year_covered:.0%} of the calendar year ({each.known / DAY:,.1f} days of "
        "readings), so its share closed is not that of a year."
        for key, each in closures.items()
        if each.year_covered < WHOLE_YEAR
    ]
    if tide and wind:
        deep = [water >= max(level, least) for level in levels]
        moments, first, second = np.intersect1d(wind_times, tide_times, True, return_indices=True)
        known = wind_known[first] & tide_known[second]
        if STEP * known.sum() >= LEAST_OVERLAP * min(each.known for each in closures.values()):
            allowed = np.array([calm[first] & high[second] for calm, high in zip(within, deep, strict=True)])
            closures["together"] = counted(moments, known, np.logical_or.reduce(allowed))
        else:
            closures["together"] = _independent(
                [counted(wind_times, wind_known, each) for each in within],
                [counted(tide_times, tide_known, each) for each in deep],
            )
            warnings.append(
                "The wind and tide records share little or no time, so their closure together is an estimate that "
                "takes them as independent. Give records of the same period to have it counted."
            )
    notes = [record.note for record in (wind, tide) if record]
    return Downtime(passage, closures, windows, wait, notes, warnings)


def limit_from(degrees: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The lower limit of the two directions either side; the lowest of all where the direction is unknown."""
    place = np.round(np.nan_to_num(degrees) * len(limits) / 360, 9)
    before, after = (limits[rounded(place).astype(int) % len(limits)] for rounded in (np.floor, np.ceil))
    return np.where(np.isnan(degrees), limits.min(), np.minimum(before, after))


def _stretches(flags: np.ndarray) -> np.ndarray:
    """(count, first and one past the last) of each unbroken stretch."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _in_windows(allowed: np.ndarray, passage: float) -> np.ndarray:
    kept = allowed.copy()
    for first, end in _stretches(allowed):
        kept[first:end] = STEP * (end - first) >= passage
    return kept


def _closure(moments: np.ndarray, known: np.ndarray, is_open: np.ndarray) -> Closure:
    days = (moments[known] // DAY).astype(np.int64).astype("datetime64[D]")
    closed = ~is_open[known]
    month = days.astype("datetime64[M]").astype(int) % 12
    with np.errstate(invalid="ignore"):
        by_month = np.bincount(month, closed, 12) / np.bincount(month, minlength=12)
    dates, steps = np.unique(days, return_counts=True)
    months = dates.astype("datetime64[M]")
    best = np.zeros((12, 31))
    np.maximum.at(best, (months.astype(int) % 12, (dates - months).astype(int)), steps * STEP / DAY)
    best[1, 28] = 0  # the leap day
    return Closure(float(closed.mean()), by_month, STEP * len(closed), float(best.sum() / 365))


def _independent(winds: list[Closure], tides: list[Closure]) -> Closure:
    """Each pair is for one level, the lowest first. A band of levels is open as often as its wind limits hold."""
    by_wind, by_tide = (np.array([[each.share, *each.by_month] for each in part]) for part in (winds, tides))
    closed = np.clip(1 - (np.diff(by_tide, axis=0, append=1) * (1 - by_wind)).sum(axis=0), 0, 1)
    shorter = min(winds[0], tides[0], key=lambda each: each.known)
    return Closure(float(closed[0]), closed[1:], shorter.known, shorter.year_covered, False)
