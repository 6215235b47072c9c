"""The areas that the user has drawn as not to be dredged."""

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.waterway.site import Site

FURTHEST = 50_000.0  # m from the route; beyond it an area is a mistake


def keep_out_areas(scenario: Scenario, site: Site) -> list[tuple[str, shapely.Geometry]]:
    """Each one's name, and its shape on the local plane."""
    route = shapely.LineString(site.centreline.waypoints)
    areas = []
    for number, area in enumerate(scenario.keep_out, 1):
        corners = np.array(area.corners, dtype=float)
        if site.projection:
            corners = site.projection.to_local(corners)
        shape = shapely.make_valid(shapely.Polygon(corners)) if np.isfinite(corners).all() else None
        if shape is None or shape.distance(route) > FURTHEST:
            raise InputError(
                f'keep_out[{number}].corners: "{area.name}" is over {FURTHEST / 1000:.0f} km from the route. Give its '
                "corners as the waypoints are given, in the same order and units."
            )
        areas.append((area.name, shape))
    return areas
