"""The files of a study say what its numbers say, in the right place, with users' text left as text."""

import base64
import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from pyproj import Geod

import shipsim
from shipsim.report import shapes, style
from shipsim.report.comparison import comparison_page
from shipsim.report.export.geojson import swept_path_geojson
from shipsim.report.widths.outputs import widths_csv
from shipsim.report.widths.page import study_page
from shipsim.scenario.resolve import resolve
from shipsim.simulation.outcomes import Track
from shipsim.studies.widths.conclusion import conclusion

AWKWARD = "=<script>$\\frac$ [red] 航路"


def study(channel=(), runs=10, **tables):
    route = {"waypoints": [[0, 0], [0, 2500], [1000, 4500]], "width": 400, "depth": 20, **dict(channel)}
    data = {"ship": {"model": "kcs"}, "channel": route, "passage": {"speed": "10 kn"}, **tables}
    return shipsim.run(resolve(data, "test"), runs=runs)


def layer(results, name):
    features = json.loads(swept_path_geojson(results))["features"]
    return [shapely.geometry.shape(each["geometry"]) for each in features if each["properties"]["layer"] == name]


@pytest.fixture(scope="module")
def awkward():
    return study(name=AWKWARD, conditions=[{"name": AWKWARD}, {"name": "_out", "direction": "outbound"}])


@pytest.fixture(scope="module")
def aground():
    return study({"width": 36, "outside_depth": 2, "side_slope": 0}, passage={"speed": "5 kn"})


def test_page_opens_with_the_widths_and_keeps_text_as_text(awkward):
    page = study_page(awkward)
    opening = page[: page.index("<figure")]
    assert "wide enough in every reach" in opening
    assert all(f">{width.width:.1f}<" in opening for each in awkward.conditions for width in each.reaches)
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    drawings = [ElementTree.fromstring(base64.b64decode(text)) for text in re.findall(r'base64,([^"]+)"', page)]
    text = "".join(drawings[0].itertext())
    assert AWKWARD in text
    assert "_out" in text


def test_missing_width_shows_its_reason(aground):
    page = study_page(aground)
    assert "does not meet the stated risk" in page
    assert "runs failed here" in page[: page.index("<figure")]
    assert all(row["width_m"] == "" and row["reason"] for row in csv.DictReader(io.StringIO(widths_csv(aground))))


def test_off_centre_lane_is_not_called_too_narrow(awkward):
    condition = awkward.conditions[0]
    centred = condition.reaches[0]
    width = replace(centred, edges=(centred.limits[1] - centred.reach.available, centred.limits[1]))
    assert width.outcome == "off-centre"
    said = conclusion([replace(condition, reaches=[width])], rare=False)
    assert f"passes the starboard edge by {width.margin:.1f} m" in said


def test_csv_matches_the_json_and_holds_no_formula(awkward):
    rows = list(csv.DictReader(io.StringIO(widths_csv(awkward))))
    reaches = [reach for condition in awkward.summary()["conditions"] for reach in condition["reaches"]]
    assert rows[0]["condition"] == f"'{AWKWARD}"
    for row, reach in zip(rows, reaches, strict=True):
        assert set(reach) <= set(row)
        assert float(row["port_m"]) == pytest.approx(reach["port_m"], abs=0.001)


@pytest.mark.parametrize(("direction", "east"), [("inbound", 100), ("outbound", -100)])
def test_keeping_to_starboard_is_drawn_on_the_ships_own_side(direction, east):
    results = study(
        {"waypoints": [[4, 52], [4, 52.03]], "crs": "EPSG:4326"},
        passage={"speed": "10 kn", "offset": 100},
        pilot={"autopilot": "ideal"},
        conditions=[{"direction": direction}],
    )
    for name in ("envelope", "limits", "track"):
        centre = layer(results, name)[0].centroid
        bearing, _, distance = Geod(ellps="WGS84").inv(4, centre.y, centre.x, centre.y)
        assert np.sign(bearing) * distance == pytest.approx(east, abs=3)


def test_geojson_is_valid_across_the_antimeridian():
    results = study({"waypoints": [[179.98, -17], [180, -17.001], [-179.98, -17.01]], "crs": "EPSG:4326"})
    assert len(layer(results, "envelope")[0].geoms) == 2
    for polygon in shapely.get_parts(layer(results, "envelope") + layer(results, "limits")):
        assert polygon.is_valid and polygon.exterior.is_ccw
        assert polygon.bounds[0] >= -180 and polygon.bounds[2] <= min(180, polygon.bounds[0] + 0.1)


def test_hull_heading_east_has_starboard_to_the_south():
    series = {"east_m": [0.0], "north_m": [0.0], "heading_rad": [np.pi / 2], "station_m": [0.0]}
    track = Track(0, {key: np.array(value) for key, value in series.items()})
    np.testing.assert_allclose(shapes.hulls(track, np.array([[100.0, 10.0]]), 50), [[[100, -10]]])


def test_thinning_keeps_the_peak():
    values = np.zeros(100_000)
    values[12_345] = 7
    values[12_346] = np.nan
    assert len(style.thin(values)) < 1300
    assert style.thin(values, np.fmax).max() == 7


def test_comparison_takes_other_reaches_and_missing_widths(awkward, aground):
    straight = study({"waypoints": [[0, 0], [0, -3000]]})
    assert "Reach by reach" in comparison_page({"A": awkward, "B": aground})
    page = comparison_page({"A": straight, "B": aground})
    assert "Reach by reach" not in page
    assert "Meets: A. Too narrow: B." in page


def test_outputs_are_never_replaced_silently_or_left_stale(awkward, tmp_path):
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(shipsim.InputError, match=r"already holds report\.html"):
        shipsim.write_outputs(awkward, tmp_path)
    written = shipsim.write_outputs(awkward, tmp_path, report=False, overwrite=True)
    assert sorted(tmp_path.iterdir()) == sorted(written)
    assert [path.name for path in written] == ["results.h5", "widths.csv", "sections.csv"]
