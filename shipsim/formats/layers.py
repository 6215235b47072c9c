"""The mean of a flow model's layers over a ship's draught."""

import numpy as np

DRY = 0.02  # m of water
ONE_LAYER = "one layer, taken to hold over the draught"


def draught_mean(values: np.ndarray, depths: np.ndarray, draught: np.ndarray | float) -> np.ndarray:
    """Of (layers, places), linear between the layers' centres and constant above the top and below the lowest."""
    depths = np.where(np.isfinite(values) & np.isfinite(depths), depths, np.inf)
    order = np.argsort(depths, axis=0)
    count = np.isfinite(depths).sum(axis=0)
    order = np.take_along_axis(order, np.minimum(np.arange(len(order))[:, None], np.maximum(count - 1, 0)), axis=0)
    depths, values = (np.where(count, np.take_along_axis(each, order, axis=0), 0) for each in (depths, values))
    within = np.clip(depths, 0, draught)
    middle = ((within[1:] + within[:-1]) / 2 - depths[:-1]) / np.maximum(np.diff(depths, axis=0), 1e-9)
    between = (np.diff(within, axis=0) * (values[:-1] + middle * np.diff(values, axis=0))).sum(axis=0)
    return np.where(count, (values[0] * within[0] + between + values[-1] * (draught - within[-1])) / draught, np.nan)
