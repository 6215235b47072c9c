from statistics import mean

import shipsim
from shipsim.constants import KNOT
from validation_cases import Case

ORDER = 15
TITLE = "KCS container ship in deep water"
TEXT = """35 deg turns from 24 kn, both sides averaged, against the middle of MARIN's and KRISO's results (Yun, Choi &
Kim 2021, doi 10.3744/SNAK.2021.58.6.415, taken at second hand). shipsim turns too wide here: the tactical
diameter of `kcs`, which most examples sail, is 47 % too large. A tank model has more
resistance than the ship, and so a stronger slipstream on her rudder: the rows with a model's resistance (R0 = 0.0167)
compare like with like. The model also heeled 15 to 17 deg, which tightens a turn, and shipsim has no roll. How much of
the remaining miss is heel has not been established."""

MEASURED = {
    "advance_l": ("Advance", (2.92, 2.99), "L"),
    "tactical_diameter_l": ("Tactical diameter", (2.70, 2.79), "L"),
    "steady_speed_m_s": ("Steady speed", (10.5 * KNOT, 11.9 * KNOT), "m/s"),
}


def cases():
    ship = shipsim.load_ship("kcs")
    model = ship.changed({"hull.R0": 0.0167})
    for name, each in (("`kcs`", ship), ("With a model's resistance", model)):
        turns = shipsim.trial(each, speed="24 kn", turns=(35, -35)).figures["turns"]
        for key, (words, tanks, unit) in MEASURED.items():
            ours = mean(turn[key] for turn in turns)
            yield Case(f"{name}: {words.lower()}", mean(tanks), "MARIN, KRISO", ours, unit=unit)
