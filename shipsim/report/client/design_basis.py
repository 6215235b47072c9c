"""The design ships and the conditions that were sailed."""

import math
from collections.abc import Callable, Sequence

from shipsim.constants import KNOT
from shipsim.report.client.document import Block, Column, Heading, Table
from shipsim.scenario.schema import Condition, Scenario
from shipsim.scenario.ship_file import ShipFile
from shipsim.studies.comparison.study import ComparedAlternative

Row = tuple[str, ...]


def design_basis_chapter(alternatives: Sequence[ComparedAlternative]) -> list[Block]:
    ship_columns = [
        Column("Ship", 4),
        Column("Length overall (m)", 2, numbers=True),
        Column("Beam (m)", 1.5, numbers=True),
        Column("Draught (m)", 1.5, numbers=True),
    ]
    condition_columns = [
        Column("Condition", 36),
        Column("Ship", 33),
        Column("Passage", 18),
        Column("Wind", 20),
        Column("Current", 24),
        Column("Waves", 20),
        Column("Visibility", 16),
        Column("Water level (m)", 15, numbers=True),
    ]
    note = "Wind is the mean at 10 m. Waves are by significant height and peak period. Levels are above chart datum."
    return [
        Heading("Design ships and conditions"),
        *_tables("Design ships", ship_columns, _ship_rows, alternatives, ""),
        *_tables("Conditions", condition_columns, _condition_rows, alternatives, note),
    ]


def _tables(
    subject: str,
    columns: list[Column],
    rows_of: Callable[[Scenario], tuple[Row, ...]],
    alternatives: Sequence[ComparedAlternative],
    note: str,
) -> list[Table]:
    """One for each set of alternatives that agree."""
    names: dict[tuple[Row, ...], list[str]] = {}
    for each in alternatives:
        names.setdefault(rows_of(each.results.scenario), []).append(each.name)
    return [
        Table(f"{subject} for {'; '.join(sharing)}" if len(names) > 1 else subject, columns, rows, note)
        for rows, sharing in names.items()
    ]


def _ship_rows(scenario: Scenario) -> tuple[Row, ...]:
    ships = dict.fromkeys(map(scenario.ship_of, scenario.conditions))
    return tuple((ship.name, _length(ship), f"{ship.beam:.1f}", f"{ship.draught:.2f}") for ship in ships)


def _length(ship: ShipFile) -> str:
    return f"{ship.overall:.1f}" if ship.length_overall else f"about {ship.overall:.0f} (estimated)"


def _condition_rows(scenario: Scenario) -> tuple[Row, ...]:
    rows = []
    for condition in scenario.conditions:
        wind = condition.wind
        waves = condition.waves
        rows.append(
            (
                condition.name,
                scenario.ship_of(condition).name,
                f"{condition.direction}, {_knots(scenario.speed_of(condition))}",
                f"{_knots(wind.speed)} from {_bearing(wind.from_)}" if wind else "none",
                _current(condition),
                f"{waves.height:.3g} m, {waves.period:.3g} s from {_bearing(waves.from_)}" if waves else "none",
                "good" if condition.visibility is None else f"{condition.visibility:,.0f} m",
                f"{condition.water_level:+z.2f}",
            )
        )
    return tuple(rows)


def _current(condition: Condition) -> str:
    current = condition.current
    if current is None:
        return "none"
    if current.file:
        return "varying, from a field of currents"
    if current.stations:
        return f"varying, up to {_knots(max(each.speed for each in current.stations))}"
    return f"{_knots(current.speed or 0)} towards {_bearing(current.towards or 0)}"


def _knots(speed: float) -> str:
    return f"{round(speed / KNOT, 1):g}\N{NO-BREAK SPACE}kn"


def _bearing(angle: float) -> str:
    return f"{round(math.degrees(angle)) % 360:03d}°"
