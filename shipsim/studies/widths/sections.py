"""The guides' method: a fitted limit at each cross-section (PIANC 121, G1.2.4.3). It is never the design value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shipsim.simulation.outcomes import Runs
from shipsim.statistics.fits import FEWEST_RUNS, Fit, best, fit_families

SECTION_KEYS = (
    "section_port_m",
    "section_starboard_m",
    "section_lane_m",
    "section_port_family",
    "section_starboard_family",
    "section_crossed",
)


@dataclass(frozen=True)
class Side:
    """One side of a reach. Values are distances outwards from the centreline, one for each section."""

    fits: list[Fit]
    chosen: Fit  # one family for the whole side, as ROM 3.1 prefers
    estimate: np.ndarray
    limit: np.ndarray
    limits_by_family: list[np.ndarray]  # one for each of `fits`


@dataclass(frozen=True)
class SectionLimits:
    sections: np.ndarray  # indices into the site's
    port: Side
    starboard: Side
    probability: float  # a side, that the curves were read at
    crossed: float  # the share of runs that fail or pass a section's limit somewhere in the reach

    def summary(self) -> dict[str, Any]:
        port, starboard = -float(self.port.limit.max()), float(self.starboard.limit.max())
        families = self.port.chosen.law.family, self.starboard.chosen.law.family
        return dict(zip(SECTION_KEYS, (port, starboard, starboard - port, *families, self.crossed), strict=True))


def section_limits(
    runs: Runs, sections: np.ndarray, failed_share: float, exceedance: float, confidence: float
) -> SectionLimits | None:
    """Fit the kept swept paths at one reach's `sections`. None where the runs cannot give a limit.

    The runs that failed in the reach lie beyond every limit, so they use up their share of the exceedance.
    """
    probability = (exceedance / 2 - failed_share) / (1 - failed_share) if failed_share < 1 else 0.0
    paths = runs.swept_paths[:, sections]
    paths = paths[np.isfinite(paths).all(axis=(1, 2))]
    if probability <= 0 or len(paths) < FEWEST_RUNS or not len(sections):
        return None
    sides = []
    beyond = np.zeros(len(paths), bool)
    for outwards in (-paths[..., 0], paths[..., 1]):
        fits = fit_families(np.ascontiguousarray(outwards.T))
        chosen = best(fits)
        limits = [fit.bound(probability, confidence) for fit in fits]
        sides.append(Side(fits, chosen, chosen.value_at(probability), chosen.bound(probability, confidence), limits))
        beyond |= (outwards > sides[-1].limit).any(axis=1)
    crossed = failed_share + (1 - failed_share) * float(beyond.mean())
    return SectionLimits(sections, sides[0], sides[1], probability, crossed)


def furthest_mean_track(runs: Runs, sections: np.ndarray) -> tuple[int, float] | None:
    """The section at which midship is, on average, furthest from the centreline, and that offset."""
    track = runs.profiles["offset"].mean[sections]
    if not np.isfinite(track).any():
        return None
    furthest = int(np.nanargmax(np.abs(track)))
    return int(sections[furthest]), float(track[furthest])
