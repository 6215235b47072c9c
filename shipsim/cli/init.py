"""`shipsim init`: write a file to start from."""

from pathlib import Path
from typing import Annotated

import typer

from shipsim.cli.common import JsonFlag, emit
from shipsim.errors import InputError
from shipsim.files import write_bytes

STARTER = """\
# A shipsim scenario. It runs as it is; change it to describe your channel.
# Write quantities with their units: "12 kn", "47 ft", "1.5 nmi". Directions are clockwise from north.
format = 1
name = "My channel"

[ship]
model = "kcs"              # a name from `shipsim list`, or your own file: see `shipsim init --ship`

[channel]
waypoints = [[0, 0], [0, 4000], [2000, 7464]]  # [east, north] in metres
# crs = "EPSG:4326"        # then waypoints are [longitude, latitude]
# waypoints = "route.csv"  # or a file in their place, such as a CSV with Latitude and Longitude columns
radius = "2000 m"          # one value, or one per bend
width = "250 m"            # between the toes; one value, or one per leg
depth = "16 m"             # below chart datum; one value, or one per leg
# outside_depth = "6 m"    # beyond the banks; without it the channel lies in open water
# side_slope = 3           # of the banks, horizontal per vertical; 0 is a wall

[passage]
speed = "10 kn"            # through the water
offset = "0 m"             # of the intended track, to starboard of the centreline

[pilot]
autopilot = "pilot"        # "ideal" has no errors and no spread
aids = "buoys"             # or "none", "paired_marks", "leading_line", "dgps". Pairs of buoys line the channel

[[conditions]]             # repeat this block for each condition
name = "flood, SW wind"
wind = { speed = "20 kn", from = "225 deg" }        # mean at 10 m; add gusts = false for a steady wind
current = { speed = "0.5 kn", towards = "90 deg" }
water_level = "1.2 m"      # above chart datum
direction = "inbound"      # the order of the waypoints; or "outbound"
passages_per_year = 200    # of this ship in this condition

[study]
runs = 1000                # per condition
seed = 1
design_life = "25 years"
lifetime_risk = 0.1        # the chance that you accept of any ship leaving its lane in that time
# For a quick screening only, put this in place of the two lines above:
# exceedance = 0.01        # the chance that one passage leaves a reach's lane, both sides together
confidence = 0.95
# margin = "5 m"           # added on each side of the lane
"""

SHIP_STARTER = """\
# A shipsim ship. Replace these particulars with your ship's; whatever is left out is estimated from them.
format = 1
name = "My ship"
type = "container"         # or tanker, bulk_carrier, car_carrier, gas_carrier, cargo, passenger, ferry
length = "230 m"           # between perpendiculars (Lpp)
beam = "32.2 m"
draught = "10.8 m"         # the mean, as she sails
block_coefficient = 0.65   # displaced volume / (length x beam x draught); about 0.8 for a tanker or a bulk carrier

# length_overall = "243 m"
# design_draught = "12 m"  # give it if she sails light: screw and rudder are sized on it
# trim = "0.5 m"           # by the stern
# service_speed = "22 kn"

# [windage]                # give these if you have them: the estimate can be a third low
# side_area = "5500 m^2"   # above the water, with deck cargo
# front_area = "1000 m^2"

# [bow_thruster]
# power = "1500 kW"
"""


def init(
    path: Annotated[
        Path | None, typer.Argument(help="The file to write. Default: scenario.toml, ship.toml or NAME.toml.")
    ] = None,
    source: Annotated[
        str | None, typer.Option("--from", metavar="NAME", help="Copy this bundled scenario, ship or autopilot.")
    ] = None,
    ship: Annotated[bool, typer.Option("--ship", help="Write a ship file, to fill in with her particulars.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a commented scenario or ship to start from, or copy a bundled one."""
    noun, text = ("ship", SHIP_STARTER) if ship else ("scenario", STARTER)
    if source is not None:
        noun, text = _bundled(source.lower(), ship)
    default = f"{(source or noun).lower()}.toml"
    target = path or Path(default)
    try:
        if target.is_dir():
            target /= default
        if not target.parent.exists():
            target.parent.mkdir(parents=True)
        with target.open("x", encoding="utf-8") as file:
            file.write(f"#:schema ./shipsim-{noun}.schema.json\n{text}")
        schema = Path(__file__).parents[1] / "schemas" / f"{noun}.schema.json"
        write_bytes(target.with_name(f"shipsim-{schema.name}"), schema.read_bytes())
    except FileExistsError:
        raise InputError(f"{target} already exists and was left as it is. Give another file name.") from None
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Give another path.") from None
    quoted = f'"{target}"' if " " in str(target) else target
    advice = {
        "scenario": f"Edit it, see how it is read with `shipsim check {quoted}`, then: shipsim run {quoted}",
        "ship": f"Give its path as ship.model in a scenario. See how she handles with: shipsim trial {quoted}",
        "autopilot": "Give its path as pilot.autopilot in a scenario.",
    }[noun]
    message = f"Wrote the {noun} {target}, and a schema beside it for your editor.\n{advice}"
    emit({"path": str(target), "kind": noun}, [], as_json, lambda console: console.print(message, soft_wrap=True))


def _bundled(name: str, ships_only: bool) -> tuple[str, str]:
    from shipsim.scenario import bundled

    kinds = {kind: noun for kind, noun in bundled.NOUNS.items() if noun == "ship" or not ships_only}
    for kind, noun in kinds.items():
        if name in bundled.names(kind):
            return noun, (bundled.folder(kind) / f"{name}.toml").read_text(encoding="utf-8")
    known = "; ".join(f"{noun}s: {', '.join(bundled.names(kind))}" for kind, noun in kinds.items())
    missing = "no bundled ship" if ships_only else "nothing bundled"
    raise InputError(f'--from: {missing} is called "{name}". Choose from {known}.')
