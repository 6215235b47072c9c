"""Scenario files: what is read, what is refused, and how the refusal reads."""

import json
import math

import pytest

from shipsim.cli.init import STARTER, init
from shipsim.cli.list import list_bundled
from shipsim.errors import InputError
from shipsim.scenario import bundled
from shipsim.scenario.schema import Scenario
from shipsim.site.build import site_of
from shipsim.site.problem import load_scenario

LEAST = """\
[ship]
model = "kcs"
[channel]
waypoints = [[0, 0], [0, 4000], [2000, 7464]]
width = 250
depth = 16
[passage]
speed = "10 kn"
"""


@pytest.fixture
def load(tmp_path):
    def load(text=LEAST, encoding="utf-8"):
        (tmp_path / "port.toml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "port.toml")

    return load


def test_defaults(load):
    scenario = load()
    assert (scenario.name, scenario.conditions[0].name, scenario.pilot.aids) == ("port", "calm", "buoys")
    assert scenario.channel.widths == (250, 250)
    assert not scenario.channel.has_hard_banks
    assert site_of(scenario)[0].centreline.radii[0] == 7 * 230


@pytest.mark.parametrize(
    ("point", "degrees"), [("N", 0), ("ene", 67.5), ("SW", 225), ("south-west", 225), (" North Northwest", 337.5)]
)
def test_a_direction_may_be_a_point_of_the_compass(load, point, degrees):
    weather = f'wind = {{ speed = "9 kn", from = "{point}" }}\ncurrent = {{ speed = "1 kn", towards = "{point}" }}'
    (condition,) = load(f"{LEAST}[[conditions]]\n{weather}").conditions
    assert condition.wind.from_ == condition.current.towards == pytest.approx(math.radians(degrees))


@pytest.mark.parametrize("point", ["O", "NO", "NS", "westerly"])
def test_a_doubtful_point_of_the_compass_is_refused(load, point):
    with pytest.raises(InputError, match=rf"conditions\[1\].wind.from: '{point}' is not a direction.*NNE"):
        load(f'{LEAST}[[conditions]]\nwind = {{ speed = "9 kn", from = "{point}" }}')


@pytest.mark.parametrize("name", bundled.names("scenarios"))
def test_examples_survive_saving(name):
    scenario = load_scenario(name)
    assert Scenario.model_validate_json(scenario.model_dump_json(by_alias=True)) == scenario
    assert scenario.changed({}) == scenario


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"])
def test_however_it_was_saved(load, encoding, ending):
    text = f'name = "Bah\u00eda \u2013 30°"\n{LEAST}'
    assert load(text.replace("\n", ending), encoding) == load(text)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("width", "widht", 'channel.widht: unknown key; did you mean "width"'),
        ("width = 250", "width = 250\nruns = 5", "did you mean study.runs"),
        ("250", "0", "channel.width: 0 is out of range"),
        ("250", "[250, -1]", r"channel.width\[2\]: -1 is out of range"),
        ("250", "[1, 2, 3]", "width has 3 values"),
        ("250", "250 m", "goes in quotes"),
        ("250", "250\nradius = [1, 2, 3]", "channel.radius: has 3 values"),
        ("250", "250\nwater_density = 1.025", "at least 950"),
        ("250", '250\ncrs = "EPSG:1"', "channel.crs"),
        ("16", "[16, 10]", 'leg 2 has 10 m of water in condition "calm"'),
        ('"10 kn"', "10", "passage.speed: 10 has no unit"),
        ("10 kn", "46 kn", "at most 45 kn"),
        ('"10 kn"', '"10 kn"\noffset = -130', "passage.offset"),
        ('"kcs"', '"kcz"', 'ship.model: .*Did you mean "kcs"'),
        ("[ship]", "format = 2\nfuture = 1\n[ship]", "format 2 is newer"),
        ("[ship]", "[study]\ntime_step = 7\n[ship]", "greatest allowed is 6.7 s"),
        ("[ship]", "[study]\nruns = true\n[ship]", "study.runs"),
        ("[ship]", "[conditions]\n[ship]", r"\[\[conditions\]\]"),
        ("[ship]", "[[conditions]]\n" * 201 + "[ship]", "most allowed is 200"),
        ("[ship]", '[[conditions]]\nname = "a"\n' * 2 + "[ship]", "used twice"),
        ("[ship]", '[[conditions]]\ncurrent = {speed = "11 kn", towards = 180}\n[ship]', "cannot stem"),
        ("[ship]", '[[conditions]]\ncurrent = {speed = "11 kn", towards = 90}\n[ship]', "cannot hold leg 1"),
        ("[0, 4000], [2000, 7464]", "[0.02, 0.01]", "add crs"),
        ("[0, 4000]", "[0, 0]", "channel.waypoints: waypoint 2 repeats"),
        ("[0, 4000]", "[0, 4000, 3]", r"waypoints\[2\]: a waypoint is two numbers"),
        ("7464", "746400", "limit is 300 km"),
        ("[0, 4000], ", "[0, 4000], " * 2000, "most allowed is 2000"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_name_file_key_and_remedy(load, old, new, words):
    with pytest.raises(InputError, match=rf"(?s)port\.toml: .*{words}"):
        load(LEAST.replace(old, new))


def test_a_current_is_judged_in_the_direction_sailed(load):
    following = load().changed({"conditions.0.current": {"speed": "11 kn", "towards": 10}})
    with pytest.raises(InputError, match="cannot stem"):
        following.changed({"conditions.0.direction": "outbound"})


def test_radii_skip_waypoints_in_line(load):
    route = [[0, 0], [0, 2000], [0, 4000], [2000, 7464], [2000, 12000]]
    scenario = load().changed({"channel.waypoints": route, "channel.radius": [1000, "2 km"]})
    assert [arc.radius for arc in site_of(scenario)[0].centreline.arcs] == [1000, 2000]


def test_changed(load):
    scenario = load(STARTER).changed(
        {"channel.width.1": "200 m", "conditions.0.wind.from": 90, "conditions.0.ship": "kcs", "study.runs": 10}
    )
    assert scenario.channel.widths == (250, 200)
    assert scenario.conditions[0].wind.from_ == pytest.approx(math.pi / 2)
    assert scenario.study.runs == 10
    with pytest.raises(InputError, match="0 to 0"):
        scenario.changed({"conditions.1.name": "ebb"})


def test_runs_are_alike_only_without_spread_or_gusts(load):
    ideal = load(STARTER).changed({"pilot.autopilot": "ideal"})
    steady = ideal.changed({"conditions.0.wind.gusts": False})
    assert [s.runs_are_alike(s.conditions[0]) for s in (load(), ideal, steady)] == [False, False, True]


def test_ships_are_found_beside_the_scenario_and_folders_do_not_shadow(load, tmp_path):
    (tmp_path / "kcs").mkdir()
    init(tmp_path / "kcs", "kcs")
    assert load(LEAST.replace('"kcs"', "'kcs\\kcs.toml'")) == load()


def test_init_never_overwrites(tmp_path):
    init(tmp_path / "new.toml")
    with pytest.raises(InputError, match="already exists"):
        init(tmp_path / "new.toml", "boston")
    assert load_scenario(tmp_path / "new.toml").name == "My channel"


def test_list(capsys):
    list_bundled(as_json=True)
    listed = json.loads(capsys.readouterr().out)
    assert {"bend", "boston", "s_bend"} <= {entry["name"] for entry in listed["scenarios"]}
    assert {entry["name"]: entry["length_m"] for entry in listed["ships"]}["kvlcc2"] == 320
