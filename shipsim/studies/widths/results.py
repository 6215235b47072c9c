"""A study's answer: its runs and its findings, in memory and in results.h5."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shipsim.extras import require
from shipsim.scenario.display import counted
from shipsim.scenario.schema import Scenario
from shipsim.simulation.checkpoint import STUDY_FILE, UNFINISHED, has_runs
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.store import RESULTS_FILE, simulation_of, stored_members, write_simulation
from shipsim.studies.display import DisplayedResult, listed
from shipsim.studies.verdict import WORDS, Verdict
from shipsim.studies.widths.bollard import LeastPull
from shipsim.studies.widths.encoding import decode, encode
from shipsim.studies.widths.failures import Aftermath
from shipsim.studies.widths.findings import Findings, findings_of, with_verdict
from shipsim.studies.widths.frames import dataset, reach_rows
from shipsim.studies.widths.lifetime import Lifetime
from shipsim.studies.widths.reaches import ConditionWidths
from shipsim.studies.widths.sensitivity import Sensitivity
from shipsim.studies.widths.unfinished import simulation_so_far

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True, repr=False, eq=False)
class Results(DisplayedResult):
    """What `shipsim.run` returns. docs/python.md lists what is public; the other attributes are internal."""

    simulation: Simulation
    findings: Findings

    @classmethod
    def of(cls, simulation: Simulation, guides: bool = True) -> "Results":
        return cls(simulation, findings_of(simulation, guides))

    def with_warnings_first(self, warnings: list[str]) -> "Results":
        return replace(self, findings=replace(self.findings, warnings=warnings + self.warnings))

    @property
    def conditions(self) -> list[ConditionWidths]:
        return self.findings.conditions

    @property
    def verdict(self) -> Verdict:
        """The worst of the conditions' verdicts."""
        return self.findings.judgement.verdict if self.findings.judgement else Verdict.UNKNOWN

    @property
    def verdict_reason(self) -> str:
        return self.findings.judgement.reason if self.findings.judgement else ""

    @property
    def risk_words(self) -> str:
        """The risk that the verdict was judged at, as words to follow "Judged at"."""
        return self.findings.risk_words

    @property
    def failures(self) -> list[list[Aftermath]]:
        """For each condition, what followed each failure."""
        return self.findings.failures

    @property
    def lifetime(self) -> Lifetime | None:
        return self.findings.lifetime

    @property
    def least_pull(self) -> LeastPull | None:
        return self.findings.least_pull

    @property
    def warnings(self) -> list[str]:
        return self.findings.warnings

    @property
    def assumptions(self) -> list[tuple[str, str]]:
        """What the widths rest on, as (topic, text), as it was when the study was sailed."""
        return self.findings.assumptions

    @property
    def sensitivity(self) -> Sensitivity | None:
        """What drives the width of the tightest reach. None if the study left it out."""
        return self.findings.sensitivity

    @property
    def scenario(self) -> Scenario:
        """As it was sailed, with the runs and seed that were used."""
        return self.simulation.scenario

    def _title(self) -> str:
        reaches = counted(len(self.simulation.site.reaches), "reach", "reaches")
        return f'"{self.scenario.name}": {counted(len(self.conditions), "condition")}, {reaches}'

    def _rows(self) -> list[dict[str, object]]:
        return [
            {
                "Condition": condition.name,
                "Reach": width.reach.name,
                "Needed (m)": width.width,
                "Less careful (m)": width.less_careful_width,
                "Available (m)": width.reach.available,
                "Spare (m)": width.spare,
                "Basis": width.basis,
                "Verdict": WORDS[width.verdict],
            }
            for condition in self.conditions
            for width in condition.reaches
        ]

    def reach_rows(self) -> list[dict[str, Any]]:
        return reach_rows([condition.summary() for condition in self.conditions])

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of widths.csv: a row for each condition and reach."""
        table = require("pandas", "gis", "Results.to_pandas").DataFrame(self.reach_rows())
        return table.astype({key: float for key in table if key.endswith(("_m", "_deg", "_m_s"))})

    def to_xarray(self) -> "xarray.Dataset":
        """Widths by reach, extremes by run, and statistics along the channel."""
        return dataset(self.simulation, self.reach_rows()).assign_attrs(
            verdict=self.verdict.value, judged_at=self.risk_words
        )

    def summary(self) -> dict[str, Any]:
        """The object that `shipsim run --json` prints."""
        return {
            "name": self.simulation.scenario.name,
            "seed": self.simulation.scenario.study.seed,
            "verdict": self.verdict.value,
            "verdict_reason": self.verdict_reason,
            "judged_at": self.risk_words,
            "conditions": [
                condition.summary() | {"failures": [each.summary() for each in failures]}
                for condition, failures in zip(self.conditions, self.failures, strict=True)
            ],
            "exceedance": self.findings.exceedance,
            "lifetime": self.lifetime and self.lifetime.summary(),
            "least_bollard_pull": self.least_pull and self.least_pull.summary(),
            "assumptions": listed(self.assumptions),
            "sensitivity": self.sensitivity and self.sensitivity.summary(),
            "marks": self.findings.marking and self.findings.marking.summary(),
            "meeting_places": [each.summary() for each in self.findings.meeting_places],
            "timing": {"simulate_s": self.simulation.simulate_s, "ship_seconds": self.simulation.ship_seconds},
            "warnings": self.warnings,
        }


def load_results(path: str | os.PathLike[str]) -> Results:
    """Open stored results. An interrupted study gives its runs so far, and a warning.

    path: a `results.h5`, or the folder that holds one.
    """
    path = Path(path)
    folder = unfinished_at(path)
    if folder:
        return Results.of(simulation_so_far(folder))
    results = read_results(path)
    folder = path.parent if path.name == RESULTS_FILE else path
    if has_runs(folder):
        warning = f"These results are whole, but {folder / UNFINISHED} holds an interrupted study too."
        return results.with_warnings_first([warning])
    return results


def read_results(path: Path) -> Results:
    with stored_members(path) as stored:
        simulation = simulation_of(stored)
        if "findings" in stored:
            return Results(simulation, with_verdict(simulation, decode(Findings, stored["findings"])))
    return Results.of(simulation)


def write_results(results: Results, path: Path) -> None:
    write_simulation(results.simulation, path, encode(results.findings))


def unfinished_at(path: Path) -> Path | None:
    """The output folder, where `path` stands for an interrupted study."""
    if path.name == UNFINISHED and (path / STUDY_FILE).is_file():
        return path.parent
    folder = path.parent if path.name == RESULTS_FILE else path
    return folder if (folder / UNFINISHED / STUDY_FILE).is_file() and not (folder / RESULTS_FILE).exists() else None
