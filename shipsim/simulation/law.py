"""A pilot law written in Python, called at every step with a block's runs as arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.kernel import tables as t
from shipsim.kernel.inputs import KernelInputs
from shipsim.kernel.state import BLOCK_RUNS, SAILING, BlockState

Law = Callable[["View"], Any]


class View:
    """What the pilot sees, with one value for each run in a block. docs/python.md lists the public names."""

    def __init__(self, law: Law, inputs: KernelInputs, state: BlockState) -> None:
        self._law = law
        self._inputs = inputs
        self._state = state
        channel = inputs.channel
        self._stations = (np.arange(len(channel.line)) + 0.5 - channel.lead) * channel.spacing
        self._columns: dict[tuple[int, int], np.ndarray] = {}
        self.step_s = inputs.step
        self.ship_length_m = inputs.vessel.hull.L
        self.memory: dict[Any, Any] = {}

    def _look(self) -> None:
        state = self._state
        self.time_s = float(state["steps"] * self.step_s)
        self.station_m = state["station"].copy()
        self.offset_m = state["offset"] + state["position_error"]
        self.surge_m_s = state["u"].copy()
        self.sway_m_s = state["v"].copy()
        self.crab_deg, self.yaw_rate_deg_s, self.rudder_deg = np.degrees([state["crab"], state["r"], state["rudder"]])

    def _along(self, table: np.ndarray, column: int, ahead: Any = 0.0) -> np.ndarray:
        key = (id(table), column)
        if key not in self._columns:
            self._columns[key] = table[:, column].copy()
        return np.interp(self.station_m + ahead, self._stations, self._columns[key])

    def curvature_1_m(self, ahead_m: Any = 0.0) -> np.ndarray:
        return self._along(self._inputs.channel.line, t.LINE_CURVATURE, ahead_m)

    @property
    def planned_offset_m(self) -> np.ndarray:
        return self._along(self._inputs.plan, t.PLAN_OFFSET)

    @property
    def planned_crab_deg(self) -> np.ndarray:
        inputs = self._inputs
        return np.degrees(self._along(inputs.plan, t.PLAN_HEADING) - self._along(inputs.channel.line, t.LINE_COURSE))

    @property
    def planned_yaw_rate_deg_s(self) -> np.ndarray:
        return np.degrees(self._along(self._inputs.plan, t.PLAN_RATE))

    @property
    def planned_rudder_deg(self) -> np.ndarray:
        return np.degrees(self._along(self._inputs.plan, t.PLAN_HELM))


def consult(view: View) -> None:
    """Hand the law's helm to the kernel, for its next step."""
    view._look()
    answer = view._law(view)
    state = view._state
    try:
        helm = np.radians(np.broadcast_to(np.asarray(answer, dtype=float), BLOCK_RUNS))
    except (TypeError, ValueError):
        helm = np.full(BLOCK_RUNS, np.nan)
    if not np.isfinite(helm[state["ending"] == SAILING]).all():
        raise InputError(
            f"pilot.law: at {view.time_s:g} s it returned {' '.join(repr(answer).split())[:60]}. It must return the "
            "rudder in degrees: one finite number, or an array like view.offset_m."
        )
    state["by_law"][:] = 1
    state["law_helm"][:] = np.nan_to_num(helm)
