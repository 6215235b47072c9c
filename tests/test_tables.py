"""The one reader of tables, and the dates and angles in their cells."""

import gzip
import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from workbook_kit import write_xlsx

from shipsim.errors import InputError
from shipsim.formats import text as text_module
from shipsim.formats.angles import degrees_of
from shipsim.formats.dates import parse_times
from shipsim.formats.table import read_table, table_chunks

LIMIT = 10_000_000
KNOWN = ("x", "y", "depth")
POINTS = [[100.5, 200.0, 8.2], [101.5, 201.0, 15.0], [102.5, 202.0, 15.5], [103.5, 203.0, 16.0]]
BODY = "".join(",".join(map(str, point)) + "\n" for point in POINTS)


@pytest.fixture
def written(tmp_path):
    def written(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written


def points_in(table):
    return np.column_stack([table.numbers(table.column(name)) for name in KNOWN]).tolist()


@pytest.mark.parametrize(
    "content",
    [
        "1. Surveyed in 2020, on 2 days, by 1 boat.\n2. See sheet 4, 5, 6\n\nx,y,depth\n" + BODY,
        "boat,crew,days,fuel\n1,2,3,4\n\nx,y,depth\n" + BODY,
        "boat,crew,days\n1,2,3\n\nx,y,depth\n" + BODY,
        "x,y,depth\n" + BODY.replace("\n", ",\n"),
        "x,y,depth,\n" + BODY,
        "x,y,depth\n" + BODY.replace("\n", ",checked\n"),
        "x,y,depth\nm,m,m\n" + BODY,
        "x,y,depth\n10n,10n,6n\n" + BODY,
        ("x,y,depth\n---,---,---\n" + BODY).replace(",", " "),
        "# x,y,depth\n\n" + BODY + "\nEnd of survey\n",
        "x,y,depth\n" + BODY.replace("\n102", "\n\nx,y,depth\n102"),
        "A legend\n" * 400 + "x;y;depth\n" + BODY.replace(",", ";").replace(".", ","),
        gzip.compress(("x,y,depth\n" + BODY).encode("utf-16"), mtime=0),
    ],
    ids=range(13),
)
def test_the_table_is_found_whatever_is_around_it(written, content):
    assert points_in(read_table(written(content), LIMIT, known=KNOWN)) == POINTS


def test_what_is_left_out_gets_a_note(written):
    table = read_table(written("boat,crew,days\n1,2,3\n\nx,y,depth\n" + BODY + "Signed\n"), LIMIT, known=KNOWN)
    assert ["line 2" in table.notes[0], "line 9" in table.notes[1]] == [True, True]


@pytest.mark.parametrize("line", [1, 2, 3, 4])
@pytest.mark.parametrize("header", ["", "x,y,depth\n"])
@pytest.mark.parametrize("damaged", ["99.5,199.0", "99.5,199.0,#REF!", "99.5,oops,oops", "99.5,199.0,8,2"])
def test_a_damaged_row_is_never_taken_for_a_title_or_a_note(written, line, header, damaged):
    lines = BODY.splitlines() * 2
    lines.insert(line - 1, damaged)
    with pytest.raises(InputError, match=f"line {line + bool(header)}"):
        table = read_table(written(header + "\n".join(lines)), LIMIT, known=KNOWN)
        table.numbers(2)


def test_rows_numbered_without_a_name_do_not_shift_the_columns(written):
    numbered = "".join(f"{number},{line}\n" for number, line in enumerate(BODY.splitlines(), 1))
    with pytest.raises(InputError, match="header_row"):
        read_table(written("x,y,depth\n" + numbered), LIMIT, known=KNOWN)


def test_the_user_may_name_the_header_row(written):
    path = written("1,2,3\n4,5,6\n10,20,30\n" + BODY)
    table = read_table(path, LIMIT, header_row=3)
    assert table.header == ["10", "20", "30"]
    assert table.lines[0] == 4
    assert len(read_table(path, LIMIT, header_row=0).rows) == 7


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_chunks_hold_every_row_once_with_its_line(written, monkeypatch, encoding, ending):
    monkeypatch.setattr(text_module, "BLOCK_BYTES", 1001)
    lines = ["x,y,name"]
    for number in range(2, 4000):
        lines.append({0: "# a comment", 1: "", 2: "x,y,name"}.get(number % 701, f'{number},0.5,"Ærø, {number}"'))
    chunks = list(table_chunks(written(ending.join(lines).encode(encoding)), LIMIT))
    expected = [number for number in range(2, 4000) if number % 701 > 2 or number == 2][1:]
    assert len(chunks) > 10
    assert [line for chunk in chunks for line in chunk.lines] == expected
    assert [cell for chunk in chunks for cell in chunk.cells(2)] == [f"Ærø, {number}" for number in expected]


def test_a_lenient_reading_lists_the_rows_that_it_skips(written):
    chunks = list(table_chunks(written("x,y,depth\n" + BODY + "1,2\n" + BODY), LIMIT, lenient=True))
    assert [line for chunk in chunks for line in chunk.skipped] == [6]


def test_a_workbook_keeps_its_numbers_dates_and_row_numbers(tmp_path):
    sheet = [["Survey 1,5"], [], [None, "when", "depth"], [None, datetime(2024, 5, 23, 4, 30), 1.234], [None, "1,5", 2]]
    table = read_table(write_xlsx(tmp_path / "book.xlsx", {"Sheet1": sheet}), LIMIT)
    assert table.numbers(table.column("depth")).tolist() == [1.234, 2]
    assert table.cells(1)[0] == "2024-05-23 04:30:00"
    assert table.lines == [4, 5]


def test_packed_files_are_limited_by_their_unpacked_size_and_damage_is_named(written, tmp_path):
    packed = gzip.compress(BODY.encode() * 1000)
    with pytest.raises(InputError, match="limit"):
        read_table(written(packed), 10_000)
    with pytest.raises(InputError, match="cut short"):
        read_table(written(packed[:-20]), LIMIT)
    with zipfile.ZipFile(tmp_path / "broken.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook")
    with pytest.raises(InputError, match="workbook"):
        read_table(tmp_path / "broken.xlsx", LIMIT)


@pytest.mark.parametrize(
    "text", ["63-33-22.5W", "W 63°33.375'", "63 33 22,5 w", "-63:33:22.5", "06333.375W", "0633322.5W"]
)
def test_angles_in_minutes_and_seconds(text):
    assert degrees_of(text) == pytest.approx(-63.55625)


@pytest.mark.parametrize("text", ["63 61 00 N", "-63 30 N", "N 63 S", "91 00 N", "63 30 W", "63.5 30 N", ""])
def test_what_is_no_latitude(text):
    assert np.isnan(degrees_of(text, "NS"))


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%Y%m%d%H%M"),
        *("%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S UTC %Y", "%d-%b-%y %H:%M", "%Y/%m/%d %H:%M+00:00"),
    ],
)
def test_dates_come_back_as_the_standard_library_wrote_them(layout):
    moments = [datetime(1999, 12, 25) + timedelta(minutes=677 * step) for step in range(300)]
    times, _ = parse_times([moment.strftime(layout) for moment in moments], "file")
    assert times.tolist() == moments


@pytest.mark.parametrize("order", [1, -1])
def test_local_times_pass_through_both_changes_of_the_clocks(order):
    moments = [datetime(2023, 3, 1, tzinfo=UTC) + timedelta(minutes=30 * step) for step in range(12_000)][::order]
    texts = [f"{moment.astimezone(ZoneInfo('Europe/Oslo')):%Y-%m-%d %H:%M}" for moment in moments]
    times, _ = parse_times(texts, "file", zone="Europe/Oslo")
    assert times.tolist() == [moment.replace(tzinfo=None) for moment in moments]


@pytest.mark.parametrize("text", ["2023-02-29 00:00", "2023-07-14 25:00", "2023-13-01 00:00", "99999001"])
def test_an_impossible_date_is_refused(text):
    with pytest.raises(InputError, match=text):
        parse_times(["2023-07-14 00:00", text], "file")
