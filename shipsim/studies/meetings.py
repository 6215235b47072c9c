"""Where along the channel the ship passes others."""

from shipsim.scenario.schema import Condition, Scenario
from shipsim.simulation.traffic import encounters
from shipsim.waterway.reaches import Reach
from shipsim.waterway.site import Site


def met_in(scenario: Scenario, site: Site, condition: Condition, reach: Reach) -> list[int]:
    """The ships under way that are met anywhere, abeam within both ships' lengths of the reach, or alongside in it.

    One that was added for a two-way reach is met in that reach alone.
    """
    own = scenario.ship_of(condition)
    met = []
    for index, (other, place) in enumerate(zip(scenario.traffic, encounters(scenario, site, condition), strict=True)):
        if other.for_reach is not None:
            if other.for_reach == reach.name:
                met.append(index)
            continue
        lengths = (own.length + other.model.length) * max(1, place.own_speed / abs(place.own_speed - place.speed) / 2)
        if place.lanes or (other.kind != "moored" and reach.start - lengths < place.at < reach.end + lengths):
            met.append(index)
    return met
