"""The report of one study. To add to it, write a function from Results to Chapter and list it in `study_page`."""

from shipsim.report import style, words
from shipsim.report.concept.chapter import concept_chapter
from shipsim.report.inputs import inputs_chapter
from shipsim.report.page import Chapter, Table, render
from shipsim.report.widths.along import handling_chapter, swept_chapter
from shipsim.report.widths.answer import answer_chapter
from shipsim.report.widths.failures import failures_chapter
from shipsim.report.widths.flags import flags_chapter
from shipsim.report.widths.handling import assistance_chapter
from shipsim.report.widths.keel import keel_chapter
from shipsim.report.widths.lifetime import lifetime_chapter
from shipsim.report.widths.loads import loads_chapter
from shipsim.report.widths.marks import marks_chapter
from shipsim.report.widths.piloted import piloted_chapter
from shipsim.report.widths.plan import plan_chapter
from shipsim.report.widths.sections import sections_chapter
from shipsim.report.widths.sensitivity import sensitivity_chapter
from shipsim.report.widths.spread import spread_chapter
from shipsim.report.widths.traffic import traffic_chapter
from shipsim.studies.piloted.study import Piloted
from shipsim.studies.widths.results import Results

MOST_WARNINGS = 200


def assumptions_chapter(results: Results) -> Chapter:
    simulation = results.simulation
    rows = [list(row) for row in results.assumptions]
    rows.append(["Software", ", ".join(f"{name} {version}" for name, version in simulation.versions.items())])
    tallies = [
        [condition.name, *(f"{number:,}" for number in (condition.runs, condition.grounded, condition.unfinished))]
        for condition in results.conditions
    ]
    headings = ["Condition", "Runs", "Grounded", "Unfinished"]
    if any(condition.kick_share is not None for condition in results.conditions):
        headings += ["With a kick (%)", "Kicks a passage"]
        for row, condition in zip(tallies, results.conditions, strict=True):
            row += [words.number(100 * (condition.kick_share or 0)), words.number(condition.kicks_mean, 2)]
    return Chapter(
        "Assumptions",
        tables=[
            Table(["Topic", "Assumed"], rows, words=(0, 1)),
            Table(headings, tallies, "Runs sailed", folded=len(tallies) > 20),
        ],
    )


def warnings_chapter(warnings: list[str]) -> Chapter:
    bullets = warnings[:MOST_WARNINGS]
    if len(warnings) > MOST_WARNINGS:
        bullets.append(f"And {len(warnings) - MOST_WARNINGS:,} more, which shipsim report --json lists.")
    return Chapter("Warnings", [] if warnings else ["None."], bullets=bullets)


def study_page(results: Results, piloted: Piloted | None = None) -> str:
    scenario = results.simulation.scenario
    subtitle = (
        f"Channel width study: {words.count(len(results.conditions), 'condition')}, "
        f"{words.count(sum(each.runs for each in results.conditions), 'simulated passage')} in all, "
        f"seed {scenario.study.seed}, "
        f"{words.count(len(results.warnings), 'warning')}."
    )
    with style.drawing():
        chapters = [
            answer_chapter(results),
            lifetime_chapter(results),
            piloted_chapter(results, piloted) if piloted else None,
            inputs_chapter(scenario, results.simulation.site, results.findings.inputs),
            plan_chapter(results),
            concept_chapter(results),
            swept_chapter(results),
            handling_chapter(results),
            keel_chapter(results),
            assistance_chapter(results),
            flags_chapter(results),
            loads_chapter(results),
            spread_chapter(results),
            sections_chapter(results),
            sensitivity_chapter(results),
            marks_chapter(results.findings.marking, results.simulation.site),
            traffic_chapter(results),
            failures_chapter(results),
            assumptions_chapter(results),
            warnings_chapter(results.warnings),
        ]
        return render(scenario.name, subtitle, chapters)
