"""Install the lowest versions that pyproject.toml allows, in a temporary environment, and run shipsim on them.

python tools/check_lowest.py [TESTS]   the Boston example, a chart and an export; then any test files that are named

Run it with the oldest Python that shipsim supports: old packages have no wheels for new Pythons. It takes some minutes.
"""

import json
import os
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from check_install import ROOT, call

NOT_FOR_USERS = ("all", "dev")
SHOAL = 12.4  # m
CHARTED = """\
format = 1
[ship]
model = "kcs"
[channel]
crs = "EPSG:4326"
waypoints = [[4.0, 52.01], [4.0, 52.03]]
width = "250 m"
bathymetry = "XX5LOWST.000"
[passage]
speed = "8 kn"
[[conditions]]
name = "Breeze"
wind = { speed = "10 kn", from = "30 deg" }
"""
READ_SITE = """\
import json, shipsim
site = shipsim.run(shipsim.load_scenario("charted.toml"), runs=4).simulation.site
print(json.dumps([round(float(site.depth.min()), 1), [mark.colour for mark in site.marks]]))
"""
IMPORTS = "import cftime, dask, distributed, ezdxf, laspy, lazrs, netCDF4, pyais, pygame, python_calamine, rasterio"


def lowest_pins(project: dict) -> list[str]:
    """Every requirement of a user's install, held at its lower bound."""
    requirements = list(project["dependencies"])
    for extra, more in project["optional-dependencies"].items():
        if extra not in NOT_FOR_USERS:
            requirements += more
    pins = []
    for requirement in requirements:
        parts = re.fullmatch(r"([\w.\[\]-]+)>=([\d.]+)(;.*)?", requirement)
        if parts is None:
            raise ValueError(f'"{requirement}" needs one lower bound, as in "numpy>=2.0".')
        pins.append(f"{parts[1]}=={parts[2]}{parts[3] or ''}")
    return pins


def write_chart(folder: Path) -> None:
    """A dredged area with one shoal sounding and a red buoy, and a scenario that sails through it."""
    sys.path.insert(0, str(ROOT / "tests"))
    import s57_kit as s57

    features = [
        (s57.DRGARE, s57.box(3.98, 52.0, 4.02, 52.04), {"DRVAL1": 15}),
        (s57.SOUNDG, [(4.001, 52.02, SHOAL)], {"EXPSOU": 2}),
        (s57.BOYLAT, [(3.997, 52.02)], {"COLOUR": 3, "BOYSHP": 2}),
    ]
    s57.write_cell(folder / "XX5LOWST.000", features)
    (folder / "charted.toml").write_text(CHARTED, encoding="utf-8")


def install(requirements: list[str], folder: Path) -> Path:
    """Make the environment, with uv where there is one since it is quicker. Returns the folder of its programs."""
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(sys.executable, "-m", "venv", "env", folder=folder)
    if shutil.which("uv"):
        call("uv", "pip", "install", "--quiet", "--python", folder / "env", *requirements, folder=folder)
    else:
        call(programs / "python", "-m", "pip", "install", "--quiet", *requirements, folder=folder)
    return programs


def main(tests: list[str]) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = lowest_pins(project)
    for_tests = project["optional-dependencies"]["dev"] if tests else []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = install([f"shipsim[all] @ {ROOT.as_uri()}", *pins, *for_tests], folder)
        python = programs / "python"
        shipsim = programs / "shipsim"
        print("Installed", ", ".join(pin.partition(";")[0] for pin in pins), flush=True)
        call(python, "-c", IMPORTS, folder=folder)
        call(shipsim, "run", "--help", folder=folder)
        study = json.loads(call(shipsim, "run", "boston", "--out", "study", "--json", folder=folder))
        widths = ", ".join(f"{reach['width_m']:.1f}" for reach in study["conditions"][0]["reaches"])
        print(f"The Boston example gives widths of {widths} m.", flush=True)
        call(shipsim, "export", "study", folder=folder)
        write_chart(folder)
        call(shipsim, "check", "charted.toml", folder=folder)
        found = json.loads(call(python, "-c", READ_SITE, folder=folder))
        if found != [SHOAL, ["red"]]:
            sys.exit(f"The chart has a shoal of {SHOAL} m and a red buoy, but was read as {found}.")
        print("The chart is read rightly.", flush=True)
        if tests:
            files = [Path(test).resolve() for test in tests]
            print(call(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *files, folder=folder))


if __name__ == "__main__":
    main(sys.argv[1:])
