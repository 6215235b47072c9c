"""Records in the layouts of national providers. The readings are made up."""

import gzip
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from kit import SITES
from workbook_kit import write_xlsx

from shipsim import load_scenario
from shipsim.errors import InputError
from shipsim.scenario.records import Records, TideRecord
from shipsim.site.build import site_of
from shipsim.site.records import histories, tide_history

START = datetime(2023, 7, 14, 22)
HOURS = START.replace(tzinfo=UTC).timestamp() + 3600 * np.arange(6)
SPEEDS = [6.0, 6.6, 7.1, 9.9, 8.2, 5.0]
DIRECTIONS = [200, 210, 90, 360, 10, 280]
LEVELS = [0.5, 1.25, 2.0, 2.75, 3.5, 3.25]


def rows(layout, ahead=0):
    """Six hourly rows that pass midnight, by a clock that is `ahead` of UTC."""
    lines = []
    for hour, (speed, direction, level) in enumerate(zip(SPEEDS, DIRECTIONS, LEVELS, strict=True)):
        time = START + timedelta(hours=hour + ahead)
        ending = time - timedelta(hours=1)
        values = {
            "t": time, "n": hour + 1, "s": speed, "d": direction, "z": level, "tenths": round(10 * speed),
            "kmh": 3.6 * speed, "kn": speed * 3600 / 1852, "tens": direction // 10, "mm": round(1000 * level),
            "cm": round(100 * level), "ft": level / 0.3048, "ending": ending, "hour_ending": ending.hour + 1,
            "u": -speed * np.sin(np.radians(direction)), "v": -speed * np.cos(np.radians(direction)),
            "comma": str(level).replace(".", ","),
        }  # fmt: skip
        lines.append(layout.format(**values))
    return "\n".join(lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(kind, text, **keys):
        path = tmp_path / "record.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        tide, wind = histories(Records(**{kind: {"file": str(path), **keys}}))
        return tide or wind

    return read


KNMI = (
    "YYYYMMDD = datum / date (YYYY=year,MM=month,DD=day)\n"
    "HH = tijd (HH uur/hour, UT. 12 UT=13 MET, 14 MEZT)\n"
    "DD = direction (in degrees) (360=north, 90=east, 180=south, 270=west, 0=calm, 990=variable)\n"
    "FH = hourly mean (in 0.1 m/s)\nFF = mean of 10 minutes (in 0.1 m/s)\n"
    "VV = sight (0=under 100 m, 1=100 m, 2=200 m, 3=300 m, 4=400 m, 5=500 m)\n\n"
    "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   VV\n\n"
) + rows("  330,{ending:%Y%m%d},{hour_ending:5},{d:5},{tenths:5},   10,     ")
NDBC = "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n" + rows("{t:%Y %m %d %H %M} {d} {s} 15.0")
WINDS = {
    "KNMI": (KNMI, {}),
    "KNMI with its unit": (KNMI, {"column": "FH", "direction_column": "DD", "unit": "m/s"}),
    "KNMI with its step": (KNMI, {"unit": "0.1 m/s"}),
    "NDBC": (NDBC, {}),
    "NDBC in gzip": (gzip.compress(NDBC.encode()), {}),
    "NDBC continuous": ("YYYY MM DD hh mm DIR SPD GDR GSP GMN\n" + rows("{t:%Y %m %d %H %M} {d} {s} 999 99.0 99"), {}),
    "ERA5": ("valid_time,u10,v10,latitude,longitude\n" + rows("{t},{u:.4f},{v:.4f},52.0,4.0"), {"unit": "m/s"}),
    "components by name": (
        "time,a (m/s),b (m/s)\n" + rows("{t},{v:.4f},{u:.4f}"), {"east_column": "b", "north_column": 2}
    ),
    "Meteo-France": (
        "NUM_POSTE;NOM_USUEL;LAT;LON;AAAAMMJJHH;FF;QFF;DD;QDD\n"
        + rows("76010101;ESSAI;49.5;0.1;{t:%Y%m%d%H};{s};1;{d};9"), {"unit": "m/s"},
    ),
    "DWD": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n" + rows("  44;{t:%Y%m%d%H};  10; {s}; {d};eor"), {"unit": "m/s"}
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "-33.9,151.2,0.0,36000,Australia/Sydney,GMT+10\n\ntime,wind_speed_10m (km/h),wind_direction_10m (°)\n"
        + rows("{t:%Y-%m-%dT%H:%M},{kmh:.2f},{d}", 10), {},
    ),
    "SMHI": (
        "Stationsnamn;Stationsnummer;Mäthöjd (meter över marken)\nProv;71420;10.0\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "1961-01-01 00:00:00;2024-01-01 00:00:00;3.0;57.7;11.9\n\n"
        "Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
        + rows("{t:%Y-%m-%d;%H:%M:%S};{d};G;{s};G").replace("G\n", "G;;Kvalitetskontrollerade data\n", 2),
        {"unit": "m/s"},
    ),
    "Met Eireann": (
        "Station Name: TEST\nLatitude:53.428  ,Longitude: -6.241\n\ndate:  -  Date and Time (utc)\n"
        "wdsp:  -  Mean Wind Speed (knot)\nwddir:  -  Predominant Wind Direction (degree)\n\ndate,ind,wdsp,ind,wddir\n"
        + rows("{t:%d-%b-%Y %H:%M},2,{kn:.4f},2,{d}"), {},
    ),
    "Canada": (
        '"Climate ID","Date/Time (LST)","Year","Month","Day","Time (LST)","Wind Dir (10s deg)","Wind Spd (km/h)"\n'
        + rows('"8202251","{t:%Y-%m-%d %H:%M}","{t:%Y}","{t:%m}","{t:%d}","{t:%H:%M}","{tens}","{kmh:.2f}"', -4),
        {"time_zone": "-04:00"},
    ),
    "Finland": (
        "Station,Year,Month,Day,Time [UTC],Wind direction [°],Wind speed [m/s]\n"
        + rows("Harmaja,{t.year},{t.month},{t.day},{t:%H:%M},{d},{s}"), {},
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nDates (month/day/year): 07/14/2023 through 07/15/2023 in UTC\n"
        "WS10M     Wind Speed at 10 Meters (m/s)\nWD10M     Wind Direction at 10 Meters (Degrees)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,WS10M,WD10M\n" + rows("{t.year},{t.month},{t.day},{t.hour},{s},{d}"), {},
    ),
    "ISD-Lite": (
        rows("{t:%Y %m %d %H}    15   -12 10132 {d:5} {tenths:5}     4"),
        {"column": 9, "direction_column": 8, "unit": "0.1 m/s"},
    ),
    "ten times the speed": ("time,speed (m/s*10),dir\n" + rows("{t},{tenths},{d}"), {}),
    "day of the year": ("Year,DOY,HHMM,WS (m/s),WD\n" + rows("{t:%Y,%j,%H%M},{s},{d}"), {}),
    "named by the user": (
        "a;b;c;e;f;g\n" + rows("{t.hour};{t.day};{t.month};{t.year};{s};{d}"),
        {"time_columns": ["e", "c", "b", 1], "column": "f", "direction_column": "g", "unit": "m/s"},
    ),
}  # fmt: skip
BODC = (
    "Port:              P999\nLatitude:          51.11440\nStart Date:        14JUL2023-22.00.00\n"
    "Datum information: The data refer to Admiralty Chart Datum (ACD)\n"
    "Parameter code:    ASLVBG02 = Surface elevation (unspecified datum) of the water body\n"
    "  Cycle    Date      Time      ASLVBG02     Residual  \n Number yyyy mm dd hh mi ssf           f            f \n"
) + rows("     {n}) {t:%Y/%m/%d %H:%M:%S}      {z:.4f}       0.0100 ")
TIDES = {
    "BODC": (BODC, {"unit": "m"}),
    "UHSLC": (rows("{t.year},{t.month},{t.day},{t.hour},{mm}"), {"unit": "mm"}),
    "USGS": (
        "# retrieved: 2023-08-01 10:00:00 -04:00\nagency_cd\tsite_no\tdatetime\ttz_cd\t1234_00065\t1234_00065_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\n" + rows("USGS\t09999999\t{t:%Y-%m-%d %H:%M}\tEDT\t{ft:.4f}\tA", -4),
        {"column": "1234_00065", "unit": "ft"},
    ),
    "Canada": (
        "Station_Name,TEST\nStation_Number,490\nDatum,CD\nTime_zone,UTC\nSLEV=Observed Water Level\n"
        "Obs_date,SLEV(metres)\n" + rows("{t:%Y/%m/%d %H:%M},{z},"), {},
    ),
    "SHOM": (
        "# Fuseau horaire : UTC\n# Référence verticale : zero_hydrographique\n# Unité : m\n# Date;Valeur;Source\n"
        + rows("{t:%d/%m/%Y %H:%M:%S};{z};4"), {},
    ),
    "GESLA": (
        "# START DATE/TIME 2023/07/15 08:00:00\n# TIME ZONE HOURS 10\n# NULL VALUE -99.9999\n"
        "# COLUMN 1 Date yyyy/mm/dd\n# COLUMN 2 Time hh:mm:ss\n# COLUMN 3 Observed sea level (m)\n"
        "# COLUMN 4 Observed sea-level QC flag\n#\n" + rows("{t:%Y/%m/%d %H:%M:%S}    {z:.4f} 1 1", 10), {},
    ),
    "NOS": (
        "Data are in meters above MLLW\nTimes are on UTC (GMT)\n9452210 Test, AK from 20230714 to 20230715\n"
        "-----------\nStation Date Time WL_Value Sigma Infer\n\n"
        + rows("9452210 {t:%Y/%m/%d %H:%M} {z:.3f} 0.019 0") + "-----------\n", {},
    ),
    "Rijkswaterstaat": (
        "MEETPUNT;EENHEID_CODE;HOEDANIGHEID_CODE;WAARNEMINGDATUM;WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE\n"
        + rows("Proef;cm;NAP;{t:%d-%m-%Y;%H:%M:%S};{cm}", 1), {"chart_datum": "0 m"},
    ),
    "a station's number first": ("station,when,level (m)\n" + rows("46097,{t},{z}"), {}),
    "a zone in a sentence": ("All times are given in UTC+2.\ntime;level (m)\n" + rows("{t};{comma}", 2), {}),
    "NOAA with doubled tabs": (
        "Time Zone: GMT\nLocal time is UTC-5\nDate \t\tDay\tTime\tPred(Ft)\tPred(cm)\n"
        + rows("{t:%Y/%m/%d}\t{t:%a}\t{t:%I:%M %p}\t{ft:.4f}\t\t{cm}"), {"column": "Pred(Ft)"},
    ),
    "SMHI": (
        "Datum Tid (UTC);Havsvattenstånd;Kvalitet;Mätdjup (m);;Tidsutsnitt:\n" + rows("{t};{cm};G;0"), {"unit": "cm"}
    ),
    "names with spaces": ("WEST PIER, hourly\nDate Time Water level (ft)\n" + rows("{t} {ft:.4f}"), {}),
    "notes below": ("time,level (m)\n" + rows("{t},{z}") + "\nSource: the harbour master\n", {}),
}  # fmt: skip


@pytest.mark.parametrize("provider", WINDS)
def test_each_providers_wind_is_the_same_wind(read, provider):
    text, keys = WINDS[provider]
    wind = read("wind", text, **keys)
    assert wind.seconds.tolist() == HOURS.tolist()
    assert wind.values == pytest.approx(SPEEDS, abs=1e-3)
    assert (wind.directions - DIRECTIONS + 180) % 360 == pytest.approx(np.full(6, 180), abs=0.01)


@pytest.mark.parametrize("provider", TIDES)
def test_each_providers_tide_is_the_same_tide(read, provider):
    text, keys = TIDES[provider]
    tide = read("tide", text, **keys)
    assert tide.seconds.tolist() == HOURS.tolist()
    assert tide.values == pytest.approx(LEVELS, abs=1e-4)


def test_a_sheet_of_a_workbook_is_read_and_two_must_be_told_apart(tmp_path):
    readings = [[START + timedelta(hours=hour), level] for hour, level in enumerate(LEVELS)]
    sheet = [["Harbour gauge"], [], ["Time", "Level (m)"], *readings]
    path = str(write_xlsx(tmp_path / "tide.xlsx", {"Notes": [["Checked"]], "North": sheet, "South": sheet[:-1]}))
    with pytest.raises(InputError, match=r"records\.tide\.sheet"):
        tide_history(TideRecord(file=path))
    tide = tide_history(TideRecord(file=path, sheet="north"))
    assert tide.seconds.tolist() == HOURS.tolist()
    assert tide.values.tolist() == LEVELS


def test_flagged_readings_are_left_out_and_counted(read):
    text = BODC.replace("1.2500 ", "1.2500M").replace("2.0000 ", "2.0000T").replace("2.7500 ", "-99.0000N")
    text += "".join(f"     {hour + 3}) 2023/07/15 0{hour}:00:00      3.0000       0.0100\n" for hour in (4, 5))
    tide = read("tide", text, unit="m")
    assert tide.values.tolist() == [0.5, 2.0, 3.5, 3.25, 3.0, 3.0]
    assert '1 with "M", 1 with "N"' in tide.note
    assert "Chart Datum" in tide.note


def test_a_column_of_flags_follows_its_scale_or_the_users_list(read):
    text = "time,SLEV (m),SLEV_QC\n" + rows("{t},{z},{n}")
    assert read("tide", text).values.tolist() == [0.5, 1.25, 3.5, 3.25]
    assert read("tide", text, bad_flags=[6]).values.tolist() == LEVELS[:5]
    doubted = WINDS["Meteo-France"][0].replace("5.0;1", "5.0;2")
    assert read("wind", doubted, unit="m/s").values.tolist() == SPEEDS[:5]


def centimetres(levels):
    return "time,level (cm)\n" + "".join(f"{START + timedelta(hours=k)},{each}\n" for k, each in enumerate(levels))


def test_minus_99_is_a_level_only_where_the_tide_leads_to_it(read):
    low_water = [20, -45, -99, -120, -98, -40, 25, 80, 110, 100, 60]
    assert read("tide", centimetres(low_water), chart_datum="-1.3 m").values[2] == pytest.approx(0.31)
    assert len(read("tide", centimetres(low_water), chart_datum="-1.3 m", nodata=-99).values) == 10
    gap = [20, -45, -95, -120, -98, -40, 25, 80, -99, 100, 60]
    tide = read("tide", centimetres(gap), chart_datum="-1.3 m")
    assert len(tide.values) == 10
    assert "-99 is taken as a missing reading" in tide.note


def test_99_is_a_wind_in_a_storm_of_kilometres_an_hour(read):
    text = "time,speed (km/h),direction\n2023-07-14 00:00,80,99\n2023-07-14 01:00,99,99\n2023-07-14 02:00,999,999\n"
    assert read("wind", text).values == pytest.approx([80 / 3.6, 27.5])


def test_ndbc_files_obey_their_keys_and_may_change_their_columns(read):
    assert read("wind", NDBC, column="GST").values.tolist() == [15.0] * 6
    assert read("wind", NDBC, time_zone="-05:00").seconds[0] == HOURS[0] + 5 * 3600
    old = "YY MM DD hh WD WSPD GST\n98 12 31 22 99 4.0 5.0\n98 12 31 23 999 99.0 99.0\n"
    wind = read("wind", old + NDBC)
    assert wind.values.tolist() == [4.0, *SPEEDS]
    assert wind.seconds[0] == datetime(1998, 12, 31, 22, tzinfo=UTC).timestamp()
    with pytest.raises(InputError, match="line 12 "):
        read("wind", old + NDBC + "2023 07")


def test_a_height_in_the_columns_name_is_used(read):
    wind = read("wind", "time,wind_speed_100m (m/s),wind_direction_100m\n" + rows("{t},{s},{d}"))
    assert wind.values == pytest.approx(np.array(SPEEDS) * 0.1**0.11)


def tide_table(count, without=(), header="time,level (m),type"):
    turns = [(START + timedelta(minutes=round(372.6 * k)), k % 2) for k in range(count) if k not in without]
    lines = [f"{time},{0.5 if low else 3.5},{'L' if low else 'H'}" for time, low in turns]
    return "\n".join([header, *(line if "type" in header else line[:-2] for line in lines)])


@pytest.mark.parametrize("header", ["time,level (m),type", "time,level (m)"])
def test_high_and_low_waters_give_the_tide_that_they_came_from(read, header):
    tide = read("tide", tide_table(20, header=header))
    assert tide.values == pytest.approx(2 + 1.5 * np.cos(np.pi * (tide.seconds - HOURS[0]) / (372.6 * 60)), abs=0.01)
    assert tide.known(tide.moments()[:-1]).all()
    assert "20 readings" in tide.note
    assert "interpolated" in tide.note


def test_a_missing_low_water_is_a_gap_and_not_a_long_high_water(read):
    tide = read("tide", tide_table(40, without=[9]))
    assert not tide.known(HOURS[:1] + 9 * 372.6 * 60).any()


SIX_HOURLY = "time,level (m)\n" + "".join(f"{START + timedelta(hours=6 * k)},{1 + k % 2}\n" for k in range(20))
PLAIN = "time,level (m)\n" + rows("{t},{z}")


@pytest.mark.parametrize(
    ("kind", "text", "keys", "named"),
    [
        ("tide", SIX_HOURLY, {}, "6 h apart"),
        ("tide", tide_table(20, without=range(1, 20, 2)), {"chart_datum": "0 m"}, "12.4 h apart"),
        ("tide", "Units: Meters\nTime Zone: GMT\nDatum: MSL\n\n" + PLAIN, {}, "MSL.*chart_datum"),
        ("tide", "Heights are relative to Ordnance Datum\n" + PLAIN, {}, "Ordnance Datum.*chart_datum"),
        ("tide", "Datum: Harbour mark\n" + PLAIN, {}, "Harbour mark.*chart_datum"),
        ("tide", TIDES["Rijkswaterstaat"][0], {}, "NAP.*chart_datum"),
        ("tide", '"All times are specified in Local Standard Time (LST)."\n' + PLAIN, {}, "time_zone"),
        ("tide", "Alle Angaben in gesetzlicher Zeit (MEZ/MESZ)\n" + PLAIN, {}, "time_zone"),
        ("tide", "Times are GMT/BST\n" + PLAIN, {}, "time_zone"),
        ("tide", "Time zone: Sydney\n" + PLAIN, {}, "time_zone"),
        ("tide", PLAIN.replace(",0.5", ",#DIV/0!"), {}, "line 2,.*DIV/0"),
        ("tide", PLAIN.replace(",0.5", ",broken"), {}, "line 2,.*broken"),
        ("tide", PLAIN.replace(",2.75", ",#DIV/0!"), {}, "line 5,.*DIV/0"),
        ("tide", "time;level (mm)\n2023-07-14 00:00;950\n2023-07-14 01:00;1.340\n", {}, "thousands"),
        ("tide", "time;level (mm)\n2023-07-14 00:00;1.050\n2023-07-14 01:00;1.340\n", {}, "thousands"),
        ("tide", "time,level\n" + rows("{t},{z} FT"), {"unit": "m"}, "FT"),
        ("tide", PLAIN, {"sheet": "Tide"}, "not a workbook"),
        ("tide", PLAIN, {"bad_flags": ["X"]}, "flag_column"),
        ("tide", PLAIN, {"unit": "0.1 m"}, "unit"),
        ("tide", TIDES["Canada"][0], {"unit": "ft"}, "unit"),
        ("wind", NDBC, {"unit": "kn"}, "unit"),
        ("wind", KNMI, {"unit": "1 m/s"}, "0.1"),
        ("wind", WINDS["ERA5"][0], {"unit": "m/s", "column": "u10", "direction_column": "v10"}, "east_column"),
    ],
)
def test_what_cannot_be_obeyed_or_counted_is_refused_on_reading(read, kind, text, keys, named):
    with pytest.raises(InputError, match=named):
        read(kind, text, **keys)


@pytest.mark.skipif(not SITES.is_dir(), reason="the real site files are not beside this checkout")
def test_s104_gives_its_recorded_level_and_refuses_the_keys_of_a_table():
    path = str(SITES / "tide" / "test_s104_dcf2_2.0.h5")
    tide = tide_history(TideRecord(file=path, chart_datum="0 m"), (-169.62465, -18.69718))
    at_one = tide.seconds == datetime(2021, 9, 1, 1, tzinfo=UTC).timestamp()
    assert tide.values[at_one] == pytest.approx([0.180], abs=5e-4)
    with pytest.raises(InputError, match=r"records\.tide\.unit"):
        tide_history(TideRecord(file=path, unit="ft"))


@pytest.mark.skipif(not SITES.is_dir(), reason="the real site files are not beside this checkout")
def test_s104_is_taken_at_the_middle_of_the_route(tmp_path):
    (tmp_path / "study.toml").write_text(
        'format = 1\nship.model = "cargo"\npassage.speed = "8 kn"\n'
        "[channel]\nwaypoints = [[-169.62465, -18.70718], [-169.62465, -18.68718]]\n"
        'crs = "EPSG:4326"\nwidth = 200\ndepth = 16\n'
        f"[records.tide]\nfile = '{SITES / 'tide' / 'test_s104_dcf2_2.0.h5'}'\nchart_datum = 0\n",
        encoding="utf-8",
    )
    scenario = load_scenario(tmp_path / "study.toml")
    tide, _ = histories(scenario.records, site_of(scenario)[0])
    assert "longitude -169.62465, latitude -18.69718" in tide.note
