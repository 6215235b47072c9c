"""The same voyage under other pilots: one who uses the room that there is, and one who is less careful."""

from dataclasses import replace

import numpy as np

from shipsim.kernel import tables as t
from shipsim.pilot import aim
from shipsim.pilot.perception import LEAST_ERROR, LESS_CAREFUL_ERROR
from shipsim.simulation.gusts import process
from shipsim.simulation.planning import row_stations
from shipsim.simulation.traffic import alongside
from shipsim.simulation.voyage import Voyage


def everyday(voyage: Voyage) -> Voyage:
    """With the aim wandering. No needed width may rest on it, since it spreads to fill a wider channel."""
    inputs = voyage.inputs
    plan = inputs.plan
    line = inputs.channel.line
    hull = inputs.vessel.hull
    rows_a_length = hull.L / inputs.channel.spacing
    port, starboard = line[:, t.LINE_PORT], line[:, t.LINE_STARBOARD]
    crab = plan[:, t.PLAN_HEADING] - line[:, t.LINE_COURSE]
    half_swept = (hull.B * np.abs(np.cos(crab)) + hull.L * np.abs(np.sin(crab))) / 2
    clear = np.minimum(plan[:, t.PLAN_OFFSET] - port, starboard - plan[:, t.PLAN_OFFSET]) - half_swept
    clear[alongside(voyage.encounters, row_stations(inputs.channel), hull.L)] = 0
    table = np.empty((len(plan), t.AIM_COLUMNS))
    table[:, t.AIM_WANDER] = voyage.habits.wander * aim.wander(starboard - port, voyage.between_shores, rows_a_length)
    table[:, t.AIM_ROOM] = aim.room(clear, plan[:, t.PLAN_ERROR], voyage.bank_balance[:, 0], rows_a_length)
    noise = inputs.weather.noise.copy()
    noise[t.AIM] = process(1.0, aim.WANDER_LENGTH / voyage.usual_speed)
    return replace(voyage, inputs=inputs._replace(aim=table, weather=inputs.weather._replace(noise=noise)))


def with_error_times(voyage: Voyage, factor: float) -> Voyage:
    """With the error of position that much larger everywhere."""
    plan = voyage.inputs.plan.copy()
    plan[:, t.PLAN_ERROR] *= factor
    return replace(voyage, inputs=voyage.inputs._replace(plan=plan))


def less_careful(voyage: Voyage) -> Voyage:
    return with_error_times(voyage, LESS_CAREFUL_ERROR / LEAST_ERROR)
