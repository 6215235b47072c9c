"""`shipsim forces`: the loads on a ship held at one place in the channel."""

from typing import Annotated, Any

import typer
from rich.console import Console

from shipsim.cli.common import AlternativeOption, JsonFlag, ScenarioArgument, emit
from shipsim.cli.tables import table


def forces(
    scenario: ScenarioArgument,
    at: Annotated[str, typer.Option(metavar="Q", help='Distance of midship from the first waypoint, such as "2 km".')],
    offset: Annotated[
        str | None,
        typer.Option(metavar="Q", help="From the centreline, to starboard as she sails. Default: passage.offset."),
    ] = None,
    condition: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the first.")] = None,
    stagger: Annotated[
        str | None, typer.Option(metavar="Q", help="Put the first traffic ship's midship this far ahead of ours.")
    ] = None,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Loads on the ship held parallel to the centreline at passage speed, and the helm that checks them."""
    from shipsim.studies.forces import forces as find_forces

    found = find_forces(scenario, at=at, offset=offset, condition=condition, stagger=stagger, alternative=alternative)
    emit(found.summary(), found.warnings, as_json, lambda console: _show(console, found.figures))


def _number(value: float, digits: int = 1) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}"  # never -0


def _show(console: Console, found: dict[str, Any]) -> None:
    from shipsim.constants import KNOT
    from shipsim.kernel.tables import LOAD_NAMES

    console.print(
        f"{found['condition']}: {found['speed_m_s'] / KNOT:.1f} kn at {found['at_m']:,.0f} m, "
        f"offset {_number(found['offset_m'])} m",
        style="bold",
    )
    east, north = (_number(found["current"][key], 2) for key in ("east_m_s", "north_m_s"))
    console.print(f"Depth {found['depth_m']:.2f} m, squat {found['squat_m']:.2f} m, clearance {found['ukc_m']:.2f} m.")
    console.print(f"Current {east} m/s east, {north} m/s north.\n")
    keys = ("x_n", "y_n", "n_nm")
    rows = [
        [name.capitalize(), *(_number(found[name][key] / 1000, 0) for key in keys), _number(found[name]["helm_deg"])]
        for name in LOAD_NAMES
    ]
    totals = (_number(sum(found[name][key] for name in LOAD_NAMES) / 1000, 0) for key in keys)
    rows.append(["All", *totals, _number(found["check_helm_deg"])])
    console.print(table(["Load", "Surge (kN)", "Sway (kN)", "Yaw (kN m)", "Check helm (deg)"], rows))
    console.print("\nPositive is ahead and to starboard. Moments are about midship.")
