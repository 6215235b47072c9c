"""`shipsim concept`: width, depth and bends by each design guide."""

from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from shipsim.cli.common import AlternativeOption, JsonFlag, ScenarioArgument, emit
from shipsim.cli.tables import table

if TYPE_CHECKING:
    from shipsim.studies.concept.study import ConceptDesign, Governing

TermsFlag = Annotated[bool, typer.Option("--terms", help="List every term, its source and what each guide assumed.")]


def concept(
    scenario: ScenarioArgument,
    terms: TermsFlag = False,
    alternative: AlternativeOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Give width, depth and bends by five design guides, with no simulation."""
    from shipsim.studies.concept.study import concept as find_concept

    design = find_concept(scenario, alternative=alternative)
    emit(design.summary() if as_json else {}, design.warnings, as_json, lambda console: _show(console, design, terms))


def _show(console: Console, design: "ConceptDesign", terms: bool) -> None:
    from shipsim.report.concept import words
    from shipsim.studies.concept.study import TITLES

    widths = words.width_rows(design, both=True)
    others = words.dimension_rows(design)
    console.print(design.scenario.name, style="bold")
    console.print("\nWidth in metres, in the worst condition. * marks the traffic designed for.")
    console.print(table(["Reach", "Traffic", *TITLES.values(), "Channel"], map(words.cells, widths), words=(0, 1)))
    console.print("\nOther dimensions in metres. Depth is below chart datum.")
    console.print(table(["Reach", "Dimension", *TITLES.values(), "Channel"], map(words.cells, others), words=(0, 1)))
    console.print(f"\n{words.KEY}")
    rows = [*widths, *others]
    for row in rows if terms else ():
        for method, found in row.answers.items():
            if not found.answer.not_covered:
                _show_terms(console, f"{row.reach}, {row.what.rstrip(' *').lower()}, by {TITLES[method]}", found)
    _show_list(console, "Not covered", words.refusals(rows))
    _show_list(console, "Assumed", [*design.notes, *(words.notes(rows) if terms else ())])
    if not terms:
        console.print("\nAdd --terms for every term and for what each guide assumed.")


def _show_terms(console: Console, title: str, found: "Governing") -> None:
    console.print(f"\n{title} ({found.condition})", style="bold")
    rows = [[term.name, f"{term.metres:.2f}", term.source] for term in found.answer.terms]
    console.print(table(["Term", "Metres", "Source"], [*rows, ["Total", f"{found.answer.metres:.2f}", ""]], (0, 2)))


def _show_list(console: Console, title: str, lines: list[str]) -> None:
    from rich.table import Table

    if lines:
        console.print(f"\n{title}", style="bold")
        grid = Table.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        for line in lines:
            grid.add_row("-", line)
        console.print(grid)
