"""`shipsim limits`: the worst weather that a channel allows."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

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
from shipsim.cli.tables import table

if TYPE_CHECKING:
    from shipsim.report.page import Table
    from shipsim.studies.weather_limits.study import WeatherLimits


def limits(
    scenario: ScenarioArgument,
    condition: Annotated[
        str | None, typer.Option(metavar="NAME", help="The condition to start from. Default: the first.")
    ] = None,
    directions: Annotated[int, typer.Option(metavar="N", help="Directions, evenly round the compass from north.")] = 8,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Of the study that a limit must pass; attempts sail 4 N. Default: the scenario's."
        ),
    ] = None,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    cluster: ClusterOption = None,
    out: OutOption = None,
    overwrite: OverwriteFlag = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out limits.html.")] = False,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the greatest wind and current that a channel allows and, from records, how often it is closed."""
    from shipsim.files import write_text
    from shipsim.report.weather_limits import FILES, limits_page, tables_as_files
    from shipsim.studies.weather_limits.study import limits as find_limits

    place = (out, f"{study_name(scenario, alternative)}-limits", overwrite, FILES)
    with folder_checked(*place), progress_bar("Searching") as advance:
        found = find_limits(
            scenario,
            condition=condition,
            directions=directions,
            runs=runs,
            seed=seed,
            threads=threads,
            cluster=cluster,
            alternative=alternative,
            progress=advance,
        )
    texts = tables_as_files(found) | ({} if no_report else {FILES[-1]: limits_page(found)})
    folder = output_folder(*place)
    for file in FILES:
        if file in texts:
            write_text(folder / file, texts[file])
        else:
            (folder / file).unlink(missing_ok=True)  # an earlier search's must not pass for this one's
    files = [folder / file for file in texts]
    emit({**found.summary(), "files": files}, found.warnings, as_json, lambda console: _show(console, found, files))


def _show(console: Console, found: "WeatherLimits", files: list[Path]) -> None:
    from shipsim.report import weather_limits as report

    def show(grid: "Table") -> None:
        console.print(table(grid.headings, [[str(cell) for cell in row] for row in grid.rows], grid.words))

    console.print(found.scenario.name, style="bold")
    for what, each in (("wind", found.wind), ("current", found.current)):
        console.print(f"\n{what.capitalize()}. {report.what_stays(found, what)}")
        show(report.limit_table(each, what))
        console.print(report.lowest(each, what), style="bold")
    console.print(f"\n{report.criterion(found)}\n")
    if found.downtime:
        show(report.closure_table(found.downtime))
        headline, *lines = report.closure_lines(found, found.downtime)
        console.print(headline, style="bold")
        console.print("\n".join([*lines, *found.downtime.notes, ""]))
    for file in files:
        console.print(f"Wrote {file}", soft_wrap=True)
