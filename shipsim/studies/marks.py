"""The layout of marks against the guides' rules, marks in the way, and where the pilot sees least."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from shipsim.scenario.display import counted
from shipsim.scenario.schema import Condition, Scenario
from shipsim.simulation.outcomes import Runs
from shipsim.simulation.touches import count_touches, touchable
from shipsim.site.cues import BESIDE_CHANNEL, CUES, Perception, in_pairs, line_range, marks_beside, perception_of
from shipsim.site.marks import LEAST_BEND, Aids, aids_of, on_route, places_of
from shipsim.standards import marking as rules
from shipsim.waterway.site import Site

ON_TOE = 1.0  # m inside a toe, within which a mark stands on it
MOST_NAMED = 8
ALIKE = 0.05  # m of error, within which two places are seen equally well
ORIGINS = {"scenario": "from the scenario", "chart": "from the chart", "rule": "placed by rule"}


@dataclass(frozen=True)
class PlacedMark:
    label: str
    origin: str
    station: float
    offset: float  # in waypoint order
    beyond_toe: float  # negative inside the channel
    inside: bool = False
    touches: dict[str, int] = field(default_factory=dict)  # runs by condition, where there are any

    def summary(self) -> dict[str, Any]:
        place = {"at_m": self.station, "offset_m": self.offset, "beyond_toe_m": self.beyond_toe}
        return {"name": self.label, "origin": self.origin, **place, "inside": self.inside, "touches": self.touches}


@dataclass(frozen=True)
class Held:
    """One rule, as the layout meets it."""

    key: str
    text: str
    source: str
    required: bool
    fault: str = ""  # empty if it is met
    conditions: list[str] = field(default_factory=list)  # in which it is not met, where that depends on the condition

    def summary(self) -> dict[str, Any]:
        rule = {"rule": self.key, "text": self.text, "source": self.source, "required": self.required}
        return rule | {"met": not self.fault, "fault": self.fault or None, "conditions": self.conditions}


@dataclass(frozen=True)
class Sight:
    """What the pilot perceives at each section, in all the conditions where that is the same."""

    conditions: list[str]
    error: np.ndarray
    cue: np.ndarray  # index into Marking.cues
    weakest_from: float
    weakest_to: float
    weakest_cue: str

    @cached_property
    def sentence(self) -> str:
        least = float(self.error.min())
        most = float(self.error.max())
        if most - least < ALIKE:
            return f"the error of position is {most:.1f} m all the way"
        return (
            f"perception is weakest {_stretch(self.weakest_from, self.weakest_to)} ({self.weakest_cue}), with an "
            f"error of position of {most:.1f} m against {least:.1f} m at best"
        )

    def summary(self, cues: list[str]) -> dict[str, Any]:
        shares = np.bincount(self.cue, minlength=len(cues)) / len(self.cue)
        return {
            "conditions": self.conditions,
            "error_min_m": float(self.error.min()),
            "error_max_m": float(self.error.max()),
            "weakest": {"start_m": self.weakest_from, "end_m": self.weakest_to, "cue": self.weakest_cue},
            "cue_shares": {cue: float(share) for cue, share in zip(cues, shares, strict=True) if share},
        }


@dataclass(frozen=True)
class Marking:
    layout: str = ""  # where the marks come from, in words
    marks: list[PlacedMark] = field(default_factory=list)  # beside the channel or touched, in order of station
    rules: list[Held] = field(default_factory=list)
    sights: list[Sight] = field(default_factory=list)  # the weakest first
    cues: list[str] = field(default_factory=list)
    touched: dict[str, int] | None = None  # runs that touched any mark, by condition; None if that was not counted
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def lines(self) -> list[str]:
        """For the terminal."""
        missed = [rule for rule in self.rules if rule.fault]
        lines = [f"Marks: {self.layout} The layout meets {len(self.rules) - len(missed)} of {len(self.rules)} rules."]
        lines += [f"Not met ({rule.source}): {rule.text}. {rule.fault}" for rule in missed]
        return lines + [f"In {_quoted(sight.conditions)}, {sight.sentence}." for sight in self.sights[:1]]

    def summary(self) -> dict[str, Any]:
        return {
            "layout": self.layout,
            "marks": [mark.summary() for mark in self.marks],
            "rules": [rule.summary() for rule in self.rules],
            "perception": [sight.summary(self.cues) for sight in self.sights],
            "runs_touching": self.touched,
        }


def marking_of(scenario: Scenario, site: Site, runs: Sequence[Runs] = ()) -> Marking:
    """With each condition's `runs`, the hulls that touched a mark are counted too."""
    aids = aids_of(scenario, site)
    seen = [perception_of(scenario, site, condition) for condition in scenario.conditions]
    touches, touched = _touches(scenario, site, runs)
    marks = _placed(site, aids, touches)
    in_canal = np.all([each.in_canal for each in seen], axis=0)
    held = list(_held(scenario, site, aids, in_canal))
    warnings = _mark_warnings(marks)
    # Pairs placed at a usual spacing are no design of the user's, and `aids = "none"` asks for no marks.
    usual = set(aids.origins) == {"rule"} and scenario.marks.spacing <= rules.GREATEST_SPACING
    broken = [rule for rule in held if rule.fault and rule.required]
    if broken and aids.marks and not usual:
        faults = " ".join(f'The rule "{rule.text}" is from {rule.source}. {rule.fault}' for rule in broken)
        warnings.append(f"The marks fall short of the guides' rules. {faults}")
    sights = _sights(scenario, site, seen)
    return Marking(_layout(aids, marks), marks, held, sights, list(CUES), touched, warnings)


def _touches(
    scenario: Scenario, site: Site, runs: Sequence[Runs]
) -> tuple[dict[int, dict[str, int]], dict[str, int] | None]:
    by_mark: dict[int, dict[str, int]] = {}
    touched = {}
    reachable = touchable(scenario, site, outbound=False)  # the same marks either way
    for condition, sailed in zip(scenario.conditions, runs, strict=False):
        counts = count_touches(reachable, sailed.figures)
        if counts is None:
            return {}, None
        touched[condition.name] = counts[1]
        for number, count in counts[0].items():
            if count:
                by_mark.setdefault(number, {})[condition.name] = count
    return by_mark, touched or None


def _placed(site: Site, aids: Aids, touches: dict[int, dict[str, int]]) -> list[PlacedMark]:
    stations, offsets, beyond_toe = places_of(site, aids.marks)
    along = on_route(site, stations)
    placed = []
    for k in np.argsort(stations, kind="stable").tolist():
        if k in touches or (along[k] and beyond_toe[k] <= BESIDE_CHANNEL):
            mark = aids.marks[k]
            label = mark.name or f"the {mark.colour} mark at {stations[k] / 1000:.2f} km"
            place = float(stations[k]), float(offsets[k]), float(beyond_toe[k])
            placed.append(PlacedMark(label, aids.origins[k], *place, place[2] < -ON_TOE, touches.get(k, {})))
    return placed


def _layout(aids: Aids, marks: list[PlacedMark]) -> str:
    counts = {words: sum(mark.origin == origin for mark in marks) for origin, words in ORIGINS.items()}
    parts = [f"{counted(count, 'mark')} {words}" for words, count in counts.items() if count]
    text = f"The channel has {' and '.join(parts) or 'no marks'}."
    if aids.lines:
        placed = ", placed by rule" if aids.lines_by_rule else ""
        text += f" The site has {counted(len(aids.lines), 'leading line')}{placed}."
    return text


def _mark_warnings(marks: list[PlacedMark]) -> list[str]:
    warnings = []
    # A mark placed by rule stands on a toe, so a hull that touches it is already reported as outside the channel.
    real = [mark for mark in marks if mark.origin != "rule"]
    inside = [
        f"{mark.label} ({-mark.beyond_toe:.0f} m inside the {'port' if mark.offset < 0 else 'starboard'} toe at "
        f"{mark.station / 1000:.2f} km)"
        for mark in real
        if mark.inside
    ]
    if inside:
        warnings.append(
            f"Marks stand inside the channel: {_some(inside)}. The widths take no account of them, and the pilot does "
            "not steer round them. Give the planned layout under [marks]."
        )
    struck = sorted((mark for mark in real if mark.touches), key=lambda mark: -sum(mark.touches.values()))
    if struck:
        counts = [f"{mark.label} in {counted(sum(mark.touches.values()), 'run')}" for mark in struck]
        warnings.append(f"Hulls touched marks: {_some(counts)}. Move the marks or the track.")
    return warnings


def _held(scenario: Scenario, site: Site, aids: Aids, in_canal: np.ndarray) -> Iterator[Held]:
    """The rules that apply. Between shores, the banks mark the channel."""
    stations, offsets = marks_beside(site, aids.marks)
    sides = {"port": stations[offsets < 0], "starboard": stations[offsets >= 0]}
    if not in_canal.all():
        for key, fewest in (("one_in_sight", 1), ("two_in_sight", 2)):
            yield _by_condition(
                key, {each.name: _unseen(site, sides, in_canal, each, fewest) for each in scenario.conditions}
            )
        length = site.centreline.length
        gaps = {side: rules.spacing_at(site.stations, marks, length) for side, marks in sides.items()}
        yield _rule(
            "spacing", _where(site, {side: ~in_canal & (gap > rules.GREATEST_SPACING) for side, gap in gaps.items()})
        )
        yield from _turns(site, sides, in_canal)
    if len(stations):
        paired = len(in_pairs(stations, offsets))
        yield _rule("gated", f"Only {paired} of {len(stations)} do." if 2 * paired <= len(stations) else "")
        yield from _swing(scenario, site, aids)
    ranges = line_range(site, aids.lines)
    if np.isfinite(ranges).any():
        faults = {}
        for condition in scenario.conditions:
            serves = min(rules.LINE_SERVES, condition.visibility or math.inf)
            faults[condition.name] = _where(site, {"": np.isfinite(ranges) & (ranges > serves)})
        yield _by_condition("leading_range", faults)


def _rule(key: str, fault: str, conditions: Sequence[str] = ()) -> Held:
    rule = rules.RULES[key]
    return Held(key, rule.text, rule.source, rule.required, fault, list(conditions))


def _by_condition(key: str, faults: dict[str, str]) -> Held:
    failing = [name for name, fault in faults.items() if fault]
    if not failing:
        return _rule(key, "")
    fault = faults[failing[0]]
    alike = [name for name in failing if faults[name] == fault]
    if len(alike) < len(faults):
        fault += f" That is in {_quoted(alike)}."
    if len(alike) < len(failing):
        fault += f" It also fails in {_quoted([name for name in failing if name not in alike])}."
    return _rule(key, fault, failing)


def _unseen(site: Site, sides: dict[str, np.ndarray], in_canal: np.ndarray, condition: Condition, fewest: int) -> str:
    sight = min(rules.USUAL_SIGHT, condition.visibility or math.inf)
    too_few = {
        side: ~in_canal & (rules.in_sight(site.stations, marks, sight) < fewest) for side, marks in sides.items()
    }
    where = _where(site, too_few)
    return where and f"{where} The eye is taken to reach {sight:,.0f} m."


def _where(site: Site, failing: dict[str, np.ndarray]) -> str:
    """In words, for the sections that fail on each side."""
    parts = []
    for side, sections in failing.items():
        if sections.any():
            first, last = site.stations[np.flatnonzero(sections)[[0, -1]]]
            stretch = _stretch(first - site.spacing / 2, last + site.spacing / 2)
            if sections.sum() < round((last - first) / site.spacing) + 1:
                stretch = f"for {sections.sum() * site.spacing / 1000:.2f} km in all, {stretch}"
            parts.append(f"to {side} {stretch}" if side else stretch)
    return f"It fails {', and '.join(parts)}." if parts else ""


def _turns(site: Site, sides: dict[str, np.ndarray], in_canal: np.ndarray) -> Iterator[Held]:
    places = []
    counts = []
    for arc in site.centreline.arcs:
        middle = (arc.start + arc.end) / 2
        if abs(arc.turn) >= LEAST_BEND and not in_canal[site.section_at(middle)]:
            hands = ("starboard", "port") if arc.turn > 0 else ("port", "starboard")
            places.append(f"{middle / 1000:.2f} km")
            counts.append([rules.in_turn(sides[hand], arc.start, arc.end) for hand in hands])
    if not places:
        return
    inside, outside = np.array(counts).T
    failing = {
        "inside_of_turns": inside < 1,
        "three_in_turns": inside < rules.MARKS_PREFERRED_IN_A_TURN,
        "corners": np.minimum(inside, outside) < 1,
    }
    for key, fails in failing.items():
        turns = [places[k] for k in np.flatnonzero(fails)]
        yield _rule(key, f"It fails in the turn at {_some(turns)}." if turns else "")


def _swing(scenario: Scenario, site: Site, aids: Aids) -> Iterator[Held]:
    buoys = [
        mark
        for mark, origin in zip(aids.marks, aids.origins, strict=True)
        if origin != "rule" and mark.shape != "beacon"
    ]
    stations, offsets, beyond_toe = places_of(site, buoys)
    beside = on_route(site, stations) & (beyond_toe <= BESIDE_CHANNEL)
    if not beside.any():
        return
    nodes = np.minimum(np.searchsorted(site.offsets, offsets), len(site.offsets) - 1)
    depths = site.depth[site.section_at(stations), nodes] + max(each.water_level for each in scenario.conditions)
    near = int(np.count_nonzero(beside & (beyond_toe < rules.SWING_IN_DEPTHS * depths)))
    yield _rule("swing", f"{near} of {counted(int(beside.sum()), 'buoy')} may lie in the channel." if near else "")


def _sights(scenario: Scenario, site: Site, seen: list[Perception]) -> list[Sight]:
    sights: dict[bytes, Sight] = {}
    for condition, each in zip(scenario.conditions, seen, strict=True):
        alike = each.error.tobytes() + each.cue.tobytes()
        if alike not in sights:
            worst = int(each.error.argmax())
            better = np.r_[-1, np.flatnonzero(each.error < each.error[worst] - ALIKE), len(each.error)]
            after = np.searchsorted(better, worst)
            stretch = float((better[after - 1] + 1) * site.spacing), float(better[after] * site.spacing)
            sights[alike] = Sight([], each.error, each.cue, *stretch, CUES[each.cue[worst]])
        sights[alike].conditions.append(condition.name)
    return sorted(sights.values(), key=lambda sight: -sight.error.max())


def _stretch(start: float, end: float) -> str:
    return f"from {abs(start) / 1000:.2f} to {end / 1000:.2f} km"


def _some(names: list[str], most: int = MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _quoted(conditions: list[str]) -> str:
    return _some([f'"{name}"' for name in conditions], most=2)
