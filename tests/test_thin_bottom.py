"""Nothing thin or shallow in a chart or a survey falls between the sections or nodes of a site."""

import numpy as np
import pytest
import s57_kit as s57
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from test_depths import X, Y, plane, raster, site, study, xyz

from shipsim.errors import InputError
from shipsim.formats.depth_mesh import Meshed
from shipsim.formats.depths import Options
from shipsim.formats.mesh import Mesh
from shipsim.site.bottom import surveyed_depth
from shipsim.site.build import site_of
from shipsim.site.sampling import sample_survey

pytest.importorskip("pyogrio")

BEND = {"channel__waypoints": [[0, 0], [0, 500], [300, 900]], "channel__radius": 900}
ON_EARTH = {"channel__crs": "EPSG:4326", "channel__waypoints": [[4, 52], [4, 52.0045], [4.0044, 52.0081]]}
ON_EARTH |= {"channel__radius": 900}
DEEP = (s57.DRGARE, s57.box(3.98, 51.99, 4.02, 52.02), {"DRVAL1": 15})
sliding = settings(max_examples=8, phases=[Phase.generate])  # shrinking would take minutes
stations = st.floats(150, 850)
offsets = st.floats(-90, 90)
bearings = st.floats(0, np.pi)


@pytest.fixture(scope="module")
def bend():
    return site(None, channel__depth=15, **BEND)


@pytest.fixture(scope="module")
def placed():
    return site(None, channel__depth=15, **ON_EARTH)


def line_through(laid, station, offset, bearing, length):
    middle = np.array(laid.centreline.position(station, offset))
    return middle + np.outer([-length / 2, length / 2], [np.sin(bearing), np.cos(bearing)])


def along(line):
    return np.linspace(line[0], line[-1], 400)


def depths_under(laid, bottom, points):
    station, offset = laid.centreline.locate(*np.transpose(points))
    return bottom[laid.section_at(station), np.abs(laid.offsets - offset[:, None]).argmin(axis=1)]


def assert_kept(laid, bottom, points, depth, around, within):
    """The feature is in every cell that it crosses, and nowhere far from it."""
    assert depths_under(laid, bottom, points).max() <= depth + 0.03
    nodes = shapely.points(*laid.centreline.position(laid.stations[:, None], laid.offsets))
    far = ~shapely.dwithin(shapely.MultiPoint(points).convex_hull, nodes, within + laid.spacing)
    np.testing.assert_allclose(bottom[far], around, atol=1e-4)


def chart(folder, laid, *features, name="XX5THIN1.000"):
    """Features are given on the site's plane."""
    rows = [DEEP]
    for code, points, values in features:
        points = np.asarray(points, float)
        lonlat = np.column_stack([laid.projection.to_lonlat(points[:, :2]), points[:, 2:]])
        rows.append((code, list(map(tuple, lonlat.tolist())), values))
    return str(s57.write_cell(folder / name, rows))


def ring(line, half_width):
    return shapely.LineString(line).buffer(half_width, cap_style="flat").exterior.coords


def beside_the_track(laid, station=500):
    return line_through(laid, station, 50, 0.7, 30)


@pytest.mark.parametrize("kind", ["wall", "depth area", "dredged area", "pile", "sounding"])
@sliding
@given(stations, offsets, bearings)
def test_a_thin_charted_feature_is_kept_wherever_it_lies(tmp_path_factory, placed, kind, station, offset, bearing):
    line = line_through(placed, station, offset, bearing, 120)
    feature, points, depth = {
        "wall": ((s57.SLCONS, line, {"WATLEV": 3}), along(line), 0),
        "depth area": ((s57.DEPARE, ring(line, 0.2), {"DRVAL1": 8, "DRVAL2": 10}), along(line)[1:-1], 8),
        "dredged area": ((s57.DRGARE, ring(line, 0.2), {"DRVAL1": 12}), along(line)[1:-1], 12),
        "pile": ((s57.PILPNT, line[:1], {}), line[:1], -20),
        "sounding": ((s57.SOUNDG, [[*line[0], 8.2]], {"EXPSOU": 2}), line[:1], 8.2),
    }[kind]
    scenario = study(chart(tmp_path_factory.mktemp("enc"), placed, feature), **ON_EARTH)
    assert_kept(placed, surveyed_depth(scenario, placed), points, depth, 15, within=16)


@pytest.mark.parametrize("kind", ["grid", "soundings"])
@sliding
@given(stations, offsets, st.sampled_from([(0, 1), (1, 0), (1, 1), (1, -1)]), st.sampled_from([3.0, 10.0, 40.0]))
def test_a_ridge_one_point_wide_is_kept_wherever_it_lies(tmp_path_factory, bend, kind, station, offset, way, step):
    if kind == "soundings" and all(way):
        way = (1, 0)  # four soundings in a square do not say which diagonal is the crest
    x = np.arange(-400, 720, step)
    y = np.arange(-280, 1200, step)
    middle = np.array(bend.centreline.position(station, offset))
    column, row = (np.rint((middle - [x[0], y[0]]) / step) + np.outer(np.arange(-2, 3), way)).astype(int).T
    ridge = np.column_stack([x[column], y[row]])

    def bottom(east, north):
        return np.where(np.isin(east + 1j * north, ridge @ [1, 1j]), 8.0, 15.0)

    folder = tmp_path_factory.mktemp("survey")
    if kind == "grid":
        path = raster(folder / "a.tif", bottom, x, y)
    else:
        east, north = (each.ravel() for each in np.meshgrid(x, y))
        kept = (np.hypot(east - middle[0], north - middle[1]) < 12 * step) | ((east % 60 < step) & (north % 60 < step))
        path = xyz(folder / "a.xyz", (east[kept], north[kept], bottom(east, north)[kept]))
    bridged = {"max_gap": "300 m"} if kind == "soundings" else {}
    laid = surveyed_depth(study({"file": path, "positive": "down"} | bridged, **BEND), bend)
    assert_kept(bend, laid, along(ridge)[1:-1], 8, 15, within=2 * step)


@pytest.mark.parametrize(("kind", "step"), [("grid", 0.5), ("soundings", 1.5)])
@settings(sliding, max_examples=4)
@given(stations, offsets, bearings)
def test_a_wall_in_a_fine_survey_is_kept_wherever_it_lies(tmp_path_factory, bend, kind, step, station, offset, bearing):
    line = line_through(bend, station, offset, bearing, 60)
    x, y = (np.arange(-60, 60, step) + middle for middle in line.mean(axis=0))

    def bottom(east, north):
        return np.where(shapely.dwithin(shapely.LineString(line), shapely.points(east, north), 1.5 * step), 8.0, 15.0)

    folder = tmp_path_factory.mktemp("survey")
    east, north = (each.ravel() for each in np.meshgrid(x, y))
    if kind == "grid":
        fine = raster(folder / "a.tif", bottom, x, y)
    else:
        fine = xyz(folder / "a.xyz", (east, north, bottom(east, north)))
    around = raster(folder / "b.tif", lambda x, y: 15 + 0 * x, np.arange(-400, 720, 20), np.arange(-280, 1200, 20))
    files = [{"file": each, "positive": "down"} for each in (fine, around)]
    assert_kept(bend, surveyed_depth(study(files, **BEND), bend), along(line), 8, 15, within=3 * step)


def test_a_sill_between_single_beam_lines_is_whole(tmp_path):
    x, y = (each.ravel() for each in np.meshgrid(np.arange(-405, 406, 45), np.arange(-20, 1020, 2.0)))
    laid = site(xyz(tmp_path / "a.xyz", (x, y, np.where(y == 500, 12, 15))))
    assert laid.depth[laid.section_at(500)] == pytest.approx(12)


def test_a_wall_along_one_long_side_of_a_mesh_is_whole(tmp_path):
    """Its toes are nearer to each other than its ends are, so a triangulation of the nodes would cut through it."""
    nodes = [(-500, 500, 12), (500, 500, 12), (0, 499, 15), (0, 501, 15)]
    nodes += [(-500, -100, 15), (500, -100, 15), (-500, 1100, 15), (500, 1100, 15)]
    faces = [(0, 2, 1), (0, 1, 3), (0, 4, 2), (4, 5, 2), (5, 1, 2), (0, 3, 6), (6, 3, 7), (3, 1, 7)]
    x, y, depth = np.array(nodes, float).T
    survey = Meshed(tmp_path / "a.nc", Options())
    survey.settle("a mesh", None, "down", "", "m")
    survey.hold(Mesh("nodes", ("node",), x, y, faces=np.array(faces)), depth)
    laid = site(None, channel__depth=15)
    _, shoals = sample_survey(survey, laid, 0.0)
    np.testing.assert_allclose(shoals[laid.section_at(500)], 12)


def test_a_patch_that_lies_wholly_between_two_sections_counts(tmp_path):
    around = raster(tmp_path / "b.tif")
    border = 20 * site(around).spacing
    patch = raster(tmp_path / "a.tif", lambda x, y: 12 + 0 * x, np.arange(30.0, 36), border + np.arange(1.0, 5))
    laid = site([{"file": patch, "positive": "down"}, around])
    assert depths_under(laid, laid.depth, [[33, border + 2]]) == 12


@pytest.mark.parametrize("kind", ["grid", "soundings"])
def test_an_even_slope_keeps_its_depth_at_the_nodes(tmp_path, kind):
    def slope(x, y):
        return plane(x, y) + 0.05 * y + 0.005 * x

    x, y = (each.ravel() for each in np.meshgrid(X, Y))
    laid = site(raster(tmp_path / "a.tif", slope) if kind == "grid" else xyz(tmp_path / "a.xyz", (x, y, slope(x, y))))
    np.testing.assert_allclose(laid.depth, slope(laid.offsets, laid.stations[:, None]), atol=1e-3)


@pytest.mark.parametrize(
    ("code", "dimension", "values", "depth", "name"),
    [
        (s57.OFSPLF, 2, {}, -20, "platform"),
        (s57.OFSPLF, 0, {}, -20, "platform"),
        (s57.PILPNT, 0, {}, -20, "pile"),
        (s57.SLCONS, 1, {"WATLEV": 3}, 0, "submerged pier or wall"),
        (s57.SLCONS, 1, {"WATLEV": 4}, -20, "pier or wall"),
        (s57.PONTON, 1, {}, -20, "pontoon"),
        (s57.PYLONS, 0, {"WATLEV": 3}, 0, "submerged pylon"),
        (s57.MORFAC, 0, {"CATMOR": 1}, -20, "dolphin"),
        (s57.BCNLAT, 0, {}, -20, "beacon"),
        (s57.LNDARE, 0, {}, -20, "land"),
        (s57.LNDARE, 1, {}, -20, "land"),
        (s57.HULKES, 0, {}, -20, "hulk"),
        (s57.CAUSWY, 1, {"WATLEV": 3}, 0, "submerged causeway"),
        (s57.DYKCON, 1, {}, -20, "dyke"),
        (s57.GATCON, 1, {"DRVAL1": 9}, 9, "gate"),
        (s57.PIPSOL, 1, {"DRVAL1": 10}, 10, "pipeline"),
        (s57.MARCUL, 2, {"VALSOU": 4}, 4, "marine farm"),
        (s57.FSHFAC, 1, {}, -20, "fishing gear"),
        (s57.OBSTRN, 2, {"VALSOU": 7.5}, 7.5, "obstruction"),
        (s57.OBSTRN, 0, {}, -20, "obstruction"),
        (s57.UWTROC, 0, {"WATLEV": 4}, -20, "rock"),
        (s57.UWTROC, 0, {"WATLEV": 5}, 0, "rock"),
        (s57.WRECKS, 0, {"WATLEV": 3, "CATWRK": 2}, 0, "wreck"),
    ],
)
def test_a_hazard_is_in_the_bottom_and_is_named(tmp_path, placed, code, dimension, values, depth, name):
    line = beside_the_track(placed)
    path = chart(tmp_path, placed, (code, [line[:1], line, ring(line, 1)][dimension], values))
    laid, warnings = site_of(study(path, **ON_EARTH))
    assert depths_under(laid, laid.depth, line[:1]) == laid.depth.min() == depth
    assert any("less water than the draught" in each and f"shows {name}" in each for each in warnings)
    laid, warnings = site_of(study(path, channel__depth=15, **ON_EARTH))
    assert laid.depth.min() == 15
    (warning,) = warnings
    assert "dredges away" in warning and f": {name}" in warning


@pytest.mark.parametrize(
    ("code", "values"),
    [
        (s57.MORFAC, {"CATMOR": 7}),
        (s57.WRECKS, {"WATLEV": 3, "CATWRK": 1}),
        (s57.WRECKS, {"WATLEV": 3, "EXPSOU": 1}),
        (s57.OBSTRN, {"WATLEV": 3, "CATOBS": 7}),
        (s57.PIPSOL, {}),
    ],
)
def test_what_the_chart_calls_harmless_leaves_the_bottom_alone(tmp_path, placed, code, values):
    path = chart(tmp_path, placed, (code, beside_the_track(placed)[:1], values))
    assert site(path, **ON_EARTH).depth.min() == 15


@pytest.mark.parametrize("area", [{"DRVAL1": 15}, {"DRVAL1": 15, "DRVAL2": 20}])
@pytest.mark.parametrize("flag", [{"EXPSOU": 2}, {}])
def test_a_shoal_sounding_on_the_track_refuses_the_ship(tmp_path, area, flag):
    features = [(s57.DEPARE if "DRVAL2" in area else s57.DRGARE, DEEP[1], area), (s57.SOUNDG, [(4, 52.002, 8.2)], flag)]
    with pytest.raises(InputError, match=r"as little as 8\.2 m of water.*shoal sounding"):
        site(str(s57.write_cell(tmp_path / "A.000", features)), **ON_EARTH)


def test_a_thin_unsurveyed_strip_is_a_gap(tmp_path, placed):
    strip = ring(line_through(placed, 10 * placed.spacing + 1, 0, np.pi / 2, 80), 0.3)
    with pytest.raises(InputError, match="no depths in the channel"):
        site(chart(tmp_path, placed, (s57.UNSARE, strip, {})), **ON_EARTH)


def test_a_survey_that_hides_a_charted_pile_is_warned_of(tmp_path, placed):
    path = chart(tmp_path, placed, (s57.PILPNT, beside_the_track(placed)[:1], {}))
    lon, lat = (each.ravel() for each in np.meshgrid(np.arange(3.99, 4.015, 4e-4), np.arange(51.995, 52.013, 2e-4)))
    survey = xyz(tmp_path / "a.xyz", (lon, lat, 16 + 0 * lon), "lon lat depth", "%.6f")
    laid, warnings = site_of(study([survey, path], **ON_EARTH))
    assert laid.depth.min() == pytest.approx(16)
    assert any("in place of the chart where the chart shows pile" in each for each in warnings)


def test_a_second_sounding_datum_on_the_route_asks_for_an_offset(tmp_path, placed):
    path = chart(tmp_path, placed, (s57.M_SDAT, ring(beside_the_track(placed), 50), {"VERDAT": 3}))
    with pytest.raises(InputError, match=r"mean sea level.*datum_offset"):
        site(path, **ON_EARTH)
    notes = " ".join(site({"file": path, "datum_offset": "0 m"}, **ON_EARTH).notes)
    assert "below lowest astronomical tide, and in parts below mean sea level" in notes
