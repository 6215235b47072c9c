"""Find a run to watch again."""

from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.kernel import tables as t
from shipsim.simulation.live import Live
from shipsim.simulation.outcomes import Simulation
from shipsim.studies.piloted.trial import PilotedTrial, read_trial, read_trials
from shipsim.version import __version__

AGREES_WITHIN = 0.1  # m


def find_trial(path: Path, run: int | None, condition: str | None) -> PilotedTrial:
    trials = read_trials(path)[0] if path.is_dir() else [read_trial(path)]
    found = [each for each in trials if run in (None, each.about["run"]) and condition in (None, each.condition)]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(
        f'{each.path.name} is run {each.about["run"]} in "{each.condition}"' for each in (found or trials)[:20]
    )
    raise InputError(
        f"{path}: {f'{len(found)} trials match' if found else 'no trial matches'}. Give one trial's file, or its "
        f"--run and --condition: {listed or 'none can be read'}."
    )


def sail_again(simulation: Simulation, index: int, run: int | None, failure: int | None) -> tuple[Live, list[str]]:
    """A study's run, sailed to its end, and warnings where it may not be the one stored. `failure` counts from 1."""
    runs = simulation.runs[index]
    scenario = simulation.scenario
    if failure and failure > len(runs.failures):
        raise InputError(f"--failure: there is no failure {failure}; the study has {len(runs.failures) or 'none'}.")
    stored = runs.failures[failure - 1] if failure else runs
    if run is None or not 0 <= run < len(stored.ending):
        raise InputError(f"--run: give the number of a run, from 0 to {len(stored.ending) - 1}.")
    live = Live(scenario, simulation.site, index, run, scenario.failures[failure - 1] if failure else None)
    live.sail()
    sailed = live.outcome()[0]
    warnings = []
    version = simulation.versions.get("shipsim", "unknown")
    if version != __version__:
        warnings.append(f"The study was sailed by shipsim {version} and this is {__version__}, so the run may differ.")
    apart = [abs(live.voyage.direction.station(sailed.end_station[0]) - stored.end_station[run])]
    if not failure:
        apart += list(np.abs(sailed.extremes[0, :, t.FROM_CENTRE].T - [runs.port[run], runs.starboard[run]]).ravel())
    if sailed.ending[0] != stored.ending[run] or np.nanmax([0, *apart]) > AGREES_WITHIN:
        warnings.append(
            "Sailed again, the run is not the one stored. The software or a file that it reads has changed."
        )
    return live, warnings
