"""The chapter that says what a search's or a comparison's answer rests on."""

from shipsim.report.page import Chapter, Table
from shipsim.studies.display import Assumptions


def assumed_chapter(assumptions: Assumptions) -> Chapter:
    return Chapter("Assumptions", tables=[Table(["Topic", "Assumed"], assumptions, words=(0, 1))])
