"""Tide and wind records, against the files read plainly and against files written here."""

import csv
from datetime import UTC, datetime

import numpy as np
import pytest
from kit import SITES

from shipsim.errors import InputError
from shipsim.scenario.records import TideRecord, WindRecord
from shipsim.site.records import tide_history, wind_history

real = pytest.mark.skipif(not SITES.is_dir(), reason="the real site files are not beside this checkout")
NOON = datetime(2024, 5, 23, 12, tzinfo=UTC).timestamp()


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "record.csv").write_bytes(text.encode(encoding))
    return str(tmp_path / "record.csv")


@real
def test_a_noaa_gauge_needs_its_datum_and_then_matches_the_file():
    path = SITES / "tide" / "coops_Example.csv"
    with pytest.raises(InputError, match="chart_datum"):
        tide_history(TideRecord(file=str(path)))
    tide = tide_history(TideRecord(file=str(path), chart_datum="5.5 m"))
    rows = [row for row in list(csv.reader(path.read_text().splitlines()))[1:] if row[1]]
    assert tide.values == pytest.approx([float(row[1]) - 5.5 for row in rows])
    assert tide.seconds[-1] == datetime.strptime(rows[-1][0], "%m/%d/%Y %H:%M").replace(tzinfo=UTC).timestamp()


@real
@pytest.mark.parametrize(("name", "step"), [("46097.txt", -1), ("46097h201908qc.txt", 1)])
def test_ndbc_winds_match_the_file_in_order_of_time(name, step):
    path = SITES / "wind" / name
    rows = [line.split() for line in path.read_text().splitlines()[2:]][::step]
    rows = [row for row in rows if row[6] not in ("MM", "99.0")]
    wind = wind_history(WindRecord(file=str(path)))
    assert wind.values == pytest.approx([float(row[6]) for row in rows])
    assert wind.directions[-1] == float(rows[-1][5])
    assert wind.seconds[0] == datetime(*map(int, rows[0][:5]), tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time,level (m)\n2024-05-23 12:00,0.3048\n2024-05-23 13:00,1.524\n", {}),
        ("Pegel Nord\n\nDatum;Uhrzeit;Wasserstand [cm]\n23.05.2024;13:00;30,48\n23.05.2024;14:00;152,4\n",
         {"time_zone": "+01:00"}),
        ('"Date","Time (GMT)","Predicted (ft)","Verified (ft)"\n"2024/05/23","12:00","2","1"\n'
         '"2024/05/23","12:30","2","-"\n"2024/05/23","13:00","4","5"\n', {}),
        ("Date Time, Water Level, Sigma\n2024-05-23 13:00,5,0.1\n2024-05-23 12:00,1,0.1\n2024-05-23 14:00,-9999,0\n",
         {"unit": "ft"}),
        ("year,month,day,hour,tide_m\n2024,5,23,12,0.3048\n2024,5,23,13,1.524\n", {}),
        ("North gauge\nUTC,Level (m)\n2024-05-23 12:00,0.3048\n2024-05-23 13:00,1.524\n", {}),
        ("MEETTIJD,LEVEL (m)\n2024-05-23 12:00,0.3048\n2024-05-23 13:00,1.524\n", {}),
        ("Date,Hour,Level (m)\n2024-05-23,12,0.3048\n2024-05-23,13,1.524\n", {}),
        ("Time (CEST),Level (m)\n2024-05-23 14:00,0.3048\n2024-05-23 15:00,1.524\n", {}),
        ("Time (+01:00),Level (m)\n2024-05-23 13:00,0.3048\n2024-05-23 14:00,1.524\n", {}),
        ("Time zone: Europe/Oslo\nTime,Level (m)\n2024-05-23 14:00,0.3048\n2024-05-23 15:00,1.524\n", {}),
        ("datetime,tz_cd,gauge (ft)\n2024-05-23 08:00,EDT,1\n2024-05-23 09:00,EDT,5\n", {}),
        ("Time (EST),Level (ft)\n2024-05-23 07:00,1\n2024-05-23 08:00,5\n", {"time_zone": "-05:00"}),
        ("2024-05-23T07:00-05:00 0.3048\n2024-05-23T08:00-05:00 1.524\n", {"unit": "m"}),
    ],
)  # fmt: skip
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_tide_reads_alike_in_every_layout(tmp_path, text, keys, encoding):
    tide = tide_history(TideRecord(file=written(tmp_path, text, encoding), **keys))
    assert tide.values == pytest.approx([0.3048, 1.524])
    assert tide.seconds.tolist() == [NOON, NOON + 3600]


@pytest.mark.parametrize(
    "text",
    [
        "Time,Wind speed (km/h),Wind direction\n2024-05-23 12:00,18,SW\n2024-05-23 13:00,36,VRB\n",
        "timestamp;DIR;Wind_speed_m_s;Gust\n23 May 2024 12:00;225;5,0;9\n23 May 2024 1:00 PM;999;10,0;14\n",
        "Time,Speed (m/s),Direction (towards)\n2024-05-23 12:00,5,45\n2024-05-23 13:00,10,\n",
        "Time,Speed (m/s),Direction (rad)\n2024-05-23 12:00,5,3.926991\n2024-05-23 13:00,10,\n",
        "Time,Wind Dir (10s deg),Wind Dir Flag,Wind Spd (km/h)\n2024-05-23 12:00,22.5,E,18\n2024-05-23 13:00,,M,36\n",
        "YYYYMMDD,HH,DD,FF (0.1 m/s)\n20240523,12,225,50\n20240523,13,990,100\n20240523,14,M,M\n",
        "time,wd,wspd\nUTC,degrees_true,m s-1\n2024-05-23T12:00Z,225,5\n2024-05-23T13:00Z,NaN,10\n",
        "Date Time, Speed (m/s), Direction, Direction\n2024-05-23 12:00,5,225,SW\n2024-05-23 13:00,10,,\n",
        "time,Wind speed max (m/s),Wind speed mean (m/s),dir\n2024-05-23 12:00,8,5,225\n2024-05-23 13:00,14,10,\n",
        "YYYY MM DD hh  WD WSPD GST\n2024 05 23 12 225 5.0 7\n2024 05 23 13 999 10.0 12\n2024 05 23 14 99 99.0 99\n",
    ],
)
def test_a_wind_reads_alike_in_every_layout_and_is_brought_to_ten_metres(tmp_path, text):
    wind = wind_history(WindRecord(file=written(tmp_path, text), height="4 m"))
    assert wind.values == pytest.approx(np.array([5, 10]) * 2.5**0.11)
    assert wind.directions == pytest.approx([225, np.nan], nan_ok=True)
    assert wind.seconds.tolist() == [NOON, NOON + 3600]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("time,level\n2024-05-23 12:00,1\n2024-05-23 13:00,2\n", "records.tide.unit"),
        ("time,level (m)\n01/02/2024 12:00,1\n01/02/2024 13:00,2\n", "day_first"),
        ("time (LST),level (m)\n2024-05-23 12:00,1\n2024-05-23 13:00,2\n", "time_zone"),
        ("time (EST),level (m)\n2024-05-23 12:00,1\n2024-05-23 13:00,2\n", "time_zone"),
        ("time,tz,level (m)\n2024-05-23 12:00,CET,1\n2024-05-23 13:00,CEST,2\n", "time_zone"),
        ("time,tz,level (m)\n2024-05-23 12:00,WIB,1\n2024-05-23 13:00,WIB,2\n", "time_zone"),
        ("station,time,level (m)\nA,2024-05-23 12:00,1\nA,2024-05-23 13:00,2\nB,2024-05-23 12:00,0\n", "one station"),
        ("time,level m NAP\n2024-05-23 12:00,-1\n2024-05-23 13:00,1\n", "chart_datum"),
        ("time,level (m)\n2024-05-23 12:00,1\n2024-05-23 13:00,99\n", "nodata"),
        ("time,a (m),b (m)\n2024-05-23 12:00,1,1\n2024-05-23 13:00,2,2\n", "records.tide.column"),
        ("#YY MM DD hh mm TIDE\n2024 05 23 12 00 1.0\n2024 05 23 1", "cut short"),
    ],
)
def test_what_the_file_leaves_open_names_its_key(tmp_path, text, named):
    with pytest.raises(InputError, match=named):
        tide_history(TideRecord(file=written(tmp_path, text)))
