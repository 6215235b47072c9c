"""How a study's result shows itself: as any public object does, and never without its warnings."""

from collections.abc import Sequence

from shipsim.scenario.display import Displayed, counted

MOST_WARNINGS = 10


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
