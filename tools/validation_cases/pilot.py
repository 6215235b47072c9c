from shipsim.constants import KNOT
from validation_cases import Case, between
from validation_cases._straight import correlation, everyday_offsets, spread, straight, with_antenna

RUNS = 128
KNOTS = 9
ANTENNA = 6.0  # m
ORDER = 90
TITLE = "The pilot in the Suez Canal"
TEXT = f"""Offsets of 85 to 136 ships on each of three straights, from VesselsValue's AIS sample of March 2021. The
middle of the three straights' range is shown. Ours are {RUNS} everyday passages of 25 km in a calm, at {KNOTS} kn
in 24 m of water, with {ANTENNA:g} m of antenna offset added. The canal is like Suez but wider at the toes: 200 m
there, and 344 m at the surface. The wander between banks was fitted to this spread. The sample does not give the
ships' sizes or the weather, and says nothing of the far tail."""

SOURCE = "Suez AIS"
SHIPS = {
    "kcs": "KCS",
    "tanker_suezmax": "Suezmax tanker",
    "container_new_panamax": "New Panamax container ship",
    "container_400m": "400 m container ship",
}
MEASURED = {2: (0.87, 0.93), 6: (0.44, 0.70), 12: (0.30, 0.49), 20: (0.15, 0.20)}  # correlation, by lag in minutes


def suez(ship):
    return straight(ship, 25_000, 200, 24, "land", KNOTS)


def cases():
    for ship, name in SHIPS.items():
        offsets, spacing = everyday_offsets(suez(ship), RUNS)
        reported = with_antenna(offsets, ANTENNA)
        ours = spread(reported) if offsets.shape[1] == RUNS else None  # the survivors would flatter it
        yield Case(f"{name}: spread", 15.05, SOURCE, ours, "fitted", between(10, 18), "m", 1)
        for lag, (low, high) in MEASURED.items():
            ours = correlation(reported, spacing, 60 * lag * KNOTS * KNOT)
            target = between(0.4, 0.7) if lag == 6 else None
            yield Case(f"{name}: correlation at {lag} min", (low + high) / 2, SOURCE, ours, "fitted", target)
