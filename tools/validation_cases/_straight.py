"""A straight channel and a ship from her particulars, under the rules that all measured sites share."""

import numpy as np

import shipsim
from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS, FINISHED
from shipsim.simulation.block import Block
from shipsim.simulation.everyday import everyday
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key, draws_of, sail_block
from shipsim.site.build import site_of

BLOCK_COEFFICIENTS = {"container": 0.66, "car_carrier": 0.6, "gas_carrier": 0.76, "tanker": 0.82, "bulk_carrier": 0.84}
OVERALL_PER_LPP = 1.04
SIDE_SLOPE = 3.0
LAND = -2.0  # m of depth


def ship(kind, length_overall, beam, draught):
    return {
        "name": kind,
        "type": kind,
        "length": length_overall / OVERALL_PER_LPP,
        "length_overall": length_overall,
        "beam": beam,
        "draught": draught,
        "block_coefficient": BLOCK_COEFFICIENTS[kind],
    }


def straight(model, length, width, depth, banks, knots, slope=SIDE_SLOPE):
    """Northwards in a calm. `banks` is "land", "trench" or "none"."""
    channel = {"waypoints": [[0, 0], [0, length]], "width": width, "depth": depth}
    if banks != "none":
        channel |= {"side_slope": slope, "outside_depth": LAND if banks == "land" else depth / 2}
    changes = {"ship.model": model, "channel": channel, "passage.speed": f"{knots} kn"}
    return shipsim.load_scenario("bend").changed(changes | {"conditions": [{"name": "calm"}]})


def everyday_offsets(scenario, runs):
    """Midship's offset (sections, runs that finish), and the distance between sections."""
    site, _ = site_of(scenario)
    voyage = everyday(pack_voyage(scenario, site, scenario.conditions[0]))
    block = Block(voyage.inputs)
    parts = []
    for first in range(0, runs, BLOCK_RUNS):
        sailed = sail_block(block, voyage, draws_of(voyage, draw_key(1, 0), first + np.arange(BLOCK_RUNS)), BLOCK_RUNS)
        parts.append(block.trace[:, t.OFFSET, sailed.ending == FINISHED])
    return np.hstack(parts).astype(float), site.spacing


def with_antenna(offsets, deviation):
    """As AIS would report them. Each run is used with several antennas, so that their chance adds little."""
    antennas = np.random.default_rng(0).normal(0, deviation, (4, 1, offsets.shape[1]))
    return np.hstack(offsets + antennas)


def spread(offsets):
    return float(np.ptp(np.quantile(offsets, [0.159, 0.841])) / 2)


def correlation(offsets, spacing, distance):
    shift = round(distance / spacing)
    return float(np.corrcoef(offsets[shift:].ravel(), offsets[:-shift].ravel())[0, 1])
