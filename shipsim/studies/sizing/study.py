"""The least channel that meets the risk, and its dredging beside PIANC's concept design."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely

from shipsim.constants import KNOT
from shipsim.errors import InputError
from shipsim.scenario.display import Row
from shipsim.scenario.schema import Scenario
from shipsim.simulation.launch import workers_on
from shipsim.simulation.workers import Workers
from shipsim.site.bottom import surveyed_depth
from shipsim.site.build import site_of
from shipsim.site.problem import Problem, ScenarioSource, problem_of
from shipsim.studies.assumptions import model_assumptions
from shipsim.studies.concept.study import concept_of
from shipsim.studies.display import Assumptions, DisplayedResult, listed
from shipsim.studies.exceedance import exceedance_of
from shipsim.studies.sizing.criteria import criterion_of, spares
from shipsim.studies.sizing.search import TOLERANCE, ReachBracket, Search, with_widths
from shipsim.studies.widths.extra_runs import with_less_careful
from shipsim.studies.widths.handling import handling_warnings
from shipsim.studies.widths.reaches import LessCareful, kick_warnings
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.traffic import traffic_warnings
from shipsim.waterway.layout import dredged_volume, outline
from shipsim.waterway.reaches import Reach
from shipsim.waterway.site import Site

MOST_ALTERNATIVES = 36
USUAL_ATTEMPTS = 8  # for the progress bar


@dataclass
class SizedReach:
    reach: Reach  # of the channel as given
    width: float | None
    needed: float | None  # in the sized channel, without the allowance for another seed
    pianc: float | None
    reason: str | None
    less_careful: LessCareful = field(default_factory=LessCareful)  # its width compares with `needed`

    def summary(self) -> dict[str, Any]:
        reach = self.reach
        place = {"name": reach.name, "kind": reach.kind, "start_m": reach.start, "end_m": reach.end}
        widths = {"width_m": self.width, "needed_m": self.needed, "pianc_width_m": self.pianc}
        less_careful = {key: value for key, value in self.less_careful.summary().items() if "spare" not in key}
        return place | widths | less_careful | {"available_m": reach.available, "reason": self.reason}


@dataclass
class Design:
    """The least channel for one radius and speed. Its scenario and area are None if some reach has no width."""

    site: Site  # as given
    radius: float | None
    speed: float
    reaches: list[SizedReach]
    scenario: Scenario | None
    area: float | None
    dredged: float | None
    pianc_dredged: float | None
    given_dredged: float | None
    attempts: int
    runs: int  # a condition, in the last attempt
    sized_site: Site  # or the given one, if some reach has no width
    assumptions: Assumptions
    warnings: list[str]
    stated: Results | None = None  # the last attempt at the scenario's own criterion, kept for the best design only

    @property
    def label(self) -> str:
        return f"{self.speed / KNOT:.3g} kn" + (f", radius {self.radius:.0f} m" if self.radius else "")

    def summary(self) -> dict[str, Any]:
        return {
            "radius_m": self.radius,
            "speed_m_s": self.speed,
            "reaches": [reach.summary() for reach in self.reaches],
            "area_m2": self.area,
            "dredged_m3": self.dredged,
            "pianc_dredged_m3": self.pianc_dredged,
            "given_dredged_m3": self.given_dredged,
            "trials": self.attempts,
            "runs": self.runs,
        }


@dataclass(repr=False)
class Sizing(DisplayedResult):
    """What `shipsim.size` returns. `summary()`, `scenario`, `assumptions` and `warnings` are public."""

    given: Scenario
    designs: list[Design]

    @property
    def best(self) -> Design:
        """The least dredging, or of equal dredging the least area."""
        return min(self.designs, key=lambda each: (each.area is None, round(each.dredged or 0), each.area or 0))

    @property
    def scenario(self) -> Scenario | None:
        """The scenario in the sized channel, ready to run."""
        return self.best.scenario

    @property
    def assumptions(self) -> Assumptions:
        return self.best.assumptions

    @property
    def warnings(self) -> list[str]:
        return self.best.warnings

    def summary(self) -> dict[str, Any]:
        """The object that `shipsim size --json` prints."""
        alternatives = [design.summary() for design in self.designs] if len(self.designs) > 1 else []
        return {
            "name": self.given.name,
            **self.best.summary(),
            "alternatives": alternatives,
            "assumptions": listed(self.assumptions),
            "warnings": self.warnings,
        }

    def _title(self) -> str:
        if self.scenario is None:
            return f'"{self.given.name}": no width meets the risk'
        widest = max(each.width or 0 for each in self.best.reaches)
        return f'"{self.given.name}": up to {widest:g} m wide, at {self.best.label}'

    def _rows(self) -> list[Row]:
        return [
            {
                "Reach": each.reach.name,
                "Sized (m)": each.width,
                "Needed (m)": each.needed,
                "Less careful (m)": each.less_careful.width,
                "PIANC (m)": each.pianc,
                "As given (m)": each.reach.available,
            }
            for each in self.best.reaches
        ]


def size(
    scenario: ScenarioSource,
    *,
    radii: Sequence[str | float] = (),
    speeds: Sequence[str] = (),
    runs: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sizing:
    """The least width of each reach that meets the risk, for each of `radii` and `speeds` if any are given.

    scenario: a `Scenario`, a path or a bundled name.
    radii: radii to try for every bend, in metres or as text with a unit.
    speeds: speeds to try, as text with a unit, such as "10 kn".
    runs: those of the study that the channel must pass, per condition; too few are raised.
    seed: the random seed, in place of the scenario's.
    threads: how many to sail on; by default, every core.
    cluster: the address of a Dask scheduler to sail on, or "local".
    progress: a function that is called with the work done and its total.
    """
    problem = problem_of(scenario, runs, seed)
    if max(len(radii), 1) * max(len(speeds), 1) > MOST_ALTERNATIVES:
        raise InputError(f"radii and speeds make more than {MOST_ALTERNATIVES} alternatives; give fewer.")
    pairs = itertools.product(list[Any](radii) or [None], list[Any](speeds) or [None])
    alternatives = [_alternative(problem, *pair) for pair in pairs]
    done = 0

    def advance() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(done, max(done + 1, USUAL_ATTEMPTS * len(alternatives)))

    designs = []
    with workers_on(threads, cluster) as workers:
        for each in alternatives:
            try:
                designs.append(_design(each, workers, advance))
            except InputError as error:
                if len(alternatives) == 1:
                    raise
                designs.append(_refused(each, str(error)))
            best = Sizing(problem.scenario, designs).best
            for design in designs:
                design.stated = design.stated if design is best else None
        _add_less_careful(best, workers)
    return Sizing(problem.scenario, designs)


def _add_less_careful(design: Design, workers: Workers) -> None:
    """Sail that pilot once, in the sized channel. Like `needed`, its width is even about the centreline."""
    if design.stated is None:
        return
    results = Results.of(with_less_careful(design.stated.simulation, workers), guides=False)
    design.stated = None
    for index, sized in enumerate(design.reaches):
        widths = [condition.reaches[index] for condition in results.conditions]
        found = [width.less_careful or LessCareful() for width in widths]
        rooms = [each.spare for each in found if each.spare is not None]
        if sized.needed is None or len(rooms) < len(found):
            reasons = (each.reason for each in found if each.reason)
            sized.less_careful = LessCareful(reason=next(reasons, "There is no needed width to set it beside."))
            continue
        lost = min(width.spare or 0 for width in widths) - min(rooms)
        sized.less_careful = LessCareful(round(sized.needed + 2 * lost, 1), method=found[0].method)


def _alternative(problem: Problem, radius: str | float | None, speed: str | None) -> Problem:
    scenario = problem.scenario
    changes: dict[str, Any] = {} if radius is None else {"channel.radius": radius}
    if speed is not None:
        changes |= {"passage.speed": speed, **{f"conditions.{k}.speed": None for k in range(len(scenario.conditions))}}
    changed = scenario.changed(changes)
    # Only a radius moves the site.
    return replace(problem, scenario=changed) if radius is None else problem_of(changed)


def _least_radius(site: Site) -> float | None:
    return min((reach.radius for reach in site.reaches if reach.radius), default=None)


def _refused(problem: Problem, why: str) -> Design:
    scenario = problem.scenario
    site = problem.site
    reaches = [SizedReach(reach, None, None, None, why) for reach in site.reaches]
    return Design(
        site,
        _least_radius(site),
        scenario.passage.speed,
        reaches,
        scenario=None,
        area=None,
        dredged=None,
        pianc_dredged=None,
        given_dredged=None,
        attempts=0,
        runs=0,
        sized_site=site,
        assumptions=model_assumptions(scenario, site),
        warnings=[why],
    )


def _design(problem: Problem, workers: Workers, advance: Callable[[], None]) -> Design:
    scenario = problem.scenario
    site = problem.site
    criterion = criterion_of(scenario, site)
    search = Search(scenario, site, workers, advance)
    last = search.least(criterion)
    rooms = spares(last)
    pianc = concept_of(scenario, site).widths("pianc")
    fits = all(room >= 0 for room in rooms)
    sized = with_widths(scenario, site, search.widths).changed({"study.runs": criterion.fresh_runs})
    stated = _as_stated(last, sized) if fits else last
    reaches = []
    for index, (bracket, room, bare) in enumerate(zip(search.brackets, rooms, spares(stated), strict=True)):
        # A short reach may be all transition, and so wider than it was drawn.
        width = max(bracket.width, math.floor(last.simulation.site.reaches[index].available))
        needed = round(width - 2 * bare, 1) if fits and math.isfinite(bare) else None
        reason = _reason(last, index, bracket, room)
        reaches.append(SizedReach(site.reaches[index], width if room >= 0 else None, needed, pianc[index], reason))
    warnings = [f"{each.reach.name}: {each.reason}" for each in reaches if each.reason]
    warnings += _cautions(stated)
    volumes = [
        _volume(scenario, site, search.widths if fits else [None], "the sized channel", warnings),
        _volume(scenario, site, pianc, "PIANC's widths", warnings),
        _volume(scenario, site, [], "the channel as given", warnings),
    ]
    channel = scenario.channel
    if channel.bathymetry and not channel.depth:
        warnings.append("Without channel.depth nothing is dredged, so only the edges move and the banks stay put.")
    elif not channel.bathymetry and channel.outside_depth is None:
        warnings.append("In open water there is nothing to dredge. Give channel.outside_depth or a survey for volumes.")
    area = float(shapely.area(outline(site, search.widths))) if fits else None
    final = problem_of(sized) if fits else problem
    return Design(
        site,
        _least_radius(site),
        scenario.passage.speed,
        reaches,
        sized if fits else None,
        area,
        volumes[0],
        volumes[1],
        volumes[2],
        search.attempts,
        last.conditions[0].runs,
        final.site,
        model_assumptions(final.scenario, final.site),
        list(dict.fromkeys(warnings)),
        stated if fits else None,
    )


def _cautions(attempt: Results) -> list[str]:
    """A study's warnings, but for its advice to sail more runs."""
    lines = list(attempt.simulation.warnings)
    exceedance = exceedance_of(attempt.scenario, attempt.simulation.site)
    for each in attempt.conditions:
        lines += traffic_warnings(each.name, each.traffic) + handling_warnings(each.name, each.handling, exceedance)
        lines += kick_warnings(each)
        for width in each.reaches:
            found = [flag.message for flag in width.flags]
            if width.failed and width.fits:
                found.append(f"{width.failed} of {width.entered:,} runs failed, which is within the risk.")
            lines += [f"{each.name}, {width.reach.name}: {line}" for line in found]
    return lines


def _as_stated(attempt: Results, scenario: Scenario) -> Results:
    """The same runs, judged at the scenario's own exceedance and confidence."""
    confidence = scenario.study.confidence
    runs = [
        replace(each, rare=each.rare and replace(each.rare, confidence=confidence)) for each in attempt.simulation.runs
    ]
    judged = attempt.simulation.scenario.model_copy(update={"study": scenario.study})
    return Results.of(replace(attempt.simulation, scenario=judged, runs=runs), guides=False)


def _reason(attempt: Results, index: int, bracket: ReachBracket, room: float) -> str | None:
    if room >= 0:
        held = bracket.refusal and bracket.width - bracket.floor <= 1 + 2 * TOLERANCE * bracket.width
        return f"the risk would allow less, but narrower cannot be sailed: {bracket.refusal}" if held else None
    if math.isnan(room):
        return "no width, because a reach before it has none."
    by_condition = {each.name: each.reaches[index].reason for each in attempt.conditions}
    reasons = (f'In "{name}": {why}' for name, why in by_condition.items() if why)
    beyond = f" Any wider: {bracket.refusal}" if bracket.refusal and bracket.width >= bracket.widest else ""
    return f"no width up to {bracket.width:.0f} m meets the risk. {next(reasons, '')}".rstrip() + beyond


def _volume(
    scenario: Scenario, site: Site, widths: Sequence[float | None], what: str, warnings: list[str]
) -> float | None:
    """At those widths, or as given if there are none."""
    if None in widths:
        return None
    try:
        laid = with_widths(scenario, site, [width for width in widths if width]) if widths else scenario
        dug = site_of(laid)[0] if widths else site
        return dredged_volume(dug, surveyed_depth(laid, dug))
    except InputError as error:
        warnings.append(f"There is no dredged volume for {what}: {str(error).partition(chr(10))[0]}")
        return None
