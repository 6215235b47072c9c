"""The search for the least width of each reach. Every attempt is a whole study, with the banks where it puts them."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.simulation.pack import unplanned_voyage
from shipsim.simulation.workers import Workers
from shipsim.site.build import site_of
from shipsim.studies.sizing.criteria import Criterion, spares
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.study import study_of
from shipsim.waterway.layout import outline
from shipsim.waterway.site import Site

STEP = 0.5  # m, between the widths tried
ROUGH_TOLERANCE = 0.04
TOLERANCE = 0.01
WIDEST = 30.0  # beams
EVENNESS = (0.0, 0.92, 1.0)  # tried in turn: the least width of a reach, as a share of its neighbours'
GROWTH = 0.1  # the most that a reach is widened by at first; it doubles with each attempt that is still too narrow
ROUGH_ATTEMPTS = 12
FINE_ATTEMPTS = 7
WIDENING_ATTEMPTS = 10


def with_widths(scenario: Scenario, site: Site, widths: list[float]) -> Scenario:
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(outline(site, widths))]
    placed = [site.projection.from_local(ring).round(9) if site.projection else ring.round(3) for ring in rings]
    return scenario.changed({"channel.edges": placed, "channel.width": None})


@dataclass
class ReachBracket:
    """What the attempts have shown of one reach. Unlike those of bracket.py, its ends move with its neighbours."""

    width: float
    widest: float
    too_narrow: float = 0.0
    enough: float = math.inf
    floor: float = 0.0  # a width at which the scenario was refused
    refusal: str | None = None
    growth: float = GROWTH
    last: tuple[float, float] | None = None  # width and spare

    def forget(self) -> None:
        self.too_narrow = self.floor
        self.enough = math.inf
        self.last = None
        self.growth = GROWTH

    def next_width(self, spare: float, tolerance: float) -> float:
        """`spare` is the room a side: minus infinity where runs fail, and NaN where an earlier reach is to blame."""
        width = self.width
        close = max(STEP, tolerance * self.width)
        if math.isnan(spare):
            return width
        # Neighbours move too, so a new result overrules an old one.
        if self.last and self.last[0] == width and spare - self.last[1] > close / 2:
            self.forget()
        if spare >= 0:
            self.enough = width
            self.too_narrow = self.too_narrow if self.too_narrow < width else self.floor
        else:
            self.too_narrow = width
            self.enough = self.enough if self.enough > width else math.inf
        if math.isfinite(spare):
            slope = 1.0
            if self.last and self.last[0] != width:
                slope = float(np.clip(2 * (spare - self.last[1]) / (width - self.last[0]), 0.4, 8.0))
            guess = width - 2 * spare / slope + close / 4
            self.last = (width, spare)
        else:
            guess = math.inf
        if math.isinf(self.enough):
            guess = min(guess, (1 + self.growth) * width)
            self.growth = 2 * self.growth
        else:
            self.growth = GROWTH
        if spare >= 0 and width - max(guess, self.too_narrow) <= close:
            return width
        if self.enough - self.too_narrow <= close:
            return self.enough
        if math.isfinite(self.enough) and not self.too_narrow < guess < self.enough:
            guess = (self.too_narrow + self.enough) / 2
        return min(STEP * math.ceil(guess / STEP), self.widest)


@dataclass
class Search:
    scenario: Scenario
    site: Site
    workers: Workers
    advance: Callable[[], None]
    brackets: list[ReachBracket] = field(init=False)
    attempts: int = 0
    evenness: float = 0.0

    def __post_init__(self) -> None:
        beam = max(self.scenario.ship_of(condition).beam for condition in self.scenario.conditions)
        self.brackets = [
            ReachBracket(STEP * math.floor(reach.available / STEP + 0.1), max(WIDEST * beam, reach.available))
            for reach in self.site.reaches
        ]

    @property
    def widths(self) -> list[float]:
        return [bracket.width for bracket in self.brackets]

    def least(self, criterion: Criterion) -> Results:
        """The last attempt, at `widths`. It fits unless no width will do."""
        results = self._settle(criterion.rough, ROUGH_TOLERANCE, ROUGH_ATTEMPTS)
        rough = []
        rooms = spares(results)
        if any(room == -math.inf and b.width >= b.widest for room, b in zip(rooms, self.brackets, strict=True)):
            return results
        # A ship sheers where a bank falls away, so a reach beside a much narrower one may need more than it saved.
        banks = np.ptp(results.simulation.site.depth, axis=1).any()
        for self.evenness in EVENNESS if banks else EVENNESS[:1]:
            if self._evened(self.widths) != self.widths:
                self._restart(self._allowed(self.scenario, self._evened(self.widths)))
                rooms = spares(self._settle(criterion.rough, ROUGH_TOLERANCE, ROUGH_ATTEMPTS))
            area = outline(self.site, self.widths).area if np.isfinite(rooms).all() else math.inf
            rough.append((area * (1 - ROUGH_TOLERANCE / 2 * self.evenness), self.evenness, deepcopy(self.brackets)))
        _, self.evenness, self.brackets = min(rough)
        for bracket in self.brackets:  # what was too narrow for the rough attempts is too narrow for the fine
            bracket.enough = math.inf
            bracket.last = None
        return self._settle(criterion.fine, TOLERANCE, FINE_ATTEMPTS)

    def _restart(self, widths: list[float]) -> None:
        for bracket, width in zip(self.brackets, widths, strict=True):
            bracket.width = width
            bracket.forget()

    def _evened(self, widths: list[float]) -> list[float]:
        """No reach narrower than `evenness` times a neighbour."""
        places = np.arange(len(widths))
        least = (np.array(widths) * self.evenness ** np.abs(places[:, None] - places)).max(axis=1)
        return [
            max(width, min(STEP * math.floor(wide / STEP), bracket.widest))
            for width, wide, bracket in zip(widths, least, self.brackets, strict=True)
        ]

    def _settle(self, study: dict[str, object], tolerance: float, attempts: int) -> Results:
        """After `attempts`, reaches only widen, so that the search ends on a channel that fits."""
        base = self.scenario.changed({"failures": [], **{f"study.{key}": value for key, value in study.items()}})
        for attempt in range(1, attempts + WIDENING_ATTEMPTS + 1):
            laid = with_widths(base, self.site, self.widths)
            results = study_of(laid, *site_of(laid), self.workers, tracks=False)
            self.attempts += 1
            self.advance()
            wanted = [
                each.next_width(room, tolerance) for each, room in zip(self.brackets, spares(results), strict=True)
            ]
            if attempt >= attempts:
                wanted = [
                    min(max(new, b.enough) if new > b.width and b.enough < math.inf else max(new, b.width), b.widest)
                    for new, b in zip(wanted, self.brackets, strict=True)
                ]
            wanted = self._allowed(base, self._evened(wanted))
            if wanted == self.widths or attempt == attempts + WIDENING_ATTEMPTS:
                break
            for bracket, width in zip(self.brackets, wanted, strict=True):
                bracket.width = width
        return results

    def _allowed(self, scenario: Scenario, wanted: list[float]) -> list[float]:
        """Go only as far as can be sailed: banks that close in lower the critical speed, and a survey has an end."""
        now = self.widths
        while wanted != now:
            refusal = self._refusal(scenario, wanted)
            if not refusal:
                break
            moved = [k for k, width in enumerate(wanted) if width != now[k]]
            to_blame = [k for k in moved if self._refusal(scenario, [*now[:k], wanted[k], *now[k + 1 :]])] or moved
            for k in to_blame:
                bracket = self.brackets[k]
                steps = math.trunc((wanted[k] - now[k]) / 2 / STEP)
                bracket.refusal = refusal
                if wanted[k] < now[k]:
                    bracket.floor = bracket.too_narrow = wanted[k]
                else:
                    bracket.widest = wanted[k] - STEP
                wanted[k] = now[k] + STEP * steps
        return wanted

    def _refusal(self, scenario: Scenario, widths: list[float]) -> str | None:
        try:
            laid = with_widths(scenario, self.site, widths)
            site = site_of(laid)[0]
            for condition in laid.conditions:
                unplanned_voyage(laid, site, condition)
        except InputError as error:
            return str(error).partition("\n")[0]
        return None
