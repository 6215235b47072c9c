"""What a dredged volume and its cost rest on, in a client's words."""

from shipsim.scenario.dredging import DredgingTable
from shipsim.scenario.schema import Scenario
from shipsim.site.soil import Stratum, strata_of
from shipsim.studies.display import Assumptions


def assumptions_of(scenario: Scenario) -> Assumptions:
    channel = scenario.channel
    table = scenario.dredging or DredgingTable()
    if not channel.depths:
        return [("Dredged volume", "Nothing is dredged: the bottom is used as it is."), *_upkeep(table)]
    if channel.bathymetry:
        source = "the surveyed or charted bottom. A chart leans to the shoal side, so its volume tends to be high"
    elif channel.outside_depth is not None:
        source = f"level ground at a depth of {channel.outside_depth:g} m"
    else:
        return []
    volume = (
        f"Measured in place, without bulking, from {source}. The box lies between the toes and the slopes beyond "
        "them. The ends of the channel are open."
    )
    overdepth = (
        f"The floor and its slopes are cut {table.overdepth:g} m deeper. All of that is paid for, and none of it is "
        "counted as water for the ship."
        if table.overdepth
        else "None is included, so there is no allowance for dredging tolerance or siltation."
    )
    soil = "; ".join(_in_words(stratum, table.currency) for stratum in strata_of(scenario)) + "."
    if table.layers:
        soil += " The layers are level. " + (
            "Their slopes also shape the banks that the ship sails between."
            if channel.bathymetry
            else "Their slopes shape the volume, but not the banks that the ship sails between."
        )
    assumptions = [("Dredged volume", volume), ("Overdepth", overdepth), ("Soil", soil)]
    if table.is_priced:
        assumptions.append(("Capital cost", "The volume at the given rates. Nothing is added for mobilisation."))
    return assumptions + _upkeep(table)


def _in_words(stratum: Stratum, currency: str) -> str:
    words = stratum.name
    if stratum.base < float("inf"):
        words += f" down to {stratum.base:g} m"
    words += f": slopes of 1 in {stratum.slope:g}" if stratum.slope else ": walls"
    if stratum.rate is not None:
        words += f", at {_money(stratum.rate, currency)} a cubic metre"
    return words


def _money(amount: float, currency: str) -> str:
    return f"{amount:,.10g} {currency}".strip()


def _upkeep(table: DredgingTable) -> Assumptions:
    assumptions = []
    if table.siltation:
        assumptions.append(("Siltation", "It settles at the given rates on the whole floor between the toes."))
    if table.interest is not None or table.maintenance_rate is not None:
        capital = (
            "The capital cost is not included."
            if table.interest is None
            else f"The capital cost is spread over {table.years:g} years at {100 * table.interest:g} % interest."
        )
        maintenance = (
            "Maintenance dredging is not included."
            if table.maintenance_rate is None
            else f"Siltation is removed at {_money(table.maintenance_rate, table.currency)} a cubic metre."
        )
        assumptions.append(("Yearly cost", f"{capital} {maintenance}"))
    return assumptions
