"""Siltation, and the yearly worth of a capital cost."""

import math

from shipsim.scenario.dredging import DredgingTable, Siltation

YEAR = 365.25 * 86_400  # s


def capital_recovery(interest: float, years: float) -> float:
    """The share of a capital cost that, paid each year, repays it with interest."""
    if interest == 0:
        return 1 / years
    return interest / -math.expm1(-years * math.log1p(interest))


def siltation_of(table: DredgingTable, reach: str) -> Siltation | None:
    by_reach = {entry.reach: entry for entry in table.siltation}
    return by_reach.get(reach) or by_reach.get(None)


def yearly_thickness(law: Siltation, depth: float, overdepth: float) -> float:
    """What settles in a year, on average, if the reach is dredged again whenever the overdepth has filled."""
    if law.time_constant is None or law.natural_depth is None:
        return float(law.per_year or 0.0)
    below_natural = depth - law.natural_depth
    if below_natural <= 0:
        return 0.0
    years = law.time_constant / YEAR
    if overdepth == 0:
        return below_natural / years
    return overdepth / (years * math.log1p(overdepth / below_natural))
