"""What a document is made of. Both writers take this, so that they cannot say different things."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from shipsim.studies.verdict import Verdict

TEXT_WIDTH_MM = 180  # A4 less its margins
TALLEST_FIGURE_MM = 205
MOST_ROWS_KEPT_TOGETHER = 12
ROWS_OF_A_SHORT_TABLE = 8


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str  # a newline breaks the line
    lead: str = ""  # opening words, in bold
    small: bool = False


@dataclass(frozen=True)
class Callout:
    """A boxed finding, in its verdict's colour."""

    title: str
    text: str
    verdict: Verdict


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""  # on a second line, in small type
    verdict: Verdict | None = None  # colours it
    bold: bool = False


@dataclass(frozen=True)
class Column:
    heading: str
    width: float  # relative to the table's other columns
    numbers: bool = False


@dataclass(frozen=True)
class Table:
    """A row whose first cell is empty belongs with the row above."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str | Cell]]
    note: str = ""

    @property
    def shares(self) -> list[float]:
        total = sum(column.width for column in self.columns)
        return [column.width / total for column in self.columns]

    @property
    def is_short(self) -> bool:
        """Whether it should stay on one page."""
        return len(self.rows) <= ROWS_OF_A_SHORT_TABLE

    @property
    def groups(self) -> list[list[list[Cell]]]:
        """The rows that stay together on a page."""
        groups: list[list[list[Cell]]] = []
        name = ""
        for row in self.rows:
            cells = [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]
            if cells[0].text or not groups:
                name = cells[0].text
                groups.append([cells])
            elif len(groups[-1]) == MOST_ROWS_KEPT_TOGETHER:
                groups.append([[Cell(name, "continued"), *cells[1:]]])
            else:
                groups[-1].append(cells)
        return groups


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: str

    @property
    def width_mm(self) -> float:
        width, height = self.figure.get_size_inches()
        return float(min(TEXT_WIDTH_MM, TALLEST_FIGURE_MM * width / height))


Block = Heading | Paragraph | Callout | Bullets | Table | Picture


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    title_block: dict[str, str]  # "Client", "Author", "Revision" and "Date"
    footer: str
    blocks: Sequence[Block]
