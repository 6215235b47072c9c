"""The client's report, read back from both of its files."""

import datetime
import math
import re
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from kit import KNOT, route

import shipsim
from shipsim.errors import InputError
from shipsim.report.client.cautions import cautions_of, in_clients_words
from shipsim.report.client.outputs import write_client_report
from shipsim.report.client.reaches import summary_table
from shipsim.report.client.users_text import paragraphs_of
from shipsim.scenario.base import validate
from shipsim.scenario.report import ReportTable
from shipsim.studies import rounding
from shipsim.studies.comparison.study import compare
from shipsim.studies.risk.study import ConditionRisk, Risk
from shipsim.studies.verdict import WORDS, Verdict
from shipsim.studies.weather_limits.criteria import Criteria, Fault
from shipsim.studies.weather_limits.downtime import Closure, Downtime
from shipsim.studies.weather_limits.study import WeatherLimit, WeatherLimits

MARKUP = '</style><script>alert("x")</script> & {{ 7 }} $a_b$'
SCENARIO = f"""
name = "As drawn"
ship.model = "kvlcc2"
passage.speed = "8 kn"
study = {{ runs = 640, seed = 424242 }}
dredging = {{ rate = 10, currency = "EUR" }}
conditions = [{{ name = "Calm" }}]
reaches = [{{ name = "Outer", to = "1 km" }}, {{ name = "Inner" }}]

[channel]
waypoints = {route((0, 2000))}
width = "300 m"
depth = "20.9 m"
outside_depth = "20 m"
side_slope = 5

[report]
project = '{MARKUP}'
client = "Port\\u0007 of Århus"
revision = 2
date = 2027-03-01
introduction = "First\\nparagraph.\\n\\nSecond <b>one</b>.\\u0000"
paragraphs = [{{ title = "Survey", text = "Of last year." }}]

[[alternatives]]
name = "Deep <i>&</i> wide"
channel.depth = "26 m"
"""


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.rows = []
        self.text = ""
        self.in_cell = False
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.text += " " if tag in ("td", "th", "dt", "dd", "li", "strong") else ""
        self.in_cell = self.in_cell and tag not in ("td", "th")

    def handle_data(self, data):
        if "body" in self.tags:
            self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "study.toml"
    path.write_text(SCENARIO, "utf-8")
    return compare(shipsim.load_scenario(path))


@pytest.fixture(scope="module")
def folder(comparison, tmp_path_factory):
    return write_client_report(comparison, tmp_path_factory.mktemp("report"))[0].parent


@pytest.fixture
def core_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)


def test_the_first_page_decides(folder):
    page = Page(folder / "report.html")
    opening = page.text.partition("1. Introduction")[0]
    for words in ("Recommendation: Deep <i>&</i> wide", "screening", "2027-03-01", "Port  of Århus"):
        assert words in opening
    assert page.rows[1][:5] == ["As drawn", "Too shallow", "Not studied", "Not studied", "None used"]
    name, verdict, *_, volume, cost = page.rows[2]
    assert (name, verdict) == ("Deep <i>&</i> wide recommended", "Meets")
    trapezoid = 2000 * 6 * (300 + 5 * 6)
    assert float(volume.replace(",", "")) == pytest.approx(trapezoid, rel=0.01)
    assert float(cost.removeprefix("EUR").replace(",", "")) == pytest.approx(10 * trapezoid, rel=0.01)


def test_a_reach_shows_its_width_rounded_up_and_its_budget_adds_up(comparison, folder):
    rows = Page(folder / "report.html").rows
    reach = comparison.alternatives[1].reaches[1]
    assert ["Inner", "Meets", str(math.ceil(reach.width)), "300"] in [row[:4] for row in rows]
    budget = [row for row in rows if row[0].startswith("Inner at")][-1]
    depth, level, draught, *allowances, net = map(float, budget[1:])
    assert (depth, draught) == (26.0, 20.8)
    assert depth + level - draught - sum(allowances) == pytest.approx(net, abs=0.03)


def test_only_the_appendix_speaks_of_the_software(folder):
    body, _, appendix = Page(folder / "report.html").text.partition("Appendix: technical record")
    body = body.replace(MARKUP, "")
    assert not re.findall(r"[a-z]_[a-z]|--[a-z]|shipsim|seed|424242|perpendiculars|[a-z]\.[a-z]{3}", body)
    assert "424242" in appendix
    assert "Length overall" in body


def test_users_text_stays_text_in_html(folder):
    page = Page(folder / "report.html")
    assert not {"script", "b", "i"} & set(page.tags)
    for words in (MARKUP, "First paragraph.", "Second <b>one</b>.", "2. Survey"):
        assert words in page.text
    assert not re.search(r"https?:|[\x00-\x08]", (folder / "report.html").read_text("utf-8"))


def test_word_says_the_same_on_a4(folder):
    file = pytest.importorskip("docx").Document(folder / "report.docx")
    page = Page(folder / "report.html")
    paragraphs = [each.text for each in file.paragraphs]
    assert paragraphs[0] == MARKUP
    on_page = " ".join(page.text.split())
    for text in paragraphs:
        assert " ".join(text.split()) in on_page
    rows = [[cell.text.replace("\n", " ") for cell in row.cells] for table in file.tables[1:] for row in table.rows]
    assert len(rows) == len(page.rows)
    assert all(row[-len(same) :] == same for row, same in zip(rows, page.rows, strict=True))
    assert len(file.inline_shapes) == page.tags.count("img") == 2
    section = file.sections[0]
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert "NUMPAGES" in section.footer._element.xml


def test_the_core_install_writes_html_of_a_lone_case_and_leaves_no_old_word_file(comparison, tmp_path, core_install):
    (tmp_path / "report.docx").write_text("old")
    alone = replace(comparison, alternatives=comparison.alternatives[:1], recommended=None)
    assert write_client_report(alone, tmp_path) == list(tmp_path.iterdir()) == [tmp_path / "report.html"]
    assert "No layout is recommended" in Page(tmp_path / "report.html").text


def test_slow_studies_and_warnings_reach_the_client(comparison, tmp_path, core_install):
    deep = comparison.alternatives[1]
    scenario = deep.results.scenario
    fault = Fault("rudder_reserve", "Inner", "")
    wind = {0.0: WeatherLimit(70 * KNOT, None, None), 180.0: WeatherLimit(24.9 * KNOT, 26 * KNOT, fault)}
    current = {0.0: WeatherLimit(1.29 * KNOT, 1.4 * KNOT, fault), 180.0: WeatherLimit(2 * KNOT, 2.1 * KNOT, fault)}
    closed = Downtime(600, {"wind": Closure(0.0312, np.zeros(12), 1e7, 1.0)}, None, None, [], [])
    warning = "The widths rely on the engine. Set passage.kick_ahead = false to see."
    site = deep.results.simulation.site
    criteria = Criteria(640, 0.01, 0.05)
    limits = WeatherLimits(scenario, site, scenario.conditions[0], 0.01, criteria, wind, current, [], [warning])
    limits.downtime = closed
    risk = Risk("", 0.95, [ConditionRisk("Calm", 1e-4, (5e-5, 3e-4), 1000, {}, [])], None, [], [])
    studied = replace(comparison, alternatives=[replace(deep, limits=limits, risk=risk)])
    page = Page(write_client_report(studied, tmp_path)[0])
    assert page.rows[1][2:4] == ["Wind 24 kn current 1.2 kn", "3.2 % wind alone"]
    assert ["Calm", "1 in 10,000", "1 in 3,300"] in page.rows
    body, _, appendix = page.text.partition("Appendix: technical record")
    assert "The widths rely on the engine." in body
    assert "kick_ahead" not in body
    assert warning in appendix


def test_a_recurring_warning_is_given_at_its_worst(comparison):
    deep = comparison.alternatives[1]
    lines = [f"Calm, {reach}: She kicks in {share}% of the passages." for reach, share in (("Outer", 9), ("Inner", 80))]
    cautions = cautions_of(replace(deep, results=deep.results.with_warnings_first(lines)))
    assert [line for line in cautions if "She kicks" in line] == [
        f"{lines[1]} This is the worst of 2 cases, in 1 condition."
    ]


def test_a_crowded_first_page_keeps_each_alternatives_worst_reach(comparison):
    deep = comparison.alternatives[1]
    reaches = [replace(deep.reaches[0], name=f"Reach {k}", start=k) for k in range(12)]
    reaches[7] = replace(reaches[7], verdict=Verdict.TOO_NARROW, width=299.5)
    table = summary_table([replace(deep, name=f"Layout {k}", reaches=reaches) for k in range(8)])
    shown = [[cell.text for cell in group[0][:3]] for group in table.groups]
    assert shown == [[f"Layout {k}", "Reach 7", WORDS[Verdict.TOO_NARROW]] for k in range(8)]
    assert table.groups[0][0][3].detail == "off-centre"


def test_rounded_widths_are_safe_and_never_contradict_the_verdict():
    random = np.random.default_rng(1)
    for needed, available in random.uniform(248, 252, (2000, 2)):
        need, room = map(int, rounding.widths(needed, available))
        assert (need <= room) == (needed <= available)
        assert needed - 1e-3 <= need < needed + 1
        assert room <= available + 1e-3 or room == need
    assert rounding.down(float(np.float32(15.2)), 1) == "15.2"
    assert rounding.down(0.499, 2) == "0.49"
    assert rounding.down(-0.001, 2) == "-0.01"


@pytest.mark.parametrize(
    ("warning", "worded"),
    [
        (
            "The position_error is 0.5. Widths may be too narrow.",
            "The position error is 0.5. Widths may be too narrow.",
        ),
        ("Marks stand inside. Give the layout under [marks].", "Marks stand inside."),
        ("It is shallow; run shipsim check --json.", "It is shallow."),
        ("channel.radius[2] was cut to 800 m.", "Channel radius 2 was cut to 800 m."),
        ("seed side_slope: she grounds. Try another seed.", "seed side_slope: she grounds."),
    ],
)
def test_a_warning_keeps_its_finding_and_the_users_names(warning, worded):
    assert in_clients_words(warning, ["seed side_slope"]) == worded


def test_lines_run_on_but_for_lists():
    blocks = paragraphs_of("One\ntwo:\n- a\n  - b\n \n\nThree\n")
    assert [block.text for block in blocks] == ["One two:\n- a\n- b", "Three"]


def test_the_report_table_takes_what_users_write():
    given = {"date": datetime.date(2027, 3, 1), "studies": "Limits", "plans": "along the route"}
    table = validate(given, ReportTable, "file")
    assert (table.date, table.studies, table.north_up) == ("2027-03-01", ("limits",), False)
    assert ReportTable.model_validate_json(table.model_dump_json()) == table
    for bad, words in (({"studies": ["traffic"]}, "'limits' or 'risk'"), ({"revision": 1.1}, "in quotes")):
        with pytest.raises(InputError, match=words):
            validate(bad, ReportTable, "file")


def test_a_caution_keeps_no_half_of_a_sentence_that_leans_on_a_key():
    warning = "The slopes differ. She sails between banks of channel.side_slope; set it to the steepest. Take care."
    assert in_clients_words(warning, []) == "The slopes differ. Take care."
    assert in_clients_words("It is steep; set channel.side_slope. Take care.", []) == "It is steep. Take care."
