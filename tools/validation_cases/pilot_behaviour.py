import numpy as np
from scipy import stats

import shipsim
from shipsim.kernel.state import FINISHED
from validation_cases import Case, Target, between, percent
from validation_cases._straight import straight
from validation_cases.pilot import suez

CANAL_RUNS = 4096
RUNS = 1000
HALF = 4000  # m
NARROW = 125  # m
ORDER = 92
TITLE = "How the pilot responds"
TEXT = f"""Nothing is published for these rows. They hold the pilot to what must be true of any real one, and the
first column of figures gives what ours is compared with.

- The 400 m ship sails the canal above {CANAL_RUNS:,} times at full attention. `gain` and `phase` were raised with
  this canal in view.
- The start must not cause failures. KCS sails {2 * HALF / 1000:g} km at 8 kn in 20 kn of wind, between walls that
  are only {NARROW} m apart, so that some runs fail. Failures before station 0 count with the first half. The target
  allows for chance.
- The lanes are those of KCS on a straight of 3 km in open water, in a calm, on the same random numbers."""


def _runs(scenario, runs):
    return shipsim.run(scenario, runs=runs, sensitivity=False).simulation.runs[0]


def _canal():
    failed = int((_runs(suez("container_400m"), CANAL_RUNS).ending != FINISHED).sum())
    bound = 1000 * stats.beta.ppf(0.95, failed + 1, CANAL_RUNS - failed)
    name = "400 m ship: failures in 1,000 runs"
    yield Case(name, 1.0, "Allowed", 1000 * failed / CANAL_RUNS, "fitted", between(0, 1))
    yield Case(f"{name}, upper 95 % bound", 1.0, "Allowed", float(bound), "fitted")


def _halves():
    """The share of the runs that fail in each half, of those that enter it."""
    wind = {"name": "wind", "wind": {"speed": "20 kn", "from": 225}}
    runs = _runs(straight("kcs", 2 * HALF, NARROW, 14, "land", 8, slope=0).changed({"conditions": [wind]}), 2 * RUNS)
    ends = runs.end_station[runs.ending != FINISHED]
    first = int(np.sum(ends < HALF))
    return first / (2 * RUNS), (len(ends) - first) / (2 * RUNS - first)


def _like_reaches():
    first, second = _halves()
    target = percent(100 * second, 35)  # three standard deviations of the chance in so few failures
    yield Case("Runs that fail in the first half", 100 * second, "Second half", 100 * first, target=target, unit="%")


def _lane(changes):
    scenario = straight("kcs", 3000, 250, 16, "none", 10).changed(changes)
    low, high = shipsim.run(scenario, runs=RUNS, sensitivity=False).conditions[0].reaches[0].limits
    return high - low


def _lanes():
    usual = _lane({})
    wider = Target(1.05 * usual, np.inf, "over 5 % wider")
    for name, changes, target in (
        ("buoys 3 km apart, not 1 km", {"marks.spacing": "3 km"}, wider),
        ("no marks", {"pilot.aids": "none"}, wider),
        ("visibility of 500 m", {"conditions": [{"name": "fog", "visibility": "500 m"}]}, wider),
        ("the channel 500 m wide, not 250 m", {"channel.width": 500}, percent(usual, 1)),
    ):
        yield Case(f"Lane with {name}", usual, "Unchanged", _lane(changes), target=target, unit="m", digits=1)


def cases():
    yield from _canal()
    yield from _like_reaches()
    yield from _lanes()
