"""An alternative's weather limits, and the time that they close it."""

from shipsim.report.client.decision import limit_in_knots
from shipsim.report.client.document import Block, Column, Heading, Paragraph, Table
from shipsim.studies import rounding
from shipsim.studies.weather_limits.study import WeatherLimit, WeatherLimits

SET_BY = {
    "width": "width",
    "rudder_reserve": "rudder in reserve",
    "refused": "range of the model",
    "keel_clearance": "keel clearance",
    "manoeuvrability_margin": "water under the keel",
    "failed_runs": "passages that fail",
    "contact": "contact with a ship",
    "stop": "room to stop",
    "basin": "turning basin",
}
CAUSES = {"wind": "by wind", "tide": "by the tide", "together": "by the two together"}


def weather_blocks(limits: WeatherLimits) -> list[Block]:
    rows = [
        [f"{degrees:03.0f}°", limit_in_knots(wind, 0), _set_by(wind), limit_in_knots(current, 1), _set_by(current)]
        for (degrees, wind), current in zip(limits.wind.items(), limits.current.values(), strict=True)
    ]
    columns = [
        Column("Direction", 1),
        Column("Wind from", 1.2, numbers=True),
        Column("Set by", 3),
        Column("Current towards", 1.5, numbers=True),
        Column("Set by", 3),
    ]
    note = f'One of the two is varied at a time. All else is as in the condition "{limits.condition.name}".'
    blocks: list[Block] = [Heading("Weather limits", 2), Table("Greatest mean wind and current", columns, rows, note)]
    if limits.level:
        level = f"{rounding.up(limits.level.value, 2)} m above chart datum." if limits.level.met else "none passes."
        blocks.append(Paragraph(level, "Least water level:"))
    if limits.downtime and limits.downtime.closures:
        closures = limits.downtime.closures.items()
        shares = ", ".join(f"{rounding.per_cent(closure.share)} {CAUSES[cause]}" for cause, closure in closures)
        blocks.append(Paragraph(f"{shares}.", "Share of the recorded time closed:"))
    return blocks


def _set_by(limit: WeatherLimit) -> str:
    if limit.fault is None:
        return "end of the search"
    cause = SET_BY.get(limit.fault.kind, limit.fault.kind.replace("_", " "))
    return f"{cause}, in {limit.fault.reach}" if limit.fault.reach else cause
