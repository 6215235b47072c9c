"""Where the hulls of recorded ships lay across the channel."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from shipsim.waterway.centreline import Centreline

STEP = 2.0  # m between the centreline's frames
MARGIN = 1500.0  # m beyond the ends of the route, and either side of a tight bend


class HullPlacer:
    """Gives what `Centreline.locate` gives, without its search: a hull's points are near a station that is known."""

    def __init__(self, line: Centreline) -> None:
        self.line = line
        self.stations = np.arange(-MARGIN, line.length + MARGIN, STEP)
        east, north, course, self.curvature = line.frame(self.stations)
        # With north real and east imaginary, a turn to starboard is a positive angle.
        self.origin = north + 1j * east
        self.backwards = np.exp(-1j * course)
        tightest = np.abs(self.curvature)
        for arc in line.arcs:  # even one that falls between two frames
            frame = self._frame(np.array(arc.start))
            tightest[frame] = max(tightest[frame], 1 / arc.radius)
        self.tightest = maximum_filter1d(tightest, round(2 * MARGIN / STEP))

    def place(
        self, stations: np.ndarray, offsets: np.ndarray, angles: np.ndarray, hull: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Station and offset of each (ahead, starboard) point of `hull`, for each place and angle to the line."""
        local = 1j * offsets[:, None] + np.exp(1j * angles)[:, None] * (hull[:, 0] + 1j * hull[:, 1])
        at = stations[:, None] + local.real
        out = local.imag.copy()
        reach = 2 * float(np.abs(hull).max()) + float(np.abs(offsets).max())
        bending = np.zeros(len(stations), bool)
        for arc in self.line.arcs:
            bending |= (stations > arc.start - reach) & (stations < arc.end + reach)
        if bending.any():
            east, north, course, _ = self.line.frame(stations[bending])
            points = (north + 1j * east)[:, None] + np.exp(1j * course)[:, None] * local[bending]
            at[bending], out[bending] = self._locate(points, at[bending])
        return at, out

    def _frame(self, stations: np.ndarray) -> np.ndarray:
        return np.clip(((stations + MARGIN) / STEP + 0.5).astype(int), 0, len(self.stations) - 1)

    def _locate(self, points: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        for _ in range(2):
            frame = self._frame(at)
            seen = (points - self.origin[frame]) * self.backwards[frame]
            curvature = self.curvature[frame]
            inwards = np.maximum(1 - curvature * seen.imag, 0.1)
            at = self.stations[frame] + seen.real / inwards
        out = seen.imag - curvature * seen.real**2 / (2 * inwards)
        # Inside a tight bend another part of the line may be nearer.
        doubtful = (self.tightest[frame] * np.abs(out) > 0.5) | (np.abs(seen.real) > 2 * STEP)
        if doubtful.any():
            at[doubtful], out[doubtful] = self.line.locate(points[doubtful].imag, points[doubtful].real)
        return at, out
