import json
import math
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import shipsim
from shipsim.simulation.workers import Workers
from shipsim.site.build import site_of
from shipsim.studies.weather_limits.bracket import Scale, bracket
from shipsim.studies.weather_limits.criteria import Criteria, judge
from shipsim.studies.weather_limits.study import CURRENT, WIND

SHORT = """
name = "<b>Cut</b>"
[ship]
model = "kcs"
[channel]
waypoints = [[0, 0], [800, 0]]
width = "{width} m"
depth = "{depth} m"
[passage]
speed = "8 kn"
[study]
runs = 150
exceedance = 0.05
"""


def short(folder, width=150, depth=16, more=""):
    path = folder / "cut.toml"
    path.write_text(SHORT.format(width=width, depth=depth) + more, "utf-8")
    return path


@dataclass
class Line:
    passes: bool
    margins: tuple


@given(st.floats(0, 120), st.floats(0, 100), st.sampled_from([0.2, 1, 6, math.nan]))
def test_the_bracket_holds_the_limit_however_poor_the_guide(limit, start, power):
    tried = []
    scale = Scale(100, 50, 0.5, 0.04, 2)

    def trial(value):
        tried.append(value)
        return Line(value <= limit, (limit**power - value**power,))

    found = bracket(trial, trial(0), scale, start, scale.tolerance(start))
    assert found.low <= limit < found.high
    assert found.low == 100 or found.high - found.low <= 1.01 * scale.tolerance(found.low)
    assert len(tried) < 25


def passes(scenario, key, weather):
    condition = shipsim.run(scenario.changed({f"conditions.0.{key}": weather}), seed=7).summary()["conditions"][0]
    flags = [flag["kind"] for reach in condition["reaches"] for flag in reach["flags"]]
    return all(reach["fits"] for reach in condition["reaches"]) and "hard_helm" not in flags


def test_just_inside_a_limit_passes_on_another_seed_and_well_outside_fails():
    # The bundled bend, turned so that the one direction searched is on the beam.
    turned = {
        "channel.waypoints": [[0, 0], [4000, 0], [7464, -2000]],
        "channel.width": "200 m",
        "conditions.0.wind": None,
    }
    scenario = shipsim.load_scenario("bend").changed(turned)
    found = shipsim.limits(scenario, directions=1).summary()
    # The rudder sets the wind's limit, sharply. The width sets the current's, and grows slowly beside its own noise.
    for key, way, scale, outside in (("wind", "from", WIND, 1.2), ("current", "towards", CURRENT, 2.0)):
        (limit,) = found[key]
        assert 0 < limit["speed_m_s"] < limit["fails_at_m_s"] < scale.ceiling
        assert passes(scenario, key, {"speed": f"{0.95 * limit['speed_m_s']} m/s", way: 0})
        assert not passes(scenario, key, {"speed": f"{outside * limit['speed_m_s']} m/s", way: 0})


def test_a_channel_too_narrow_in_calm_has_limits_of_zero_and_says_why(tmp_path):
    found = shipsim.limits(short(tmp_path, width=45)).summary()
    assert [each["from_deg"] for each in found["wind"]] == list(range(0, 360, 45))
    assert {(each["speed_m_s"], each["met"], each["governs"]) for each in found["wind"] + found["current"]} == {
        (0, False, "width")
    }
    assert "Straight 1 is" in found["warnings"][0]


def test_without_a_rudder_reserve_in_the_mildest_case_the_risk_alone_counts(tmp_path):
    gale = '[[conditions]]\nwind = { speed = "45 kn", from = 330 }'
    found = shipsim.limits(short(tmp_path, width=900, more=gale), directions=1, runs=50).summary()
    assert found["wind"][0]["rudder_reserve"]
    assert not found["current"][0]["rudder_reserve"]
    assert found["current"][0]["speed_m_s"] > 0
    assert any("risk alone" in line for line in found["warnings"])


def test_a_current_that_she_cannot_stem_fails_and_a_design_life_tightens_the_trials(tmp_path):
    scenario = shipsim.load_scenario(short(tmp_path))
    site = site_of(scenario)[0]
    swift = scenario.changed({"passage.speed": "12 kn", "conditions.0.current": {"speed": "9 kn", "towards": 270}})
    assert judge(scenario, site, swift.conditions[0], Criteria(64, 0.1, 0.05), Workers(1)).fault.kind == "refused"
    life = {"study.design_life": "50 years", "study.lifetime_risk": 0.1, "conditions.0.passages_per_year": 100}
    strict = Criteria.with_headroom(scenario.changed(life), site)
    assert strict.exceedance == pytest.approx((1 - 0.9 ** (1 / 5000)) / 4, rel=1e-3)


def test_the_command_finds_the_least_level_and_its_windows(command, tmp_path):
    rows = (f"2024-03-{1 + k // 24:02} {k % 24:02}:00,{2 - 2 * math.cos(k * math.pi / 6):.3f}" for k in range(241))
    (tmp_path / "tide.csv").write_text("\n".join(["time,level (m)", *rows]), "utf-8")
    more = '[[conditions]]\nwater_level = "4 m"\n[records]\ntide = "tide.csv"'
    path = str(short(tmp_path, width=400, depth=10, more=more))
    status, out, _ = command("limits", path, "--directions", "1", "--runs", "30", "--out", "o", "--json")
    found = json.loads(out)
    level = found["least_water_level"]["level_m"]
    assert status == 0
    assert 0.8 + 0.5 < level < 0.8 + 2  # draught 10.8 m, a net clearance of 0.5 m, and squat
    assert found["downtime"]["tide"]["closed_share"] == pytest.approx(math.acos(1 - level / 2) / math.pi, abs=0.02)
    assert len(found["downtime"]["tidal_windows"]) == 20
    assert found["downtime"]["passage_s"] == pytest.approx(800 / 4.116, rel=0.2)
    page = Path("o/limits.html").read_text("utf-8")
    assert "<b>Cut" not in page
    assert all(said in page for said in ("400 m wide, 10.0 m deep", "water level +4.0 m", "Hirano"))
    assert len(Path("o/tidal_windows.csv").read_text("utf-8").split()) == 21
    assert command("limits", path, "--out", "o")[0] == 2


@pytest.mark.parametrize(
    ("option", "value", "said"),
    [("--directions", "0", "from 1 to 72"), ("--condition", "gale", '"south-westerly"'), ("--runs", "0", "runs")],
)
def test_bad_options_are_named(command, option, value, said):
    status, _, errors = command("limits", "bend", option, value)
    assert (status, said in errors) == (2, True)
    assert not Path("results/bend-limits").exists()
