"""The section that a report opens with: needed against available width."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shipsim.report import style, words
from shipsim.report.page import Cell, Chapter, Picture, Table
from shipsim.studies.verdict import Verdict
from shipsim.studies.widths.evidence import worst_first
from shipsim.studies.widths.meeting_places import meeting_places_in_words
from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth
from shipsim.studies.widths.results import Results

CONDITIONS_DRAWN = 4
REACHES_CHARTED = 30
ROWS_IN_FULL = 60
MOST_ROWS = 2000
WARNINGS_SHOWN = 2

Case = tuple[ConditionWidths, ReachWidth]


def drawn_conditions(results: Results) -> list[int]:
    """The conditions that get figures: the worst few, in the scenario's order."""
    worst = [min(map(worst_first, condition.reaches)) for condition in results.conditions]
    return sorted(sorted(range(len(worst)), key=worst.__getitem__)[:CONDITIONS_DRAWN])


def selection_note(results: Results) -> list[str]:
    total = len(results.conditions)
    return [f"Drawn for the {CONDITIONS_DRAWN} tightest of {total} conditions."] if total > CONDITIONS_DRAWN else []


def cases_by_reach(results: Results) -> list[list[Case]]:
    reaches = range(len(results.simulation.site.reaches))
    return [[(condition, condition.reaches[index]) for condition in results.conditions] for index in reaches]


def governing_cases(results: Results) -> list[Case]:
    """For each reach, the condition with the worst verdict, and of those the one that leaves least room."""
    return [min(cases, key=lambda case: worst_first(case[1])) for cases in cases_by_reach(results)]


def widest_of(cases: Sequence[Case]) -> ReachWidth:
    """The greatest need of one reach over the conditions. No width is the greatest of all."""
    return max((width for _, width in cases), key=lambda width: width.width or math.inf)


def answer_chapter(results: Results) -> Chapter:
    cases = [case for reach in cases_by_reach(results) for case in reach]
    tables = [width_table(cases[:MOST_ROWS], "Width by reach and condition")]
    if len(cases) > ROWS_IN_FULL and len(results.conditions) > 1:
        tables[0].folded = True
        tables.insert(0, width_table(governing_cases(results), "Width by reach, in the worst condition"))
    if len(cases) > MOST_ROWS:
        tables[-1].caption += f" (the first {MOST_ROWS:,} of {len(cases):,} rows; widths.csv holds them all)"
    caption = ["Needed width (bars) against the least width between the toes in each reach.", *selection_note(results)]
    if len(results.simulation.site.reaches) > REACHES_CHARTED:
        caption.append(f"Only the {REACHES_CHARTED} tightest reaches are drawn.")
    return Chapter(
        "Needed and available width",
        [
            f"{results.findings.criterion} {_basis_note(cases)}",
            *_on_the_pilot(results),
            *filter(None, [meeting_places_in_words(results.findings.meeting_places)]),
            *_first_warnings(results, cases),
        ],
        tables,
        [Picture.of(_chart(results), " ".join(caption))],
        headline=words.headline(results),
    )


def _on_the_pilot(results: Results) -> list[str]:
    sentences = words.less_careful_notes(words.less_careful_cases(results.conditions))
    counted = [each for each in results.conditions if each.kick_share is not None]
    if counted:  # earlier studies had another pilot, and counted no kicks
        sentences += words.bends_note(results.simulation.site.reaches)
        most = max(counted, key=lambda each: each.kick_share or 0)
        sentences += words.kicks(most)
        if most.kick_share and len(counted) > 1:
            sentences.append(f'That is in "{most.name}", which had most; "Runs sailed" lists every condition.')
    return [" ".join(sentences)] if sentences else []


def _first_warnings(results: Results, cases: Sequence[Case]) -> list[str]:
    """What casts doubt on the answer belongs beside it. Flags have a section of their own."""
    flags = {flag.message for _, width in cases for flag in width.flags}
    flags |= {sentence for _, width in cases for sentence in width.objections}
    others = [line for line in results.warnings if not line.endswith(tuple(flags))]
    more = len(others) - WARNINGS_SHOWN
    lines = [f"Warning: {line}" for line in others[:WARNINGS_SHOWN]]
    if more > 0:
        lines.append(f"The end of this report has {words.count(more, 'more warning')}.")
    return lines


def _basis_note(cases: Sequence[Case]) -> str:
    meanings = {
        "counted": "A counted width is read from the runs themselves, with no distribution assumed.",
        "fitted": "A fitted width is extrapolated from a curve through the runs, which were too few to count it. "
        "It is a cautious bound, and more runs usually narrow it.",
        "rare-event": "A rare-event width comes from subset simulation, which seeks out the widest runs.",
        "one track": 'A width marked "one track" is that of identical runs, and allows for no human error.',
    }
    used = {words.basis(width) for _, width in cases}
    return " ".join(meaning for basis, meaning in meanings.items() if basis in used)


def _remark(width: ReachWidth) -> str:
    """The verdict's reason, and the advice that goes with a missing or off-centre width."""
    if width.verdict == Verdict.MEETS:
        return ""
    about_width = width.verdict != Verdict.TOO_SHALLOW and width.entered > 0
    return f"{width.verdict_reason} {width.remark if about_width else ''}".strip()


def width_table(cases: Sequence[Case], caption: str) -> Table:
    rows: list[list[str | Cell]] = []
    notes = ["Spare is the room between margin and edge on the tighter side."]
    with_less_careful = any(width.less_careful for _, width in cases)
    for condition, width in cases:
        result = words.verdict_cell(width.verdict)
        remark = _remark(width)
        if remark:
            result.text += f" [{len(notes)}]"
            notes.append(f"[{len(notes)}] {width.reach.name}, {condition.name}: {remark}")
        needed, available, spare = map(words.number, (width.width, width.reach.available, width.spare))
        where = [width.reach.name, condition.name]
        less_careful = [words.number(width.less_careful_width)] if with_less_careful else []
        rows.append(
            [*where, needed, *less_careful, available, result, spare, words.basis(width), words.stretch(width.reach)]
        )
    headings = ["Reach", "Condition", "Needed (m)", "Available (m)", "Verdict", "Spare (m)", "Basis", "Station (km)"]
    if with_less_careful:
        headings.insert(3, "Less careful (m)")
    return Table(headings, rows, caption, words=(0, 1, headings.index("Verdict"), headings.index("Basis")), notes=notes)


def _chart(results: Results) -> Figure:
    governing = governing_cases(results)
    reaches = sorted(sorted(range(len(governing)), key=lambda k: worst_first(governing[k][1]))[:REACHES_CHARTED])
    series = {
        f"{style.shorten(results.conditions[index].name)}{' ' * place}": [
            results.conditions[index].reaches[k] for k in reaches
        ]
        for place, index in enumerate(drawn_conditions(results))  # padded, so that shortened names stay distinct
    }
    return width_chart([governing[k][1].reach.name for k in reaches], series)


def width_chart(labels: Sequence[str], series: dict[str, list[ReachWidth]]) -> Figure:
    """A group of bars for each label, with a bar from each series."""
    height = max(0.8, len(labels) * (0.12 + 0.15 * len(series)))
    names = [style.shorten(label) for label in labels]
    left = 0.4 + 0.075 * max(map(len, names))
    figure, (axes,) = style.panels(1, height=height, left=left, top=0.55)
    widest = max(max(width.width or 0, width.reach.available) for widths in series.values() for width in widths)
    thickness = 0.8 / len(series)
    entries = {}
    for index, (name, widths) in enumerate(series.items()):
        places = [row - 0.4 + (index + 0.5) * thickness for row in range(len(labels))]
        lengths = [width.width or 0.0 for width in widths]
        entries[name] = axes.barh(places, lengths, 0.9 * thickness, color=style.colour(index))
        available = [width.reach.available for width in widths]
        axes.vlines(
            available, [y - thickness / 2 for y in places], [y + thickness / 2 for y in places], style.INK, lw=2
        )
        for place, length, width in zip(places, lengths, widths, strict=True):
            label = words.number(width.width, 0) if width.width is not None else ""
            meets = width.verdict == Verdict.MEETS
            label += "" if meets else f" {words.outcome(width)}"
            tone = style.INK if meets else style.VERDICT_COLOURS[width.verdict]
            crowded = 0 < width.reach.available - length < 0.013 * len(label) * widest
            start = width.reach.available if crowded else length
            axes.text(start + 0.01 * widest, place, label.strip(), va="center", size=8, color=tone)
    axes.set(xlim=(0, 1.2 * widest), ylim=(len(labels) - 0.5, -0.5), xlabel="Width (m)")
    axes.set_yticks(range(len(labels)), names)
    axes.grid(axis="x")
    style.legend(figure, {**entries, "Available": Line2D([], [], c=style.INK, ls="", marker="|", ms=10, mew=2)}, 3)
    return figure
