"""Finding the triangle that holds each point."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import ThreadpoolController

if TYPE_CHECKING:
    from scipy.spatial import Delaunay


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def triangle_of(mesh: "Delaunay", points: np.ndarray, tolerance: float | None = None) -> np.ndarray:
    """Each point's triangle, or -1 outside the mesh."""
    # SciPy first solves a 2 by 2 system for each triangle. On a busy machine, BLAS threads make that 40 times slower.
    with _thread_pools().limit(limits=1, user_api="blas"):
        return mesh.find_simplex(points, tol=tolerance)
