"""Alternatives as differences from a base case."""

import json
import math
import subprocess
import sys

import kit
import pytest

import shipsim
from shipsim.errors import InputError
from shipsim.scenario.bundled import find
from shipsim.scenario.schema import Scenario
from shipsim.site.problem import problem_of, problems_of

BASE = """
name = "Base"
ship.model = "container_panamax"
passage.speed = "10 kn"
study.runs = 64
[channel]
waypoints = "route.csv"
width = "250 m"
depth = "16 m"
outside_depth = "8 m"
[[conditions]]
name = "calm"
[[conditions]]
name = "windy"
wind = { speed = "20 kn", from = "90 deg" }
"""
OUTLINE = "[[-100, 0], [-100, 3000], [140, 3000], [140, 0]]"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "route.csv").write_text("name,east,north,depth\nA,0,0,\nB,0,3000,\n", encoding="utf-8")
    (tmp_path / "other.csv").write_text("east,north\n0,0\n0,2000\n500,4000\n", encoding="utf-8")

    def write(*alternatives, base=BASE):
        path = tmp_path / "port.toml"
        tables = [f'[[alternatives]]\nname = "A{number}"\n{keys}\n' for number, keys in enumerate(alternatives, 1)]
        path.write_text(base + "".join(tables), encoding="utf-8")
        return path

    return write


def test_tables_merge_and_lists_and_values_replace(project):
    path = project('channel.depth = "17 m"\nship.model.draught = "11 m"', 'conditions = [{ name = "fog" }]')
    base, deeper, foggy = (each.scenario for each in problems_of(path, runs=10, seed=5))
    by_hand = base.changed({"name": "A1", "channel.depth": "17 m", "ship.model.draught": "11 m"})
    assert deeper == by_hand
    assert [each.name for each in foggy.conditions] == ["fog"]
    assert (foggy.study.runs, foggy.study.seed, foggy.alternatives) == (10, 5, ())


def test_from_width_to_edges_and_back_and_without_a_key(project):
    path = project(f'channel.edges = {OUTLINE}\nremove = ["channel.outside_depth", "conditions"]')
    problem = problem_of(path, alternative="a1")
    assert problem.site.reaches[0].available == pytest.approx(240)
    assert (problem.scenario.channel.outside_depth, len(problem.scenario.conditions), problem.warnings) == (None, 1, ())
    path = project("channel.width = 300", base=BASE.replace('width = "250 m"', f"edges = {OUTLINE}"))
    assert [each.site.reaches[0].available for each in problems_of(path)] == pytest.approx([240, 300])


def test_a_stored_scenario_needs_no_file(project, tmp_path):
    keys = 'channel.waypoints = "other.csv"\nship.model = "tanker.toml"\n'
    keys += 'conditions = [{ wind = { speed = "9 kn", from = 45 } }]'
    tanker = find("models", "kvlcc2")
    (tmp_path / "tanker.toml").write_bytes(tanker.read_bytes())
    scenario = shipsim.load_scenario(project(keys + "\nchannel.depth = 30", 'channel.waypoints.to = "2 km"'))
    for file in tmp_path.iterdir():
        file.unlink()
    stored = Scenario.model_validate_json(scenario.model_dump_json(by_alias=True))
    assert stored == scenario == scenario.changed({})
    other = stored.alternative("A1")
    assert (len(other.channel.waypoints), other.channel.waypoint_names) == (3, None)
    assert other.ship.model == kit.ship_file("kvlcc2")
    assert other.conditions[0].wind.from_ == pytest.approx(math.pi / 4)
    assert stored.alternative("A2").channel.waypoints[-1] == (0, 2000)


def test_a_change_to_the_base_reaches_an_alternative_unless_it_set_that_key(project):
    scenario = shipsim.load_scenario(project('channel.depth = "16 m"'))
    changes = {"channel.depth": 15, "channel.width": 280, "conditions.1.water_level": 1}
    other = scenario.changed(changes).alternative("A1")
    assert (other.channel.depth, other.channel.width, other.conditions[1].water_level) == ((16,), (280,), 1)
    assert scenario.changed({"alternatives.0.channel.depth": 18}).alternative("A1").channel.depth == (18,)


def test_an_alternatives_climate_is_drawn_afresh(project):
    climate = "[climate]\npassages_per_year = 100\ncount = 4\nwater_level = { low = 0, high = 1 }\n"
    scenario = shipsim.load_scenario(project("climate.water_level.high = 3", 'remove = "climate"', base=BASE + climate))
    assert scenario.alternative("A1").conditions == scenario.changed({"climate.water_level.high": 3}).conditions
    assert scenario.alternative("A2").conditions == scenario.conditions[:2]


def test_like_named_conditions_share_random_numbers_in_any_order(project):
    path = project('conditions = [{ name = "windy", wind = { speed = "20 kn", from = 90 } }, { name = "calm" }]')
    assert kit.reaches(path, 1, alternative="A1") == kit.reaches(path, 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("channel.dept = 17", 'alternative "A2": channel.dept: unknown key; did you mean "depth"'),
        ("channel.depth = 5", 'alternative "A2": channel.depth: .* draught'),
        ('channel.waypoints = "none.csv"', 'alternative "A2": channel.waypoints: .*no such file'),
        ('remove = ["channel.dept"]', 'alternative "A2": remove: there is no key'),
        ('remove = ["conditions.wind"]', "inside a list"),
        ("study.seed = 4", "share the base case's random numbers"),
        ("alternatives = []", "none of its own"),
        ("channel = 3", 'alternative "A2": channel: must be a table'),
        ('[[alternatives]]\nname = "base"', "used twice"),
    ],
)
def test_a_bad_alternative_is_refused_by_name_on_loading(project, keys, message):
    with pytest.raises(InputError, match=message):
        shipsim.load_scenario(project("", keys))


def test_check_builds_every_alternative_and_their_number_is_limited(project):
    with pytest.raises(InputError, match=r'alternative "A1": reaches\[1\].to'):
        shipsim.check(project('reaches = [{ name = "R", to = "9 km" }]'))
    with pytest.raises(InputError, match="the most allowed is 20"):
        shipsim.load_scenario(project(*[""] * 21))


def test_a_command_works_on_the_alternative_named(project):
    def concept(name):
        words = [sys.executable, "-m", "shipsim", "concept", project("channel.width = 300"), "--json"]
        return subprocess.run([*words, "--alternative", name], capture_output=True, text=True, check=False)

    found = json.loads(concept("A1").stdout)
    assert (found["name"], found["methods"]["pianc"]["reaches"][0]["available_m"]) == ("A1", 300)
    refused = concept("A9")
    assert refused.returncode == 2
    assert 'choose from "A1"' in refused.stderr
