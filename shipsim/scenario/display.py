"""How a public object shows itself: one line at a prompt, and a table in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape

MOST_ROWS = 60
LONGEST_TITLE = 120

Row = Mapping[str, object]  # by heading


class Displayed:
    """A dataclass that takes this needs `repr=False`; a pydantic model names it before its other bases."""

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Sequence[Row]:
        raise NotImplementedError

    def _footnotes(self) -> Sequence[str]:
        return ()

    def _type_name(self) -> str:
        return type(self).__name__

    def __repr__(self) -> str:
        title = self._title()
        if len(title) > LONGEST_TITLE:
            half = LONGEST_TITLE // 2
            title = f"{title[:half]}...{title[-half:]}"
        return f"<{self._type_name()} {title}>"

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        rows = self._rows()
        shown = rows[:MOST_ROWS]
        headings = list(dict.fromkeys(heading for row in shown for heading in row))
        lines = [_line("th", headings)]
        lines += [_line("td", [row.get(heading) for heading in headings]) for row in shown]
        notes = list(self._footnotes())
        if len(rows) > MOST_ROWS:
            notes.insert(0, f"The first {MOST_ROWS} of {len(rows):,} rows.")
        table = f"<table><caption>{escape(self._title())}</caption>{''.join(lines)}</table>"
        paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
        # The classes keep a notebook from reading dollar signs in a name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{paragraphs}</div>'


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _line(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(_text(cell))}</{tag}>" for cell in cells) + "</tr>"


def _text(cell: object) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell + 0.0:.4g}"
    return str(cell)
