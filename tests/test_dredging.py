"""Dredged volumes against exact solids and independent sums, their cost, and what is never cut in silence."""

import json
import math

import numpy as np
import pytest
import shapely
from kit import SITES, route, straight

from shipsim.errors import InputError
from shipsim.site.problem import problem_of
from shipsim.studies.dredging.study import cut_of, dredging_of
from shipsim.studies.dredging.upkeep import YEAR, capital_recovery

SHARED = SITES.parent
FLAT = {"channel__width": 201, "channel__depth": 16, "channel__outside_depth": 10, "channel__side_slope": 3}
LAYERS = [
    {"name": "Mud", "down_to": "12 m", "side_slope": 6, "rate": 5},
    {"name": "Rock", "side_slope": 1, "rate": 80},
]


def flat(length=2000, **changes):
    return problem_of(straight(length, **FLAT | changes))


def surveyed(tmp_path, bottom, reach=500, **changes):
    """A channel due north, in a grid of 5 m that goes `reach` to each side."""
    x = np.arange(-reach, reach + 1, 5.0)
    y = np.arange(2400, -401, -5.0)
    path = tmp_path / "survey.asc"
    header = f"ncols {len(x)}\nnrows {len(y)}\nxllcorner {x[0] - 2.5}\nyllcorner {y[-1] - 2.5}\ncellsize 5"
    np.savetxt(path, bottom(*np.meshgrid(x, y)), "%.3f", header=header, comments="")
    files = {"file": str(path), "positive": "down"}
    return flat(**{"channel__outside_depth": None, "channel__bathymetry": files} | changes)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the sample {name} is not beside this checkout")
    return SHARED / name


def level(x, y):
    return 10 + 0 * x


@pytest.mark.parametrize("slope", [0, 0.1, 3, 8, 200])
@pytest.mark.parametrize("overdepth", [0, 0.5])
def test_the_exact_trapezoid(slope, overdepth):
    found = dredging_of(flat(channel__side_slope=slope, dredging={"overdepth": overdepth}))
    height = 6 + overdepth
    assert found.volume == pytest.approx(2000 * (201 + slope * height) * height, rel=1e-6)
    assert found.box == pytest.approx(2000 * 201 * 6)
    assert found.slopes == pytest.approx(2000 * slope * 36, abs=1)
    assert found.box + found.slopes + found.overdepth == pytest.approx(found.volume)
    assert found.cost is None
    assert found.yearly_cost is None


def test_each_leg_has_its_own_section():
    legs = {"channel__waypoints": [[0, 0], [0, 703], [0, 2000]], "channel__width": [150, 260]}
    found = dredging_of(flat(**legs, channel__depth=[15, 17]))
    assert found.volume == pytest.approx(703 * 165 * 5 + 1297 * 281 * 7)


def test_a_bend_by_reach():
    problem = flat(channel__waypoints=route((0, 3000), (60, 3000)), channel__radius=1500)
    found = dredging_of(problem)
    assert found.volume == pytest.approx((6000 - 3000 * math.tan(math.pi / 6) + 500 * math.pi) * 219 * 6)
    for reach, own in zip(problem.site.reaches, found.reaches, strict=True):
        assert own.volume == pytest.approx((reach.end - reach.start) * 219 * 6)


def test_edges_to_the_outside_of_a_bend_take_more():
    bend = {"channel__waypoints": route((0, 3000), (60, 3000)), "channel__radius": 1500}
    line = flat(**bend).site.centreline
    stations = np.linspace(0, line.length, 400)
    ring = np.vstack([np.column_stack(line.position(stations, -300)), np.transpose(line.position(stations, 80))[::-1]])
    found = dredging_of(flat(**bend, channel__width=None, channel__edges=ring.tolist()))
    assert found.box == pytest.approx(6 * (380 * line.length + math.pi / 6 * (300**2 - 80**2)), rel=1e-3)
    assert found.slopes == pytest.approx(54 * (2 * line.length + math.pi / 3 * (306 - 86)), rel=0.01)
    assert not found.warnings


def test_a_slope_falls_square_to_a_flared_edge():
    ring = [[-100, 0], [100, 0], [100, 500], [600, 1500], [600, 2000], [-100, 2000]]
    found = dredging_of(flat(channel__width=None, channel__edges=ring))
    assert found.box == pytest.approx(6 * shapely.Polygon(ring).area, rel=1e-3)
    assert found.slopes == pytest.approx(54 * (3000 + math.hypot(500, 1000)), rel=0.01)


def test_a_basin_with_its_far_slope():
    found = dredging_of(flat(basin={"diameter": 700}, ship__bow_thruster={"thrust": "300 kN"}))
    x, y = np.meshgrid(np.arange(-399.5, 400), np.arange(0.5, 2400))
    beyond = np.minimum(np.where(y < 2350, np.abs(x) - 100.5, np.inf), np.hypot(x, y - 2000) - 350)
    assert found.volume == pytest.approx(np.clip(6 - beyond / 3, 0, 6).sum(), rel=0.002)


def test_layers_have_their_own_slopes_and_rates():
    problem = flat(dredging={"overdepth": 0.5, "layers": LAYERS, "currency": "EUR"})
    found = dredging_of(problem)
    rock = 2000 * (201 + 4.5) * 4.5
    mud = 2000 * (210 + 12) * 2
    assert found.by_layer == pytest.approx({"Mud": mud, "Rock": rock})
    assert found.cost == pytest.approx(5 * mud + 80 * rock)
    assert any("shape the dredged volume only" in line for line in problem.warnings)
    assert json.loads(json.dumps(found.summary(), allow_nan=False))["currency"] == "EUR"


def test_on_a_survey_she_sails_the_layers_but_not_the_overdepth(tmp_path):
    problem = surveyed(tmp_path, level, dredging={"overdepth": 1, "layers": LAYERS})
    site = problem.site
    bank = np.interp(np.abs(site.offsets), [100.5, 104.5, 116.5], [16, 12, 10])
    assert site.depth[5] == pytest.approx(bank, abs=1e-3)
    cut = cut_of(problem)
    assert cut.design[5] == pytest.approx(bank, abs=1e-3)
    assert cut.ground == pytest.approx(10)


def test_a_rough_survey_is_measured_on_its_plain_bottom(tmp_path):
    def waves(x, y):
        return 14.5 + 0.004 * x + 1.5 * np.sin(y / 9) + np.cos(x / 23)

    found = dredging_of(surveyed(tmp_path, waves, dredging={"overdepth": 0.3}))
    x, y = np.meshgrid(np.arange(-199.5, 200), np.arange(0.5, 2000))
    cut = 16.3 - np.maximum(np.abs(x) - 100.5, 0) / 3
    assert found.volume == pytest.approx(np.maximum(cut - waves(x, y), 0).sum(), rel=0.01)
    assert found.unsurveyed == 0


def test_a_real_survey():
    rasterio = pytest.importorskip("rasterio")
    path = shared("sites/bathymetry/F00788_SR_8m.tif")
    with rasterio.open(path) as file:
        ground = -file.read(1, masked=True).filled(np.nan)
        east, north = np.reshape(file.xy(*np.indices(ground.shape).reshape(2, -1)), (2, *ground.shape))
    start = [524_000, 5_332_950]
    end = [524_400, 5_332_950]
    depth = 64
    keys = {"channel__crs": "EPSG:26910", "channel__waypoints": [start, end], "channel__outside_depth": None}
    files = {"file": str(path), "positive": "up"}
    found = dredging_of(flat(**keys, channel__bathymetry=files, channel__width=120, channel__depth=depth))
    length = math.dist(start, end)
    ahead = np.subtract(end, start) / length
    along = (east - start[0]) * ahead[0] + (north - start[1]) * ahead[1]
    across = (east - start[0]) * ahead[1] - (north - start[1]) * ahead[0]
    cut = np.maximum(depth - np.maximum(np.abs(across) - 60, 0) / 3 - ground, 0)
    assert found.volume - found.unsurveyed == pytest.approx(64 * np.nansum(cut[(along > 0) & (along < length)]), 0.02)
    assert found.volume > 1e5


def test_slopes_beyond_the_survey_are_counted_and_told(tmp_path):
    found = dredging_of(surveyed(tmp_path, level, reach=150, channel__side_slope=20))
    assert found.volume == pytest.approx(2000 * 321 * 6)
    assert found.unsurveyed == pytest.approx(2000 * 69**2 / 20, rel=0.06)
    assert "not surveyed" in found.warnings[0]


def test_a_slope_that_has_ended_cuts_no_hill(tmp_path):
    problem = surveyed(tmp_path, lambda x, y: np.where(x > 170, -40.0, 10.0))
    found = dredging_of(problem)
    assert found.volume == pytest.approx(2000 * 219 * 6)
    assert not found.clashes
    assert cut_of(problem).design[:, problem.site.offsets > 180] == pytest.approx(-40)


def test_a_slope_is_followed_up_through_land(tmp_path):
    problem = surveyed(tmp_path, lambda x, y: -30 + 0 * x)
    found = dredging_of(problem)
    assert found.from_land == pytest.approx(2000 * (201 + 138) * 46)
    assert "m² of land from 0 to 2000 m" in found.clashes[0]
    assert found.clashes[0] in problem.warnings


def test_nothing_is_dredged_without_a_depth_and_open_water_has_no_volume(tmp_path):
    assert dredging_of(surveyed(tmp_path, lambda x, y: 20 + 0 * x, channel__depth=None)).volume == 0
    found = dredging_of(flat(channel__outside_depth=None, dredging={"rate": 10}))
    assert found.volume is None
    assert found.cost is None
    assert "ground is unknown" in found.warnings[0]


@pytest.mark.parametrize(("west", "slope", "area"), [(110, 3, 8.5), (50, 0, 50.5), (100.5, 0, 0), (118.5, 3, 0)])
def test_a_keep_out_area_thinner_than_a_cell(west, slope, area):
    cable = {"name": "Cable", "corners": [[west, 500], [300, 500], [300, 501], [west, 501]]}
    problem = flat(keep_out=[cable], channel__side_slope=slope)
    assert dredging_of(problem).kept_out == pytest.approx({"Cable": area} if area else {})
    assert any('keep-out area "Cable"' in line for line in problem.warnings) == bool(area)


def test_boston_realigned_tells_of_its_land():
    problem = problem_of(shared("cases/boston/realigned.toml"))
    assert any("of land" in line and "20 m high" in line for line in problem.warnings)


def test_the_yearly_cost():
    assert capital_recovery(0.06, 50) == pytest.approx(0.06344, abs=5e-6)
    assert capital_recovery(0, 50) == 0.02
    table = {"rate": 10, "siltation": "20 cm", "maintenance_rate": 4, "interest": 0.06, "years": 50}
    found = dredging_of(flat(dredging=table))
    assert found.siltation == pytest.approx(2000 * 201 * 0.2)
    assert found.yearly_cost == pytest.approx(2000 * (219 * 6 * 10 * 0.06344 + 201 * 0.2 * 4), rel=1e-4)


def test_a_deeper_cut_fills_faster():
    law = {"reach": flat().site.reaches[0].name, "time_constant": "20 years", "natural_depth": "10 m"}
    reach = dredging_of(flat(dredging={"overdepth": 0.6, "siltation": [{"per_year": 1}, law]})).reaches[0]
    assert reach.interval / YEAR == pytest.approx(1.906, abs=5e-4)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"rate": 1, "interest": 6, "years": 50}, "write 0.06"),
        ({"rate": 1, "interest": 0.06}, "go together"),
        ({"maintenance_rate": 4}, "needs siltation"),
        ({"siltation": [{"reach": "Nowhere", "per_year": 0.1}]}, 'no reach "Nowhere"'),
        ({"siltation": [{"time_constant": 20, "natural_depth": 10}]}, "give its unit"),
        ({"layers": LAYERS[::-1]}, "needs down_to"),
        ({"layers": LAYERS[:1]}, "described to 12 m"),
        ({"layers": [LAYERS[0], {"name": "Sand"}]}, '"Sand" has no rate'),
    ],
)
def test_a_bad_table_is_refused(table, said):
    with pytest.raises(InputError, match=said):
        flat(dredging=table)


@pytest.mark.parametrize(
    ("corners", "said"),
    [([[0, 0], [9, 9], [9, 0], [0, 9]], "crosses itself"), ([[9e5, 0], [9e5, 9], [8e5, 0]], "from the route")],
)
def test_a_bad_keep_out_area_is_refused(corners, said):
    with pytest.raises(InputError, match=said):
        flat(keep_out=[{"name": "Reef", "corners": corners}])
