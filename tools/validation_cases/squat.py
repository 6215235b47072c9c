import numpy as np

from shipsim.constants import KNOT
from shipsim.scenario.ship_file import ShipFile
from shipsim.ship.heel import heel_factors, wave_allowance
from shipsim.ship.squat import FORMULAS
from shipsim.simulation.squat import squat_table
from shipsim.waterway.site import trapezoid
from validation_cases import Case, between, within

ORDER = 70
TITLE = "Squat, heel and wave allowance"
TEXT = """Each channel is laid on a depth grid and read back as a survey would be. The measurements are those that
PIANC Report 121, D.5, quotes in its text: the end that sank most, or the bow where only that is given. The default,
`auto`, should lie from the measurement to 30 % above it. It was chosen on these cases and its factor for canals was
fitted to the last two, so they are no independent check of it. The seven published formulas have no target."""


def hull(length, beam, draught, block, **more):
    size = {"length": length, "beam": beam, "draught": draught, "block_coefficient": block}
    return ShipFile.model_validate({"name": "Test ship", "type": "container"} | size | more).build()


def squat_in(ship, knots, formula, depth, width=1000.0, slope=0.0, banks=0.0):
    offsets = np.linspace(-1000, 1000, 4001)
    grid = trapezoid(offsets, width, depth, slope, depth - banks)[None]
    return float(squat_table(ship, grid, offsets, np.zeros(1), np.array([knots * KNOT]), formula)[0, 0])


# Particulars; knots; depth, bottom width, side slope and bank height; squat.
MEASURED = {
    "D.5.1, container ship, open water": ((360, 55, 16, 0.68), 11.8, (18.0,), 0.73),
    "D.5.3, container ship, trench": ((331.28, 42.82, 14.54, 0.65), 14.0, (19.63, 325.62, 5, 12.12), 0.83),
    "D.5.4, container ship, trench": ((360, 55, 16, 0.68), 13.0, (18.0, 392, 4, 9), 1.27),
    "D.5.5, tanker, Suez Canal": ((206, 27.7, 10.4, 0.80), 7.43, (12.9, 55, 4, 10.9), 0.80),
    # The middle of 1.15 to 1.38 m at 9.2 to 9.5 kn.
    "D.5.6, bulk carrier, Panama Canal": ((216, 32.2, 11.7, 0.83), 9.35, (14.2, 152.4, 1.9, 14.2), 1.265),
}


def _example(name, value, source, ours, room=0.01):
    return Case(name, value, source, ours, "reproduced", within(value, room, "m"), "m")


def cases():
    ship = hull(287, 40, 14, 0.671)
    for number, formula, depth, value in ((1, "yoshimura", 15.4, 0.55), (1, "tuck", 15.4, 0.5), (2, "tuck", 18, 0.42)):
        yield _example(f"Example {number}, `{formula}`", value, "Japan 2003", squat_in(ship, 10, formula, depth))
    ours = squat_in(hull(213.36, 30.48, 9.14, 0.8), 4.572 / KNOT, "eryuzlu", 10.968, 189.28, 2, 5.5)
    yield _example("Sample calculation, `eryuzlu`", 0.537, "Canadian Coast Guard", ours)

    wind, turn = heel_factors(hull(385, 59, 16.5, 0.68, windage={"side_area": 13929}), 2.1, 1025)
    yield _example("Bilge sinkage in a beam wind", 0.2, "PIANC 121", wind * 1616e3, 0.05)
    yield _example("Bilge sinkage in a turn", 0.5, "PIANC 121", -turn * 6.2**2 / 2626, 0.06)
    ours = wave_allowance(hull(300, 45, 14, 0.68), 2.5, 8.0, np.array(np.pi / 2), np.array(14.7))
    yield _example("Wave allowance by ROM 3.1", 1.55, "PIANC 121", float(ours))

    for name, (size, knots, channel, value) in MEASURED.items():
        for formula in FORMULAS:
            ours = squat_in(hull(*size), knots, formula, *channel)
            default = formula == "auto"
            target = between(value, round(1.3 * value, 2)) if default else None
            yield Case(
                f"{name}, `{formula}`", value, "PIANC 121", ours, "fitted" if default else "predicted", target, "m"
            )
