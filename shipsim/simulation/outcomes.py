"""What a study's runs did, before any statistics: the content of a results file.

Sections and reaches are in waypoint order. Offsets, rudder and drift are positive to starboard of the
condition's own direction of travel. All values are SI, angles in radians.
"""

from dataclasses import dataclass, field

import numpy as np

from shipsim.scenario.schema import Scenario
from shipsim.waterway.site import Site

FORMAT_VERSION = 2
# How a run ended, by its code in `Runs.ending`.
ENDINGS = ("sailing", "finished", "grounded", "left the channel", "too slow", "diverged")


@dataclass
class Profile:
    """One quantity at each section, over the runs that passed it. NaN where none did."""

    count: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    least: np.ndarray
    most: np.ndarray


@dataclass
class Track:
    """The full time series of one run."""

    run: int
    # Keys end in their unit: time_s, east_m, north_m, station_m, offset_m, heading_rad, surge_m_s, sway_m_s,
    # yaw_rate_rad_s, rudder_rad, rudder_order_rad, revolutions_1_s, ukc_m, wind_east_m_s, wind_north_m_s, ...
    series: dict[str, np.ndarray]


@dataclass
class RareTails:
    """How far the hull reaches with each small probability, by several independent subset simulations."""

    probability: np.ndarray  # (points,), falling
    # (reaches, 4, repeats, points) distances outwards: port and starboard of the centreline, then of the intended
    # track. Infinite where runs fail more often than that.
    values: np.ndarray
    confidence: float
    runs: int

    def curve(self, reach: int, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The estimate, and its upper bound at the study's confidence."""
        from scipy.special import stdtrit

        values = self.values[reach, side]
        mean = values.mean(axis=0)
        repeats = len(values)
        error = np.where(np.isfinite(mean), values, 0).std(axis=0, ddof=1) / repeats**0.5
        return mean, np.maximum.accumulate(mean + stdtrit(repeats - 1, self.confidence) * error)

    def bound(self, reach: int, side: int, probability: float) -> float:
        """At the first point that is as rare."""
        return float(self.curve(reach, side)[1][np.argmax(self.probability <= probability * (1 + 1e-9))])


@dataclass
class FailureRuns:
    """A condition's first runs, sailed again with one failure."""

    ending: np.ndarray
    end_station: np.ndarray
    figures: dict[str, np.ndarray]  # (runs,) failed_at_m, since_failure_s, end_speed_m_s, ...
    tracks: list[Track]  # from the failure on


@dataclass
class ExtraRuns:
    """A condition's first runs, sailed again under another pilot. The fields are as those of `Runs`."""

    ending: np.ndarray
    end_station: np.ndarray
    port: np.ndarray
    starboard: np.ndarray
    track_port: np.ndarray
    track_starboard: np.ndarray
    offset: Profile  # of midship


@dataclass
class Runs:
    """All runs of one condition."""

    ending: np.ndarray  # (runs,) index into ENDINGS
    end_station: np.ndarray  # (runs,) where it ended; for a grounding, where the hull touched
    port: np.ndarray  # (runs, reaches) least offset of the hull; NaN in a reach that the run never entered
    starboard: np.ndarray  # (runs, reaches) greatest offset
    # Further (runs,) figures, with keys ending in their unit: duration_s, end_offset_m, end_speed_m_s, ...
    figures: dict[str, np.ndarray]
    # port, starboard, swept, offset, crab, rudder, rudder_peak, revolutions, speed, drift, ukc
    profiles: dict[str, Profile]
    swept_paths: np.ndarray  # (the first runs, sections, 2) port and starboard; NaN where not reached
    tracks: list[Track]  # the worst runs, then a few ordinary ones
    time_step: float
    # As port and starboard, but about the intended track, which moves over for other ships.
    track_port: np.ndarray
    track_starboard: np.ndarray
    loads: dict[str, np.ndarray]  # at each section of the intended track, as simulation.probe gives them
    rare: RareTails | None = None
    pull_trials: np.ndarray | None = None  # (trials, 2) the scale on all tugs, and 1 if it kept her in the channel
    failures: list[FailureRuns] = field(default_factory=list)  # one per scenario.failures
    everyday: ExtraRuns | None = None  # with the aim wandering
    less_careful: ExtraRuns | None = None

    def causes(self, chosen: np.ndarray) -> str:
        """How those runs ended, such as "3 grounded, 1 too slow"."""
        counts = np.bincount(self.ending[chosen], minlength=len(ENDINGS))
        return ", ".join(f"{count} {ending}" for ending, count in zip(ENDINGS, counts, strict=True) if count)


@dataclass
class TrialLog:
    """What a piloted trial adds. Its Simulation holds the one condition that was sailed, with one run."""

    about: str  # JSON: pilot, started, condition, run, ending, comments
    scenario: str  # JSON: the whole scenario, with every condition
    orders: np.ndarray  # (orders,) with the fields of live.Order
    frames: dict[str, np.ndarray]  # (frames, ...) for each field of live.Frame


@dataclass
class Simulation:
    scenario: Scenario  # resolved: the runs and seed are those used
    site: Site
    runs: list[Runs]  # one per scenario.conditions
    warnings: list[str]
    simulate_s: float
    ship_seconds: float
    versions: dict[str, str] = field(default_factory=dict)
    trial: TrialLog | None = None
    format_version: int = FORMAT_VERSION  # of the file that it was read from
