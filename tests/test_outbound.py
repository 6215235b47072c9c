"""Sailing outbound is sailing inbound through the same channel described from its other end."""

import numpy as np
import pytest
from kit import route, scenario

import shipsim
from shipsim.site.build import site_of
from shipsim.studies.forces import forces_at

WAYPOINTS = route((0, 2500), (20, 2500))
EDGES = [[-110, -50], [-110, 2520], [770, 4935], [1060, 4830], [190, 2450], [190, -50]]


def described(outbound):
    """One place, ship and weather: lopsided edges, a current that varies, a speed plan, other ships and a failure."""
    channel = {"channel__waypoints": WAYPOINTS[:: 1 if outbound else -1], "channel__radius": 2000}
    channel |= {"channel__width": None, "channel__edges": EDGES, "channel__depth": 14, "channel__outside_depth": 5}
    length = site_of(scenario(**channel))[0].centreline.length

    def at(station):
        return station if outbound else length - station

    def in_order(*entries):
        return sorted(entries, key=lambda each: each["at"])

    weather = {
        "wind": {"speed": "20 kn", "from": 250},
        "waves": {"height": 1.5, "period": 8, "from": 130},
        "current": {
            "stations": in_order(
                {"at": at(500), "speed": "1 kn", "towards": 40}, {"at": at(4000), "speed": "0.3 kn", "towards": 300}
            )
        },
    }
    there, back = (
        {"name": name, "direction": name} for name in (("outbound", "inbound") if outbound else ("inbound", "outbound"))
    )
    study = scenario(
        **channel,
        conditions=[there | weather, back],  # both ways, so that the reaches are the same
        passage__speed="9 kn" if outbound else "8 kn",
        passage__plan=in_order({"at": at(1000), "speed": "9 kn"}, {"at": at(4000), "speed": "8 kn"}),
        passage__offset=10,
        traffic=[
            {"model": "kcs", "at": at(1200), "speed": "7 kn"},
            {"model": "kcs", "kind": "moored", "at": at(4200), "offset": 150 if outbound else -150},
        ],
        failures=[{"kind": "rudder", "at": at(3500), "angle": 10}],
    )
    return study, at


def numbers(found):
    return {key: value for key, value in found.items() if isinstance(value, int | float)}


def test_widths_traffic_and_failures():
    (one, _), (other, at) = described(True), described(False)
    ours, theirs = (shipsim.run(each).summary()["conditions"][0] for each in (one, other))
    for reach, mirrored in zip(ours["reaches"], theirs["reaches"][::-1], strict=True):
        mirrored |= {"start_m": at(mirrored["end_m"]), "end_m": at(mirrored["start_m"])}
        mirrored["keel_station_m"] = at(mirrored["keel_station_m"])
        assert reach["width_m"]
        assert numbers(reach) == pytest.approx(numbers(mirrored), rel=1e-3, abs=0.01)
    for passing, mirrored in zip(ours["traffic"], theirs["traffic"], strict=True):
        assert numbers(passing) == pytest.approx(numbers(mirrored | {"at_m": at(mirrored["at_m"])}), rel=1e-3)
    failure, mirrored = ours["failures"][0], theirs["failures"][0]
    assert failure["grounded"]
    for key in ("grounded_to_port", "grounded_to_starboard", "grounding_speed_mean_m_s"):
        assert failure[key] == pytest.approx(mirrored[key], rel=1e-3)
    assert failure["grounding_station_mean_m"] == pytest.approx(at(mirrored["grounding_station_mean_m"]), abs=0.5)


def test_loads_and_the_guides():
    (one, _), (other, at) = described(True), described(False)
    ours, theirs = forces_at(one, 1250, 60)[0], forces_at(other, at(1250), 60)[0]
    assert numbers(ours) == pytest.approx(numbers(theirs | {"at_m": 1250}), rel=1e-3)
    for load in ("wind", "waves", "bank", "traffic"):
        assert ours[load]["y_n"]
        assert ours[load] == pytest.approx(theirs[load], rel=1e-3)
    ours, theirs = (shipsim.concept(each).summary()["methods"] for each in (one, other))
    for guide in ours:
        widths = [[reach["conditions"][0]["width_m"] for reach in each[guide]["reaches"]] for each in (ours, theirs)]
        np.testing.assert_allclose(
            np.array(widths[0], float), np.array(widths[1][::-1], float), rtol=1e-3
        )  # None alike
