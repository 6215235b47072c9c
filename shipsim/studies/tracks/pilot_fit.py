"""Fit the pilot's error of position to recorded passages.

A ship smooths her pilot's error, and his other habits add to it, so the tracks' own spread is not the error. Passages
are simulated instead, as everyday runs, until they match two measures of the recorded ones: the spread about the mean
track, and how much a ship's departure from it changes in a few minutes.

Two measures fit two values. One is the error. In a channel wide enough for the aim to wander the other is the wander,
which is slow and so adds more to the spread than to the change. In a narrow one it is how long the error lasts.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from shipsim.kernel import tables as t
from shipsim.kernel.state import BLOCK_RUNS, FINISHED
from shipsim.scenario.autopilot_file import AutopilotFile
from shipsim.scenario.schema import Scenario
from shipsim.simulation.block import Block
from shipsim.simulation.everyday import everyday
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.planning import row_stations
from shipsim.simulation.runs import draw_key, draws_of, sail_block
from shipsim.simulation.voyage import Voyage
from shipsim.site.cues import perception_of
from shipsim.studies.tracks.recorded import RecordedTransit
from shipsim.waterway.site import Site

FEWEST_PASSAGES = 5
BLOCKS = 6
LAG_IN_LENGTHS = 5.0
# The autopilot file allows no more.
BOUNDS = {"position_error": (0.02, 5.0), "position_error_time": (20.0, 7200.0), "wander": (0.02, 5.0)}
NOTABLE_CHANGE = 0.1  # of the error of position


@dataclass
class PilotFit:
    autopilot: AutopilotFile
    error: float  # standard deviation, m
    intervals: np.ndarray  # 95 %, (error, time and wander, low and high); of no length for the one that was held
    passages: int
    lag: float  # s
    recorded: np.ndarray  # spread and change, m
    fitted: np.ndarray
    keys: tuple[str, str]  # of the autopilot, that were fitted
    error_time: float  # s, fitted or held

    def summary(self) -> dict[str, Any]:
        return {
            "passages": self.passages,
            "position_error": self.autopilot.position_error,
            "position_error_m": self.error,
            "position_error_interval_m": self.intervals[0].tolist(),
            "position_error_time_s": self.error_time,
            "position_error_time_interval_s": self.intervals[1].tolist(),
            "wander": self.autopilot.wander,
            "wander_interval": self.intervals[2].tolist(),
            "fitted": list(self.keys),
            "lag_s": self.lag,
            **dict(zip(("recorded_sd_m", "recorded_change_m"), self.recorded.tolist(), strict=True)),
            **dict(zip(("fitted_sd_m", "fitted_change_m"), self.fitted.tolist(), strict=True)),
        }


def _departures(offsets: np.ndarray) -> np.ndarray:
    """From the mean at each section, scaled for the freedom that the mean took."""
    count = np.isfinite(offsets).sum(axis=0)
    mean = np.nansum(offsets, axis=0) / np.maximum(count, 1)
    return np.where(count > 2, (offsets - mean) * np.sqrt(count / np.maximum(count - 1, 1)), np.nan)


def _sums(departures: np.ndarray, lag: int) -> np.ndarray:
    """(passages, spread and change, sum of squares and count)."""
    both = departures, departures[:, lag:] - departures[:, :-lag]
    return np.array([[np.nansum(each**2, axis=1), np.isfinite(each).sum(axis=1)] for each in both]).transpose(2, 0, 1)


def _measures(sums: np.ndarray) -> np.ndarray:
    total = sums.sum(axis=-3)
    return np.sqrt(np.maximum(total[..., 0] / np.maximum(total[..., 1], 1), 1e-4))


def _shows_wander(voyage: Voyage, seen: np.ndarray) -> bool:
    """Whether the usual wander, as far as the room lets it, is as large as the usual error. Both factors are 1."""
    aim = everyday(voyage).inputs.aim[voyage.sections][voyage.direction.order][seen]
    wander = np.minimum(aim[:, t.AIM_WANDER], aim[:, t.AIM_ROOM])
    return bool(np.mean(wander) >= np.median(voyage.position_error[voyage.sections]))


def _effect_on_widths(fit: PilotFit, given: float) -> list[str]:
    """`given` is the error, in metres, of the scenario's own pilot."""
    if abs(fit.error - given) <= NOTABLE_CHANGE * given:
        return []
    text = (
        f"The fitted error of position is {fit.error:.1f} m where the scenario's pilot has {given:.1f} m, so this "
        f"autopilot will {'widen' if fit.error > given else 'narrow'} the needed widths."
    )
    if fit.intervals[0, 0] <= given <= fit.intervals[0, 1]:
        text += " The tracks do not rule out the scenario's value, so they are no reason to change it."
    if "wander" in fit.keys:
        text += (
            " In a channel this wide, the split between error and wander rests on the usual length of each. Tracks "
            "from a narrow channel show the error more surely."
        )
    return [text]


def fit_pilot(scenario: Scenario, site: Site, passages: list[RecordedTransit]) -> tuple[PilotFit | None, list[str]]:
    """`scenario` has the one condition to sail. Also returns warnings."""
    groups = [[each for each in passages if each.outbound == way] for way in (False, True)]
    groups = [group for group in groups if len(group) > 2]
    count = sum(map(len, groups))
    if count < FEWEST_PASSAGES:
        return None, [
            f"The pilot was not fitted: that needs {FEWEST_PASSAGES} passages, 3 or more of them each way used."
        ]
    condition = scenario.conditions[0]
    departures = np.vstack([_departures(np.array([each.offset for each in group])) for group in groups])
    seen = np.isfinite(departures).any(axis=0)
    lag = max(1, round(min(LAG_IN_LENGTHS * scenario.ship_of(condition).length / site.spacing, seen.sum() / 3)))
    sums = _sums(departures, lag)
    if not sums[:, 1, 1].any():
        return None, ["The pilot was not fitted: too few passages share a stretch of the channel."]
    speed = float(np.mean([each.speed for group in groups for each in group]))
    recorded = _measures(sums)
    seconds = lag * site.spacing / speed
    failed = [0.0]

    given = scenario.pilot.autopilot

    def piloted(values: dict[str, float]) -> Scenario:
        autopilot = given.model_copy(update=values)
        return scenario.model_copy(update={"pilot": scenario.pilot.model_copy(update={"autopilot": autopilot})})

    usual = piloted({"position_error": 1.0, "wander": 1.0})
    usual_voyage = pack_voyage(usual, site, condition)
    wide = _shows_wander(usual_voyage, seen)
    keys = ("position_error", "wander" if wide else "position_error_time")
    bounds = np.array([BOUNDS[key] for key in keys]).T
    usual_time = usual_voyage.habits.error_time(usual_voyage.usual_speed)

    def misses(logs: np.ndarray) -> np.ndarray:
        values = dict(zip(keys, np.clip(np.exp(logs), *bounds).tolist(), strict=True))
        voyage = everyday(pack_voyage(piloted(values), site, condition))
        key = draw_key(scenario.study.seed, 0)
        block = Block(voyage.inputs)
        offsets = []
        endings = []
        for first in range(0, BLOCKS * BLOCK_RUNS, BLOCK_RUNS):
            sailed = sail_block(block, voyage, draws_of(voyage, key, np.arange(first, first + BLOCK_RUNS)), BLOCK_RUNS)
            offsets.append(block.trace[:, t.OFFSET].T.astype(float))
            endings.append(sailed.ending)
        failed[0] = float(np.mean(np.concatenate(endings) != FINISHED))
        paths = np.vstack(offsets)[:, site.direction(condition.outbound).order]
        paths = np.where(seen & np.isfinite(paths), paths, np.nan)
        rows = np.interp([0, site.centreline.length], row_stations(voyage.inputs.channel), voyage.arrival)
        own_lag = np.clip(round(seconds * len(seen) / np.ptp(rows)), 1, len(seen) - 1)  # the same time, at her speed
        return np.log(_measures(_sums(_departures(paths), int(own_lag))) / recorded)

    unit = float(np.median(perception_of(usual, site, condition).error))
    guess = [1.0, 1.0] if wide else [recorded[0] / unit, usual_time]
    start = np.log(np.clip(guess, bounds[0] * 1.2, bounds[1] / 1.2))

    def slopes(logs: np.ndarray) -> np.ndarray:
        here = misses(logs)
        steps = np.where(logs + 0.1 < np.log(bounds[1]), 0.1, -0.1)
        return np.column_stack([(misses(logs + step * np.eye(2)[k]) - here) / step for k, step in enumerate(steps)])

    found = least_squares(misses, start, slopes, np.log(bounds), xtol=2e-3, ftol=1e-2, gtol=1e-4, max_nfev=10)
    left = misses(found.x)
    resampled = _measures(sums[np.random.default_rng(0).integers(count, size=(1000, count))])
    spread = (np.log(resampled / recorded) @ np.linalg.pinv(found.jac).T).std(axis=0)
    half = stdtrit(count - 1, 0.975) * spread * np.sqrt(1 + count / (BLOCKS * BLOCK_RUNS))
    intervals = np.array([[0.0] * 2, [usual_time] * 2, [given.wander] * 2])
    intervals[[0, 2 if wide else 1]] = np.exp(np.clip(found.x + np.outer([-1, 1], half), *np.log(bounds))).T
    intervals[0] *= unit
    about = f"{given.name}, with {' and '.join(keys)} fitted to {count} recorded passages"
    values = {key: float(f"{value:.3g}") for key, value in zip(keys, np.exp(found.x), strict=True)}
    autopilot = given.model_copy(update=values | {"name": "fitted pilot", "description": about})
    warnings = []
    if abs(left).max() > 0.1:
        warnings.append(
            "No error of position makes this ship and pilot match the tracks: the nearest gives a spread of "
            f"{recorded[0] * np.exp(left[0]):.1f} m for {recorded[0]:.1f} m, and a change of "
            f"{recorded[1] * np.exp(left[1]):.1f} m for {recorded[1]:.1f} m. Check the ship, the aids and the weather."
        )
    if failed[0] > 0.05:
        warnings.append(f"With the fitted pilot {failed[0]:.0%} of runs fail, so the fit rests on the survivors.")
    if count < 20:
        warnings.append(f"The pilot is fitted to only {count} passages; mind the intervals.")
    error = autopilot.position_error * unit
    time = autopilot.position_error_time or usual_time
    fit = PilotFit(autopilot, error, intervals, count, seconds, recorded, recorded * np.exp(left), keys, time)
    return fit, warnings + _effect_on_widths(fit, given.position_error * unit)
