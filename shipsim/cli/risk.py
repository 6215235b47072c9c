"""`shipsim risk`: the risk of a passage, down to rare events."""

from typing import TYPE_CHECKING

from rich.console import Console

from shipsim.cli.common import (
    AlternativeOption,
    ClusterOption,
    JsonFlag,
    ScenarioArgument,
    SeedOption,
    ThreadsOption,
    emit,
    progress_bar,
)
from shipsim.cli.tables import table

if TYPE_CHECKING:
    from shipsim.studies.risk.study import Risk


def risk(
    scenario: ScenarioArgument,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    cluster: ClusterOption = None,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Give the probability that a passage crosses an edge, fails or touches another ship."""
    from shipsim.studies.risk.study import risk as find_risk

    with progress_bar("Searching") as advance:
        found = find_risk(
            scenario, alternative=alternative, seed=seed, threads=threads, cluster=cluster, progress=advance
        )
    emit(found.summary(), found.warnings, as_json, lambda console: _show(console, found))


def _show(console: Console, found: "Risk") -> None:
    from shipsim.studies.risk.study import CAVEAT

    console.print(found.name, style="bold")
    for each in found.conditions:
        low, high = each.interval
        figure = f"{each.probability:.2g} ({found.confidence:.0%} interval {low:.2g} to {high:.2g})"
        console.print(
            f"\n{each.name}: {figure if low or not high else f'below {high:.1g}'} a passage, from {each.runs:,} runs."
        )
        parts = [(name.replace("_", " ").capitalize(), share) for name, share in each.parts.items()]
        parts += [(f"In {reach['name']}", reach["probability"]) for reach in each.reaches]
        console.print(
            table(["Part", "Probability"], [[name, f"{share:.2g}" if share else "not seen"] for name, share in parts])
        )
    life = found.lifetime
    if life:
        console.print(
            f"\nOver {life['design_life_years']:.4g} years: {life['probability']:.2g} ({life['interval'][0]:.2g} to "
            f"{life['interval'][1]:.2g}), against an acceptable {life['acceptable']:g}.",
            style="bold",
        )
    console.print(f"\n{CAVEAT}")
