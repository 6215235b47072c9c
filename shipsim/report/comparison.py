"""A page that sets alternatives side by side. Their routes, reaches and conditions may all differ."""

from collections.abc import Sequence
from pathlib import Path

from shipsim.report import style, words
from shipsim.report.page import Cell, Chapter, Picture, Table, render
from shipsim.report.widths.answer import (
    MOST_ROWS,
    Case,
    cases_by_reach,
    governing_cases,
    widest_of,
    width_chart,
    width_table,
)
from shipsim.report.widths.page import warnings_chapter
from shipsim.studies.comparison.pairs import Difference, Paired, paired_differences, same_reaches, why_not_shared
from shipsim.studies.exceedance import design_life
from shipsim.studies.verdict import WORDS, Verdict
from shipsim.studies.widths.conclusion import tightest
from shipsim.studies.widths.evidence import worst_first
from shipsim.studies.widths.reaches import ReachWidth
from shipsim.studies.widths.results import Results

Alternatives = dict[str, Results]  # by label


def labels_of(studies: Sequence[Results], paths: Sequence[Path]) -> list[str]:
    """A letter and the scenario's name, with the folder or file where names repeat."""
    names = [study.simulation.scenario.name for study in studies]
    places = [(path.resolve().parent if path.name == "results.h5" else path.resolve()).name for path in paths]
    return [
        f"{chr(ord('A') + index)}: {name}" + (f" ({place})" if names.count(name) > 1 else "")
        for index, (name, place) in enumerate(zip(names, places, strict=True))
    ]


def comparison_warnings(alternatives: Alternatives) -> list[str]:
    common = set.intersection(*(set(results.warnings) for results in alternatives.values()))
    lines = [
        f"{'All' if line in common else label}: {line}"
        for label, results in alternatives.items()
        for line in results.warnings
    ]
    lines = list(dict.fromkeys(lines))
    (base, first), *others = alternatives.items()
    for label, results in reversed(others):
        why = why_not_shared(first.simulation, results.simulation)
        if why:
            lines.insert(
                0,
                f"The alternatives {base} and {label} do not share their random numbers, so chance blurs their "
                f"difference: {why}.",
            )
    if len({results.simulation.versions.get("source") for results in alternatives.values()}) > 1:
        lines.insert(0, "The alternatives were sailed by different versions of the model; compare their assumptions.")
    studies = [results.simulation.scenario.study for results in alternatives.values()]
    if (
        len(
            {(design_life(study) if study.over_a_lifetime else study.exceedance, study.confidence) for study in studies}
        )
        > 1
    ):
        lines.insert(0, "The alternatives differ in exceedance or confidence, so their widths are not like for like.")
    if len({frozenset(each.name for each in results.conditions) for results in alternatives.values()}) > 1:
        lines.insert(0, "The alternatives were sailed in differently named conditions; check that they are comparable.")
    if any(words.basis(tightest(results.conditions)[1]) == "one track" for results in alternatives.values()):
        lines.insert(0, "The alternatives include runs with no spread, whose widths say nothing of risk.")
    return lines


def comparison_page(alternatives: Alternatives) -> str:
    with style.drawing():
        sections = [_overview(alternatives), _by_reach(alternatives), _run_by_run(alternatives)]
        sections += [_alternative(label, results) for label, results in alternatives.items()]
        sections += [_assumptions(alternatives), warnings_chapter(comparison_warnings(alternatives))]
    return render("Comparison of alternatives", f"{len(alternatives)} channel width studies", sections)


def comparison_verdict(alternatives: Alternatives) -> Cell:
    """The alternatives by their own verdicts, the best first. Only where all meet the criteria is it green."""
    verdicts = {label: results.verdict for label, results in alternatives.items()}
    sentences = [] if Verdict.MEETS in verdicts.values() else ["No alternative is shown to meet the criteria."]
    for verdict in Verdict:
        labels = [label for label, its in verdicts.items() if its == verdict]
        if labels:
            sentences.append(f"{WORDS[verdict]}: {'; '.join(labels)}.")
    risks = dict.fromkeys(results.risk_words for results in alternatives.values())
    sentences.append(f"Judged at {', or at '.join(risks)}.")
    tones = {words.TONES[verdict] for verdict in verdicts.values()}
    best = min(verdicts.values(), key=lambda verdict: verdict.rank)
    return Cell(" ".join(sentences), "" if best == Verdict.MEETS and len(tones) > 1 else words.TONES[best])


def _worst_case(results: Results) -> Case:
    return min(governing_cases(results), key=lambda case: worst_first(case[1]))


def _overview(alternatives: Alternatives) -> Chapter:
    rows: list[list[str | Cell]] = []
    for label, results in alternatives.items():
        condition, width = _worst_case(results)
        failed = sum(each.grounded + each.unfinished for each in results.conditions)
        figures = (words.number(value) for value in (width.width, width.reach.available, width.spare))
        sailed = f"{failed:,} of {sum(each.runs for each in results.conditions):,}"
        rows.append(
            [label, f"{width.reach.name}, {condition.name}", *figures, words.verdict_cell(results.verdict), sailed]
        )
    headings = ["Alternative", "Worst reach", "Needed (m)", "Available (m)", "Spare (m)", "Verdict", "Runs failed"]
    needed = {"Needed in the worst reach": [_worst_case(results)[1] for results in alternatives.values()]}
    notes = [f"{label}. {each.verdict_reason}" for label, each in alternatives.items() if each.verdict != Verdict.MEETS]
    return Chapter(
        "Summary",
        [line for line in comparison_warnings(alternatives) if line.startswith("The alternatives")],
        [Table(headings, rows, words=(0, 1, 5), notes=notes)],
        [Picture.of(width_chart(list(alternatives), needed), "The worst reach of each alternative.")],
        headline=comparison_verdict(alternatives),
    )


def _by_reach(alternatives: Alternatives) -> Chapter | None:
    sites = [results.simulation.site for results in alternatives.values()]
    names = [reach.name for reach in sites[0].reaches]
    first, *others = (results.simulation for results in alternatives.values())
    if not all(same_reaches(first, other) for other in others):
        return None
    if len(sites) > len(style.COLOURS) or len(sites) * len(names) > 120:
        return None
    series = {style.shorten(label): list(map(_decisive, cases_by_reach(each))) for label, each in alternatives.items()}
    caption = "The greatest need in the conditions with the worst verdict. Reaches match by name and station."
    return Chapter("Reach by reach", figures=[Picture.of(width_chart(names, series), caption)])


def _decisive(cases: Sequence[Case]) -> ReachWidth:
    verdict = min((width for _, width in cases), key=worst_first).verdict
    return widest_of([case for case in cases if case[1].verdict == verdict])


def differences(alternatives: Alternatives) -> dict[str, list[Paired]]:
    """Each later alternative less the first, by its label."""
    (_, first), *others = alternatives.items()
    return {label: paired_differences(first.simulation, results.simulation) for label, results in others}


def _run_by_run(alternatives: Alternatives) -> Chapter:
    base, first = next(iter(alternatives.items()))
    text = []
    tables = []
    headings = ["Reach", "Condition", "Pairs", "Port extreme (m)", "Starboard extreme (m)", "Span (m)"]
    for label, pairs in differences(alternatives).items():
        if not pairs:
            text.append(f"{label} has other reaches or conditions than {base}, so their runs cannot be paired.")
            continue
        if all(pair.shared for pair in pairs):
            text.append(
                f"{label} shares its random numbers with {base}: each run has the same pilot and the "
                "same draws for errors and gusts in both."
            )
        else:
            text.append(
                f"{label} does not share its random numbers with {base}, so the intervals are wider than they need be."
            )
        rows = [
            [pair.reach, pair.condition, f"{pair.pairs:,}", *map(_difference, pair.differences.values())]
            for pair in pairs[:MOST_ROWS]
        ]
        notes = [
            f"{pair.reach}, {pair.condition}: no difference is given, since runs failed there "
            f"({pair.failed[0]:,} in the first, {pair.failed[1]:,} in this one)."
            for pair in pairs[:MOST_ROWS]
            if any(pair.failed)
        ]
        tables.append(Table(headings, rows, f"{label}, less {base}", words=(0, 1), notes=notes, folded=len(rows) > 20))
    if tables:
        text.append(
            "The figures are mean changes in the furthest offsets that a run's hull reached, positive to starboard, "
            "and in the span between them, with "
            f"{100 * first.simulation.scenario.study.confidence:.6g} % intervals. Where an "
            "interval holds zero, the runs show no difference. They describe the average run, not the design width."
        )
    return Chapter("Run by run", text, tables)


def _difference(change: Difference | None) -> str:
    return f"{change.mean:+.2f} ({change.low:+.2f} to {change.high:+.2f})" if change else words.MISSING


def _alternative(label: str, results: Results) -> Chapter:
    table = width_table(governing_cases(results), "Width by reach, in the worst condition")
    return Chapter(label, [results.findings.criterion], [table], headline=words.headline(results))


def _assumptions(alternatives: Alternatives) -> Chapter:
    stated = {label: results.findings.inputs + results.assumptions for label, results in alternatives.items()}
    shared = [row for row in next(iter(stated.values())) if all(row in rows for rows in stated.values())]
    own = [[label, *row] for label, rows in stated.items() for row in rows if row not in shared]
    tables = [
        Table(["Alternative", "Topic", "Assumed"], own, "Where they differ", words=(0, 1, 2)),
        Table(["Topic", "Assumed"], shared, "Common to all", words=(0, 1)),
    ]
    return Chapter("Inputs and assumptions", tables=[table for table in tables if table.rows])
