"""`shipsim size`: the least channel that meets the risk."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from shipsim.cli.common import (
    ClusterOption,
    JsonFlag,
    OutOption,
    OverwriteFlag,
    ScenarioArgument,
    SeedOption,
    ThreadsOption,
    emit,
    folder_checked,
    output_folder,
    progress_bar,
)
from shipsim.cli.tables import table

if TYPE_CHECKING:
    from shipsim.studies.sizing.study import Sizing


def size(
    scenario: ScenarioArgument,
    radius: Annotated[
        list[str] | None, typer.Option(metavar="Q", help="A radius to try for every bend. May be repeated.")
    ] = None,
    speed: Annotated[list[str] | None, typer.Option(metavar="Q", help="A speed to try. May be repeated.")] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            min=1, help="Of the study that the channel must pass. Default: the scenario's; too few are raised."
        ),
    ] = None,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    cluster: ClusterOption = None,
    out: OutOption = None,
    overwrite: OverwriteFlag = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out size.html.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the least width of each reach that meets the risk, its outline and its dredging."""
    from shipsim.report.sizing import FILES, write_sizing
    from shipsim.studies.sizing.study import size as find_size

    place = (out, f"{Path(scenario).stem}-size", overwrite, FILES)
    with folder_checked(*place), progress_bar("Trying widths") as advance:
        found = find_size(
            scenario,
            radii=radius or (),
            speeds=speed or (),
            runs=runs,
            seed=seed,
            threads=threads,
            cluster=cluster,
            progress=advance,
        )
    files = write_sizing(found, output_folder(*place), not no_report)
    emit(found.summary() | {"files": files}, found.warnings, as_json, lambda console: _show(console, found, files))


def _show(console: Console, found: "Sizing", files: list[Path]) -> None:
    from shipsim.report import sizing

    console.print(found.given.name, style="bold")
    if len(found.designs) > 1:
        console.print(table(sizing.ALTERNATIVE_HEADINGS, sizing.alternative_rows(found), words=(0, 4)), "")
    console.print(table(sizing.HEADINGS, sizing.reach_rows(found.best)))
    console.print(f"\n{sizing.verdict(found.best)}", style="bold")
    console.print(f"{sizing.method(found)}\n")
    for file in files:
        console.print(f"Wrote {file}", soft_wrap=True)
