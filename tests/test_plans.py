"""Plans: which way is up, where the grid lies, and that labels keep apart."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from kit import straight
from matplotlib.backends.backend_agg import FigureCanvasAgg

import shipsim
from shipsim.report import style
from shipsim.report.chart import overlay, overview
from shipsim.report.widths.plan import verdict_plan
from shipsim.site.build import site_of
from shipsim.site.marks import as_marked
from shipsim.site.problem import problem_of
from shipsim.waterway.marks import Mark

UTM = "EPSG:32631"


def site(waypoints, **changes):
    return site_of(straight(channel__waypoints=waypoints, channel__width=200, **changes))[0]


def line(figure, colour):
    return next(each for each in figure.axes[0].lines if each.get_color() == colour).get_xydata()


@pytest.mark.parametrize("end", [[-3000, 0], [0, -3000], [2000, 2000]])
def test_plans_are_north_up_to_scale_and_fit_a_page(end):
    chart = overview(site([[0, 0], end]))
    figure = chart.finish()
    origin, east, north = chart.axes.transData.transform(chart.turn(np.array([[0, 0], [1, 0], [0, 1]])))
    unit = (east - origin)[0]
    assert unit > 0
    assert [*(east - origin), *(north - origin)] == pytest.approx([unit, 0, 0, unit])
    assert figure.get_figheight() / figure.get_figwidth() < 230 / 180  # mm of A4, less a caption


def test_the_user_can_ask_for_the_route_across_the_page():
    results = shipsim.run(straight(2000, report={"plans": "along the route"}), runs=2)
    edges = [each.get_xydata() for each in verdict_plan(results).axes[0].lines if each.get_linewidth() == 0.8]
    assert [edge[-1] - edge[0] for edge in edges] == [pytest.approx([2000, 0], abs=1e-6)] * 2


def test_the_grid_is_in_the_scenarios_coordinates():
    placed = site([[500_000, 5_760_000], [500_000, 5_764_000]], channel__crs=UTM)
    axes = overview(placed).axes
    northings = {text.get_text(): text.get_position()[1] for text in axes.get_yticklabels()}
    eastings = {text.get_text(): text.get_position()[0] for text in axes.get_xticklabels()}
    assert eastings["500,000 E"] == pytest.approx(0, abs=0.5)
    assert northings["5,763,000 N"] == pytest.approx(1000 / 0.9996, abs=0.5)


def test_the_grid_crosses_the_antimeridian():
    axes = overview(site([[179.98, -17], [-179.98, -17]], channel__crs="EPSG:4326")).axes
    assert {"179.99° E", "179.99° W"} <= {text.get_text() for text in axes.get_xticklabels()}


def test_an_overlay_brings_layouts_onto_one_plane():
    base = site([[500_000, 5_760_000], [500_000, 5_762_000]], channel__crs=UTM)
    ends = base.projection.to_lonlat([[3000, -1000], [3000, 1000]])
    other = replace(site(ends.tolist(), channel__crs="EPSG:4326"), marks=[Mark(150, 0, "red", name="R2")])
    figure = overlay({"_base": base, "east": other, "local": site([[0, 0], [0, 2000]])})
    ring = line(figure, style.colour(1))
    assert [*ring.min(axis=0), *ring.max(axis=0)] == pytest.approx([2900, -1000, 3100, 1000], abs=0.5)
    assert figure.axes[0].get_xlim()[1] > 3100
    (name,) = (text for text in figure.axes[0].texts if text.get_text() == "R2")
    assert name.get_position() == pytest.approx((3150, 0), abs=200)
    legend = [text.get_text() for text in figure.legends[0].get_texts()]
    assert {"_base", "east", "local: not drawn, on another grid"} <= set(legend)


def test_labels_keep_apart():
    problem = problem_of("boston")
    marked = as_marked(problem.scenario, problem.site)
    with style.drawing():
        chart = overview(marked)
        chart.keep_out([("Tunnel", shapely.box(-500, -900, -200, -650))])
        renderer = FigureCanvasAgg(chart.finish()).get_renderer()
        texts = [text for text in chart.axes.texts if text.get_text()]
        boxes = [text.get_window_extent(renderer) for text in texts]
    names = {text.get_text() for text in texts}
    assert {"Tunnel", *(reach.name for reach in marked.reaches), *(mark.name for mark in marked.marks)} <= names
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_reach_has_the_colour_and_words_of_its_verdict():
    figure = verdict_plan(shipsim.run(straight(2000, channel__width=40), runs=16))
    assert "Straight 1: too narrow" in [text.get_text() for text in figure.axes[0].texts]
    assert np.abs(line(figure, style.BAD)[:, 0]) == pytest.approx(20)
