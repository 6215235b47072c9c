import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipsim import InputError
from shipsim.site.history import History
from shipsim.studies.weather_limits.downtime import DAY, HOUR, check_records, downtime, limit_from

NEW_YEAR = 1672531200.0  # 2023
PERIOD = 12.42 * HOUR
TEN = {0.0: np.full(4, 10.0)}


def record(values, days, step=600.0, start=0.0, direction=0.0, keep=lambda t: t >= 0):
    t = np.arange(0, days * DAY + 1, step)
    t = t[keep(t)]
    return History(NEW_YEAR + start + t, values(t) + 0.0 * t, np.full(len(t), direction), "")


def sine(t):
    return 2 - 2 * np.cos(2 * math.pi * t / PERIOD)


@given(st.floats(0.2, 3.8))
def test_a_sine_tide_is_open_for_the_arc_above_the_level(level):
    found = downtime(record(sine, 40 * PERIOD / DAY), level, None, TEN, 600)
    share = math.acos(1 - level / 2) / math.pi
    assert found.closures["tide"].share == pytest.approx(share, abs=0.005)
    assert len(found.windows) == 40
    assert np.diff(found.windows) == pytest.approx((1 - share) * PERIOD, abs=360)
    assert found.longest_wait == pytest.approx(share * PERIOD, abs=360)


def test_a_window_shorter_than_the_passage_is_closed():
    tide = record(sine, 30)  # above 3 m for a third of the period: 4.14 h
    assert len(downtime(tide, 3.0, None, TEN, 4.0 * HOUR).windows) == 58
    assert downtime(tide, 3.0, None, TEN, 4.3 * HOUR).closures["tide"].share == 1


def test_a_gap_is_never_open_and_ends_a_window():
    tide = record(lambda t: 3.0 * (t < 8 * DAY), 10, keep=lambda t: (t <= DAY) | (t >= 7 * DAY))
    found = downtime(tide, 1.0, None, TEN, HOUR)
    assert found.closures["tide"].share == pytest.approx(0.5, abs=0.002)
    assert found.closures["tide"].known == 4 * DAY
    assert found.closures["tide"].year_covered == pytest.approx(4 / 365)
    assert found.window_rows()[0] == {
        "opens": "2023-01-01T00:00:00Z",
        "closes": "2023-01-02T00:00:00Z",
        "duration_s": DAY,
    }
    assert "covers 1% of the calendar year" in found.warnings[0]


def test_a_stormy_february_shows_in_its_month():
    wind = record(lambda t: np.where((t >= 31 * DAY) & (t < 59 * DAY), 15.0, 5.0), 365, HOUR)
    found = downtime(None, math.inf, wind, TEN, HOUR)
    assert found.closures["wind"].by_month == pytest.approx([0, 1] + [0] * 10, abs=0.001)
    assert found.closures["wind"].share == pytest.approx(28 / 365)
    assert not found.warnings


def test_a_wind_meets_the_lower_limit_either_side():
    limits = np.array([20.0, 10.0, 30.0, 15.0])
    assert limit_from(np.array([0, 360, 45, 180, 200, 350, np.nan]), limits).tolist() == [20, 20, 10, 30, 15, 15, 10]


@pytest.mark.parametrize(("start", "counted"), [(0.0, True), (365 * DAY, False)])
def test_together_lower_water_bears_less_wind(start, counted):
    """A third of the time each: 5, 12 and 20 m/s. The tide is under 1 m a third of the time, and over 3 m a third."""
    wind = record(lambda t: np.array([5.0, 12, 20])[(t // (30 * DAY)).astype(int) % 3], 90, start=start)
    limits = {1.0: np.full(4, 10.0), 3.0: np.full(4, 15.0)}
    found = downtime(record(sine, 90), 1.0, wind, limits, 600)
    assert found.closures["wind"].share == pytest.approx(1 / 3, abs=0.005)
    assert found.closures["together"].share == pytest.approx(1 - (1 / 9 + 2 / 9), abs=0.005)
    assert found.closures["together"].counted == counted
    assert any("independent" in line for line in found.warnings) != counted


def test_wind_that_blows_only_at_low_water_closes_no_more():
    wind = record(lambda t: np.where(sine(t) < 0.5, 20.0, 5.0), 30)
    found = downtime(record(sine, 30), 2.0, wind, TEN, 600).closures
    assert found["wind"].share > 0.2
    assert found["together"].share == found["tide"].share


def test_a_table_of_high_and_low_waters_is_refused():
    with pytest.raises(InputError, match=r"records.tide: the readings are 6.21 h apart"):
        check_records(record(sine, 30, PERIOD / 2), None)
