"""In which reaches two ships could meet. Where none was sailed, this is an estimate from the one-way runs."""

from dataclasses import dataclass
from typing import Any

from shipsim.scenario.schema import Scenario
from shipsim.studies.meetings import met_in
from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth
from shipsim.studies.widths.traffic import distances_from_her_like
from shipsim.waterway.site import Site


@dataclass(frozen=True)
class MeetingPlace:
    reach: str
    sailed: bool  # whether ships met there in every condition; if not, the width is an estimate
    width: float | None  # for two ships, in the worst condition; None where a condition has no width
    available: float
    condition: str
    could_meet: bool

    def summary(self) -> dict[str, Any]:
        return {
            "reach": self.reach,
            "could_meet": self.could_meet,
            "sailed": self.sailed,
            "two_way_width_m": self.width,
            "available_m": self.available,
            "condition": self.condition,
        }


def meeting_places(scenario: Scenario, site: Site, conditions: list[ConditionWidths]) -> list[MeetingPlace]:
    """One for each reach."""
    distances = {each.name: distances_from_her_like(scenario, site, each) for each in scenario.conditions}
    places = []
    for index, reach in enumerate(site.reaches):
        widths = {}
        sailed = True
        fits = True
        for condition, found in zip(scenario.conditions, conditions, strict=False):
            width = found.reaches[index]
            met = any(scenario.traffic[k].kind == "meeting" for k in met_in(scenario, site, condition, reach))
            needed = width.width if met else _estimate(width, distances[condition.name][index])
            widths[condition.name] = needed
            sailed &= met
            fits &= width.fits and needed is not None and needed <= reach.available
        worst = max(widths, key=lambda name: widths[name] or float("inf"))
        places.append(MeetingPlace(reach.name, sailed, widths[worst], reach.available, worst, fits))
    return places


def _estimate(width: ReachWidth, passing_distance: float) -> float | None:
    """Two of her one-way lanes, the passing distance between them, and the margins."""
    if width.limits is None:
        return None
    lane = width.limits[1] - width.limits[0]
    return 2 * lane + passing_distance + 2 * width.margin


def meeting_places_in_words(places: list[MeetingPlace]) -> str:
    """Of the one-way reaches, for a client. Empty if there are none."""
    one_way = [place for place in places if not place.sailed]
    roomy = [place.reach for place in one_way if place.could_meet]
    if not one_way:
        return ""
    if not roomy:
        return "No one-way reach was found wide enough for two such ships to meet."
    return (
        f"Two such ships may have room to meet in {', '.join(roomy)}. This is an estimate from one-way passages, "
        "without the pull of the banks and of the other ship; study the reach as two-way before relying on it."
    )
