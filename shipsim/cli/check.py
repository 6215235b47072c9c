"""`shipsim check`: validate a scenario, say how it was read, and draw the site."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from shipsim.cli.common import JsonFlag, OverwriteFlag, ScenarioArgument, emit, output_file
from shipsim.cli.tables import table


def check(
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder or a .png file. Default: results/NAME-check/site.png."),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Validate a scenario without sailing it, say how it was read, and draw the site."""
    from shipsim.report.chart import draw_site
    from shipsim.report.inputs import file_notes, inputs, turns_in
    from shipsim.simulation.pack import check_law, unplanned_voyage
    from shipsim.site.build import site_of
    from shipsim.site.problem import load_scenario
    from shipsim.studies.cautions import cautions
    from shipsim.studies.widths.converge import runs_that_fit

    loaded = load_scenario(scenario)
    site, warnings = site_of(loaded)
    check_law(loaded)
    runs_that_fit(loaded, site)
    warnings += cautions(loaded, site)
    warnings += [line for each in loaded.conditions for line in unplanned_voyage(loaded, site, each).warnings]
    # The default drawing is a preview, redrawn as the scenario is edited.
    picture = output_file(out, f"{Path(scenario).stem}-check", overwrite or out is None, "site.png")
    draw_site(site, loaded.name, picture)
    payload = {
        "name": loaded.name,
        "length_m": site.centreline.length,
        "crs": site.projection.crs if site.projection else None,
        "notes": [f"{topic}: {text}" for topic, text in inputs(loaded, site)] + file_notes(loaded, site),
        "arcs": [
            {"start_m": arc.start, "end_m": arc.end, "radius_m": arc.radius, "turn_deg": math.degrees(arc.turn)}
            for arc in site.centreline.arcs
        ],
        "reaches": [
            {
                "name": reach.name,
                "kind": reach.kind,
                "start_m": reach.start,
                "end_m": reach.end,
                "turn_deg": math.degrees(reach.turn),
                "radius_m": reach.radius,
                "available_m": reach.available,
            }
            for reach in site.reaches
        ],
        "files": [picture],
    }
    turns = [turns_in(site, reach) for reach in site.reaches]
    emit(payload, warnings, as_json, lambda console: _show(console, payload, turns))


def _show(console: Console, payload: dict[str, Any], turns: list[str]) -> None:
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
    console.print(f"\nWrote {payload['files'][0]}", soft_wrap=True)
