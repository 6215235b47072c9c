"""`shipsim size`: the least channel that meets the risk."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.text import Text

from shipsim.cli.common import (
    AlternativeOption,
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
    study_name,
)
from shipsim.cli.tables import STYLES, table

if TYPE_CHECKING:
    from shipsim.report.page import Cell
    from shipsim.studies.sizing.study import Sizing


def size(
    scenario: ScenarioArgument,
    radius: Annotated[
        list[str] | None, typer.Option(metavar="Q", help="A radius to try for every bend. May be repeated.")
    ] = None,
    speed: Annotated[list[str] | None, typer.Option(metavar="Q", help="A speed to try. May be repeated.")] = None,
    side: Annotated[
        str,
        typer.Option(
            metavar="WHICH",
            help="even: about the centreline. both: each side has its own toe. port or starboard: widen it alone.",
        ),
    ] = "even",
    hold_toes: Annotated[bool, typer.Option("--hold-toes", help="Nowhere narrower than the channel as given.")] = False,
    alternative: AlternativeOption = None,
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
    """Find the cheapest channel that meets the risk: its widths, outline, dredging and verdict."""
    from shipsim.report.sizing import FILES, write_sizing
    from shipsim.studies.sizing.study import size as find_size

    place = (out, f"{study_name(scenario, alternative)}-size", overwrite, FILES)
    with folder_checked(*place), progress_bar("Trying widths") as advance:
        found = find_size(
            scenario,
            radii=radius or (),
            speeds=speed or (),
            side=side,
            hold_toes=hold_toes,
            alternative=alternative,
            runs=runs,
            seed=seed,
            threads=threads,
            cluster=cluster,
            progress=advance,
        )
    files = write_sizing(found, output_folder(*place), not no_report)
    emit(found.summary() | {"files": files}, found.warnings, as_json, lambda console: _show(console, found, files))


def _styled(rows: list[list["str | Cell"]]) -> list[list[str | Text]]:
    return [[cell if isinstance(cell, str) else Text(cell.text, STYLES[cell.tone]) for cell in row] for row in rows]


def _show(console: Console, found: "Sizing", files: list[Path]) -> None:
    from shipsim.report import sizing

    console.print(Text(found.given.name), style="bold")
    if len(found.designs) > 1:
        rows = _styled(sizing.alternative_rows(found))
        console.print(table(sizing.ALTERNATIVE_HEADINGS, rows, words=sizing.ALTERNATIVE_WORDS), "")
    console.print(table(sizing.HEADINGS, _styled(sizing.reach_rows(found.best)), words=sizing.REACH_WORDS))
    if found.best.layout and (found.side != "even" or found.holds_toes):
        console.print("", table(sizing.TOE_HEADINGS, sizing.toe_rows(found.best)))
    verdict = sizing.verdict(found.best)
    console.print(Text(f"\n{sizing.answer(found.best)}"), style="bold")
    console.print(Text(verdict.text), style=STYLES[verdict.tone])
    console.print(Text(f"{sizing.method(found)}\n"))
    for file in files:
        console.print(f"Wrote {file}", soft_wrap=True)
