"""The main study: sail every condition of a scenario and find the widths."""

import os
import platform
import time
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from shipsim.errors import InputError
from shipsim.locks import locked
from shipsim.scenario.schema import Scenario
from shipsim.simulation.batch import batches, sail_batch
from shipsim.simulation.checkpoint import Checkpoint
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.launch import workers_on
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key
from shipsim.simulation.store import RESULTS_FILE, failure_runs, write_simulation
from shipsim.simulation.workers import Workers
from shipsim.site.build import site_of
from shipsim.site.problem import load_scenario
from shipsim.studies.cautions import cautions, outcome_cautions
from shipsim.studies.exceedance import exceedance_of
from shipsim.studies.widths.bollard import search_pull
from shipsim.studies.widths.converge import converged, doublings, first_runs, runs_that_fit
from shipsim.studies.widths.failures import MOST_FAILURE_RUNS, sail_failure
from shipsim.studies.widths.rare import needs_rare_events, rare_tails
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.resume import checkpoint_in, finished_simulation
from shipsim.waterway.site import Site

RARE_RUNS_A_REACH = 30_000  # roughly, for the progress bar


def resolved(
    scenario: Scenario | str | os.PathLike[str], runs: int | str | None = None, seed: int | None = None
) -> Scenario:
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    changes = {key: value for key, value in (("study.runs", runs), ("study.seed", seed)) if value is not None}
    return scenario.changed(changes) if changes else scenario


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    runs: int | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Results:
    """Run the study of a scenario, given as an object, a path or a bundled name.

    `runs` (per condition, or "auto") and `seed` replace the scenario's.
    `cluster` is the address of a Dask scheduler to sail on, or "local".
    `progress` is called with the work done and its total.
    `checkpoint` is a folder that keeps the work as it is done, and results.h5 in the end. The same call goes on
    from there after an interruption.
    """
    study = planned(resolved(scenario, runs, seed))
    if checkpoint is None:
        return sail_study(study, threads, cluster, progress, Checkpoint())
    folder = Path(checkpoint)
    if folder.is_file():
        raise InputError(f"checkpoint: {folder} is a file. Give a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        simulation = finished_simulation(folder, study)
        if simulation:
            return Results.of(simulation)
        with checkpoint_in(folder, study, resume=True) as saved_work:
            results = sail_study(study, threads, cluster, progress, saved_work)
            write_simulation(results.simulation, folder / RESULTS_FILE)
    return results


def planned(scenario: Scenario) -> Simulation:
    """A study with its site, and no runs yet."""
    site, warnings = site_of(scenario)
    runs_that_fit(scenario, site)
    return Simulation(scenario, site, [], warnings, 0.0, 0.0, _versions())


def sail_study(
    study: Simulation,
    threads: int | None,
    cluster: str | None,
    progress: Callable[[int, int], None] | None,
    checkpoint: Checkpoint,
) -> Results:
    with workers_on(threads, cluster) as workers:
        results = study_of(study.scenario, study.site, study.warnings, workers, progress, checkpoint=checkpoint)
        if study.scenario.tugs:
            checkpoint.save()  # the search may be long, and is not kept
        search_pull(results.simulation, workers)
    return results


def study_of(
    scenario: Scenario,
    site: Site,
    warnings: list[str],
    workers: Workers,
    progress: Callable[[int, int], None] | None = None,
    *,
    tracks: bool = True,
    checkpoint: Checkpoint | None = None,
) -> Results:
    """A search, which draws nothing, does without `tracks`."""
    warnings = warnings + cautions(scenario, site)
    checkpoint = checkpoint or Checkpoint()
    study = scenario.study
    exceedance = exceedance_of(scenario, site)
    done = 0.0
    outcomes = []
    count = first_runs(scenario)
    most = runs_that_fit(scenario, site)
    rare = needs_rare_events(scenario, exceedance, count)
    auto = study.runs == "auto" and not rare
    rare_work = RARE_RUNS_A_REACH * len(site.reaches) * rare
    failure_work = min(count, MOST_FAILURE_RUNS) * len(scenario.failures)

    def advance(runs: float) -> None:
        nonlocal done
        done += runs
        if progress and runs:
            progress(round(done), max(round(done), (count + rare_work + failure_work) * len(scenario.conditions)))

    for index, condition in enumerate(scenario.conditions):
        voyage = pack_voyage(scenario, site, condition)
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
        warnings += voyage.warnings + outcome_cautions(scenario, condition, outcome)
    ship_seconds = sum(float(each.figures["duration_s"].sum(dtype=float)) for each in outcomes)
    return Results.of(
        Simulation(scenario, site, outcomes, warnings, checkpoint.seconds, ship_seconds, dict(_versions()))
    )


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in ("shipsim", "numpy", "scipy", "numba")} | {
        "python": platform.python_version()
    }
