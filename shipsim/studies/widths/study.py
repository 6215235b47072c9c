"""The main study: sail every condition of a scenario and find the widths."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.simulation.batch import batches, sail_batch
from shipsim.simulation.checkpoint import Checkpoint
from shipsim.simulation.everyday import everyday
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.launch import workers_on
from shipsim.simulation.outcomes import ExtraRuns, Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.provenance import software_versions
from shipsim.simulation.runs import draw_key
from shipsim.simulation.store import extra_runs_of, failure_runs
from shipsim.simulation.workers import Workers
from shipsim.site.problem import Problem, ScenarioSource, problem_of
from shipsim.studies.cautions import cautions, outcome_cautions
from shipsim.studies.exceedance import exceedance_of
from shipsim.studies.inputs import Row, file_notes
from shipsim.studies.widths.bollard import search_pull
from shipsim.studies.widths.converge import converged, doublings, first_runs, runs_that_fit
from shipsim.studies.widths.extra_runs import sail_everyday, sail_less_careful
from shipsim.studies.widths.failures import MOST_FAILURE_RUNS, sail_failure
from shipsim.studies.widths.findings import Findings, findings_of
from shipsim.studies.widths.rare import needs_rare_events, rare_tails
from shipsim.studies.widths.reaches import severity
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.resume import StudyFolder, run_in_folder
from shipsim.studies.widths.sensitivity import THREADS, Sensitivity, sensitivity_of
from shipsim.waterway.site import Site

RARE_RUNS_A_REACH = 30_000  # roughly, for the progress bar


def run(
    scenario: ScenarioSource | Problem,
    *,
    alternative: str | None = None,
    runs: int | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    checkpoint: str | os.PathLike[str] | StudyFolder | None = None,
    sensitivity: bool = True,
) -> Results:
    """Sail a scenario many times, and find the width in metres that each reach needs.

    scenario: a `Scenario`, a path or a bundled name.
    alternative: the name of one of its alternatives; by default, the base case.
    runs: per condition, or "auto". Default: the scenario's.
    seed: of the random numbers. Default: the scenario's.
    threads: to sail on. Default: every core.
    cluster: the address of a Dask scheduler to sail on, or "local".
    progress: called with the work done and its total, in runs.
    checkpoint: a folder that keeps the work as it is done, and results.h5 in the end. The same call goes on from
        there after an interruption.
    sensitivity: whether to sail the tightest reach again, to find what drives its width.
    """
    problem = problem_of(scenario, runs, seed, alternative)
    runs_that_fit(problem.scenario, problem.site)
    record_notes = _record_notes(problem)

    def sail(saved_work: Checkpoint) -> Results:
        with workers_on(threads, cluster) as workers:
            simulation = simulate(problem, workers, progress, True, saved_work, extra_runs=True)
            if problem.scenario.tugs or sensitivity:
                saved_work.save()  # what follows may be long, and is not kept
            simulation = search_pull(simulation, workers)
        findings = findings_of(simulation)
        drivers = _sensitivity_of_tightest(simulation, findings, threads) if sensitivity else None
        return Results(simulation, replace(findings, inputs=findings.inputs + record_notes, sensitivity=drivers))

    if checkpoint is None:
        return sail(Checkpoint())
    folder = checkpoint if isinstance(checkpoint, StudyFolder) else StudyFolder(Path(checkpoint))
    study = Simulation(problem.scenario, problem.site, [], list(problem.warnings), 0.0, 0.0, software_versions())
    return run_in_folder(folder, study, sail)


def _record_notes(problem: Problem) -> list[Row]:
    """What was decided in reading the records of wind and tide. The runs need only the conditions drawn from them."""
    try:
        notes = file_notes(problem.scenario, problem.site)
    except InputError as error:
        return [("Records", f"Not read for this study: {error}")]
    return [("Records", note) for note in notes if note not in problem.site.notes]


def _sensitivity_of_tightest(simulation: Simulation, findings: Findings, threads: int | None) -> Sensitivity:
    severities = {
        (index, reach): severity(width)
        for index, condition in enumerate(findings.conditions)
        for reach, width in enumerate(condition.reaches)
    }
    index, reach = min(severities, key=severities.__getitem__)
    return sensitivity_of(simulation, index, reach, threads or THREADS)


def study_of(
    scenario: Scenario,
    site: Site,
    warnings: list[str],
    workers: Workers,
    progress: Callable[[int, int], None] | None = None,
    *,
    tracks: bool = True,
    wandering: bool = False,
) -> Results:
    """The widths alone, for another study. A search, which draws nothing, does without `tracks` and the guides.

    With `wandering` they are everyday runs, to set beside recorded ships and never to design by.
    """
    problem = Problem(scenario, site, tuple(warnings))
    simulation = simulate(problem, workers, progress, tracks, Checkpoint(), wandering=wandering)
    return Results.of(simulation, guides=tracks)


def _kept(checkpoint: Checkpoint, name: str, sail: Callable[[], ExtraRuns | None]) -> ExtraRuns | None:
    """Sailed now, unless an interrupted study had got so far."""
    if name in checkpoint.stages:
        return extra_runs_of(checkpoint.stages[name])
    sailed = sail()
    if sailed:
        checkpoint.keep_stage(name, sailed)
    return sailed


def simulate(
    problem: Problem,
    workers: Workers,
    progress: Callable[[int, int], None] | None,
    tracks: bool,
    checkpoint: Checkpoint,
    *,
    extra_runs: bool = False,
    wandering: bool = False,
) -> Simulation:
    scenario = problem.scenario
    site = problem.site
    warnings = [*problem.warnings, *cautions(scenario, site)]
    study = scenario.study
    exceedance = exceedance_of(scenario, site)
    done = 0.0
    outcomes = []
    count = first_runs(scenario)
    most = runs_that_fit(scenario, site)
    rare = needs_rare_events(scenario, exceedance, count)
    auto = study.runs == "auto" and not rare
    rare_work = RARE_RUNS_A_REACH * len(site.reaches) if rare else 0
    failure_work = min(count, MOST_FAILURE_RUNS) * len(scenario.failures)

    def advance(runs: float) -> None:
        nonlocal done
        done += runs
        if progress and runs:
            progress(round(done), max(round(done), (count + rare_work + failure_work) * len(scenario.conditions)))

    for index, condition in enumerate(scenario.conditions):
        voyage = pack_voyage(scenario, site, condition)
        if wandering:
            voyage = everyday(voyage)
        key = draw_key(study.seed, index)
        collector = checkpoint.collectors.pop(index, BatchCollector(count))
        started = time.perf_counter() - checkpoint.seconds
        advance(collector.count)
        for goal in doublings(voyage, collector, exceedance, study.confidence, most) if auto else [count]:
            for batch in workers.map(sail_batch, voyage, [(key, each) for each in batches(goal, collector.count)]):
                collector.add(batch)
                checkpoint.seconds = time.perf_counter() - started
                checkpoint.keep_batch(index, batch, collector)
                advance(len(batch.ending))
        if auto and 2 * collector.count > most and not converged(voyage, collector, exceedance, study.confidence):
            warnings.append(
                f'{condition.name}: runs = "auto" stopped at {collector.count:,} to spare memory, before the widths '
                "had settled. They err on the wide side; sail fewer conditions at a time to narrow them."
            )
        outcome = collector.runs(voyage, key, tracks)
        outcomes.append(outcome)
        checkpoint.seconds = time.perf_counter() - started
        if rare:
            outcome.rare = rare_tails(
                scenario, index, voyage, exceedance, workers, lambda share: advance(share * rare_work), checkpoint
            )
            checkpoint.keep_stage(f"{index} tails", outcome.rare)
        for number, failure in enumerate(scenario.failures):
            name = f"{index} failure {number}"
            stored = checkpoint.stages.get(name)
            if stored:
                outcome.failures.append(failure_runs(stored))
                advance(len(stored["ending"]))
            else:
                outcome.failures.append(sail_failure(voyage, failure, key, collector.count, workers, advance))
                checkpoint.keep_stage(name, outcome.failures[-1])
        if extra_runs:
            for_pilot = (voyage, key, collector.count, workers)
            outcome.everyday = _kept(checkpoint, f"{index} everyday", partial(sail_everyday, *for_pilot))
            outcome.less_careful = _kept(checkpoint, f"{index} less careful", partial(sail_less_careful, *for_pilot))
        warnings += voyage.warnings + outcome_cautions(scenario, condition, outcome)
    ship_seconds = sum(float(each.figures["duration_s"].sum(dtype=float)) for each in outcomes)
    return Simulation(scenario, site, outcomes, warnings, checkpoint.seconds, ship_seconds, software_versions())
