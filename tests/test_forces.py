"""shipsim forces, the report's loads, and the bundled harbour entrance."""

import json

import pytest
from kit import KNOT, straight

import shipsim
from shipsim.cli.main import main
from shipsim.errors import InputError
from shipsim.report import style
from shipsim.report.widths.loads import loads_chapter
from shipsim.studies.forces import forces_at

CANAL = {"channel__width": 200, "channel__depth": 15, "channel__side_slope": 0, "channel__outside_depth": -2}
CANAL |= {"passage__speed": "8 kn"}
MEETING = [{"model": "kcs", "kind": "meeting", "at": "2 km", "offset": "-50 m"}]


def test_json_has_every_promised_key(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["forces", "entrance", "--at", "1 km", "--offset", "-20", "--condition", "ebb", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert stop.value.code == 0
    assert found["depth_m"] == pytest.approx(15.5)
    assert found["current"] == pytest.approx({"east_m_s": -0.8 * KNOT, "north_m_s": 0}, abs=1e-4)
    assert {"squat_m", "check_helm_deg", "warnings"} <= set(found)
    assert all({"x_n", "y_n", "n_nm"} <= set(found[name]) for name in ("wind", "waves", "bank", "traffic"))
    assert found["wind"]["y_n"] > 0 < found["waves"]["y_n"]  # both come from port


def test_open_calm_water_gives_only_squat_and_that_is_icorels():
    found, _ = forces_at(straight(), "2 km", "40 m")
    assert [found[name][key] for name in ("wind", "waves", "bank", "traffic") for key in ("y_n", "n_nm")] == [0] * 8
    size = straight().ship.model.build().particulars
    froude = 10 * KNOT / (9.81 * 16) ** 0.5
    icorels = 2.4 * size.volume / size.length**2 * froude**2 / (1 - froude**2) ** 0.5
    assert found["squat_m"] == pytest.approx(icorels, rel=0.01)
    assert found["ukc_m"] == pytest.approx(16 - size.draught - icorels, abs=0.02)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_bank_turns_the_bow_away_and_takes_helm_towards_it(direction):
    canal = straight(**CANAL, conditions=[{"direction": direction}])
    starboard, _ = forces_at(canal, 2000, 60)
    port, _ = forces_at(canal, 2000, -60)
    assert starboard["bank"]["n_nm"] < 0 < starboard["bank"]["helm_deg"]
    assert port["bank"]["n_nm"] == pytest.approx(-starboard["bank"]["n_nm"], rel=0.01)
    assert port["check_helm_deg"] < 0 < starboard["check_helm_deg"]


def test_stagger_moves_the_other_ship():
    study = straight(traffic=MEETING)
    abeam, far = (forces_at(study, 500, 50, stagger=ahead)[0]["traffic"]["y_n"] for ahead in (0, "3 km"))
    assert abeam < 0  # drawn towards her
    assert abs(far) < 0.01 * abs(abeam)
    assert any("overlaps" in line for line in forces_at(study, 500, -40, stagger=0)[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "9 km"}, "--at: 9000 m is off the route, which runs from 0 to 4000 m"),
        ({"at": "-1"}, "--at: -1 m is off the route"),
        ({"at": "3 kn"}, "--at: .* not a unit of length"),
        ({"offset": "95 m"}, r"--offset: .* aground.* floats is 8\d"),
        ({"condition": "ebb"}, '--condition: there is no "ebb". The scenario has "calm"'),
        ({"stagger": "0"}, r"--stagger: .*\[\[traffic\]\]"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        forces_at(straight(**CANAL), **{"at": 2000} | options)


def test_the_entrance_gives_widths_and_its_breakwater_takes_the_most_helm():
    results = shipsim.run("entrance", runs=128)
    assert all(reach["width_m"] for each in results.summary()["conditions"] for reach in each["reaches"])
    with style.drawing():
        section = loads_chapter(results)
    assert len(section.figures) == 2
    (table,) = section.tables
    assert all(2.8 < float(row[table.headings.index("At (km)")]) < 3.3 for row in table.rows)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_speed_squat_and_banks_are_those_of_the_plan(direction):
    shared = CANAL | {"length": 8000, "conditions": [{"direction": direction}]}
    plan = [{"at": "2 km", "speed": "6 kn"}]
    slowed = forces_at(straight(**shared, passage__plan=plan), "6 km", 40)[0]
    slow = forces_at(straight(**shared | {"passage__speed": "6 kn"}), "6 km", 40)[0]
    for key in ("speed_m_s", "squat_m", "ukc_m"):
        assert slowed[key] == pytest.approx(slow[key], rel=0.02)
    assert slowed["bank"] == pytest.approx(slow["bank"], rel=0.02)
