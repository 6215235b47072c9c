"""A record in order of time: the moments that it covers, and whether it is fit to be counted."""

from dataclasses import dataclass

import numpy as np

from shipsim.errors import InputError

HOUR = 3600.0
DAY = 86400.0
STEP = 300.0
MOST_YEARS = 150
# Readings further apart than an hour have a gap between them, unless that is the record's usual step, up to these.
COARSEST = {"tide": HOUR, "wind": 6 * HOUR}
JITTER = 1.1


@dataclass(frozen=True)
class History:
    """Valid readings in order of time: levels above chart datum, or mean winds at 10 m."""

    seconds: np.ndarray  # since 1970, UTC
    values: np.ndarray
    directions: np.ndarray  # degrees, from; NaN where unknown
    note: str

    def moments(self) -> np.ndarray:
        """The middles of the steps, which are the same for every record."""
        return STEP * (np.arange(self.seconds[0] // STEP, self.seconds[-1] // STEP + 1) + 0.5)

    def known(self, moments: np.ndarray) -> np.ndarray:
        """Whether each moment lies between two readings, and not in a gap."""
        return np.concatenate([[False], self.bridged(), [False]])[np.searchsorted(self.seconds, moments)]

    def bridged(self) -> np.ndarray:
        """Whether each reading is near enough to the next to tell what lies between."""
        steps = np.diff(self.seconds)
        return steps <= JITTER * max(HOUR, float(np.median(steps)))


def check_records(tide: History | None, wind: History | None) -> None:
    """Refuse what cannot be counted."""
    for key, record in (("tide", tide), ("wind", wind)):
        if record is None:
            continue
        usual = float(np.median(np.diff(record.seconds)))
        if usual > JITTER * COARSEST[key]:
            or_table = ", or a table of every high and low water" if key == "tide" else ""
            raise InputError(
                f"records.{key}: the readings are {usual / HOUR:.3g} h apart, too far to tell when the channel is "
                f"open. Give a record with one at least every {COARSEST[key] / HOUR:g} h{or_table}."
            )
        if np.ptp(record.seconds) > MOST_YEARS * 366 * DAY:
            raise InputError(f"records.{key}: it spans more than {MOST_YEARS} years. Look for a mistyped date.")
        moments_passed = np.diff(np.floor(record.seconds / STEP - 0.5))
        if not moments_passed[record.bridged()].any():
            raise InputError(f"records.{key}: it covers only a few minutes. Give a longer record, best a year or more.")
