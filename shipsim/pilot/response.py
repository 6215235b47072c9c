"""How much of the pilot's error of position a ship follows. Distances and times are in ship lengths.

Measured ships spread alike whatever their size, and no less between banks. A simulated ship that is long, or held by
banks, smooths the error away. Left so, it would need too little width, and less in a narrow channel than in a wide one.
"""

import numpy as np

from shipsim.pilot.gains import Gains, track_model

# The bundled pilot, at the middle of each range. Other autopilots are then judged against that one.
USUAL_GAIN = 1.3
USUAL_PHASE = 1.4
USUAL_BANK_MET = 0.95
USUAL_SHARE_OF_LAG = 0.7
USUAL_ERROR_DISTANCE = 850.0  # m
MOST_RAISED = 1.6
FREQUENCIES = np.geomspace(1e-3, 20, 300)


def error_factor(a: np.ndarray, b: np.ndarray, banks: np.ndarray, gains: Gains, lag: float, length: float) -> float:
    """The factor on the error that makes the ship spread by no less than the error itself. `length` is in metres."""
    system, helm = track_model(a, b, banks)
    system = system[:4, :4]
    helm = helm[:4]
    s = 1j * FREQUENCIES
    late = np.exp(-s * USUAL_SHARE_OF_LAG * lag)
    gain = USUAL_GAIN * gains.gain
    by_offset = gain * (1 + gains.integral / s) / gains.look_ahead
    feedback = np.tile(gain * np.array([gains.sway, USUAL_PHASE * gains.rate, 1, 0], complex), (len(s), 1))
    feedback -= USUAL_BANK_MET * gains.bank * np.array([lag, 0, lag, 1])
    feedback[:, 3] += by_offset
    loop = s[:, None, None] * np.eye(4) - system + late[:, None, None] * helm * feedback[:, None, :]
    offset = np.linalg.solve(loop, (late * by_offset)[:, None, None] * helm)[:, 3, 0]
    lasting = USUAL_ERROR_DISTANCE / length
    spectrum = 2 * lasting / np.pi / (1 + (FREQUENCIES * lasting) ** 2)
    followed = np.sqrt(np.trapezoid(np.abs(offset) ** 2 * spectrum, FREQUENCIES))
    return float(np.clip(1 / followed, 1, MOST_RAISED))
