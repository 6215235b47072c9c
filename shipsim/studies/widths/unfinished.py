"""A study that was interrupted: whether it is the one asked for, and what its runs say so far."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.simulation.checkpoint import UNFINISHED, Checkpoint, begun
from shipsim.simulation.outcomes import RareTails, Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.provenance import model_change
from shipsim.simulation.runs import draw_key
from shipsim.simulation.store import failure_runs
from shipsim.studies.cautions import cautions, outcome_cautions
from shipsim.studies.exceedance import NO_LIFETIME, design_exceedance
from shipsim.studies.widths.converge import first_runs
from shipsim.studies.widths.rare import needs_rare_events
from shipsim.waterway.site import Site

KEYS_NAMED = 8
# These change no run, except through the site, which is compared by itself.
NOT_SAILED: dict[str, Any] = {"report": True, "dredging": True, "keep_out": True, "channel": {"waypoint_names"}}


def changed_keys(stored: Scenario, scenario: Scenario) -> list[str]:
    # Through JSON, as the stored one went.
    again = Scenario.model_validate_json(scenario.model_dump_json(by_alias=True))
    old, new = (each.model_dump(mode="json", by_alias=True, exclude=NOT_SAILED) for each in (stored, again))
    return list(_differences(old, new, ""))


def changes(stored: Simulation, scenario: Scenario, site: Site) -> list[str]:
    keys = changed_keys(stored.scenario, scenario)
    if keys:
        return keys
    parts = [field.name for field in dataclasses.fields(site) if field.name != "notes"]
    differing = [part for part in parts if any(_differences(getattr(stored.site, part), getattr(site, part), part))]
    return [f"the site's {part.replace('_', ' ')}, as read from its files" for part in differing]


def refuse_changes(folder: Path, what: str, changed: list[str]) -> None:
    if changed:
        more = f" and {len(changed) - KEYS_NAMED} more" if len(changed) > KEYS_NAMED else ""
        raise InputError(
            f"Cannot resume: the {what} study in {folder} differs from this one in {', '.join(changed[:KEYS_NAMED])}"
            f"{more}. Undo the changes, or start afresh in another folder."
        )


def _differences(old: Any, new: Any, key: str) -> Iterator[str]:
    if dataclasses.is_dataclass(old) and type(old) is type(new):
        old, new = (
            {field.name: getattr(each, field.name) for field in dataclasses.fields(each)} for each in (old, new)
        )
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(old, list | tuple) and isinstance(new, list | tuple) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(*pair, f"{key}.{index}")
    elif isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        if np.shape(old) != np.shape(new) or not np.array_equal(old, new, equal_nan=True):
            yield key
    elif old != new and (old == old or new == new):  # NaN is NaN
        brief = all(isinstance(each, int | float | str) and len(str(each)) <= 24 for each in (old, new))
        yield f"{key} (was {old}, is {new})" if brief else key


def simulation_so_far(folder: Path) -> Simulation:
    """The conditions that were begun, with the runs that they had."""
    study = begun(folder)
    checkpoint = Checkpoint(folder)
    if study:
        checkpoint.load(first_runs(study.scenario))
    if not study or not (0 in checkpoint.collectors and checkpoint.collectors[0].count):
        raise InputError(f"The study in {folder} has no finished runs to read. Go on with shipsim run --resume.")
    scenario = study.scenario
    exceedance = design_exceedance(study)
    study.warnings += cautions(scenario, study.site)
    for index, condition in enumerate(scenario.conditions):
        if not (index in checkpoint.collectors and checkpoint.collectors[index].count):
            break
        voyage = pack_voyage(scenario, study.site, condition)
        runs = checkpoint.collectors.pop(index).runs(voyage, draw_key(scenario.study.seed, index))
        tails = checkpoint.stages.get(f"{index} tails")
        if tails:
            runs.rare = RareTails(**tails)
        stages = [checkpoint.stages.get(f"{index} failure {number}") for number in range(len(scenario.failures))]
        runs.failures = [failure_runs(each) for each in stages if each]
        study.runs.append(runs)
        study.warnings += voyage.warnings + outcome_cautions(scenario, condition, runs)
        study.ship_seconds += float(runs.figures["duration_s"].sum(dtype=float))

    count = len(study.runs)
    sailed = sum(len(each.ending) for each in study.runs)
    asked = "" if scenario.study.runs == "auto" else f" of {scenario.study.runs * len(scenario.conditions):,}"
    said = [f"This study is unfinished: its figures are from {sailed:,}{asked} runs, and will change."]
    update: dict[str, Any] = {}
    if count < len(scenario.conditions):
        said.append(f"It lacks {len(scenario.conditions) - count} of {len(scenario.conditions)} conditions.")
        update |= {"conditions": scenario.conditions[:count], "climate": None}
    tails_missing = needs_rare_events(scenario, exceedance, first_runs(scenario)) and not all(
        each.rare for each in study.runs
    )
    if tails_missing:
        said.append("The rare events are not all sailed, so some limits are extrapolated far beyond the runs.")
    if scenario.study.over_a_lifetime and (update or tails_missing):
        # The exceedance stays that of all the passages, whichever conditions are here.
        said.append("It gives no lifetime widths.")
        plain = {"exceedance": exceedance, **NO_LIFETIME}
        update["study"] = scenario.study.model_copy(update=plain)
    if any(len(each.failures) < len(scenario.failures) for each in study.runs):
        said.append("It leaves out the failures.")
        update["failures"] = ()
        for each in study.runs:
            each.failures = []
    change = model_change(study)
    if change:
        said.append(f"Its tracks and loads were worked out again, and {change}.")
    if checkpoint.damaged:
        said.append(
            f"Damaged and passed over: {', '.join(f'{UNFINISHED}/{path.name}' for path in checkpoint.damaged[:3])}."
        )
    study.warnings.insert(0, " ".join([*said, "Finish it with shipsim run --resume."]))
    return dataclasses.replace(study, scenario=scenario.model_copy(update=update), simulate_s=checkpoint.seconds)
