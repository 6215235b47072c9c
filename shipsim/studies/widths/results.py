"""A study's answer: the record of its runs and the widths that follow from it."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shipsim.extras import require
from shipsim.scenario.schema import Scenario
from shipsim.simulation.checkpoint import STUDY_FILE, UNFINISHED, has_runs
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.store import RESULTS_FILE, read_simulation
from shipsim.studies.exceedance import design_exceedance
from shipsim.studies.piloted.study import Piloted
from shipsim.studies.widths.bollard import LeastPull, least_pull
from shipsim.studies.widths.failures import Aftermath, aftermaths, failure_warnings
from shipsim.studies.widths.frames import dataset, reach_rows
from shipsim.studies.widths.handling import handling_warnings
from shipsim.studies.widths.lifetime import Lifetime, lifetime_widths
from shipsim.studies.widths.reaches import ConditionWidths, condition_widths, width_warnings

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass
class Results:
    """What `shipsim.run` returns. docs/python.md lists what is public; the other attributes are internal."""

    simulation: Simulation
    conditions: list[ConditionWidths]
    warnings: list[str]
    lifetime: Lifetime | None = None
    piloted: Piloted | None = None

    @classmethod
    def of(cls, simulation: Simulation) -> "Results":
        conditions = [condition_widths(simulation, index) for index in range(len(simulation.runs))]
        warnings = simulation.warnings + [line for condition in conditions for line in width_warnings(condition)]
        for index, condition in enumerate(conditions):
            warnings += failure_warnings(condition.name, aftermaths(simulation, index))
        exceedance = design_exceedance(simulation)
        warnings += [line for each in conditions for line in handling_warnings(each.name, each.handling, exceedance)]
        return cls(simulation, conditions, list(dict.fromkeys(warnings)), lifetime_widths(simulation, conditions))

    @cached_property
    def failures(self) -> list[list[Aftermath]]:
        """For each condition, what followed each failure."""
        return [aftermaths(self.simulation, index) for index in range(len(self.conditions))]

    @property
    def least_pull(self) -> LeastPull | None:
        return least_pull(self.simulation)

    @property
    def scenario(self) -> Scenario:
        """As it was sailed, with the runs and seed that were used."""
        return self.simulation.scenario

    def reach_rows(self) -> list[dict[str, Any]]:
        return reach_rows([condition.summary() for condition in self.conditions])

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of widths.csv: a row for each condition and reach."""
        table = require("pandas", "gis", "Results.to_pandas").DataFrame(self.reach_rows())
        return table.astype({key: float for key in table if key.endswith(("_m", "_deg", "_m_s"))})

    def to_xarray(self) -> "xarray.Dataset":
        """Widths by reach, extremes by run, and statistics along the channel."""
        return dataset(self.simulation, self.reach_rows())

    def summary(self) -> dict[str, Any]:
        """The object that `shipsim run --json` prints."""
        return {
            "name": self.simulation.scenario.name,
            "seed": self.simulation.scenario.study.seed,
            "conditions": [
                condition.summary() | {"failures": [each.summary() for each in failures]}
                for condition, failures in zip(self.conditions, self.failures, strict=True)
            ],
            "exceedance": design_exceedance(self.simulation),
            "lifetime": self.lifetime and self.lifetime.summary(),
            "least_bollard_pull": pull.summary() if (pull := self.least_pull) else None,
            **({"piloted": self.piloted.summary()} if self.piloted else {}),
            "timing": {"simulate_s": self.simulation.simulate_s, "ship_seconds": self.simulation.ship_seconds},
            "warnings": self.warnings,
        }


def load_results(path: str | os.PathLike[str]) -> Results:
    """Open a `results.h5`, or the folder that holds one. An interrupted study gives its runs so far, and a warning."""
    path = Path(path)
    folder = unfinished_at(path)
    if folder:
        from shipsim.studies.widths.unfinished import simulation_so_far

        return Results.of(simulation_so_far(folder))
    simulation = read_simulation(path)
    folder = path.parent if path.name == RESULTS_FILE else path
    if has_runs(folder):
        simulation.warnings.insert(
            0, f"These results are whole, but {folder / UNFINISHED} holds an interrupted study too."
        )
    return Results.of(simulation)


def unfinished_at(path: Path) -> Path | None:
    """The output folder, where `path` stands for an interrupted study."""
    if path.name == UNFINISHED and (path / STUDY_FILE).is_file():
        return path.parent
    folder = path.parent if path.name == RESULTS_FILE else path
    return folder if (folder / UNFINISHED / STUDY_FILE).is_file() and not (folder / RESULTS_FILE).exists() else None
