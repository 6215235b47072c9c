"""Ships' positions from a log of raw AIS sentences (IEC 61162-1, ITU-R M.1371), decoded by pyais.

A position report carries only its second of the minute. The rest of its time comes from the receiver's stamp or,
in a log without stamps, from the clocks of the base stations that were heard around it.
"""

import math
import re
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.dates import parse_times
from shipsim.formats.fixes import LIMIT_BYTES, Fixes, Sieve, direction_in_radians
from shipsim.formats.text import text_blocks
from shipsim.formats.workbook import is_workbook

CLOCK_SLACK = 5.0  # s by which a report may be older or newer than its place in the log
LONGEST_CLOCK_GAP = 45.0  # s; with the slack on both sides it is under a minute, so a second names one instant
_SENTENCE = re.compile(r"[!$](\w\w)VD[MO],(\d),(\d),(\d*),(\w?),([0-w]*),\d\*[0-9A-Fa-f]{2}")
_TAG_TIME = re.compile(r"[\\,]c:(\d+(?:\.\d+)?)[,*\\]")
_GATEHOUSE = re.compile(r"\$PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d{1,3}),")
_DATE_AND_TIME = re.compile(
    r"(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{8})[ T_,;\t]+(\d\d?:\d\d:\d\d(?:\.\d+)?(?: ?[AP]M)?"
    r"(?: ?(?:Z|UTC|GMT|[A-Z]{2,3}T\b|[+-]\d\d(?::?\d\d)?\b(?![.\d])))?)"
)
_OTHER_STAMP = re.compile(
    r"(?<![\w.])(?:1\d{9}(?:\d{3}|\.\d+)?|20\d{6}[T _]?\d{6}Z?|\w{3} \w{3} +\d\d? \d\d:\d\d:\d\d \d{4})(?!\w)"
)
_POSITIONS = (1, 2, 3, 18, 19)
_SIZES = (5, 19, 24)
_BASE_STATION = 4
_SIDES = ("to_bow", "to_stern", "to_port", "to_starboard")
_DAMAGED = "damaged or incomplete messages"
_OTHER_KINDS = "messages of base stations, marks and other kinds that give no ship's exact position or size"


def is_nmea(path: Path) -> bool:
    if is_workbook(path):
        return False
    head = next(text_blocks(path, LIMIT_BYTES, lenient=True), "")
    # A table of decoded positions may keep each sentence in a column.
    return bool(_SENTENCE.search(head)) and not re.search(r"\blat(itude)?\b", head.partition("\n")[0], re.IGNORECASE)


def read_nmea(sieve: Sieve, day_first: bool | None) -> Fixes:
    log = _Log(sieve)
    for block in text_blocks(sieve.path, LIMIT_BYTES, lenient=True):
        for line in block.split("\n"):
            log.read(line)
        log.sift()
    return log.fixes(day_first)


def _stamp_in(text: str) -> str:
    """The date and time among whatever else stands before or after a sentence."""
    tagged = _TAG_TIME.search(text)
    if tagged:
        return tagged[1]
    written = _DATE_AND_TIME.search(text)
    if written:
        return f"{written[1]} {written[2]}"
    return ["", *_OTHER_STAMP.findall(re.sub(r"\\.*\\", " ", text))][-1]


class _Log:
    def __init__(self, sieve: Sieve) -> None:
        purpose = f"Reading the NMEA sentences in {sieve.path}"
        self.decode = require("pyais", "gis", purpose).decode
        self.fault = require("pyais.exceptions", "gis", purpose).AISBaseException
        self.sieve = sieve
        self.messages = 0
        self.stamp = ""  # from a line of its own, for the next message
        self.stamped = False
        self.parts: dict[tuple[str, ...], list[str]] = {}
        self.sizes: dict[int, list[int]] = {}
        self.clock: list[tuple[int, float]] = []  # a base station's message number and time
        self.reports: list[tuple[float, ...]] = []  # of this block: message number, MMSI, x, y, COG, heading, second
        self.report_stamps: list[str] = []
        self.kept = [np.empty((0, 7))]
        self.kept_stamps: list[str] = []
        self.left_out = Counter[str]()

    def read(self, line: str) -> None:
        sentence = _SENTENCE.search(line)
        if sentence is None:
            self._read_other(line)
            return
        around = f"{line[: sentence.start()]} {line[sentence.end() :]}".strip()
        stamp = (_stamp_in(around) if around else "") or self.stamp
        talker, count, number, sequence, channel, _ = sentence.groups()
        parts = [sentence[0]]
        if count != "1":
            key = (talker, count, sequence, channel)
            earlier = self.parts.pop(key, [])
            if int(number) != len(earlier) + 1:
                self.left_out[_DAMAGED] += 1
                earlier = []
                if number != "1":
                    return
            parts = earlier + parts
            if number != count:
                self.parts[key] = parts
                return
        self.stamp = ""
        self.stamped |= bool(stamp)
        self.messages += 1
        try:
            self._take(self.decode(*parts, error_if_checksum_invalid=True), stamp)
        except (self.fault, ValueError, TypeError):  # a message that is cut short has None for its last fields
            self.left_out[_DAMAGED] += 1

    def _read_other(self, line: str) -> None:
        gatehouse = _GATEHOUSE.search(line)
        if gatehouse:
            self.stamp = "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}.{:0>3}Z".format(*gatehouse.groups())
        elif "VDM" in line or "VDO" in line:
            self.stamp = ""
            self.left_out[_DAMAGED] += 1
        elif _TAG_TIME.search(line):
            self.stamp = _stamp_in(line)
        elif line.strip():
            self.left_out["lines that are not AIS"] += 1

    def _take(self, message: Any, stamp: str) -> None:
        kind = message.msg_type
        if kind in _POSITIONS:
            fields = (message.mmsi, message.lon, message.lat, message.course, message.heading, message.second)
            self.reports.append((self.messages, *map(float, fields)))
            self.report_stamps.append(stamp)
        # A ship's boat, whose MMSI begins with 98, sends its ship's MMSI in place of a size.
        if kind in _SIZES and hasattr(message, _SIDES[0]) and message.mmsi // 10**7 != 98:
            sides = [int(getattr(message, side)) for side in _SIDES]
            if any(sides):
                self.sizes[message.mmsi] = sides
        if kind not in _POSITIONS and kind not in _SIZES:
            self.left_out[_OTHER_KINDS] += 1
        if kind == _BASE_STATION and not self.stamped and message.year and message.hour < 24:
            day = (message.year, message.month, message.day)
            moment = datetime(*day, message.hour, message.minute, message.second, tzinfo=UTC)
            self.clock.append((self.messages, moment.timestamp()))

    def sift(self) -> None:
        """Keep those of the reports so far that are near the site."""
        reports = np.array(self.reports).reshape(-1, 7)
        near = self.sieve.near(reports[:, 2], reports[:, 3]).tolist()
        rows = [row for row in near if self.sieve.wants(f"{reports[row, 1]:.0f}")]
        self.sieve.count_kept(len(rows))
        self.kept.append(reports[rows])
        self.kept_stamps += [self.report_stamps[row] for row in rows]
        self.reports = []
        self.report_stamps = []

    def fixes(self, day_first: bool | None) -> Fixes:
        reports = np.vstack(self.kept)
        times, notes = self._times(reports[:, 0], reports[:, 6], day_first)
        usable = np.isfinite(times) & (reports[:, 1] > 0)
        self.left_out[_DAMAGED] += len(self.parts)
        self.left_out["positions without a time or an MMSI"] += int((~usable).sum())
        notes += [f"{count:,} {what} were skipped" for what, count in self.left_out.items() if count]
        _, mmsi, longitude, latitude, course, heading, _ = reports[usable].T
        numbers, which = np.unique(mmsi.astype(int), return_inverse=True)
        values = {"cog": direction_in_radians("cog", course), "heading": direction_in_radians("heading", heading)}
        if self.sizes:
            sides = np.array([self.sizes.get(number, [math.nan] * 4) for number in numbers.tolist()], dtype=float)
            values |= dict(zip("abcd", sides.reshape(-1, 4)[which].T, strict=True))
        return Fixes(
            self.sieve.rows,
            self.left_out[_DAMAGED] + int((~usable).sum()),
            True,
            np.array([f"{number:09}" for number in numbers], dtype=str)[which],
            times[usable],
            np.column_stack([longitude, latitude]),
            values,
            self.sieve.extent,
            [f"NMEA sentences, with the sizes of {len(self.sizes):,} ships", *notes],
        )

    def _times(self, numbers: np.ndarray, seconds: np.ndarray, day_first: bool | None) -> tuple[np.ndarray, list[str]]:
        path = self.sieve.path
        if self.stamped:
            texts = list(filter(None, self.kept_stamps))
            stamps, notes = parse_times(texts, path, day_first=day_first, advice="add --day-first or --month-first")
            times = np.full(len(numbers), math.nan)
            times[np.array(self.kept_stamps, dtype=str) != ""] = stamps.astype(np.int64) / 1000
            return times, ["times are the receiver's stamps", *notes]
        if not self.clock:
            raise InputError(
                f"{path}: its NMEA sentences have no date and time, and no base station gives one. Log them with tag "
                "blocks, $PGHP lines, or a date and time before or after each sentence."
            )
        return _by_base_stations(self.clock, numbers, seconds), ["times are from base stations' clocks"]


def _by_base_stations(clock: list[tuple[int, float]], numbers: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """The instant with a report's second that lies between the clock's readings before and after it, if one does."""
    from scipy.ndimage import median_filter

    heard, readings = np.array(clock).T
    readings = median_filter(readings, 5, mode="nearest")  # one station's clock may be wrong
    # Before the first reading and after the last, only the seconds next to it can be trusted.
    readings = np.concatenate([readings[:1] - 10, readings, readings[-1:] + 10])
    before = np.searchsorted(heard, numbers)
    earliest = readings[before] - CLOCK_SLACK
    latest = readings[before + 1] + CLOCK_SLACK
    times = earliest + (seconds - earliest) % 60
    sure = (seconds < 60) & (times <= latest) & (latest - earliest <= LONGEST_CLOCK_GAP + 2 * CLOCK_SLACK)
    return np.where(sure, times, math.nan)
