"""From what the user gives to a `Problem`: the scenario and its site, with every file read once."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from shipsim.errors import InputError
from shipsim.scenario import bundled
from shipsim.scenario.base import read_toml
from shipsim.scenario.checks import check
from shipsim.scenario.resolve import resolve
from shipsim.scenario.schema import Scenario
from shipsim.site.build import site_of
from shipsim.waterway.site import Site

ScenarioSource = Scenario | str | os.PathLike[str]


@dataclass(frozen=True)
class Problem:
    """What every study starts from."""

    scenario: Scenario
    site: Site
    warnings: tuple[str, ...]  # about the site


def problem_of(source: ScenarioSource | Problem, runs: int | str | None = None, seed: int | None = None) -> Problem:
    """`source` is a scenario, a path, a bundled name, or a problem, whose site is not built again.

    `runs` and `seed` replace the scenario's.
    """
    if isinstance(source, Problem):
        return replace(source, scenario=_with_study(source.scenario, runs, seed))
    if isinstance(source, Scenario):
        check(source)
        scenario = source
        named = ""
    elif isinstance(source, str | os.PathLike):
        path = bundled.find("scenarios", os.fspath(source))
        scenario = _read(path)
        named = f"{path}: "
    else:
        raise InputError(f"scenario: give a Scenario, a path or a bundled name, not {repr(source)[:80]}.")
    scenario = _with_study(scenario, runs, seed)
    try:
        site, warnings = site_of(scenario)
    except InputError as error:
        raise InputError(f"{named}{error}") from None
    return Problem(scenario, site, tuple(warnings))


def _with_study(scenario: Scenario, runs: int | str | None, seed: int | None) -> Scenario:
    changes = {key: value for key, value in (("study.runs", runs), ("study.seed", seed)) if value is not None}
    return scenario.changed(changes) if changes else scenario


def load_scenario(path_or_name: str | os.PathLike[str]) -> Scenario:
    """Read and check a scenario, and the files of its site.

    path_or_name: a scenario file, or the name of a bundled scenario.
    """
    return problem_of(path_or_name).scenario


def _read(path: Path) -> Scenario:
    data = read_toml(path)
    if "channel" not in data and "beam" in data:
        raise InputError(
            f"{path}: this is a ship, not a scenario. Name it as ship.model in one; `shipsim init` writes one."
        )
    return resolve({"name": path.stem[:200], **data}, path, path.parent)
