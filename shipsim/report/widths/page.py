"""The report of one study. To add to it, write a function from Results to Section and list it in SECTIONS."""

from collections.abc import Callable

from shipsim.report import style, words
from shipsim.report.concept.chapter import concept_chapter
from shipsim.report.inputs import inputs_chapter
from shipsim.report.page import Chapter, Table, render
from shipsim.report.widths.along import handling_chapter, swept_chapter
from shipsim.report.widths.answer import answer_chapter
from shipsim.report.widths.failures import failures_chapter
from shipsim.report.widths.flags import flags_chapter
from shipsim.report.widths.handling import assistance_chapter
from shipsim.report.widths.lifetime import lifetime_chapter
from shipsim.report.widths.loads import loads_chapter
from shipsim.report.widths.piloted import piloted_chapter
from shipsim.report.widths.plan import plan_chapter
from shipsim.report.widths.sections import sections_chapter
from shipsim.report.widths.sensitivity import sensitivity_chapter
from shipsim.report.widths.spread import spread_chapter
from shipsim.report.widths.traffic import traffic_chapter
from shipsim.studies.assumptions import assumptions
from shipsim.studies.widths.results import Results

MOST_WARNINGS = 200


def assumptions_chapter(results: Results) -> Chapter:
    simulation = results.simulation
    rows = [list(row) for row in assumptions(simulation)]
    rows.append(["Software", ", ".join(f"{name} {version}" for name, version in simulation.versions.items())])
    tallies = [
        [condition.name, *(f"{number:,}" for number in (condition.runs, condition.grounded, condition.unfinished))]
        for condition in results.conditions
    ]
    return Chapter(
        "Assumptions",
        tables=[
            Table(["Topic", "Assumed"], rows, words=(0, 1)),
            Table(["Condition", "Runs", "Grounded", "Unfinished"], tallies, "Runs sailed", folded=len(tallies) > 20),
        ],
    )


def warnings_chapter(warnings: list[str]) -> Chapter:
    bullets = warnings[:MOST_WARNINGS]
    if len(warnings) > MOST_WARNINGS:
        bullets.append(f"And {len(warnings) - MOST_WARNINGS:,} more, which shipsim report --json lists.")
    return Chapter("Warnings", [] if warnings else ["None."], bullets=bullets)


CHAPTERS: list[Callable[[Results], Chapter | None]] = [
    answer_chapter,
    lifetime_chapter,
    piloted_chapter,
    lambda results: inputs_chapter(results.simulation.scenario, results.simulation.site),
    plan_chapter,
    concept_chapter,
    swept_chapter,
    handling_chapter,
    assistance_chapter,
    flags_chapter,
    loads_chapter,
    spread_chapter,
    sections_chapter,
    sensitivity_chapter,
    traffic_chapter,
    failures_chapter,
    assumptions_chapter,
    lambda results: warnings_chapter(results.warnings),
]


def study_page(results: Results) -> str:
    scenario = results.simulation.scenario
    subtitle = (
        f"Channel width study: {words.count(len(results.conditions), 'condition')}, "
        f"{words.count(sum(each.runs for each in results.conditions), 'simulated passage')} in all, "
        f"seed {scenario.study.seed}, "
        f"{words.count(len(results.warnings), 'warning')}."
    )
    with style.drawing():
        return render(scenario.name, subtitle, [section(results) for section in CHAPTERS])
