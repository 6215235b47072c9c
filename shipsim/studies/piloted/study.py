"""Piloted trials through the batch's statistics."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.kernel.state import FINISHED
from shipsim.scenario.schema import Condition, Scenario
from shipsim.simulation.outcomes import Runs, Simulation
from shipsim.site.problem import Problem
from shipsim.studies.conditions import one_condition
from shipsim.studies.display import listed
from shipsim.studies.piloted.logbook import profile_of
from shipsim.studies.piloted.trial import BY_HAND, LEFT, PilotedTrial
from shipsim.studies.verdict import Evidence, decide
from shipsim.studies.widths import format_1
from shipsim.studies.widths.evidence import condition_judgement, judged
from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth, condition_widths, failed_in
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.study import run
from shipsim.waterway.site import Site

PASSES_WANTED = 12  # the guides ask for 12 to 15


class _SailedByHand(Scenario):
    def runs_are_alike(self, condition: Condition) -> bool:
        return False  # whatever the autopilot is


@dataclass(frozen=True)
class Piloted:
    trials: list[PilotedTrial]
    conditions: dict[int, ConditionWidths]  # of the design sample, by the study's index of the condition
    warnings: list[str]

    @classmethod
    def of(cls, trials: list[PilotedTrial], scenario: Scenario, site: Site) -> "Piloted":
        """At that scenario's exceedance, confidence and margin. The same trial given twice counts once."""
        refuse_strangers(trials, scenario, site, "the autopilot's runs")
        unique: dict[tuple[str, str, bytes], PilotedTrial] = {}
        for trial in sorted(trials, key=lambda each: len(each.log.frames["time"])):
            unique[trial.about["started"], str(trial.about["run"]), trial.condition.encode() + _opening(trial)] = trial
        warnings = [f"{each.path} is a copy, and was left out." for each in trials if each not in unique.values()]
        trials = [each for each in trials if each in unique.values()]
        conditions = {}
        for index, condition in enumerate(scenario.conditions):
            sample = [each for each in trials if each.condition == condition.name and not each.set_apart]
            if sample:
                by_hand = _SailedByHand.model_construct(**dict(one_condition(scenario, site, index)))
                conditions[index] = _widths(sample, by_hand, site)
                warnings += _warnings(conditions[index], sample)
        if not conditions:
            warnings.append("No piloted width: every trial had an instructor's failure or was mostly on the autopilot.")
        return cls(trials, conditions, warnings)

    @property
    def assumptions(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys(row for trial in self.trials for row in trial.assumptions))

    def summary(self) -> dict[str, Any]:
        return {
            "conditions": [condition.summary() for condition in self.conditions.values()],
            "trials": [trial.summary() for trial in self.trials],
            "assumptions": listed(self.assumptions),
        }


def beside_the_autopilot(
    trials: list[PilotedTrial], results: Results | None, progress: Callable[[int, int], None] | None = None
) -> tuple[Results, Piloted]:
    """Without `results`, the autopilot's runs are sailed now. The warnings of the results returned cover both."""
    if results is None:
        last = trials[-1]
        problem = Problem(last.scenario, last.simulation.site, ())
        refuse_strangers(trials, problem.scenario, problem.site, last.path.name)
        results = run(problem, progress=progress)
    piloted = Piloted.of(trials, results.scenario, results.simulation.site)
    warnings = list(piloted.warnings)
    code = results.simulation.versions.get("source")
    others = sum(trial.simulation.versions.get("source") != code for trial in piloted.trials)
    if others:
        warnings.append(
            f"{others} of {len(piloted.trials)} trials were sailed under another version of the model than the "
            "autopilot's runs. The report gives the assumptions of each."
        )
    return results.with_warnings_first(warnings), piloted


def _opening(trial: PilotedTrial) -> bytes:
    return bytes(trial.about["pilot"].encode() + trial.log.orders.tobytes())


def refuse_strangers(trials: list[PilotedTrial], scenario: Scenario, site: Site, other: str) -> None:
    compared = [(trial, trial.differs_from(scenario, site)) for trial in trials]
    odd = [(trial, parts) for trial, parts in compared if parts]
    if odd:
        more = f" and {len(odd) - 1} more" if odd[1:] else ""
        raise InputError(
            f"{odd[0][0].path}{more}: sailed in another scenario than {other}; the difference is in "
            f"{', '.join(odd[0][1])}. Keep each scenario's trials in a folder of their own, with its own results."
        )


def _counts_in(trial: PilotedTrial, site: Site, index: int) -> bool:
    """A failure here or before it always counts; a passage, if she completed the reach by hand."""
    runs = trial.simulation.runs[0]
    reach = site.reaches[index]
    if not np.isfinite(runs.port[0, index]):
        return bool(runs.ending[0] != FINISHED)
    return bool(failed_in(runs, site, index)[0]) or trial.by_hand(reach.start, reach.end) >= BY_HAND


def _widths(sample: list[PilotedTrial], scenario: Scenario, site: Site) -> ConditionWidths:
    all_format_1 = all(trial.simulation.format_version == 1 for trial in sample)
    widths_of = format_1.condition_widths if all_format_1 else condition_widths

    def of(trials: list[PilotedTrial]) -> ConditionWidths:
        simulation = Simulation(scenario, site, [_joined(trials)], [], 0.0, 0.0)
        return judged(simulation, 0, widths_of(simulation, 0))

    whole = of(sample)
    found = {tuple(sample): whole}
    reaches = list[ReachWidth]()
    for index, width in enumerate(whole.reaches):
        counted = tuple(trial for trial in sample if _counts_in(trial, site, index))
        if counted:
            if counted not in found:
                found[counted] = of(list(counted))
            reaches.append(found[counted].reaches[index])
        else:
            nothing: dict[str, Any] = dict.fromkeys(("port", "starboard", "two_way", "sections", "keel"))
            nothing |= {"behaviour": dict.fromkeys(width.behaviour), "reason": "No trial completed it by hand."}
            nothing["judgement"] = decide(Evidence(entered=0, available=width.reach.available))
            reaches.append(replace(width, entered=0, failed=0, flags=[], objections=[], **nothing))
    return replace(whole, reaches=reaches, traffic=[], judgement=condition_judgement(whole, reaches))


def _joined(trials: list[PilotedTrial]) -> Runs:
    parts = [trial.simulation.runs[0] for trial in trials]
    names = ("ending", "end_station", "port", "starboard", "swept_paths", "track_port", "track_starboard")
    arrays: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    return replace(
        parts[0],
        figures={key: np.concatenate([part.figures[key] for part in parts]) for key in parts[0].figures},
        profiles={key: profile_of(np.array([part.profiles[key].mean for part in parts])) for key in parts[0].profiles},
        tracks=[],
        **arrays,
    )


def _warnings(condition: ConditionWidths, sample: list[PilotedTrial]) -> list[str]:
    where = f"Piloted, {condition.name}"
    counts = [width.entered for width in condition.reaches]
    lines = [f"{where}, {width.reach.name}: no width. {width.reason}" for width in condition.reaches if width.reason]
    if min(counts) < PASSES_WANTED:
        span = f"{min(counts)} to {max(counts)}" if min(counts) < max(counts) else min(counts)
        lines.append(f"{where}: passes in each reach: {span}. The guides rest a final design on 12 to 15.")
    left = sum(trial.about["ending"] == LEFT for trial in sample)
    if left:
        lines.append(
            f"{where}: {left} of {len(sample)} left part-way, counted only in the reaches completed. If a trial was "
            "given up because it was going wrong, the widths are too narrow."
        )
    if max(Counter((each.simulation.scenario.study.seed, each.about["run"]) for each in sample).values()) > 1:
        lines.append(f"{where}: some trials share a run number, and so met the same gusts and traffic.")
    return lines
