"""What PIANC Report 121 allows a ship under way: drift angle and keel clearance."""

import numpy as np

NET_CLEARANCE = 0.5  # metres, after squat, heel and waves (2.1.2.7); up to 1.0 over rock


def drift_limit_deg(depth_ratio: np.ndarray, singular: bool) -> np.ndarray:
    """Table 4.2, for normal stretches or singular points. It has no row from 1.5 to 5, so the lower one is kept."""
    return np.select([depth_ratio <= 1.2, depth_ratio < 5], [5.0, 10.0], 15.0) + 5 * singular


def manoeuvrability_margin(draught: float) -> float:
    """The least mean clearance after squat and heel at which a ship still handles (2.1.2.8)."""
    return max(0.05 * draught, 0.6)
