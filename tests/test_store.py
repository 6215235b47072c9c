"""results.h5 gives back what was put in, and says so when it cannot."""

import dataclasses

import h5py
import numpy as np
import pytest

import shipsim
from shipsim import InputError
from shipsim.simulation.store import read_simulation, write_simulation


@pytest.fixture(scope="module")
def simulation():
    return shipsim.run("boston", runs=10).simulation


@pytest.fixture
def stored(simulation, tmp_path):
    write_simulation(simulation, tmp_path / "results.h5")
    return tmp_path / "results.h5"


@pytest.mark.parametrize("name", ["boston", "bend"])
def test_round_trip_is_exact_but_for_rounded_tracks(name, tmp_path):
    simulation = shipsim.run(name, runs=10, seed=2**63 - 1).simulation
    simulation.runs[0].figures["new_key_n"] = np.arange(10.0)
    simulation.warnings.append("Fährweg 航路")
    write_simulation(simulation, tmp_path / "results.h5")
    read = read_simulation(tmp_path)
    for before, after in zip(simulation.runs, read.runs, strict=True):
        for track, stored in zip(before.tracks, after.tracks, strict=True):
            for key, values in track.series.items():
                share = 1e-7 if key in ("time_s", "east_m", "north_m", "station_m", "heading_rad") else 1 / 16_000
                assert stored.series[key].dtype == np.float32
                assert np.abs(stored.series[key] - values).max() <= share * np.abs(values).max() + 1e-40
                stored.series[key] = values
    np.testing.assert_equal(dataclasses.asdict(read), dataclasses.asdict(simulation))


def test_layout_can_be_read_with_h5py_alone(simulation, stored):
    with h5py.File(stored) as file:
        assert file.attrs["format_version"] == 2
        assert file.attrs["seed"] == simulation.scenario.study.seed
        assert file["conditions/0/port"].shape == (10, len(simulation.site.reaches))
        assert "rudder_rad" in file["conditions/0/tracks/0/series"]


def test_newer_format_is_refused(stored):
    with h5py.File(stored, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(InputError, match="newer shipsim"):
        read_simulation(stored)


def test_truncated_file_is_refused(stored):
    stored.write_bytes(stored.read_bytes()[:20_000])
    with pytest.raises(InputError, match="cut short"):
        read_simulation(stored)


def test_changed_data_is_noticed(stored):
    with h5py.File(stored) as file:
        place = file["conditions/0/port"].id.get_chunk_info(0).byte_offset
    content = bytearray(stored.read_bytes())
    content[place + 3] ^= 0x01
    stored.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_simulation(stored)


def test_foreign_and_missing_files_are_refused(tmp_path):
    (tmp_path / "widths.csv").write_text("a,b")
    h5py.File(tmp_path / "other.h5", "w").close()
    for name in ("widths.csv", "other.h5"):
        with pytest.raises(InputError, match="not a shipsim results file"):
            read_simulation(tmp_path / name)
    with pytest.raises(InputError, match="no such file"):
        read_simulation(tmp_path)


def test_failed_write_leaves_the_old_file(simulation, stored):
    before = stored.read_bytes()
    with pytest.raises(TypeError):
        write_simulation(dataclasses.replace(simulation, versions={"bad": object()}), stored)
    assert stored.read_bytes() == before
    assert list(stored.parent.iterdir()) == [stored]
