"""All that a study says, worked out once from its runs and stored with them.

Give a new field a default, here and in every dataclass below this one: older files lack it.
"""

from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np

from shipsim.scenario.handling import Telegraph
from shipsim.scenario.schema import Scenario
from shipsim.ship.vessel import pack_vessel
from shipsim.simulation.orders import telegraph_revs
from shipsim.simulation.outcomes import Simulation
from shipsim.site.cues import perception_of
from shipsim.site.marks import marks_of
from shipsim.studies.assumptions import assumptions
from shipsim.studies.concept.study import TITLES, Governing, concept_of
from shipsim.studies.exceedance import design_exceedance, design_life
from shipsim.studies.inputs import Row, inputs
from shipsim.studies.marks import Marking, marking_of
from shipsim.studies.verdict import Judgement, risk_in_words
from shipsim.studies.widths import format_1
from shipsim.studies.widths.bollard import LeastPull, least_pull
from shipsim.studies.widths.conclusion import conclusion, criterion, under_the_verdict
from shipsim.studies.widths.evidence import judged, study_judgement
from shipsim.studies.widths.failures import Aftermath, aftermaths, failure_warnings
from shipsim.studies.widths.flags import checks_in_words
from shipsim.studies.widths.handling import handling_warnings
from shipsim.studies.widths.less_careful import with_less_careful_widths
from shipsim.studies.widths.lifetime import Lifetime, lifetime_widths
from shipsim.studies.widths.meeting_places import MeetingPlace, meeting_places
from shipsim.studies.widths.reaches import ConditionWidths, condition_widths, width_warnings
from shipsim.studies.widths.sensitivity import Sensitivity
from shipsim.waterway.marks import LeadingLine, Mark


@dataclass(frozen=True)
class GuideWidths:
    """The design guides' answers for one reach."""

    two_way: bool
    answers: dict[str, Governing]  # by guide


@dataclass(frozen=True)
class Findings:
    exceedance: float
    conditions: list[ConditionWidths]
    failures: list[list[Aftermath]]  # by condition
    lifetime: Lifetime | None
    least_pull: LeastPull | None
    conclusion: str
    criterion: str
    warnings: list[str]
    assumptions: list[Row]
    inputs: list[Row]
    flag_checks: str
    position_errors: list[float]  # the pilot's usual standard deviation in each condition
    telegraphs: list[dict[str, float]]  # revolutions a second for each order, in each condition
    marks: list[Mark]
    leading_lines: list[LeadingLine]
    guides: list[GuideWidths] = field(default_factory=list)  # by reach
    guide_notes: list[str] = field(default_factory=list)
    sensitivity: Sensitivity | None = None
    marking: Marking | None = None
    judgement: Judgement | None = None  # None only in an older file, until `with_verdict`
    risk_words: str = ""
    meeting_places: list[MeetingPlace] = field(default_factory=list)


def findings_of(simulation: Simulation, guides: bool = True) -> Findings:
    """All but the sensitivity, for which runs must be sailed."""
    scenario = simulation.scenario
    site = simulation.site
    indices = range(len(simulation.runs))
    if simulation.format_version == 1:
        conditions = [format_1.condition_widths(simulation, index) for index in indices]
        lifetime = format_1.lifetime_widths(simulation, conditions)
        assumed = format_1.assumptions(simulation)
        errors = [format_1.position_error(scenario, condition) for condition in scenario.conditions]
    else:
        conditions = [
            with_less_careful_widths(simulation, index, condition_widths(simulation, index)) for index in indices
        ]
        lifetime = lifetime_widths(simulation, conditions)
        assumed = assumptions(simulation)
        errors = [float(np.median(perception_of(scenario, site, condition).error)) for condition in scenario.conditions]
    # A search does without the marks' check, unless a hull touched a mark: that counts in the verdict.
    wanted = guides or _may_have_touched_marks(simulation)
    marking = marking_of(scenario, site, simulation.runs) if wanted and simulation.format_version > 1 else None
    conditions = _judged(simulation, conditions, marking)
    failures = [aftermaths(simulation, index) for index in indices]
    exceedance = design_exceedance(simulation)
    warnings = simulation.warnings + [line for condition in conditions for line in width_warnings(condition)]
    for condition, followed in zip(conditions, failures, strict=True):
        warnings += failure_warnings(condition.name, followed)
    warnings += [line for each in conditions for line in handling_warnings(each.name, each.handling, exceedance)]
    marks, leading_lines = marks_of(scenario, site)
    guide_widths, guide_notes = _guides(simulation) if guides else ([], [])
    warnings += marking.warnings if marking and guides else []
    return Findings(
        exceedance=exceedance,
        conditions=conditions,
        failures=failures,
        lifetime=lifetime,
        least_pull=least_pull(simulation),
        conclusion=under_the_verdict(conditions, conclusion(conditions, rare=simulation.runs[0].rare is not None)),
        criterion=criterion(conditions, exceedance, scenario.study.confidence),
        warnings=list(dict.fromkeys(warnings)),
        assumptions=assumed,
        inputs=inputs(scenario, site),
        flag_checks=checks_in_words(),
        position_errors=errors,
        telegraphs=_telegraphs(scenario),
        marks=marks,
        leading_lines=leading_lines,
        guides=guide_widths,
        guide_notes=guide_notes,
        marking=marking,
        judgement=study_judgement(conditions),
        risk_words=_risk_words(scenario, exceedance),
        meeting_places=meeting_places(scenario, site, conditions) if guides and simulation.format_version > 1 else [],
    )


def with_verdict(simulation: Simulation, findings: Findings) -> Findings:
    """Findings that were stored without a verdict get one, from their own widths and flags and the stored runs."""
    if findings.judgement:
        return findings
    conditions = _judged(simulation, findings.conditions, findings.marking)
    return replace(
        findings,
        conditions=conditions,
        conclusion=under_the_verdict(conditions, findings.conclusion),
        judgement=study_judgement(conditions),
        risk_words=_risk_words(simulation.scenario, findings.exceedance),
    )


def _judged(
    simulation: Simulation, conditions: list[ConditionWidths], marking: Marking | None
) -> list[ConditionWidths]:
    marks = marking.marks if marking else []
    return [judged(simulation, index, condition, marks) for index, condition in enumerate(conditions)]


def _may_have_touched_marks(simulation: Simulation) -> bool:
    return any(
        values.any()
        for runs in simulation.runs
        for name, values in runs.figures.items()
        if name.startswith("marks_touched")
    )


def _risk_words(scenario: Scenario, exceedance: float) -> str:
    return risk_in_words(exceedance, design_life(scenario.study) if scenario.study.over_a_lifetime else None)


def _guides(simulation: Simulation) -> tuple[list[GuideWidths], list[str]]:
    design = concept_of(simulation.scenario, simulation.site)
    widths = [
        GuideWidths(design.is_two_way(reach), {guide: design.width(guide, reach) for guide in TITLES})
        for reach in range(len(simulation.site.reaches))
    ]
    return widths, design.notes


def _telegraphs(scenario: Scenario) -> list[dict[str, float]]:
    ships = [scenario.ship_of(condition) for condition in scenario.conditions]
    by_ship = {}
    for file in set(ships):
        ship = file.build()
        vessel = pack_vessel(ship)
        by_ship[file] = {order: telegraph_revs(ship, vessel, order) for order in get_args(Telegraph)}
    return [by_ship[file] for file in ships]
