"""The search for the cheapest layout. Every attempt is a whole study, with the banks where it puts them.

A ship sheers where a bank steps, so reaches cannot be sized one by one. The search settles several patterns, from one
width throughout to one for each toe of each reach, and keeps the cheapest attempt that fits.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from shipsim.errors import InputError
from shipsim.simulation.pack import unplanned_voyage
from shipsim.simulation.workers import Workers
from shipsim.site.problem import Problem
from shipsim.studies.dredging.study import dredging_of
from shipsim.studies.sizing.bracket import STEP, WidthBracket, stepped_up
from shipsim.studies.sizing.criteria import Criterion, StudyKeys, rooms_in
from shipsim.studies.sizing.freedom import Freedom, Layout
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.study import study_of

ROUGH_TOLERANCE = 0.03
TOLERANCE = 0.01
SMALL_STEPS = 0.92  # in one pattern, the least span of a reach as a share of its neighbours'
HOPE = 0.96  # a pilot keeps closer to the line between nearer banks, so a reach may need less than it did
NEAR_GROWTH = 0.04
ROUGH_ATTEMPTS = 10
FINE_ATTEMPTS = 7
WIDENING_ATTEMPTS = 10
EVERY_MERGER = 4  # the most reaches for which every way to merge neighbours is considered
AREA_PRICE = 1e-6  # a square metre: it decides only between layouts of equal dredging


def price_of(laid: Problem, layout: Layout) -> float:
    """What the search makes least: cost, or volume without rates, or area where the ground is unknown."""
    dredging = dredging_of(laid)
    price = dredging.volume if dredging.cost is None else dredging.cost
    return (price or 0.0) + AREA_PRICE * layout.area.area


@dataclass(frozen=True)
class Pattern:
    """Which spans are equal."""

    groups: tuple[tuple[int, int], ...]  # for each reach, the group of its port and of its starboard span
    evenness: float = 0.0  # the least span of a reach, as a share of its neighbours'

    def members(self) -> list[np.ndarray]:
        return [np.array(self.groups) == group for group in np.unique(self.groups)]

    def spans(self, widths: list[float]) -> np.ndarray:
        """From one width for each group."""
        spans = np.zeros((len(self.groups), 2))
        for members, width in zip(self.members(), widths, strict=True):
            spans[members] = width
        return spans

    def widths(self, spans: np.ndarray) -> list[float]:
        """The least width of each group that covers those spans."""
        places = np.arange(len(spans))
        shares = self.evenness ** np.abs(places[:, None] - places)
        evened = np.maximum(spans, STEP * np.floor((shares[:, :, None] * spans).max(axis=1) / STEP))
        return [float(evened[members].max()) for members in self.members()]


@dataclass(frozen=True)
class Attempt:
    spans: np.ndarray
    layout: Layout
    price: float
    rooms: np.ndarray  # (reaches, 2)

    @property
    def fits(self) -> bool:
        return bool((self.rooms >= 0).all())

    @property
    def rank(self) -> tuple[int, float]:
        """Lowest for the cheapest of those that fit."""
        return int((~(self.rooms >= 0).all(axis=1)).sum()), self.price


@dataclass
class Search:
    freedom: Freedom
    criterion: Criterion
    workers: Workers
    advance: Callable[[], None]
    attempts: int = 0
    # The best attempt by the fine criterion, or by the rough one if no width will do, and its runs.
    best: Attempt = field(init=False)
    results: Results = field(init=False)
    # By reach: why a narrower or a wider span cannot be sailed, and that span.
    narrower_refused: dict[int, tuple[float, str]] = field(default_factory=dict)
    wider_refused: dict[int, tuple[float, str]] = field(default_factory=dict)
    _best_is_fine: bool | None = None
    _sailed: dict[tuple[bytes, bool], Attempt] = field(default_factory=dict)
    _last_laid: tuple[bytes, Problem] | None = None

    def run(self) -> None:
        count = len(self.freedom.given.site.reaches)
        uniform = self._pattern(range(0), apart=False)
        start = stepped_up(min(reach.available for reach in self.freedom.given.site.reaches) - STEP / 5)
        spans = np.full((count, 2), start)
        if self.freedom.fixed_side is not None:
            spans[:, self.freedom.fixed_side] = 0.0
        spans = uniform.spans([bracket.width for bracket in self._brackets(uniform, spans)])
        first = self._settle(uniform, spans, spans, fine=False)
        needs = self._needs(first)
        # Between close banks runs fail outright at a width that would hold their lane, so its room misleads.
        start_at = needs
        for each in self._sailed.values():
            if each.price < first.price:
                needs = np.maximum(needs, np.where(np.isneginf(each.rooms), each.spans, 0.0))
                start_at = np.maximum(start_at, np.where(each.rooms > -np.inf, 0.0, (each.spans + first.spans) / 2))
        rough = {uniform: first}
        for pattern in self._patterns(needs):
            # A step in the banks only adds to what a reach needs, so the pattern cannot cost much less than this.
            if self.best.fits and self._price(pattern.spans(pattern.widths(HOPE * needs))) >= self.best.price:
                continue
            if pattern not in rough:
                rough[pattern] = self._settle(pattern, first.spans, start_at, fine=False)
            if not self.best.fits:  # the freest pattern comes first, and the others can do no better
                break
        if self.criterion.rough != self.criterion.fine and not np.isneginf(self.best.rooms).any():
            self._refine(rough, uniform)

    def _refine(self, rough: dict[Pattern, Attempt], uniform: Pattern) -> None:
        """Settle by the fine criterion each pattern that may yet be the cheapest, and the uniform one always."""
        rise = math.inf  # the least by which that criterion has raised a price
        growth = 1.0  # and the least by which it has raised a span
        for pattern, found in sorted(rough.items(), key=lambda item: item[1].rank):
            too_dear = pattern != uniform and self.best.fits and found.price * rise >= self.best.price
            if self._best_is_fine and (too_dear or not found.fits):
                continue
            fine = self._settle(pattern, found.spans, found.spans * growth, fine=True)
            if fine.fits:
                rise = min(rise, fine.price / found.price)
                growth = float((fine.spans / found.spans).min())

    def _needs(self, attempt: Attempt) -> np.ndarray:
        """The spans that would just hold the runs of that attempt."""
        rooms = self.freedom.rooms_to_spans(attempt.spans, attempt.rooms)
        needs = attempt.spans - 2 * np.where(np.isnan(rooms) | np.isneginf(rooms), 0.0, rooms)
        needs = np.where(attempt.rooms >= 0, needs, attempt.spans)
        return np.clip(STEP * np.ceil(needs / STEP), *self.freedom.span_bounds)

    def _pattern(self, steps: range | tuple[int, ...], apart: bool, evenness: float = 0.0) -> Pattern:
        """A new width begins at each reach in `steps`. With `apart`, port and starboard have their own."""
        groups = []
        for reach in range(len(self.freedom.given.site.reaches)):
            stretch = sum(step <= reach for step in steps)
            pair = [2 * stretch, 2 * stretch + 1 if apart else 2 * stretch]
            if self.freedom.fixed_side is not None:
                pair[self.freedom.fixed_side] = -1
            groups.append((pair[0], pair[1]))
        return Pattern(tuple(groups), evenness)

    def _patterns(self, needs: np.ndarray) -> Iterator[Pattern]:
        joins = range(1, len(needs))
        if len(needs) <= EVERY_MERGER:
            mergers = [steps for kept in reversed(range(len(needs))) for steps in combinations(joins, kept)]
        else:  # the smallest steps go first
            by_size = sorted(joins, key=lambda join: np.abs(needs[join] - needs[join - 1]).sum())
            mergers = [tuple(by_size[merged:]) for merged in range(len(needs))]
        for apart in (True, False) if self.freedom.side == "both" else (False,):
            for steps in mergers:
                yield self._pattern(steps, apart)
            if joins:
                yield self._pattern(joins, apart, SMALL_STEPS)

    def _brackets(self, pattern: Pattern, spans: np.ndarray) -> list[WidthBracket]:
        least, greatest = self.freedom.span_bounds
        brackets = []
        for members, width in zip(pattern.members(), pattern.widths(spans), strict=True):
            narrowest = float(least[members].min())
            widest = float(greatest[members].max())
            stepped = narrowest if width <= narrowest else min(stepped_up(width), widest)
            brackets.append(WidthBracket(stepped, narrowest, widest))
        return brackets

    def _settle(self, pattern: Pattern, sailable: np.ndarray, start: np.ndarray, fine: bool) -> Attempt:
        """The best attempt of that pattern. After a number of them spans only widen, so that one fits."""
        tolerance = TOLERANCE if fine or self.criterion.rough == self.criterion.fine else ROUGH_TOLERANCE
        narrowing = FINE_ATTEMPTS if fine else ROUGH_ATTEMPTS
        brackets = self._brackets(pattern, start)
        if self.attempts and self.best.fits:  # the answer is near, so long strides only overshoot it
            for bracket in brackets:
                bracket.first_growth = bracket.growth = NEAR_GROWTH
        wanted = [bracket.width for bracket in brackets]
        widths = self._allowed(pattern, brackets, pattern.widths(sailable), wanted)
        tried = []
        for number in range(1, narrowing + WIDENING_ATTEMPTS + 1):
            attempt = self.attempt(pattern.spans(widths), fine)
            tried.append(attempt)
            rooms = self.freedom.rooms_to_spans(attempt.spans, attempt.rooms)
            spares = [_least(rooms[members]) for members in pattern.members()]
            wanted = []
            for bracket, width, spare in zip(brackets, widths, spares, strict=True):
                bracket.width = width
                new = bracket.next_width(spare, tolerance)
                if number >= narrowing:
                    new = max(new, bracket.enough) if new > width and bracket.enough < math.inf else max(new, width)
                wanted.append(new)
            wanted = [
                min(width, bracket.widest)
                for width, bracket in zip(pattern.widths(pattern.spans(wanted)), brackets, strict=True)
            ]
            only_widens = all(new >= width for new, width in zip(wanted, widths, strict=True))
            if only_widens and self.best.fits and attempt.price >= self.best.price:
                break
            wanted = self._allowed(pattern, brackets, widths, wanted)
            if wanted == widths:
                break
            widths = wanted
        return min(reversed(tried), key=lambda each: each.rank if each.fits else (each.rank[0], 0.0))

    def attempt(self, spans: np.ndarray, fine: bool) -> Attempt:
        fine = fine or self.criterion.rough == self.criterion.fine
        layout = self.freedom.layout(spans)
        key = (_key(layout), fine)
        if key in self._sailed:
            return replace(self._sailed[key], spans=spans)
        laid = self._laid(layout)
        results = self._sail(laid, self.criterion.fine if fine else self.criterion.rough)
        rooms = rooms_in(results)
        if fine and self.criterion.as_written and (rooms >= 0).all():
            rooms = np.minimum(rooms, rooms_in(self._sail(laid, self.criterion.as_written)))
        attempt = Attempt(spans, layout, price_of(laid, layout), rooms)
        self._sailed[key] = attempt
        self.attempts += 1
        self.advance()
        if self._is_best(attempt, fine):
            self.best = attempt
            self.results = results
            self._best_is_fine = fine
        return attempt

    def _is_best(self, attempt: Attempt, fine: bool) -> bool:
        if fine != self._best_is_fine:
            return True
        # Of those that do not fit, the latest has gone furthest in the reaches that fail.
        return attempt.rank < self.best.rank if attempt.fits else attempt.rank[0] <= self.best.rank[0]

    def _sail(self, laid: Problem, study: StudyKeys) -> Results:
        scenario = laid.scenario.changed({"failures": [], **{f"study.{key}": value for key, value in study.items()}})
        return study_of(scenario, laid.site, list(laid.warnings), self.workers, tracks=False)

    def _laid(self, layout: Layout) -> Problem:
        if self._last_laid is None or self._last_laid[0] != _key(layout):
            self._last_laid = (_key(layout), self.freedom.laid(layout))
        return self._last_laid[1]

    def _price(self, spans: np.ndarray) -> float:
        """Nothing, where the layout is refused: the pattern may have a wider one that is not."""
        layout = self.freedom.layout(spans)
        try:
            return price_of(self._laid(layout), layout)
        except InputError:
            return 0.0

    def _allowed(
        self, pattern: Pattern, brackets: list[WidthBracket], now: list[float], wanted: list[float]
    ) -> list[float]:
        """Go only as far as can be sailed: banks that close in lower the critical speed, and a survey has an end."""
        while wanted != now:
            refusal = self._refusal(pattern.spans(wanted))
            if not refusal:
                break
            moved = [group for group, width in enumerate(wanted) if width != now[group]]
            to_blame = [
                group
                for group in moved
                if len(moved) == 1 or self._refusal(pattern.spans([*now[:group], wanted[group], *now[group + 1 :]]))
            ]
            for group in to_blame or moved:
                if wanted[group] < now[group]:
                    brackets[group].floor = brackets[group].too_narrow = wanted[group]
                    refused = self.narrower_refused
                else:
                    brackets[group].widest = max(wanted[group] - STEP, now[group])
                    refused = self.wider_refused
                for reach in np.flatnonzero(pattern.members()[group].any(axis=1)):
                    refused[int(reach)] = (wanted[group], refusal)
                wanted[group] = now[group] + STEP * math.trunc((wanted[group] - now[group]) / 2 / STEP)
        return wanted

    def _refusal(self, spans: np.ndarray) -> str | None:
        try:
            laid = self._laid(self.freedom.layout(spans))
            self.freedom.check_kept_out(laid)
            for condition in laid.scenario.conditions:
                unplanned_voyage(laid.scenario, laid.site, condition)
        except InputError as error:
            return str(error).partition("\n")[0]
        return None


def _key(layout: Layout) -> bytes:
    return np.append(layout.toes, layout.shift).tobytes()


def _least(rooms: np.ndarray) -> float:
    """A lack of room counts before what is unknown, and that before room to spare."""
    lacking = rooms[rooms < 0]
    return float(lacking.min() if lacking.size else rooms.min())
