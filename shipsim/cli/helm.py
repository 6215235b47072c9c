"""`shipsim helm`: sail by hand."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from shipsim.cli.common import AlternativeOption, JsonFlag, ScenarioArgument, emit, output_folder, study_name
from shipsim.errors import InputError
from shipsim.extras import require

if TYPE_CHECKING:
    import numpy as np

    from shipsim.simulation.outcomes import Simulation

ConditionOption = Annotated[str | None, typer.Option(metavar="NAME", help="Default: the first.")]
SizeOption = Annotated[str, typer.Option(metavar="WxH", help="Of the window, in pixels.")]
NightFlag = Annotated[bool, typer.Option("--night", help="Start in the dark.")]
VisibilityOption = Annotated[
    str | None, typer.Option(metavar="Q", help='Such as "0.5 nmi". Default: the condition\'s.')
]


def helm(
    scenario: ScenarioArgument,
    condition: ConditionOption = None,
    pilot: Annotated[str, typer.Option(metavar="NAME", help="Kept with each trial.")] = "",
    run: Annotated[
        int | None,
        typer.Option(metavar="K", min=0, max=2**62, help="Meet this run's gusts. Default: the first not yet sailed."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the trials gather. Default: results/NAME-trials.")
    ] = None,
    results: Annotated[
        Path | None,
        typer.Option("--results", metavar="RESULTS", help="The study whose envelope to show. Default: a quick batch."),
    ] = None,
    size: SizeOption = "1280x720",
    night: NightFlag = False,
    visibility: VisibilityOption = None,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Take the helm of the scenario's ship. Each trial is kept, for `shipsim report`."""
    require_pygame("Taking the helm")
    from shipsim.helm.app import take_the_helm
    from shipsim.helm.scene import Scene
    from shipsim.helm.viewing import usual_view
    from shipsim.simulation.live import Live
    from shipsim.site.problem import problem_of
    from shipsim.studies.cautions import cautions
    from shipsim.studies.conditions import condition_index
    from shipsim.studies.piloted.logbook import Logbook
    from shipsim.studies.piloted.setup import reference_runs, trials_folder

    pixels = window_size(size)
    sight = sight_of(visibility)
    problem = problem_of(scenario, alternative=alternative)
    loaded = problem.scenario
    site = problem.site
    index = condition_index(loaded, condition)
    folder = trials_folder(out, study_name(scenario, alternative), loaded, site)
    live = Live(loaded, site, index, run or 0)
    scene = Scene.of(loaded, site, loaded.conditions[index])
    scene.envelope = envelope_of(*reference_runs(loaded, site, index, results))
    view = usual_view(scene)
    view.night = night or view.night
    view.visibility = sight or view.visibility
    is_new = not folder.exists()
    logbook = Logbook(output_folder(folder, "", False, []), live, pilot)
    if run is None:
        live.restart(logbook.next_run())
        logbook.begin()
    try:
        take_the_helm(scene, live, logbook, view, pixels)
    finally:
        logbook.finish()
        if is_new and folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()

    def show(console: Console) -> None:
        for debrief in logbook.debriefs:
            console.print("\n".join(debrief.lines) + "\n")
        if not logbook.debriefs:
            console.print("Nothing was sailed, so nothing was kept.")
            return
        paths = " ".join(f'"{path}"' if " " in str(path) else str(path) for path in (folder, results) if path)
        console.print(f"The trials are in {folder}. For their widths: shipsim report {paths}", soft_wrap=True)

    trials = [debrief.trial for debrief in logbook.debriefs if debrief.trial]
    payload = {"folder": folder, "trials": [each.summary() for each in trials], "files": [each.path for each in trials]}
    warnings = [*problem.warnings, *cautions(loaded, site), *live.voyage.warnings]
    if logbook.trouble:
        warnings.append(logbook.trouble)
    emit(payload, warnings, as_json, show)


def require_pygame(purpose: str) -> None:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # its greeting would spoil --json
    require("pygame", "helm", purpose)
    from shipsim.helm.window import require_display

    require_display()


def window_size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*([0-9]{1,5})\s*[xX*,\u00d7]\s*([0-9]{1,5})\s*", text)
    if not found or not (800 <= int(found[1]) <= 7680 and 500 <= int(found[2]) <= 4320):
        raise InputError(f'--size: "{text}" will not do. Give pixels from 800x500 to 7680x4320, such as 1920x1080.')
    return int(found[1]), int(found[2])


def sight_of(text: str | None) -> float | None:
    from shipsim.scenario.units import parse_quantity

    if text is None:
        return None
    try:
        metres = parse_quantity(text, "length")
    except (InputError, ValueError) as error:
        raise InputError(f"--visibility: {error}") from None
    if metres < 10:
        raise InputError(f'--visibility: {text} is under 10 m. Give its unit, such as "0.5 nmi".')
    return metres


def envelope_of(simulation: "Simulation", index: int) -> "tuple[np.ndarray, np.ndarray] | None":
    import numpy as np

    from shipsim.report.shapes import envelope

    strips = envelope(simulation, index)
    return (np.vstack([each[0] for each in strips]), np.vstack([each[1] for each in strips])) if strips else None
