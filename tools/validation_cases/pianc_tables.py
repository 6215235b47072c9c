import math

import numpy as np

from shipsim.kernel.wind import wind_forces
from shipsim.ship.model import Particulars
from shipsim.ship.shallow import hirano_derivatives
from shipsim.ship.windage import windage
from validation_cases import Case, percent, table, within

ORDER = 50
TITLE = "Hirano's derivatives and Yamano's wind loads"
TEXT = """PIANC Report 121, Appendix G2, tabulates both methods for its type ships at h/T 1.2. Each row is the ship
that we match worst. The report does not print the wind areas, so they were fitted to its table: the wind
row checks the method's shape, not the size of the load."""

SOURCE = "PIANC 121"


def _derivative(row, name):
    size = Particulars(*(float(row[key]) for key in ("lpp_m", "beam_m", "draught_m", "cb", "loa_m")), 8.0)
    ours = float(hirano_derivatives(size, np.array(1 / 1.2))[name]) + 0.4 * float(row[f"{name[0]}delta"])
    value = float(row[f"{name}_star"])
    return Case(f"{name[0]}\\*v, `{row['ship']}`", value, SOURCE, ours, "reproduced", within(value, 0.005), digits=3)


def _greatest_helm(row, published):
    ship = {key: float(value) for key, value in row.items() if value and key not in ("ship", "size")}
    length = ship["lpp_m"]
    angles = range(0, 181, 15)
    air = windage(length, ship["beam_m"], ship["side_area_m2"], ship["front_area_m2"], 0.0)
    loads = np.array([wind_forces(air, math.cos(angle), math.sin(angle))[1:] for angle in np.radians(angles)])
    water = [[ship["Yv_star"], ship["Ydelta"]], [ship["Nv_star"], ship["Ndelta"]]]
    helm = np.linalg.solve(water, (loads / [1, length]).T / (0.5 * 1025 * length * ship["draught_m"]))[1]
    value = max(float(published[str(angle)]) for angle in angles)
    name = f"Greatest check helm in a wind of ship speed, `{row['ship']}`"
    return Case(name, value, SOURCE, math.degrees(helm.max()), "fitted", percent(value, 2), "deg", 3)


def cases():
    ships = {row["ship"]: row for row in table("pianc-type-ships.csv")}
    for name in ("Yv", "Nv"):
        yield max((_derivative(row, name) for row in ships.values()), key=lambda case: abs(case.ours - case.published))
    helms = [
        _greatest_helm(ships[row["ship"]], row)
        for row in table("pianc-wind-check-helm.csv")
        if row["quantity"] == "helm_deg" and ships[row["ship"]]["front_area_m2"]
    ]
    yield max(helms, key=lambda case: abs(case.ours / case.published - 1))
