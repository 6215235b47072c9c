import numpy as np

import shipsim
from shipsim.constants import KNOT
from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS, FINISHED
from shipsim.simulation.block import Block
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key, draws_of, sail_block
from shipsim.site.build import site_of
from validation_cases import Case, between

RUNS = 256
ORDER = 90
TITLE = "The pilot in the Suez Canal"
TEXT = (
    "Offsets of 85 to 136 ships on each of three straights, from VesselsValue's AIS sample of March 2021; the middle "
    f"of the three straights' range is shown. Ours are {RUNS} calm passages of 25 km at 9 kn in 24 m of water, with "
    "buoys 200 m apart: in open water, and between banks of 1 in 3 that are 344 m apart at the surface. The size "
    "and the correlation time of the pilot's error of position were fitted to these figures, as was the share of the "
    "banks' push that he meets, and the ranges of gain and phase raised, alike for all ships. The sample does not "
    "give the ships' sizes or the weather, and says nothing of the far tail."
)
SOURCE = "Suez AIS"
SPEED = 9 * KNOT
SHIPS = {
    "kcs": "KCS",
    "tanker_suezmax": "Suezmax tanker",
    "container_new_panamax": "New Panamax container ship",
    "container_400m": "400 m container ship",
}
SWINGS = (
    "she sheers off a bank and grounds in {failed} of the {runs} runs, far more often than real ships do. Widths for "
    "such a ship in such a canal are too great."
)
MEASURED = {2: (0.87, 0.93), 6: (0.44, 0.70), 12: (0.30, 0.49), 20: (0.15, 0.20)}  # correlation, by lag in minutes


def suez(ship, banks):
    channel = {"waypoints": [[0, 0], [0, 25_000]], "width": 200, "depth": 24}
    if banks:
        channel |= {"side_slope": 3, "outside_depth": -2}
    changes = {"ship.model": ship, "channel": channel, "passage.speed": "9 kn", "conditions": [{"name": "calm"}]}
    return shipsim.load_scenario("bend").changed(changes | {"pilot.aids": "buoys"})


def wander(scenario, runs=RUNS):
    """The spread of midship's offset and its correlation at each lag, in the runs that finish; and how many fail."""
    site, _ = site_of(scenario)
    voyage = pack_voyage(scenario, site, scenario.conditions[0])
    block = Block(voyage.inputs)
    parts = []
    for first in range(0, runs, BLOCK_RUNS):
        sailed = sail_block(block, voyage, draws_of(voyage, draw_key(1, 0), first + np.arange(BLOCK_RUNS)), BLOCK_RUNS)
        parts.append(block.trace[:, t.TRACE_NAMES.index("offset"), sailed.ending == FINISHED])
    offsets = np.hstack(parts).astype(float)
    shifts = {lag: round(60 * lag * SPEED / site.spacing) for lag in MEASURED}
    correlations = {lag: np.corrcoef(offsets[k:].ravel(), offsets[:-k].ravel())[0, 1] for lag, k in shifts.items()}
    return float(offsets.std()), correlations, runs - offsets.shape[1]


def cases():
    for ship, name in SHIPS.items():
        for banks in (False, True):
            where = f"{name}, {'banks' if banks else 'open water'}"
            spread, correlations, failed = wander(suez(ship, banks))
            ours = None if failed else spread  # the survivors would flatter it
            miss = SWINGS.format(failed=failed, runs=RUNS) if banks and ship == "container_400m" else ""
            yield Case(f"{where}: spread", 15.05, SOURCE, ours, "fitted", between(10, 18), "m", 1, miss)
            for lag, (low, high) in MEASURED.items():
                target = between(0.4, 0.7) if lag == 6 else None
                quantity = f"{where}: correlation at {lag} min"
                ours = None if failed else float(correlations[lag])
                yield Case(quantity, (low + high) / 2, SOURCE, ours, "fitted", target, known_miss=miss)
