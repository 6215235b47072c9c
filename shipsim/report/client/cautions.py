"""Warnings as a client reads them. Each keeps what it says of the channel, and loses what it says of the software."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from shipsim.scenario.base import keys_of
from shipsim.scenario.display import counted
from shipsim.scenario.schema import Scenario
from shipsim.studies.comparison.study import ComparedAlternative
from shipsim.studies.widths.flags import Flag

_SENTENCE_END = re.compile(r"(?<=[.?!;]) +")
_SOFTWARE = r"\[\[?[a-z_.]+\]\]?|(?<!\w)--[a-z][-a-z]*|\bshipsim(?: [a-z]+)?|\bseeds?\b|\b[a-z_.]+ = \S+|\bJSON\b"
_PASSAGES = re.compile(r"(\d[\d,]*(?:\.\d+)?)(?: ?% of the| of [\d,]+) passages")
_FIRST_STAND_IN = 0xF0000  # of Unicode's private use


def cautions_of(alternative: ComparedAlternative) -> list[str]:
    names = _users_names(alternative)
    results = alternative.results
    flags = [flag for condition in results.conditions for width in condition.reaches for flag in width.flags]
    messages = tuple(flag.message for flag in flags)
    # A reach without a width has its reason beside its verdict.
    lines = [line for line in alternative.warnings if not line.endswith(messages) and ": no width. " not in line]
    worded = _merged([in_clients_words(line, names) for line in lines], alternative)
    found = [*_groundings(alternative), *_worst_flags(alternative), *_failures(alternative), *worded]
    return list(dict.fromkeys(found))


def _merged(lines: list[str], alternative: ComparedAlternative) -> list[str]:
    """Of those that differ only in their place and figures, the one that holds for most passages."""
    places = {
        f"{condition.name}{reach}: ": condition.name
        for condition in alternative.results.conditions
        for reach in ("", *(f", {each.name}" for each in alternative.reaches))
    }
    alike: dict[str, list[tuple[float, str, str]]] = {}
    for line in lines:
        place = next((line[: end.end()] for end in re.finditer(": ", line) if line[: end.end()] in places), "")
        finding = line.removeprefix(place)
        passages = _PASSAGES.search(finding)
        if place and passages:
            case = float(passages[1].replace(",", "")), line, places[place]
            alike.setdefault(re.sub(r"[\d,.]*\d", "", finding), []).append(case)
        else:
            alike[line] = [(0.0, line, "")]
    merged = []
    for cases in alike.values():
        _, line, _ = max(cases)
        conditions = counted(len({condition for _, _, condition in cases}), "condition")
        merged.append(line if len(cases) == 1 else f"{line} This is the worst of {len(cases)} cases, in {conditions}.")
    return merged


def in_clients_words(warning: str, names: list[str]) -> str:
    """The first sentence, with any key as plain words, and those others that name none. `names` are left alone."""
    stand_ins = {name: chr(_FIRST_STAND_IN + index) for index, name in enumerate(names) if _technical().search(name)}
    for name in sorted(stand_ins, key=len, reverse=True):
        warning = warning.replace(name, stand_ins[name])
    finding, *others = _SENTENCE_END.split(warning)
    plain = _technical().sub(_as_words, finding).replace("`", "")
    if _technical().match(finding):
        plain = plain[:1].upper() + plain[1:]
    kept = [plain]
    leans_on_what_is_lost = False
    for clause in others:
        is_lost = leans_on_what_is_lost or bool(_technical().search(clause))
        leans_on_what_is_lost = is_lost and clause.endswith(";")
        if not is_lost:
            kept.append(clause)
        elif kept[-1].endswith(";"):
            kept[-1] = kept[-1].removesuffix(";") + "."
    text = " ".join(kept)
    text = text.translate({ord(stand_in): name for name, stand_in in stand_ins.items()})
    return text if text.endswith((".", "?", "!")) else f"{text}."


@cache
def _technical() -> re.Pattern[str]:
    tables = "|".join(sorted({path[0] for path in keys_of(Scenario) if len(path) > 1}))
    keys = "|".join(sorted({path[-1] for path in keys_of(Scenario)}))
    dotted = rf"\b(?:{tables})(?:(?:\[\d+\])?\.(?:{keys})\b)+(?:\[\d+\])?"
    joined = "|".join(key for key in keys.split("|") if "_" in key)
    return re.compile(rf"{dotted}|\b(?:{joined})\b|{_SOFTWARE}")


def _as_words(match: re.Match[str]) -> str:
    term = match[0]
    if term.startswith("shipsim"):
        return "the software"
    if term.startswith("seed"):
        return "set of random draws"
    return " ".join(re.sub(r'_|\.(?=[a-z])|[\[\]"]|^--', " ", term).replace("=", "of").split())


def _users_names(alternative: ComparedAlternative) -> list[str]:
    scenario = alternative.results.scenario
    ships = [scenario.ship_of(condition) for condition in scenario.conditions]
    named: list[Any] = [*alternative.reaches, *scenario.conditions, *ships, *alternative.results.findings.marks]
    return [alternative.name, *(each.name for each in named if each.name)]


def _worst_flags(alternative: ComparedAlternative) -> Iterator[str]:
    """One of each kind, since a verdict's reason names only the gravest."""
    cases: dict[str, list[tuple[Flag, str, str]]] = {}
    for condition in alternative.results.conditions:
        for width in condition.reaches:
            for flag in width.flags:
                cases.setdefault(flag.kind, []).append((flag, width.reach.name, condition.name))
    for found in cases.values():
        flag, reach, name = max(found, key=lambda case: abs(case[0].value - case[0].limit))
        others = list(dict.fromkeys(other for _, other, _ in found if other != reach))
        elsewhere = f" That limit is also passed in {', '.join(others)}." if others else ""
        yield f'{reach}, in "{name}": {flag.message}{elsewhere}'


def _groundings(alternative: ComparedAlternative) -> Iterator[str]:
    counts = [
        f'{each.grounded:,} of {each.runs:,} in "{each.name}"'
        for each in alternative.results.conditions
        if each.grounded
    ]
    if counts:
        yield f"Simulated passages that grounded: {'; '.join(counts)}."


def _failures(alternative: ComparedAlternative) -> Iterator[str]:
    results = alternative.results
    for followed in zip(*results.failures, strict=True):
        cases = zip(followed, results.conditions, strict=True)
        worst, condition = max(cases, key=lambda case: case[0].grounded / max(case[0].struck, 1))
        if worst.grounded or worst.contacts:
            touched = f", and {worst.contacts:,} touched another ship" if worst.contacts else ""
            yield (
                f"After a breakdown ({worst.failure.kind.replace('_', ' ')}), {worst.grounded:,} of {worst.struck:,} "
                f'passages grounded in "{condition.name}"{touched}. No verdict allows for breakdowns.'
            )
