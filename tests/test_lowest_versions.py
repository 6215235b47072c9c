"""What pyproject.toml declares, against what the package imports."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from check_lowest import lowest_pins

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NOT_IMPORTED_BY_NAME = {"backports-zstd", "pygame-ce", "tzdata"}
COMES_WITH = {"lazrs": "laspy"}


def plain(requirement):
    return re.sub(r"[._]", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def imported_modules():
    for path in (ROOT / "shipsim").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "require":
                yield from (first.value for first in node.args[:1] if isinstance(first, ast.Constant))


def test_what_is_imported_is_declared_and_what_is_declared_is_imported():
    modules = {name.partition(".")[0] for name in imported_modules()} - {*sys.stdlib_module_names, "shipsim"}
    providers = packages_distributions()
    imported = {plain(providers.get(module, [module])[0]) for module in modules}
    declared = {plain(pin) for pin in lowest_pins(PROJECT)}
    imported = {COMES_WITH.get(name, name) for name in imported}
    assert imported - NOT_IMPORTED_BY_NAME == declared - NOT_IMPORTED_BY_NAME


@pytest.mark.parametrize(
    ("name", "first_that_works"),
    [
        ("pydantic", (2, 12)),
        ("matplotlib", (3, 10)),
        ("shapely", (2, 1)),
        ("pyogrio", (0, 12)),
        ("cftime", (1, 6, 7)),
        ("typer", (0, 15, 4)),
        ("pint", (0, 24, 4)),
        ("h5py", (3, 11)),
        ("laspy", (2, 6, 1)),
        ("laspy", (2, 6, 1)),
    ],
)
def test_no_version_that_is_known_to_fail_is_allowed(name, first_that_works):
    (pin,) = (each for each in lowest_pins(PROJECT) if plain(each) == name)
    assert tuple(map(int, pin.partition("==")[2].split("."))) >= first_that_works


def test_pins_keep_extras_and_markers_and_need_a_bound():
    extras = {"gis": ["b[c]>=2; os_name == 'nt'"], "dev": ["d"]}
    assert lowest_pins({"dependencies": ["a>=1.2"], "optional-dependencies": extras}) == [
        "a==1.2",
        "b[c]==2; os_name == 'nt'",
    ]
    with pytest.raises(ValueError, match="lower bound"):
        lowest_pins({"dependencies": ["a"], "optional-dependencies": {}})


def test_all_takes_every_users_extra():
    extras = PROJECT["optional-dependencies"]
    assert extras["all"] == [f"shipsim[{','.join(sorted(set(extras) - {'all', 'dev'}))}]"]
