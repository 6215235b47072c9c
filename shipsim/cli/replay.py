"""`shipsim replay`: watch a run again."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, emit
from shipsim.cli.helm import (
    ConditionOption,
    NightFlag,
    SizeOption,
    VisibilityOption,
    envelope_of,
    require_pygame,
    sight_of,
    window_size,
)
from shipsim.errors import InputError


def replay(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A study, a trial's file or a folder of trials.")],
    run: Annotated[int | None, typer.Option(metavar="K", min=0, help="From 0. A trial's file needs none.")] = None,
    condition: ConditionOption = None,
    failure: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="With the scenario's Nth failure, from 1.")
    ] = None,
    size: SizeOption = "1280x720",
    night: NightFlag = False,
    visibility: VisibilityOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Watch a piloted trial, or any run of a study, with a time slider."""
    require_pygame("Watching a run")
    from shipsim.helm.replay import watch
    from shipsim.helm.scene import Scene
    from shipsim.helm.viewing import usual_view
    from shipsim.studies.conditions import condition_index
    from shipsim.studies.piloted.replay import find_trial, replay_of
    from shipsim.studies.piloted.trial import holds_trials
    from shipsim.studies.widths.results import read_results

    pixels = window_size(size)
    sight = sight_of(visibility)
    warnings = list[str]()
    sailed_differently = False
    if holds_trials(results):
        if failure:
            raise InputError("--failure is for a study's runs. A trial is shown as it was sailed.")
        trial = find_trial(results, run, condition)
        simulation = trial.simulation
        frames = trial.frames
        run = trial.about["run"]
        ending = trial.about["ending"]
        title = f"{trial.path.stem}, {trial.about['pilot']}"
        scene = Scene.of(simulation.scenario, simulation.site, simulation.scenario.conditions[0])
    else:
        study = read_results(results)
        simulation = study.simulation
        index = condition_index(simulation.scenario, condition)
        shown = replay_of(simulation, index, run, failure)
        frames = shown.frames
        ending = shown.ending
        warnings = shown.warnings
        sailed_differently = bool(warnings) and not shown.from_track
        title = f"Run {run}" + (f", failure {failure}" if failure else "")
        scene = Scene.of(simulation.scenario, simulation.site, simulation.scenario.conditions[index])
        scene.envelope = envelope_of(simulation, index)
        scene.marks = study.findings.marks
        scene.leading_lines = study.findings.leading_lines
        if shown.from_track:
            scene.scenario = scene.scenario.model_copy(update={"traffic": ()})
            scene.traffic = []
            scene.helpers = []
    view = usual_view(scene)
    title = f"{title}, {scene.condition.name}: {ending}"
    view.night = night or view.night
    view.visibility = sight or view.visibility
    watch(scene, frames, view, pixels, title + (" (may differ from the study)" if sailed_differently else ""))
    payload = {"condition": scene.condition.name, "run": run, "ending": ending, "piloted": bool(simulation.trial)}
    payload["duration_s"] = frames[-1].time - frames[0].time
    emit(payload, warnings, as_json, lambda console: console.print(f"{title}."))
