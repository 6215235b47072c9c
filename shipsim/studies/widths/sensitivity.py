"""What drives a reach's width: the same runs sailed again with one assumption changed at a time."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS, FINISHED
from shipsim.simulation.block import Block
from shipsim.simulation.everyday import with_error_times
from shipsim.simulation.gusts import TICK, process
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.planning import row_stations
from shipsim.simulation.runs import draw_key, draws_of, sail_block
from shipsim.simulation.voyage import Voyage

RUNS = 2 * BLOCK_RUNS
THREADS = 2  # each holds a trace of the whole route
LEVEL = 0.95  # the share of runs inside each side of the lane compared: the most that so few runs can count
MOST_STEPS = 6000  # of one run; a longer reach is cut short
HABITS = {
    "look_ahead": ("Look-ahead", 1.0, ""),
    "gain": ("Helm gain", 1.0, ""),
    "phase": ("Response to rate of turn", 1.0, ""),
    "integral": ("Trim of lasting offset", 1.0, ""),
    "greatest_rudder": ("Greatest rudder", math.degrees(1), " deg"),
    "order_interval": ("Interval between orders", 1.0, " s"),
    "order_delay": ("Delay of orders", 1.0, " s"),
    "bank_met": ("Share of the banks' push met", 1.0, ""),
}
GUSTS = [t.SLOW_GUST, t.FAST_GUST, t.CROSS_GUST]


@dataclass(frozen=True)
class Outcome:
    setting: str
    lane: float  # infinite where too many runs failed
    failed: int

    def summary(self) -> dict[str, Any]:
        lane = self.lane if math.isfinite(self.lane) else None
        return {"setting": self.setting, "lane_m": lane, "failed": self.failed}


@dataclass(frozen=True)
class Driver:
    name: str
    outcomes: list[Outcome]  # low then high, or the one alternative


@dataclass(frozen=True)
class Sensitivity:
    base: Outcome
    drivers: list[Driver]  # the strongest first
    sailed_m: float | None  # how much of the reach, where it was cut short
    condition: str
    reach: str
    runs: int  # of each case
    level: float  # as LEVEL

    def summary(self) -> dict[str, Any]:
        drivers = [{"name": each.name, "cases": [case.summary() for case in each.outcomes]} for each in self.drivers]
        return {
            "condition": self.condition,
            "reach": self.reach,
            "runs": self.runs,
            "level": self.level,
            "sailed_m": self.sailed_m,
            "base": self.base.summary(),
            "drivers": drivers,
        }


def sensitivity_of(simulation: Simulation, condition: int, reach: int, threads: int = THREADS) -> Sensitivity:
    scenario = simulation.scenario
    site = simulation.site
    whole = pack_voyage(scenario, site, scenario.conditions[condition])
    voyage, sailed_m = _one_reach(whole, reach)
    key = draw_key(scenario.study.seed, condition)
    draws = [draws_of(voyage, key, first + np.arange(BLOCK_RUNS)) for first in range(0, RUNS, BLOCK_RUNS)]

    def sail(case: tuple[str, str, Voyage]) -> tuple[str, Outcome]:
        name, setting, changed = case
        block = Block(changed.inputs)
        parts = [sail_block(block, changed, each, BLOCK_RUNS) for each in draws]
        failed = np.concatenate([part.ending for part in parts]) != FINISHED
        port, starboard = np.concatenate([part.extremes[:, reach, t.FROM_CENTRE] for part in parts]).T
        return name, Outcome(setting, lane_of(port, starboard, failed), int(failed.sum()))

    cases = [("", "as studied", voyage), *_pilot_cases(voyage), *_noise_cases(voyage, reach)]
    # Another method is another ship to the pilot, so this case alone is planned afresh.
    method = "ankudinov" if scenario.ship.shallow_water == "hirano" else "hirano"
    other = scenario.model_copy(update={"ship": scenario.ship.model_copy(update={"shallow_water": method})})
    inputs = pack_voyage(other, site, scenario.conditions[condition]).inputs
    inputs = voyage.inputs._replace(vessel=inputs.vessel, plan=inputs.plan)
    cases.append(("Shallow-water method", method.title(), replace(voyage, inputs=inputs)))

    found: dict[str, list[Outcome]] = {}
    with ThreadPoolExecutor(min(threads, THREADS)) as pool:
        for name, outcome in pool.map(sail, cases):
            found.setdefault(name, []).append(outcome)
    base = found.pop("")[0]

    def strength(driver: Driver) -> tuple[float, float]:
        lanes, failed = zip(*((each.lane, each.failed) for each in (base, *driver.outcomes)), strict=True)
        return (math.inf if math.inf in lanes else max(lanes) - min(lanes)), max(failed) - min(failed)

    drivers = sorted((Driver(*each) for each in found.items()), key=strength, reverse=True)
    names = scenario.conditions[condition].name, site.reaches[reach].name
    return Sensitivity(base, drivers, sailed_m, *names, RUNS, LEVEL)


def lane_of(port: np.ndarray, starboard: np.ndarray, failed: np.ndarray) -> float:
    """Between the LEVEL quantiles of each side, a failed run being infinitely wide.

    Each is the mean of the five runs about its rank, since a single run would make the comparison jumpy.
    """
    rank = round((1 - LEVEL) * len(failed))
    sides = np.sort(np.where(failed, np.inf, [-port, starboard]).astype(float))[:, ::-1]
    return float(sides[:, max(rank - 2, 0) : rank + 3].mean(axis=1).sum())


def _one_reach(whole: Voyage, reach: int) -> tuple[Voyage, float | None]:
    """The part of the voyage that matters to that reach, cut short so that the cost does not grow with its length."""
    voyage = whole.through(reach)
    channel = voyage.inputs.channel
    first, last = voyage.reach_rows(reach)[[0, -1]]
    end = max(np.searchsorted(voyage.arrival, MOST_STEPS * voyage.inputs.step), first)
    if end >= last:
        return voyage, None
    stations = row_stations(channel)
    finish = float(stations[end] + voyage.inputs.vessel.hull.L)  # for her stern to clear
    duration = float(np.interp(finish, stations, voyage.arrival))
    inputs = voyage.inputs._replace(channel=channel._replace(finish=finish, time_limit=3 * duration))
    return replace(voyage, inputs=inputs, duration=duration), float((end - first + 1) * channel.spacing)


def _pilot_cases(voyage: Voyage) -> Iterator[tuple[str, str, Voyage]]:
    habits = voyage.habits
    for key, (name, scale, unit) in HABITS.items():
        low, high = habits.ranges[key]
        varied = low < high and (key != "bank_met" or voyage.inputs.banks.present)
        for value in (low, high) if varied else ():
            changed = replace(habits, ranges={**habits.ranges, key: (value, value)})
            yield name, f"{value * scale:.3g}{unit}", replace(voyage, habits=changed)
    if habits.set_error:
        for value in (0.5 * habits.set_error, 1.5 * habits.set_error):
            yield "Misjudged set", f"{100 * value:.3g} %", replace(voyage, habits=replace(habits, set_error=value))


def _noise_cases(voyage: Voyage, reach: int) -> Iterator[tuple[str, str, Voyage]]:
    weather = voyage.inputs.weather

    def with_rows(rows: list[int], values: np.ndarray | tuple[float, float]) -> Voyage:
        noise = weather.noise.copy()
        noise[rows] = values
        return replace(voyage, inputs=voyage.inputs._replace(weather=weather._replace(noise=noise)))

    error = float(np.median(voyage.position_error[voyage.reach_rows(reach)]))
    if error:
        for factor in (0.5, 1.5):
            yield "Error of position", f"{factor * error:.1f} m", with_error_times(voyage, factor)
        time = voyage.habits.error_time(voyage.usual_speed)
        for lasting in (max(time / 2, TICK), 2 * time):
            changed = with_rows([t.POSITION_ERROR], process(1.0, lasting))
            yield "How long that error lasts", f"{lasting / 60:.3g} min", changed
    for name, rows, factors in (("Gusts", GUSTS, (0, 1.5)), ("Wave groups", [t.WAVE_GROUPS], (0,))):
        for factor in factors if weather.noise[rows, 0].any() else ():
            yield name, f"{factor:g} times" if factor else "none", with_rows(rows, weather.noise[rows] * [factor, 1])
