"""Record what this version promises, in tests/released/VERSION, for tests/test_compatibility.py to hold later ones to.

Run it once for a release. The folder's input files are copied from the last release if it has none.
"""

import contextlib
import inspect
import io
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import typer

import shipsim
from shipsim.cli.main import app, main
from shipsim.scenario.base import keys_of
from shipsim.simulation.live import Live
from shipsim.site.problem import problem_of
from shipsim.studies.piloted.logbook import Logbook

RELEASED = Path(__file__).resolve().parent.parent / "tests" / "released"
# The faultless pilot makes the searches quick.
COMMANDS = {
    "run": "run scenario.toml --no-report --out run",
    "report": "report run run --out report",
    "export": "export run --format geojson",
    "check": "check scenario.toml",
    "concept": "concept scenario.toml",
    "forces": "forces scenario.toml --at 500 --stagger 0",
    "risk": "risk ideal.toml",
    "size": "size ideal.toml --no-report",
    "limits": "limits ideal.toml --directions 1 --runs 1 --no-report",
    "tracks": "tracks ideal.toml ais.csv",
    "trial": "trial ship.toml --turn 35 --zigzag 10/10 --stop",
    "fit": "fit ship.toml trials.toml",
    "init": "init new.toml",
    "list": "list",
}
IDEAL = """
ship.model = "ship.toml"
passage.speed = "7 kn"
pilot.autopilot = "ideal"
study.runs = 4
channel = { crs = "EPSG:4326", waypoints = [[4, 52], [4, 52.015]], width = 200, depth = 10, outside_depth = 4 }
"""


def paths(value: Any, above: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, each in value.items():
            path = f"{above}.{key}".lstrip(".")
            yield path
            yield from paths(each, path)
    elif isinstance(value, list):
        for each in value:
            yield from paths(each, f"{above}[]")


def printed(line: str) -> Any:
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as errors:
        try:
            main([*line.split(), "--json"])
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(f"shipsim {line}: {errors.getvalue()}") from None
    return json.loads(out.getvalue())


def _ais() -> str:
    rows = ["MMSI,BaseDateTime,LAT,LON,Heading,Length,Width"]
    for ship in range(3):
        for k, latitude in enumerate(np.arange(51.998, 52.017, 0.001)):
            time = np.datetime64("2024-05-23T04:00:00") + 30 * k
            rows.append(f"24400000{ship},{time},{latitude:.5f},{4 + 1e-4 * (ship - 1):.5f},0,125,20")
    return "\n".join(rows)


def _spelt(parameter: inspect.Parameter) -> str:
    before = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
    after = "" if parameter.default is parameter.empty else "="
    return before + parameter.name + after


def arguments() -> dict[str, list[str]]:
    """Each public function's and method's parameters, in order, with "=" after those that may be left out."""
    public = {name: getattr(shipsim, name) for name in shipsim.__all__}
    public |= {f"Results.{name}": getattr(shipsim.Results, name) for name in ("summary", "to_pandas", "to_xarray")}
    public["Scenario.changed"] = shipsim.Scenario.changed
    public["Ship.changed"] = shipsim.Ship.changed
    return {
        name: [
            _spelt(each) for each in (inspect.signature(thing).parameters.values() if inspect.isfunction(thing) else ())
        ]
        for name, thing in public.items()
    }


def names(inputs: Path) -> dict[str, list[str]]:
    """Flags, keys of files, keys of the JSON and columns, as the commands give them for the input files in `inputs`."""
    commands = typer.main.get_command(app).commands
    found = {f"flags of {name}": [each.opts[0] for each in command.params] for name, command in commands.items()}
    found["keys of a scenario, its ships and autopilot"] = [".".join(path) for path in keys_of(shipsim.Scenario)]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for path in inputs.glob("*.toml"):
            shutil.copy(path, folder)
        Path("ideal.toml").write_text(IDEAL, encoding="utf-8")
        Path("ais.csv").write_text(_ais(), encoding="utf-8")
        found |= {f"JSON of {name}": list(paths(printed(line))) for name, line in COMMANDS.items()}
        for path in sorted(Path("run").glob("*.csv")):
            found[f"columns of {path.name}"] = path.read_text(encoding="utf-8").splitlines()[0].split(",")
        found["variables of to_xarray"] = list(map(str, shipsim.load_results("run").to_xarray().variables))
    return {topic: sorted(set(each)) for topic, each in found.items()}


def pin(folder: Path) -> None:
    scenario = shipsim.load_scenario(folder / "scenario.toml")
    with tempfile.TemporaryDirectory() as scratch:
        results = shipsim.run(scenario)
        shipsim.write_outputs(results, scratch, report=False)
        shutil.copy(Path(scratch, "results.h5"), folder)
        live = Live(scenario, problem_of(scenario).site)
        book = Logbook(Path(scratch), live, "autopilot")
        live.order("rudder", 0.05)
        live.sail(steps=10)
        live.order("autopilot", 1)
        live.sail()
        book.comment("Handed back after ten steps.")
        shutil.copy(book.finish().trial.path, folder / "trial.h5")
    runs = results.simulation.runs[0]
    pinned = {
        "arguments": arguments(),
        "names": names(folder),
        "scenario": scenario.model_dump(mode="json", by_alias=True, exclude_none=True),
        "results": {"port": runs.port.tolist(), "widths_m": [each.width for each in results.conditions[0].reaches]},
    }
    (folder / "promised.json").write_text(json.dumps(pinned, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    target = RELEASED / shipsim.__version__
    if (target / "promised.json").exists():
        sys.exit(f"{target} is pinned already, and a promise is never rewritten. Raise shipsim.__version__ first.")
    if not target.exists():
        last = max(RELEASED.iterdir(), key=lambda path: tuple(map(int, path.name.split("."))))
        shutil.copytree(last, target, ignore=shutil.ignore_patterns("*.h5", "*.json"))
    pin(target)
