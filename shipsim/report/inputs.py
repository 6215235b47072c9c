"""The chapters on what was studied, for every page."""

from shipsim.report.page import Chapter, Table
from shipsim.scenario.schema import Scenario
from shipsim.studies.inputs import Row, inputs, turns_in
from shipsim.waterway.site import Site

ROWS_IN_FULL = 20
MOST_ROWS = 2000


def inputs_chapter(scenario: Scenario, site: Site, stored: list[Row] | None = None) -> Chapter:
    rows = stored or inputs(scenario, site)
    reaches = [
        [
            reach.name,
            f"{reach.start / 1000:.2f}",
            f"{reach.end / 1000:.2f}",
            turns_in(site, reach),
            f"{reach.radius:.0f}" if reach.radius else "-",
        ]
        for reach in site.reaches[:MOST_ROWS]
    ]
    note = "A bend takes in the water that the ship needs to settle. Turns too close for her to settle are one reach."
    headings = ["Reach", "From (km)", "To (km)", "Turn (deg)", "Least radius (m)"]
    return Chapter(
        "What was studied",
        [scenario.description] if scenario.description else [],
        [
            Table(["Topic", "Given"], rows[:MOST_ROWS], "Channel and conditions", (0, 1), (), len(rows) > ROWS_IN_FULL),
            Table(headings, reaches, "Reaches, in waypoint order", (0, 3), [note], len(reaches) > ROWS_IN_FULL),
        ],
    )
