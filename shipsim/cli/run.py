"""`shipsim run`: the study."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import (
    ClusterOption,
    JsonFlag,
    OutOption,
    OverwriteFlag,
    ScenarioArgument,
    SeedOption,
    ThreadsOption,
    emit,
    progress_bar,
)
from shipsim.cli.interruptions import interruptible
from shipsim.cli.tables import show_widths


def run(
    scenario: ScenarioArgument,
    runs: Annotated[
        str | None, typer.Option(metavar="N", help='Per condition, or "auto". Default: the scenario\'s.')
    ] = None,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    cluster: ClusterOption = None,
    out: OutOption = None,
    overwrite: OverwriteFlag = False,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with an interrupted study.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Sail a scenario many times and give the width that each reach needs."""
    from shipsim.cli.study_folder import locked_study_folder
    from shipsim.report.widths.outputs import FILES, write_outputs
    from shipsim.studies.widths.results import Results
    from shipsim.studies.widths.resume import checkpoint_in
    from shipsim.studies.widths.study import planned, resolved, sail_study

    study = planned(resolved(scenario, int(runs) if runs and runs.isdecimal() else runs, seed))
    options = {"--runs": runs, "--seed": seed, "--threads": threads, "--cluster": cluster}
    again = ["shipsim", "run", scenario]
    again += [str(word) for option in options.items() if option[1] is not None for word in option]
    again += ["--no-report"] * no_report + ["--json"] * as_json
    with (
        locked_study_folder(out, Path(scenario).stem, study, resume, overwrite) as (folder, finished),
        interruptible(folder, again) as stop_if_asked,
    ):
        if finished:
            results = Results.of(finished)
            files = [folder / name for name in FILES if (folder / name).exists()]
            unwanted = {"report.html": no_report, "swept_path.geojson": finished.site.projection is None}
            if not all(folder / name in files or unwanted.get(name) for name in FILES):
                files = write_outputs(results, folder, report=not no_report, overwrite=True)
        else:
            with checkpoint_in(folder, study, resume) as checkpoint:
                with progress_bar() as advance:

                    def progress(done: int, total: int) -> None:
                        stop_if_asked()
                        advance(done, total)

                    results = sail_study(study, threads, cluster, progress, checkpoint)
                files = write_outputs(results, folder, report=not no_report, overwrite=True)
    emit({**results.summary(), "files": files}, results.warnings, as_json, lambda to: show_widths(to, [results], files))
