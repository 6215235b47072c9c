"""Read the kernel's assembly and say how much of each lane loop's arithmetic is on vectors."""

import re

import numba

from shipsim import load_ship
from shipsim.kernel import bank, current, keel, kick, motion, pilot, site, sweep, traffic, waves
from shipsim.kernel.jit import OPTIONS
from shipsim.kernel.state import new_state
from shipsim.ship.vessel import pack_vessel
from shipsim.simulation.open_water import open_water

# x86 first, then ARM.
PACKED = re.compile(
    r"^\s*(v?(mul|add|sub|div|sqrt|fn?m(add|sub)\d+)p[sd]\s|f(mul|add|sub|div|ml[as])(\.2d|\s+v))", re.M
)
SCALAR = re.compile(r"^\s*(v?(mul|add|sub|div|sqrt|fn?m(add|sub)\d+)s[sd]\s|f(mul|add|sub|div|m(add|sub))\s+d)", re.M)


def block_loops() -> dict:
    """Each loop, with arguments of the types that the step gives it."""
    p = open_water(pack_vessel(load_ship("kcs").build()), 100.0, 1.0)
    s = new_state()
    ship = p.vessel
    channel = p.channel
    loops = {
        pilot.read_plan: (s, p.plan, 1, 1.0, 1.0),
        kick.kick: (s, p.kicks, 1.0, 1.0),
        pilot.steer: (s, p.helmsman, ship.rudder, ship.propeller, 1.0, 1.0, 1.0),
        motion.integrate: (s, 1.0),
        site.locate: (s, channel, 1.0, 1.0),
        sweep.place_outline: (s, channel, ship.outline),
        keel.sound: (s, channel, p.keel, 1.0),
        current.feel_current: (s, p.flow, 1, 1.0, 1.0, 1.0, 1.0),
        bank.feel_banks: (s, p.banks, ship.hull, 1.0, 1.0),
        waves.feel_waves: (s, p.weather.waves),
        traffic.feel_traffic: (s, p.traffic, 1.0, 1.0),
        motion.accelerate: (s, ship.hull, ship.propeller, ship.rudder, ship.windage),
    }
    return {loop.__name__: (loop, arguments) for loop, arguments in loops.items()}


def packed_share(loop: str) -> float:
    function, arguments = block_loops()[loop]
    signature = tuple(map(numba.typeof, arguments))
    assembly = numba.njit(signature, **OPTIONS)(function).inspect_asm(signature)
    packed = len(PACKED.findall(assembly))
    scalar = len(SCALAR.findall(assembly))
    return packed / (packed + scalar)


if __name__ == "__main__":
    for name in block_loops():
        print(f"{name}: {packed_share(name):.0%} of the arithmetic is packed")
