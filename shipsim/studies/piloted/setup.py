"""What piloted trials need before they start: a folder, and the autopilot's runs to steer against."""

import itertools
from pathlib import Path

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.simulation.batch import sail_batch
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key
from shipsim.simulation.store import read_simulation
from shipsim.studies.conditions import condition_index, differences, one_condition
from shipsim.studies.piloted.study import refuse_strangers
from shipsim.studies.piloted.trial import read_trials
from shipsim.waterway.site import Site

QUICK_RUNS = 256


def trials_folder(out: Path | None, name: str, scenario: Scenario, site: Site) -> Path:
    """One that holds no other scenario's trials."""
    if out is not None:
        refuse_strangers(read_trials(out)[0], scenario, site, "this one")
        return out
    folders = (Path("results", f"{name}-trials" + (f"-{n}" if n > 1 else "")) for n in itertools.count(1))
    return next(path for path in folders if not any(each.differs_from(scenario, site) for each in read_trials(path)[0]))


def reference_runs(scenario: Scenario, site: Site, index: int, results: Path | None) -> tuple[Simulation, int]:
    """The study in `results`, or else a quick batch; and where that condition is in it."""
    alone = one_condition(scenario, site, index)
    if results is None:
        voyage = pack_voyage(scenario, site, alone.conditions[0])
        key = draw_key(scenario.study.seed, index)
        collector = BatchCollector()
        collector.add(sail_batch(voyage, key, range(QUICK_RUNS)))
        return Simulation(alone, site, [collector.runs(voyage, key)], [], 0.0, 0.0), 0
    simulation = read_simulation(results)
    parts = differences(alone, site, simulation.scenario, simulation.site)
    if parts:
        raise InputError(
            f"--results: {results} is of another scenario, differing in {', '.join(parts)}. Leave --results out."
        )
    return simulation, condition_index(simulation.scenario, alone.conditions[0].name)
