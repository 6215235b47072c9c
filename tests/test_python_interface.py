"""The public functions and types, how they compose, and a pilot law of the user's own."""

import copy
import csv
import inspect
import json
import math
import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from kit import scenario, straight

import shipsim
from shipsim.scenario import bundled
from shipsim.scenario.base import Table
from shipsim.site import problem


def test_the_page_runs_and_its_law_holds_the_bend(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    space = {}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, space)
    assert space["own"].to_pandas()["fits"].all()
    assert all(name in page for name in shipsim.__all__)


HOSTILE = "<b>$1 & co"
MEASURED = {"stop": {"track_reach_l": 9.0}}
STUDIES = {
    "run": ("Results", {}),
    "check": ("Check", {}),
    "concept": ("ConceptDesign", {}),
    "forces": ("Forces", {"at": "1 km"}),
    "risk": ("Risk", {}),
    "size": ("Sizing", {}),
    "limits": ("WeatherLimits", {"directions": 1, "runs": 1}),
    "tracks": ("Tracks", {"files": "unit.csv"}),
    "trial": ("SeaTrial", {"stop": True}),
    "fit": ("Fit", {"trials": MEASURED}),
}


def shows_itself(thing, name):
    assert repr(thing).startswith(f"<{name} ") and len(repr(thing)) < 200
    assert "<td>" in thing._repr_html_()
    assert "&lt;b&gt;$1 &amp; co" in thing._repr_html_() and "<b>" not in thing._repr_html_()


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_gives_a_whole_result_of_a_public_type(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fixes = [f"2024-05-23T04:{k:02d}:00,5,{200 * k},0" for k in range(11)]
    Path("unit.csv").write_text("\n".join(["time,x,y,heading", *fixes]), encoding="utf-8")
    given = straight(2000, name=HOSTILE, conditions=[{"name": HOSTILE}], pilot__autopilot="ideal", study__runs=4)
    if name in ("trial", "fit"):
        given = shipsim.load_ship("kcs").changed({"name": HOSTILE})
    kind, options = STUDIES[name]
    found = getattr(shipsim, name)(given, **options)
    assert type(found) is getattr(shipsim, kind)
    assert found.summary()["warnings"] == found.warnings
    assert len(found.summary()["assumptions"]) == len(found.assumptions) > 0
    shows_itself(found, kind)


def test_a_scenario_and_a_ship_show_themselves():
    shows_itself(scenario(name=HOSTILE + "x" * 180), "Scenario")
    shows_itself(shipsim.load_ship("kcs").changed({"name": HOSTILE}), "Ship")


def test_dir_gives_the_public_names_and_each_parameter_is_described():
    assert dir(shipsim) == sorted([*shipsim.__all__, "__version__"])
    for name in shipsim.__all__:
        thing = getattr(shipsim, name)
        assert thing.__doc__, name
        for parameter in inspect.signature(thing).parameters if inspect.isfunction(thing) else ():
            assert re.search(rf"^ *{parameter}: ", thing.__doc__, re.MULTILINE), (name, parameter)


@pytest.mark.parametrize("line", ["check bend", "concept bend", "forces bend --at 500"])
def test_a_command_builds_its_site_once_and_prints_its_functions_summary(line, command, monkeypatch):
    built = []
    site_of = problem.site_of
    monkeypatch.setattr(problem, "site_of", lambda given: built.append(given) or site_of(given))
    printed = json.loads(command(*line.split(), "--json")[1])
    assert len(built) == 1
    name = line.split()[0]
    summary = getattr(shipsim, name)("bend", **({"at": 500} if name == "forces" else {})).summary()
    printed.pop("files", None)
    assert printed == json.loads(json.dumps(summary))


def test_one_ship_serves_everywhere():
    ship = shipsim.load_ship("kcs").changed({"name": "Lighter", "draught": "10 m"})
    changed = straight(ship__model=ship, conditions=[{"ship": ship}], traffic=[{"model": ship, "at": 2000}])
    for held in (changed.ship.model, changed.conditions[0].ship, changed.traffic[0].model):
        assert isinstance(held, shipsim.Ship) and held == ship
    sailed = shipsim.trial(changed.ship.model, turns=[ship.rudder.greatest_angle], stop=True).summary()
    assert sailed["turns"][0]["rudder_deg"] == 35
    wanted = 1.1 * sailed["stop"]["track_reach_l"]
    fitted = shipsim.fit(ship, {"stop": {"track_reach_l": wanted}}).ship
    assert shipsim.trial(fitted, stop=True).summary()["stop"]["track_reach_l"] == pytest.approx(wanted, rel=0.02)
    assert straight(ship__model=fitted).ship.model.draught == 10


def numbers_in(value, key=""):
    if isinstance(value, Table):
        for name, each in value:
            yield from numbers_in(each, f"{key}.{name}".lstrip("."))
    elif isinstance(value, tuple):
        for place, each in enumerate(value):
            yield from numbers_in(each, f"{key}.{place}")
    elif isinstance(value, float):
        yield key, value


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", bundled.names("scenarios"))
def test_every_number_of_a_scenario_can_be_given_back_as_it_was_read(name):
    loaded = shipsim.load_scenario(name)
    read = dict(numbers_in(pickle.loads(pickle.dumps(copy.deepcopy(loaded)))))
    assert "passage.speed" in read and "ship.model.rudder.greatest_angle" in read
    again = dict(numbers_in(loaded.changed(read)))
    assert {key: again[key] for key in read} == read


def wind_from(angle):
    return scenario(conditions=[{"wind": {"speed": "20 kn", "from": angle}}]).conditions[0].wind.from_


@pytest.mark.filterwarnings("error")
def test_sums_of_an_angle_stay_in_radians_and_bare_numbers_in_degrees():
    read = wind_from(225)
    assert read == math.radians(225) and json.dumps(read) == repr(math.radians(225))
    expected = [
        (read, 225),
        (-read, -225),
        (read - math.pi, 45),
        ((math.pi + read) % math.tau, 45),
        (math.degrees(read), 225),
        (np.degrees(read), 225),
        (3.9, 3.9),
    ]
    for given, degrees in expected:
        assert math.degrees(wind_from(given)) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "work", [lambda x: x * 180 / math.pi, lambda x: x / 7, lambda x: x + 1, float, lambda x: np.array([x])[0]]
)
def test_an_angle_whose_unit_is_in_doubt_is_taken_as_degrees_with_a_warning(work):
    given = work(wind_from(225))
    with pytest.warns(UserWarning, match="taken as degrees"):
        assert math.degrees(wind_from(given)) == pytest.approx(float(given))


def test_a_speed_that_was_worked_on_needs_its_unit():
    loaded = scenario()
    with warnings.catch_warnings(action="error"), pytest.raises(shipsim.InputError, match="has no unit"):
        loaded.changed({"passage.speed": loaded.passage.speed * 3600 / 1852})


def test_the_table_and_the_dataset_agree_with_the_files(tmp_path):
    results = shipsim.run(scenario(conditions=[{"name": "in"}, {"name": "out", "direction": "outbound"}]))
    shipsim.write_outputs(results, tmp_path, report=False)
    table = shipsim.load_results(tmp_path).to_pandas()
    data = shipsim.load_results(tmp_path).to_xarray()
    with (tmp_path / "widths.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(table) == list(rows[0])
    for row in rows:
        here = data.sel(condition=row["condition"], reach=row["name"])
        assert float(here["width_m"]) == pytest.approx(float(row["width_m"]), abs=1e-3)
        along = here.sel(station_m=slice(float(row["start_m"]), float(row["end_m"])))
        assert float(along["starboard_max_m"].max()) == float(here["run_starboard_m"].max())
    assert float(data["speed_mean_m_s"].mean()) == pytest.approx(10 * 1852 / 3600, rel=0.01)
    assert (data["ending"] == "finished").all()


@pytest.mark.parametrize(("direction", "wanted"), [("inbound", 40), ("outbound", -25)])
def test_a_law_takes_her_to_the_offset_that_it_wants(direction, wanted):
    def law(view):
        total = view.memory["total"] = view.memory.get("total", 0) + (view.offset_m - wanted) * view.step_s
        return -0.2 * (view.offset_m - wanted) - 2e-5 * total - 3 * view.crab_deg - 80 * view.yaw_rate_deg_s

    given = straight(pilot__autopilot="ideal", pilot__law=law, conditions=[{"direction": direction}])
    (reach,) = shipsim.run(given, runs=1).summary()["conditions"][0]["reaches"]
    assert reach["offset_mean_m"] == pytest.approx(wanted, abs=3)


def test_a_law_sees_the_bend_ahead_and_keeps_the_rudder_within_the_pilots_limit():
    seen = []

    def law(view):
        seen.append((view.curvature_1_m(500)[0], view.station_m[0], view.rudder_deg[0]))
        return 90 if view.station_m[0] > 3200 else 0

    shipsim.run(scenario(pilot__autopilot="ideal", pilot__law=law), runs=1)
    curvature, station, rudder = np.array(seen).T
    assert curvature[(station > 3000) & (station < 3300)] == pytest.approx(1 / 2000)
    assert not curvature[station < 2900].any() and 19 < rudder.max() <= 35.001


@pytest.mark.parametrize("answer", [None, np.nan, [1, 2], "port"])
def test_a_wrong_answer_is_refused_by_name(answer):
    with pytest.raises(shipsim.InputError, match=r"pilot\.law: at 0 s"):
        shipsim.run(straight(pilot__law=lambda view: answer))


def test_stored_results_name_the_law_and_never_pass_the_built_in_pilot_off_for_it(command, tmp_path):
    def amidships(view):
        return 0

    shipsim.write_outputs(shipsim.run(straight(pilot__autopilot="ideal", pilot__law=amidships)), "o", report=False)
    assert command("report", "o", "--out", "again")[0] == 0
    assert "amidships" in (tmp_path / "again" / "report.html").read_text(encoding="utf-8")
    with pytest.raises(shipsim.InputError, match="amidships"):
        shipsim.run(shipsim.load_results("o").scenario)
