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
from shipsim.site.reaches import with_meetings
from shipsim.waterway.site import Site

ScenarioSource = Scenario | str | os.PathLike[str]


@dataclass(frozen=True)
class Problem:
    """What every study starts from: one layout, whose scenario has no alternatives."""

    scenario: Scenario
    site: Site
    warnings: tuple[str, ...]  # about the site


def problem_of(
    source: ScenarioSource | Problem,
    runs: int | str | None = None,
    seed: int | None = None,
    alternative: str | None = None,
) -> Problem:
    """`source` is a scenario, a path, a bundled name, or a problem, whose site is not built again.

    `runs` and `seed` replace the scenario's. The problem is the base case, or else the `alternative` of that name.
    """
    if isinstance(source, Problem):
        scenario = source.scenario if alternative is None else source.scenario.alternative(alternative)
        return replace(source, scenario=_with_study(scenario, runs, seed))
    scenario, origin = _scenario_of(source)
    return _problem(scenario, origin, scenario.name if alternative is None else alternative, runs, seed)


def problems_of(
    source: ScenarioSource | Problem, runs: int | str | None = None, seed: int | None = None
) -> list[Problem]:
    """The base case, and then each alternative."""
    if isinstance(source, Problem):
        return [problem_of(source, runs, seed)]
    scenario, origin = _scenario_of(source)
    names = [scenario.name, *(each.name for each in scenario.alternatives)]
    return [_problem(scenario, origin, name, runs, seed) for name in names]


def _scenario_of(source: ScenarioSource) -> tuple[Scenario, str]:
    """With the words that start a message about it."""
    if isinstance(source, Scenario):
        check(source)
        return source, ""
    if isinstance(source, str | os.PathLike):
        path = bundled.find("scenarios", os.fspath(source))
        return _read(path), f"{path}: "
    raise InputError(f"scenario: give a Scenario, a path or a bundled name, not {repr(source)[:80]}.")


def _problem(project: Scenario, origin: str, name: str, runs: int | str | None, seed: int | None) -> Problem:
    scenario = _with_study(project.alternative(name), runs, seed)
    if scenario.name != project.name:
        origin += f'alternative "{scenario.name}": '
    try:
        site, warnings = site_of(scenario)
        return Problem(with_meetings(scenario, site), site, tuple(warnings))
    except InputError as error:
        raise InputError(f"{origin}{error}") from None


def _with_study(scenario: Scenario, runs: int | str | None, seed: int | None) -> Scenario:
    changes = {key: value for key, value in (("study.runs", runs), ("study.seed", seed)) if value is not None}
    return scenario.changed(changes) if changes else scenario


def load_scenario(path_or_name: str | os.PathLike[str]) -> Scenario:
    """Read and check a scenario, and the files of its site.

    path_or_name: a scenario file, or the name of a bundled scenario.
    """
    scenario, origin = _scenario_of(path_or_name)
    _problem(scenario, origin, scenario.name, None, None)
    return scenario


def _read(path: Path) -> Scenario:
    data = read_toml(path)
    if "channel" not in data and "beam" in data:
        raise InputError(
            f"{path}: this is a ship, not a scenario. Name it as ship.model in one; `shipsim init` writes one."
        )
    return resolve({"name": path.stem[:200], **data}, path, path.parent)
