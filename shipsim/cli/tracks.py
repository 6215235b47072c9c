"""`shipsim tracks`: swept paths of recorded ships."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from shipsim.cli.common import (
    AlternativeOption,
    JsonFlag,
    OutOption,
    OverwriteFlag,
    ScenarioArgument,
    emit,
    folder_checked,
    output_folder,
    study_name,
)
from shipsim.cli.tables import table
from shipsim.errors import InputError

PAGE = "tracks.html"
AUTOPILOT = "autopilot.toml"


def tracks(
    scenario: ScenarioArgument,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="AIS or pilot-unit tables, or NMEA; may be zipped.")
    ],
    min_length: Annotated[
        str | None, typer.Option(metavar="Q", help="Leave out shorter ships. Default: half the design ship's length.")
    ] = None,
    mmsi: Annotated[list[str] | None, typer.Option(metavar="N", help="Only this ship. May be repeated.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="Name a column: time (or several, joined by +), date, mmsi, lon, lat, x, y, cog, heading, length, "
            "beam, a-d.",
        ),
    ] = None,
    header_row: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="The line of the headings, from 1, or 0 for none.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet, or its number from 1.")] = None,
    antenna: Annotated[
        str | None,
        typer.Option(metavar="A,B,C,D", help="One ship's antenna: its distance from bow, stern, port and starboard."),
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="For dates such as 01/02/2024.")
    ] = None,
    condition: Annotated[
        str | None, typer.Option(metavar="NAME", help="The condition to simulate beside them.")
    ] = None,
    out: OutOption = None,
    overwrite: OverwriteFlag = False,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Swept paths of recorded ships beside the simulated ones, and a pilot fitted to them."""
    from shipsim.files import write_text
    from shipsim.report.tracks import HEADINGS, autopilot_text, caption, fit_line, reach_rows, tracks_page
    from shipsim.studies.tracks.study import tracks as find_tracks

    pairs = [each.partition("=") for each in column or []]
    bad = [name for name, _, header in pairs if not header.strip()]
    if bad:
        raise InputError(f'--column: "{bad[0]}" must be NAME=HEADER, such as lat=Breite.')
    columns = {name.strip().lower(): header.strip() for name, _, header in pairs}
    if len(columns) < len(pairs):
        raise InputError("--column: a NAME is given twice; keep one.")
    ships = [number for each in mmsi or [] for number in each.split(",")]
    place = (out, f"{study_name(scenario, alternative)}-tracks", overwrite, [PAGE, AUTOPILOT])
    with folder_checked(*place):
        found = find_tracks(
            scenario,
            files,
            min_length=min_length,
            mmsis=ships,
            columns=columns,
            day_first=day_first,
            condition=condition,
            alternative=alternative,
            antenna=None if antenna is None else antenna.split(","),
            header_row=header_row,
            sheet=int(sheet) if sheet and sheet.isdecimal() and len(sheet) < 3 else sheet,
        )
    folder = output_folder(*place)
    texts = {folder / PAGE: tracks_page(found)}
    if found.fit:
        texts[folder / AUTOPILOT] = autopilot_text(found.fit, found.scenario.pilot.aids)
    elif (folder / AUTOPILOT).exists():
        found.warnings.append(f"{folder / AUTOPILOT} is from an earlier fit, not from these tracks.")
    for path, text in texts.items():
        write_text(path, text)

    def show(console: Console) -> None:
        console.print("\n".join(found.notes))
        for way in found.directions:
            console.print(f"\n{caption(way)}", style="bold")
            console.print(table(HEADINGS, reach_rows(way), words=(0, 1)))
        if found.fit:
            console.print(f"\n{fit_line(found.fit)} To use it, give the path of {AUTOPILOT} as pilot.autopilot.")
        console.print(f"\nWrote {', '.join(map(str, texts))}", soft_wrap=True)

    emit({**found.summary(), "files": list(texts)}, found.warnings, as_json, show)
