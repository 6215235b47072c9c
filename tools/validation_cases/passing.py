import numpy as np

from shipsim.constants import KNOT
from shipsim.ship.interaction import SEPARATIONS, interaction_table
from shipsim.ship.model import Particulars
from shipsim.ship.moored import peak_loads, wang_loads
from shipsim.ship.slender import passing_loads
from validation_cases import Case, percent, within

ORDER = 60
TITLE = "Passing ships"
TEXT = """No measured force is behind these rows: they check the arithmetic and the level, and nothing was fitted.
The reference is a separate solution of the same slender-body equations, with a free wake, for equal ships of L/B 7 and
L/T 20 at h/T 1.5, 0.5 L apart; each row is the worst of its nine staggers. PIANC's curves are the peak yaw moments,
over 0.5 rho U² L² T, that the clearances of PIANC 121 G2 imply at h/T 1.2. It gives no hull, so ours is a middling
one (L/B 6, L/T 17.8, Cb 0.70), overtaken at 1.2 times her speed. Wang's example and Flory's (2002) formula are taken
at second hand, the latter from memory, for two tankers of 257 m at h/T 1.15 and 7 kn."""

SPEEDS = {"meeting": -1.0, "overtaken": 2.0, "overtaking": 0.5}
OWN_AHEAD = np.linspace(-1, 1, 9)
REFERENCE = {  # (encounter, source term): CY and CN
    ("meeting", False): (
        (-0.144, -0.141, 0.002, 0.226, 0.342, 0.240, 0.042, -0.085, -0.098),
        (-0.042, -0.038, -0.005, 0.021, 0.014, -0.002, 0.006, 0.025, 0.029),
    ),
    ("meeting", True): (
        (-0.121, -0.117, 0.002, 0.185, 0.280, 0.199, 0.042, -0.061, -0.075),
        (-0.029, -0.022, 0.007, 0.027, 0.014, -0.008, -0.006, 0.009, 0.016),
    ),
    ("overtaken", False): (
        (-0.061, -0.048, 0.035, 0.156, 0.219, 0.151, 0.010, -0.092, -0.104),
        (0.026, 0.052, 0.073, 0.053, -0.016, -0.076, -0.079, -0.044, -0.015),
    ),
    ("overtaken", True): (
        (-0.082, -0.069, 0.039, 0.201, 0.285, 0.195, 0.014, -0.113, -0.126),
        (0.014, 0.037, 0.062, 0.048, -0.016, -0.071, -0.068, -0.028, -0.002),
    ),
    ("overtaking", False): (
        (0.038, 0.038, 0.014, -0.025, -0.047, -0.037, -0.019, -0.008, -0.003),
        (0.032, 0.041, 0.035, 0.013, -0.015, -0.035, -0.041, -0.034, -0.023),
    ),
    ("overtaking", True): (
        (0.018, 0.019, 0.019, 0.021, 0.022, 0.010, -0.012, -0.027, -0.024),
        (0.020, 0.026, 0.025, 0.009, -0.015, -0.031, -0.030, -0.019, -0.010),
    ),
}
PIANC = {"meeting": (-1.0, 0.001426, -2.817, (0.45, 0.52)), "overtaken": (1.2, 0.004313, -2.561, (0.64, 0.74))}
FLORY = {30: (1.05, 4.67, 242), 60: (0.67, 3.22, 149), 120: (0.39, 1.76, 79)}  # gap in m: MN, MN, MN m


def _reference():
    ship = Particulars(1, 1 / 7, 1 / 20, 2 / 3, 1, 1)
    staggers = np.linspace(-3, 3, 241)
    for (kind, sources), rows in REFERENCE.items():
        loads = passing_loads(ship, ship, 1, SPEEDS[kind], 1.5 / 20, 1, staggers, np.array([0.5]), sources)[:, 0]
        loads /= 0.5 * abs(SPEEDS[kind]) * ship.beam * ship.draught
        for name, row, load in zip(("CY", "CN"), rows, loads.T, strict=True):
            ours = np.interp(-OWN_AHEAD, staggers, load)
            worst = np.abs(ours - row).argmax()
            what = f"{kind.capitalize()}, {name}, {'with' if sources else 'without'} the source term"
            yield Case(what, row[worst], "Reference", ours[worst], "reproduced", within(row[worst], 0.01), digits=3)


def _pianc():
    ship = Particulars(1, 1 / 6, 1 / 17.8, 0.70, 1, 1)
    for kind, (speed, level, power, separations) in PIANC.items():
        table = interaction_table(ship, ship, 1, speed, 1.2 * ship.draught, 1)
        peaks = np.abs(table.loads[..., 1]).max(axis=0) / (0.5 * ship.draught)
        for apart in separations:
            ours = float(np.interp(table.nearest / apart, np.linspace(0, 1, SEPARATIONS), peaks))
            curve = level * apart**power
            what = f"{kind.capitalize()}, peak yaw moment {apart} L apart"
            yield Case(what, curve, "PIANC 121", ours, target=percent(curve, 35), digits=4)


def _moored():
    sway = 1.9905 * 11.2**2 * wang_loads((950, 475), (3192, 6413), np.zeros(1), 190, 95)[0, 1]  # feet and slugs
    yield Case("Moored ship, sway abeam", 76440, "Wang", sway, "reproduced", percent(76440, 1), "lbf", 0)
    tanker = Particulars(257, 36.8, 15.7, 0.85, 265, 8)
    for gap, peaks in FLORY.items():
        ours = peak_loads(tanker, tanker, 7 * KNOT, gap, 1.15 * tanker.draught, 1025)
        for name, unit, peak, load in zip(ours._fields, ("MN", "MN", "MN m"), peaks, ours, strict=True):
            yield Case(f"Moored ship, peak {name}, {gap} m gap", peak, "Flory", load / 1e6, unit=unit)


def cases():
    return [*_reference(), *_pianc(), *_moored()]
