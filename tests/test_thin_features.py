"""Nothing thin or shallow in legs or edges may fall between sections, nodes or the points of the hull."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import reaches, route, scenario, straight

import shipsim
from shipsim.kernel.state import GROUNDED, SAILING
from shipsim.simulation.pack import unplanned_voyage
from shipsim.simulation.planning import on_track, probe_block
from shipsim.site.build import site_of

WALLED = {"channel__outside_depth": "-2 m", "channel__side_slope": 0, "channel__depth": "16 m"}
starts = st.floats(1900, 2100)
lengths = st.floats(0.2, 40)


def with_leg(start, length, **changes):
    return straight(channel__waypoints=[[0, 0], [0, start], [0, start + length], [0, 4000]], **changes)


def with_edges(*rings, **changes):
    return straight(channel__width=None, channel__edges=list(rings), **WALLED | changes)


def box(west, south, east, north):
    return [[west, south], [west, north], [east, north], [east, south]]


def gate(start, length, half_gap):
    port = [[-150, 0], [-150, start], [-half_gap, start], [-half_gap, start + length], [-150, start + length]]
    port.append([-150, 4000])
    return port + [[-east, north] for east, north in port[::-1]]


@given(starts, lengths)
def test_a_short_leg_keeps_its_depth_and_width(start, length):
    study = with_leg(start, length, **WALLED | {"channel__width": [300, 110, 300], "channel__depth": [16, 12, 16]})
    site = site_of(study)[0]
    section = site.section_at(start + length / 2)
    assert site.starboard_edge[section] == 55 == -site.port_edge[section]
    assert site.depth[section].max() == 12
    assert (site.depth[section, np.abs(site.offsets) > 55.01] == -2).all()
    assert (site.starboard_edge[np.abs(site.stations - start) > length + site.spacing] == 150).all()


@settings(max_examples=20)
@given(st.floats(6, 3950), lengths, st.floats(30, 140), st.floats(0.2, 5), st.sampled_from([-1, 1]))
def test_a_pile_in_the_edges_is_kept_wherever_it_stands(start, length, offset, breadth, hand):
    pile = box(hand * offset, start, hand * (offset + breadth), start + length)
    site = site_of(with_edges(box(-150, 0, 150, 4000), pile))[0]
    section = site.section_at(start + length / 2)
    step = site.offsets[1] - site.offsets[0]
    dry = hand * site.offsets[(site.depth[section] < 0) & (np.abs(site.offsets) < 149)]
    assert dry.min() == pytest.approx(offset, abs=step)
    assert dry.max() == pytest.approx(offset + breadth, abs=step)
    assert (hand * (site.starboard_edge if hand > 0 else site.port_edge)).min() == pytest.approx(offset)


@settings(max_examples=10)
@given(starts, st.floats(0.2, 10))
def test_a_thin_wall_across_the_route_is_refused(start, length):
    with pytest.raises(shipsim.InputError, match="centreline is outside them between"):
        site_of(with_edges(box(-150, 0, 150, start), box(-150, start + length, 150, 4000)))


@pytest.mark.parametrize("start", [2001, 2006, 2011])
@pytest.mark.parametrize("step", [None, "6 s"])
def test_a_sill_grounds_every_run_wherever_it_starts(start, step):
    # 0.2 m under the keel at rest, and every formula gives more squat than that at 10 kn.
    study = with_leg(start, 15, ship__model="kcs", channel__depth=[16, 11, 16], study__time_step=step)
    condition = shipsim.run(study).summary()["conditions"][0]
    assert condition["grounded"] == condition["runs"]
    assert not condition["reaches"][0]["fits"]


@pytest.mark.parametrize("start", [2001, 2011])
@pytest.mark.parametrize("source", ["legs", "edges"])
def test_run_and_risk_both_see_a_short_gate(start, source):
    # Its gap leaves a ship of 32.2 m beam 4 m a side, which is less than any pilot's error.
    if source == "legs":
        study = with_leg(start, 15, ship__model="kcs", channel__width=[300, 40, 300], **WALLED)
    else:
        study = with_edges(gate(start, 15, 20), ship__model="kcs")
    (reach,) = reaches(study)
    assert reach["failed"] > 0.3 * reach["entered"]
    assert shipsim.risk(study).summary()["conditions"][0]["probability"] > 0.3


def test_a_pile_is_hit_by_any_part_of_the_bottom_at_any_heading():
    study = with_edges(box(-500, 0, 500, 4000), box(100, 2005, 100.4, 2005.4), ship__model="kcs")
    site = site_of(study)[0]
    voyage = unplanned_voyage(study, site, study.conditions[0])
    block = probe_block(voyage.inputs, voyage.current)
    random = np.random.default_rng(1)
    heading = random.uniform(-np.pi, np.pi, 512)
    ahead = random.uniform(-80, 60, 512)

    def endings(abeam):
        """With the pile that far ahead of midship and to starboard of the keel."""
        station = 2005 - ahead * np.cos(heading) + abeam * np.sin(heading)
        offset = 100 - ahead * np.sin(heading) - abeam * np.cos(heading)
        state = on_track(voyage.inputs.channel, station, offset) | {"heading": heading}
        return block.evaluate([state], ["ending"])["ending"]

    assert (endings(random.uniform(-12, 12, 512)) == GROUNDED).all()
    # A section is 19 m long, and the pile may be taken to be anywhere along it.
    assert (endings(random.choice([-1, 1], 512) * (16.1 + site.spacing + 6)) == SAILING).all()


def test_a_pile_beside_the_track_is_no_bank():
    plain = with_edges(box(-300, 0, 300, 4000), ship__model="kcs")
    piled = with_edges(box(-300, 0, 300, 4000), box(40, 2005, 41, 2006), box(-61, 2005, -60, 2006), ship__model="kcs")
    without, beside = (unplanned_voyage(each, site_of(each)[0], each.conditions[0]).inputs for each in (plain, piled))
    middle = without.banks.nearness.shape[1] // 2
    near_track = slice(middle - 30, middle + 30)
    np.testing.assert_allclose(beside.keel.squat, without.keel.squat, atol=1e-3)
    np.testing.assert_allclose(beside.banks.nearness[:, near_track], without.banks.nearness[:, near_track], atol=0.01)


def test_check_refuses_too_many_runs_as_run_does(command, tmp_path):
    (tmp_path / "many.toml").write_text(
        f'conditions = [{{name = "a"}}, {{name = "b"}}, {{name = "c"}}, {{name = "d"}}, {{name = "e"}}]\n'
        f'ship.model = "kcs"\npassage.speed = "10 kn"\nstudy.runs = 10000000\n'
        f'channel = {{waypoints = {route((0, 4000), (30, 4000))}, width = "250 m", depth = "16 m"}}\n'
    )
    checked, ran = command("check", "many.toml"), command("run", "many.toml")
    assert checked[0] == ran[0] == 2
    assert "study.runs" in checked[2]
    assert checked[2] == ran[2]


def test_a_killed_study_leaves_no_scratch_file_once_resumed(tmp_path):
    (tmp_path / ".results.0a1b2c3d.part.h5").write_bytes(b"half")
    (tmp_path / ".mine.part.h5").write_bytes(b"the user's")
    shipsim.run(scenario(), checkpoint=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".mine.part.h5", "results.h5"]
