"""How far an everyday pilot lets the aim wander where there is room. docs/pilot.md gives the fit."""

import math

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

# Fitted together to the spread of ships in eight stretches of channel.
WANDER_PER_WIDTH = 0.2
ATTENTIVE_BELOW = 120.0  # m of width
WANDER_LENGTH = 2500.0  # m sailed, in which the aim is mostly forgotten
# Between visible banks it goes by the width of the surface. Fitted to the Suez and C&D canals.
WANDER_PER_SURFACE = 0.065
# Assumed.
WIDEST_MEASURED = 305.0  # m: the wander grows no further in a wider channel
LOOKS_AHEAD = 5.0  # ship lengths
ERRORS_KEPT_CLEAR = 2.0  # standard deviations of the error of position
EASY_BANK_HELM = math.radians(8)  # the pilot goes no nearer a bank than this much helm can hold
LEAST_ROOM = 0.01  # m


def wander(width: np.ndarray, between_shores: np.ndarray, rows_a_length: float) -> np.ndarray:
    """The standard deviation of the aim at each row, before the room bounds it. `width` is between the toes."""

    def spare(across: np.ndarray) -> np.ndarray:
        return np.clip(across, ATTENTIVE_BELOW, WIDEST_MEASURED) - ATTENTIVE_BELOW

    in_canal = np.isfinite(between_shores)
    deviation = np.where(in_canal, WANDER_PER_SURFACE * spare(between_shores), WANDER_PER_WIDTH * spare(width))
    return _least_ahead(deviation, rows_a_length)


def room(clear: np.ndarray, error: np.ndarray, bank_helm: np.ndarray, rows_a_length: float) -> np.ndarray:
    """How far the aim may move either way. `clear` is from hull to edge, and `bank_helm` is per metre moved."""
    by_banks = EASY_BANK_HELM / np.maximum(np.abs(bank_helm), 1e-9)
    return np.maximum(_least_ahead(np.minimum(clear - ERRORS_KEPT_CLEAR * error, by_banks), rows_a_length), LEAST_ROOM)


def _least_ahead(values: np.ndarray, rows_a_length: float) -> np.ndarray:
    """Eased in over the distance looked ahead, so that it is never above `values`."""
    rows = 2 * round(LOOKS_AHEAD * rows_a_length / 2) + 1
    return uniform_filter1d(minimum_filter1d(values, rows, mode="nearest"), rows, mode="nearest")
