"""How a study's result shows itself: as any public object does, and never without its warnings."""

from collections.abc import Sequence

from shipsim.scenario.display import Displayed, counted

MOST_WARNINGS = 10

Assumptions = list[tuple[str, str]]  # a topic, and what is assumed of it


def listed(assumptions: Assumptions) -> list[dict[str, str]]:
    """As a summary gives them."""
    return [{"topic": topic, "text": text} for topic, text in assumptions]


class DisplayedResult(Displayed):
    """For a class with `warnings`. It gives `_title()` and `_rows()`."""

    def _warnings(self) -> Sequence[str]:
        return self.warnings  # type: ignore[attr-defined]  # a field of some results, a property of others

    def __repr__(self) -> str:
        count = len(self._warnings())
        line = super().__repr__()
        return f"{line[:-1]}, {counted(count, 'warning')}>" if count else line

    def _footnotes(self) -> Sequence[str]:
        warnings = self._warnings()
        notes = [f"Warning: {line}" for line in warnings[:MOST_WARNINGS]]
        if len(warnings) > MOST_WARNINGS:
            notes.append(f"And {len(warnings) - MOST_WARNINGS} more, in `warnings`.")
        return notes
