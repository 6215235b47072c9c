"""Every case on the validation page, held to its target."""

import pytest
from markdown_tables import number, rows, section
from validation import PAGE, row, summary_row
from validation import section as written_now
from validation_cases import Case, cases_of, percent, same_sign, topics


@pytest.mark.parametrize("topic", topics(), ids=lambda topic: topic.__name__.rpartition(".")[2])
def test_targets_are_met_or_the_page_says_why_not(topic):
    cases = cases_of(topic)
    assert cases
    assert [row(case) for case in cases if case.target and not case.met and not case.known_miss] == []
    assert [row(case) for case in cases if case.met and case.known_miss] == []
    assert_the_page_is_current(topic)


def assert_the_page_is_current(topic):
    """Within the last digit or 2 %, since processors round differently. Called here so that a topic is sailed once."""
    stale = "run: python tools/validation.py"
    printed = rows(section(PAGE, topic.TITLE))
    verdicts = [(each["Quantity"], each["Target"].rpartition(":")[2]) for each in printed]
    now = [(each["Quantity"], each["Target"].rpartition(":")[2]) for each in rows(written_now(topic))]
    assert verdicts == now, stale
    for case, each in zip(cases_of(topic), printed, strict=True):
        if case.ours is not None:
            assert number(each["Ours"]) == pytest.approx(case.ours, rel=0.02, abs=10**-case.digits), stale


@pytest.mark.parametrize("ours", [3.4, None, float("nan")])
def test_a_miss_is_printed_as_one(ours):
    assert "**missed**" in row(Case("Advance", 3.0, "Tank", ours, target=percent(3.0, 10)))


def test_the_summary_counts_as_met_only_live_targets_of_size():
    cases = [
        Case("Met", 3.0, "Tank", 3.1, target=percent(3.0, 10)),
        Case("Missed", 3.0, "Tank", 4.0, target=percent(3.0, 10)),
        Case("No sign", 3.0, "Tank", 0.0, target=same_sign(3.0)),
        Case("Right sign", -3.0, "Tank", -300.0, target=same_sign(-3.0)),
        Case("Stored", 3.0, "Tank", 3.1, target=percent(3.0, 10), stored=True),
        Case("Free", 2.0, "Tank", 2.2),
        Case("Free and far", 2.0, "Tank", 1.0),
        Case("Free angle", 5.0, "Tank", 49.0, "fitted", unit="deg", digits=1),
    ]
    assert summary_row("Topic", cases) == "| Topic | 8 | 7 | 1 | 2 | 1 | 1 | 3 | -50.0 %, +44.0 deg |"
    assert [case.quantity for case in cases if row(case).endswith(": met |")] == ["Met"]
