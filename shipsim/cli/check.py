"""`shipsim check`: validate a scenario, say how it was read, and draw the site."""

from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from shipsim.cli.common import (
    AlternativeOption,
    JsonFlag,
    OverwriteFlag,
    ScenarioArgument,
    emit,
    output_file,
    study_name,
)
from shipsim.cli.tables import table


def check(
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder or a .png file. Default: results/NAME-check/site.png."),
    ] = None,
    overwrite: OverwriteFlag = False,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Validate a scenario without sailing it, say how it was read, and draw the site."""
    from shipsim.report.chart import draw_site
    from shipsim.site.keep_out import keep_out_areas
    from shipsim.site.marks import as_marked
    from shipsim.studies.check import check as check_scenario

    found = check_scenario(scenario, alternative=alternative)
    # The default drawing is a preview, redrawn as the scenario is edited.
    picture = output_file(out, f"{study_name(scenario, alternative)}-check", overwrite or out is None, "site.png")
    draw_site(
        as_marked(found.scenario, found.site),
        found.scenario.name,
        picture,
        north_up=found.scenario.report.north_up,
        keep_out=keep_out_areas(found.scenario, found.site),
    )
    payload = found.summary() | {"files": [picture]}
    emit(payload, found.warnings, as_json, lambda console: _show(console, payload, found.turns, found.marking.lines))


def _show(console: Console, payload: dict[str, Any], turns: list[str], marks: list[str]) -> None:
    console.print(f"{payload['name']}: the scenario is valid.", style="bold")
    for line in payload["notes"]:
        console.print(line)
    rows = [
        [
            reach["name"],
            f"{reach['start_m']:.0f}",
            f"{reach['end_m']:.0f}",
            turn,
            f"{reach['radius_m']:.0f}" if reach["radius_m"] else "-",
            f"{reach['available_m']:.1f}",
        ]
        for reach, turn in zip(payload["reaches"], turns, strict=True)
    ]
    console.print()
    console.print(table(["Reach", "From (m)", "To (m)", "Turn (deg)", "Radius (m)", "Width (m)"], rows))
    if any("," in turn for turn in turns):
        console.print("Turns too close for the ship to settle between them are one reach, with one width.")
    console.print()
    for line in marks:
        console.print(line, markup=False)
    console.print(f"\nWrote {payload['files'][0]}", soft_wrap=True)
