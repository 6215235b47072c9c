"""What shipsim 0.1.0 said of its runs. Its files, of format 1, hold the runs but no findings. Never change this.

Frozen here, on purpose as copies: the assumptions and their wording, the pilot's error of position, the margins, the
limits of a reach and of a basin, the lanes of two-way traffic, and the widths over a lifetime.

Shared with the live code: the dataclasses, with the sums that they do; geometry, such as where ships meet and whether
a bank is hard; ROM 3.1's tables of risk and passing distance; and what is no design width, namely the flags, the fits
by section, the counts of stops, contacts and failures, the loads on moored ships, the inputs and the conclusion in
words, and the design guides. tests/test_compatibility.py holds the whole to a file that 0.1.0 wrote.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from shipsim.kernel.state import FINISHED, GROUNDED
from shipsim.scenario.schema import Condition, Scenario
from shipsim.simulation.outcomes import RareTails, Runs, Simulation
from shipsim.simulation.traffic import encounters
from shipsim.site.bottom import between_shores, has_hard_banks
from shipsim.standards.rom.width import passing_beams
from shipsim.statistics.limits import Limit, Tail
from shipsim.studies.exceedance import design_exceedance, design_life, exceedance_of, passages_a_year
from shipsim.studies.meetings import met_in
from shipsim.studies.widths.flags import reach_flags
from shipsim.studies.widths.handling import handling
from shipsim.studies.widths.lifetime import Lifetime, LifetimeWidth
from shipsim.studies.widths.reaches import ConditionWidths, ReachWidth, advice_on_failures, behaviour_in, failed_in
from shipsim.studies.widths.sections import section_limits
from shipsim.studies.widths.traffic import TwoWay, fair_current, passings
from shipsim.waterway.site import Site

ERROR_BY_AIDS = {"none": 50.0, "buoys": 25.0, "paired_marks": 10.0, "dgps": 10.0}  # m, at 95 %
LEADING_LINE_ERROR = math.radians(0.5)
FOG_BY_EYE = 1.0
FOG_WITH_DGPS = 0.25
RESTRICTED_VISIBILITY = 926.0
SIGHT_IN_LENGTHS = 3.0
MARGIN_BESIDE_SLOPES = 0.1
MARGIN_BESIDE_HARD_BANKS = 0.2
GUMBEL_SD = math.pi / math.sqrt(6)
RUNS_FOR_TAIL_FIT = 100
PIVOT_SAMPLES = 20_000
SHALLOW_WATER = {
    "hirano": "Hirano's linear derivatives, completed by Ankudinov's terms and a tanker's rudder and wake",
    "ankudinov": "Ankudinov's factors throughout",
}


def assumptions(simulation: Simulation) -> list[tuple[str, str]]:
    study = simulation.scenario.study
    allowed = design_exceedance(simulation) / 2
    counts = " or ".join(dict.fromkeys(f"{len(runs.ending):,}" for runs in simulation.runs))
    beyond = "found by subset simulation" if simulation.runs[0].rare else "fitted to the tail"
    steps = ", ".join(dict.fromkeys(f"{runs.time_step:g} s" for runs in simulation.runs))
    return [
        *model_assumptions(simulation.scenario, simulation.site),
        (
            "Limits",
            f"One passage crosses a reach's limits, anywhere in it, with probability {allowed:.3g} a side, "
            f"at {100 * study.confidence:g} % confidence. They are counted from "
            f"{runs_to_count(allowed, study.confidence):,} runs up, and {beyond} with fewer. "
            "A run that fails counts as infinitely wide.",
        ),
        ("Runs", f"{counts} per condition, seed {study.seed}, time step {steps}."),
    ]


def model_assumptions(scenario: Scenario, site: Site) -> list[tuple[str, str]]:
    """Those that hold for any answer about this scenario, however many runs it took."""
    pilot = scenario.pilot
    ships = {ship.name: ship for ship in map(scenario.ship_of, scenario.conditions)}
    errors = [position_error(scenario, condition) for condition in scenario.conditions]
    error = " to ".join(dict.fromkeys(f"{each:.1f}" for each in (min(errors), max(errors))))
    rudder = " to ".join(dict.fromkeys(f"{math.degrees(angle):.0f}" for angle in pilot.autopilot.greatest_rudder))
    law = f'The helm came from "{pilot.law_name}", a law in Python, in place of the built-in one.'
    return [
        *(
            (
                "Ship",
                f"{ship.name}: {ship.length:g} m between perpendiculars, {ship.beam:g} m beam, {ship.draught:g} m "
                f"draught. MMG model in surge, sway and yaw. "
                f"{ship.sources or 'Coefficients that her file does not give are estimated from her particulars.'}",
            )
            for ship in ships.values()
        ),
        (
            "Pilot",
            f'The pilot\'s spread decides the width. Autopilot "{pilot.autopilot.name}" anticipates bends, current and '
            f'mean wind, and uses up to {rudder} deg of rudder. With aids "{pilot.aids}", its error of position has a '
            f"standard deviation of {error} m. This is normal piloting as modelled, without blunders.",
        ),
        *([("Pilot law", law)] if pilot.law_name else []),
        (
            "Shallow water",
            "The shallow-water method decides the turn. Coefficients follow the mean depth under the hull: "
            f"{SHALLOW_WATER[scenario.ship.shallow_water]}.",
        ),
        ("Wind", "Yamano and Saito's coefficients on the apparent wind; gusts follow the Froya (NPD) spectrum."),
        ("Waves", "Mean and slowly varying drift loads by DNV-ST-0111, which has no term for speed or depth."),
        (
            "Banks",
            "Lataire's weighted distance to the banks, felt by bow and stern, with five constants fitted to tank "
            "tests of a container ship and a tanker. Expect the yaw moment to be within a factor of 1.5.",
        ),
        (
            "Keel clearance",
            f'Squat (formula "{scenario.ship.squat}"), heel and trim count towards grounding. The wave allowance comes '
            "off the clearance that is reported.",
        ),
        *_handling(scenario),
        *(("Site", note) for note in site.notes),
        ("Left out", "Roll, pitch and heave, wave-making resistance, and mud."),
    ]


def _handling(scenario: Scenario) -> Iterator[tuple[str, str]]:
    if scenario.passage.plan or scenario.passage.stop or scenario.basin:
        yield (
            "Engine orders",
            "The telegraph's revolutions and the time to reverse are typical values unless the ship's file gives "
            "them. The pilot's rules for the kick ahead, the stop and the turn are assumed, not fitted to pilots.",
        )
    if scenario.tugs:
        yield (
            "Tugs",
            "Forces square to the ship, with a delay in shifting sides. Their loss of pull with speed and waves is "
            "assumed unless the scenario gives it. The tugs' own room is not in the width or the basin's diameter.",
        )
    if any(map(scenario.thrusters_of, scenario.conditions)):
        yield "Thrusters", "Thrust from power by DNV-ST-0111 unless it is given; half of it is lost at 4 kn."


def position_error(scenario: Scenario, condition: Condition) -> float:
    """The standard deviation of the pilot's error of position."""
    pilot = scenario.pilot

    def unseen(distance: float) -> float:
        return 0.0 if condition.visibility is None else 1 / (1 + (condition.visibility / distance) ** 2)

    if pilot.aids == "leading_line":
        error = LEADING_LINE_ERROR * pilot.leading_line_range
        error += max(ERROR_BY_AIDS["buoys"] - error, 0) * unseen(pilot.leading_line_range)
    else:
        error = ERROR_BY_AIDS[pilot.aids]
    growth = FOG_WITH_DGPS if pilot.aids == "dgps" else FOG_BY_EYE
    sight = max(RESTRICTED_VISIBILITY, SIGHT_IN_LENGTHS * scenario.ship_of(condition).length)
    return pilot.autopilot.position_error * error * (1 + growth * unseen(sight)) / 1.96


def condition_widths(simulation: Simulation, index: int) -> ConditionWidths:
    runs = simulation.runs[index]
    condition = simulation.scenario.conditions[index]
    grounded = int(np.count_nonzero(runs.ending == GROUNDED))
    failed = int(np.count_nonzero(runs.ending != FINISHED))
    reaches = [
        _reach_width(simulation.scenario, simulation.site, condition, runs, k)
        for k in range(len(simulation.site.reaches))
    ]
    exceedance = exceedance_of(simulation.scenario, simulation.site)
    margin = safety_margin(simulation.scenario, simulation.site, condition)
    found = handling(simulation.scenario, simulation.site, condition, runs, exceedance, margin, upper_limit)
    return ConditionWidths(
        condition.name, len(runs.ending), grounded, failed - grounded, reaches, passings(simulation, index), found
    )


def safety_margin(scenario: Scenario, site: Site, condition: Condition) -> float:
    if scenario.study.margin is not None:
        return scenario.study.margin
    beams = MARGIN_BESIDE_HARD_BANKS if has_hard_banks(scenario, site) else MARGIN_BESIDE_SLOPES
    return beams * scenario.ship_of(condition).beam


def _reach_width(scenario: Scenario, site: Site, condition: Condition, runs: Runs, index: int) -> ReachWidth:
    reach = site.reaches[index]
    study = scenario.study
    exceedance = exceedance_of(scenario, site)
    failed = failed_in(runs, site, index)
    entered = failed | np.isfinite(runs.port[:, index])
    alike = scenario.runs_are_alike(condition)
    reason = _why_no_width(
        runs, entered, failed, exceedance, alike, advice_on_failures(scenario, site, condition, runs, failed)
    )

    def limit(column: int) -> Limit:
        offsets = (runs.port, runs.starboard, runs.track_port, runs.track_starboard)[column]
        outwards = offsets[:, index] * (1 if column % 2 else -1)
        side = np.nan_to_num(outwards[entered].astype(float))
        if alike:
            return Limit(float(side[0]), "all runs alike")
        found = upper_limit(side, failed[entered], exceedance / 2, study.confidence)
        if runs.rare and found.method != "counted":
            point = np.argmax(runs.rare.probability <= exceedance / 2 * (1 + 1e-9))
            return Limit(float(_rare_curve(runs.rare, index, column)[point]), "subset simulation", found.tail)
        return found

    port = starboard = passing = None
    if reason is None and runs.rare and not all(math.isfinite(limit(column).value) for column in range(4)):
        reason = (
            f"Runs fail here more often than the {exceedance / 2:.2g} that the exceedance allows a side. Widen or "
            "deepen the reach, ease the bend, or limit the weather."
        )
    if reason is None:
        port, starboard = limit(0), limit(1)
        met = met_in(scenario, site, condition, reach)
        if met:
            lane = limit(2).value + limit(3).value
            passing = two_way(scenario, site, condition, met, lane)
    edges = (-reach.starboard_edge, -reach.port_edge) if condition.outbound else (reach.port_edge, reach.starboard_edge)
    behaviour = behaviour_in(runs.profiles, site.reach_of_section == index)
    margin = safety_margin(scenario, site, condition)
    counts = int(entered.sum()), int(failed.sum())
    flags = reach_flags(scenario, site, condition, runs, index)
    fitted = None
    if reason is None:
        swept = runs.profiles["port"].count > 0  # no path is kept in the basin or past the stop
        sections = np.flatnonzero((site.reach_of_section == index) & swept)
        fitted = section_limits(runs, sections, counts[1] / counts[0], exceedance, study.confidence)
    return ReachWidth(reach, *counts, margin, edges, port, starboard, reason, behaviour, passing, fitted, flags)


def _why_no_width(
    runs: Runs, entered: np.ndarray, failed: np.ndarray, exceedance: float, alike: bool, advice: str
) -> str | None:
    count = int(entered.sum())
    if failed.sum() > exceedance / 2 * count:
        return (
            f"{failed.sum()} of {count} runs failed here ({runs.causes(failed)}), more than the "
            f"{100 * exceedance / 2:.3g} % that the exceedance allows a side. {advice}"
        )
    if 2 * count < len(entered):
        # The survivors of a narrow reach are the narrow runs, and would flatter this one.
        return f"Only {count} of {len(entered)} runs got this far, too few to stand for the rest."
    if count < 2 and not alike:
        return "One run shows no spread. Sail ten or more."
    return None


def two_way(scenario: Scenario, site: Site, condition: Condition, met: list[int], lane: float) -> TwoWay:
    """The widest of the encounters `met`, given own lane about the intended track."""
    own = scenario.ship_of(condition)
    places = encounters(scenario, site, condition)
    widths = []
    calm = not (condition.waves and condition.waves.height)
    for index in met:
        sheltered = calm and between_shores(scenario, site, places[index].at, condition.water_level)
        other = scenario.traffic[index]
        distance = scenario.study.passing_distance
        if distance is None:
            stream = fair_current(scenario, site, condition, places[index].at)
            meeting = other.kind == "meeting"
            speed = max(places[index].own_speed + stream, abs(places[index].speed) + (-stream if meeting else stream))
            beam = max(own.beam, other.model.beam)
            distance = rom_passing_distance(beam, speed, sheltered=sheltered, overtaking=not meeting)
        widths.append(TwoWay(lane, lane - own.beam + other.model.beam, distance))
    return max(widths, key=lambda width: width.span)


def rom_passing_distance(beam: float, speed: float, *, sheltered: bool, overtaking: bool) -> float:
    """ROM 3.1's bs (PIANC 121, G1.2.4.2) for up to one ship an hour. `speed` is over the ground."""
    # Where the column for sheltered water ends, the exposed one stands in.
    beams = passing_beams(speed, sheltered=sheltered, overtaking=overtaking)
    return beam * beams if beams else rom_passing_distance(beam, speed, sheltered=False, overtaking=overtaking)


def lifetime_widths(simulation: Simulation, conditions: Sequence[ConditionWidths]) -> Lifetime | None:
    scenario = simulation.scenario
    if not scenario.study.over_a_lifetime or any(runs.rare is None for runs in simulation.runs):
        return None
    years, risk = design_life(scenario.study)
    traffic = passages_a_year(scenario)
    exceedance = design_exceedance(simulation)
    shares = traffic / traffic.sum()
    reaches = []
    for index, reach in enumerate(simulation.site.reaches):
        widths = [condition.reaches[index] for condition in conditions]
        sides = [
            shared_limit(
                [
                    (runs.rare.probability, _rare_curve(runs.rare, index, side ^ condition.outbound) + width.margin)
                    for runs, condition, width in zip(simulation.runs, scenario.conditions, widths, strict=True)
                    if runs.rare
                ],
                shares,
                exceedance / 2,
            )
            for side in (0, 1)
        ]
        port, starboard = [limit for limit, _ in sides]
        blame = sides[0][1] + sides[1][1]
        governing = conditions[blame.argmax()].name
        share = float(blame.max() / blame.sum())
        if math.isfinite(port + starboard):
            two_way = [each.width or 0 for each, used in zip(widths, shares, strict=True) if each.two_way and used]
            reaches.append(LifetimeWidth(reach, -port, starboard, max([port + starboard, *two_way]), governing, share))
        else:
            reaches.append(LifetimeWidth(reach, None, None, None, governing, share))
    return Lifetime(years, risk, years * float(traffic.sum()), exceedance, reaches)


def shared_limit(
    curves: Sequence[tuple[np.ndarray, np.ndarray]], shares: np.ndarray, allowed: float
) -> tuple[float, np.ndarray]:
    """The least distance that the conditions together exceed no more often than `allowed`, and each one's part in that.

    A curve is falling probabilities and the distances exceeded with them. Past its last finite point it stays level.
    """
    finite = np.concatenate([distances[np.isfinite(distances)] for _, distances in curves])
    trials = (
        np.unique(np.concatenate([finite, np.linspace(finite.min(), finite.max(), 2000)]))
        if len(finite)
        else np.zeros(1)
    )
    parts = np.tile(shares[:, None], len(trials))
    for part, (probability, distances) in zip(parts, curves, strict=True):
        seen = np.isfinite(distances)
        if seen.any():
            part *= np.exp(np.interp(trials, distances[seen], np.log(probability[seen]), left=0.0))
    enough = parts.sum(axis=0) <= allowed * (1 + 1e-9)
    return (float(trials[enough.argmax()]), parts[:, enough.argmax()]) if enough.any() else (math.inf, parts[:, -1])


def _rare_curve(tails: RareTails, reach: int, side: int) -> np.ndarray:
    """The upper bound at each of the tails' probabilities."""
    values = tails.values[reach, side]
    mean = values.mean(axis=0)
    error = np.where(np.isfinite(mean), values, 0).std(axis=0, ddof=1) / len(values) ** 0.5
    return np.maximum.accumulate(mean + special.stdtrit(len(values) - 1, tails.confidence) * error)


def runs_to_count(probability: float, confidence: float) -> int:
    """The fewest runs whose largest bounds the quantile (Wilks 1941)."""
    return math.ceil(math.log1p(-confidence) / math.log1p(-probability))


def bounding_rank(runs: int, probability: float, confidence: float) -> int:
    """The greatest k for which the k-th largest run lies above the quantile at that confidence; 0 if none does."""
    ranks = np.arange(min(runs, int(runs * probability) + 2))
    return int(np.count_nonzero(special.bdtrc(ranks, runs, probability) >= confidence))


def upper_limit(values: np.ndarray, failed: np.ndarray, probability: float, confidence: float) -> Limit:
    """Bound the (1 - probability) quantile of two or more runs.

    A failed run counts as infinitely wide; its entry in `values` is how far it had got.
    """
    runs = len(values)
    failures = int(np.count_nonzero(failed))
    ordered = np.sort(np.where(failed, np.inf, values))[::-1]
    widest = float(values.max())
    if failures or runs >= RUNS_FOR_TAIL_FIT:
        tail, fitted = _exponential_tail(ordered, widest, probability, confidence)
    else:
        tail, fitted = _gumbel(ordered, probability, confidence)
    rank = bounding_rank(runs, probability, confidence)
    if rank > failures:
        return Limit(float(ordered[rank - 1]), "counted", tail)
    # Counting could not place the quantile below the widest run, so the fit may not either.
    if failures:  # they change the fit, and must never narrow it
        fitted = max(fitted, upper_limit(values, np.zeros(runs, bool), probability, confidence).value)
    return Limit(max(fitted, widest), f"{'Gumbel' if tail.family == 'gumbel' else 'exponential tail'} fit", tail)


def _gumbel(values: np.ndarray, probability: float, confidence: float) -> tuple[Tail, float]:
    mean = float(values.mean())
    sd = float(values.std(ddof=1))
    scale = sd / GUMBEL_SD
    bound = mean + sd * _gumbel_factor(len(values), probability, confidence)
    return Tail("gumbel", mean - np.euler_gamma * scale, scale), bound


@lru_cache(maxsize=256)
def _gumbel_factor(runs: int, probability: float, confidence: float) -> float:
    samples = np.random.default_rng(0).gumbel(size=(PIVOT_SAMPLES, runs))
    quantile = -math.log(-math.log1p(-probability))
    return float(np.quantile((quantile - samples.mean(axis=1)) / samples.std(axis=1, ddof=1), confidence))


def _exponential_tail(ordered: np.ndarray, widest: float, probability: float, confidence: float) -> tuple[Tail, float]:
    """Peaks over a threshold. Failed runs are censored at the widest value seen."""
    runs = len(ordered)
    failures = int(np.count_nonzero(np.isinf(ordered)))
    peaks = min(runs - 1, round(2 * math.sqrt(runs)) + 2 * failures)
    threshold = float(ordered[peaks])
    excess = np.minimum(ordered[:peaks], widest) - threshold
    scale = float(excess.sum()) / max(peaks - failures, 1)
    bound = threshold + scale * _exponential_factor(runs, peaks, failures, probability, confidence)
    return Tail("exponential", threshold, scale, peaks / runs), bound


@lru_cache(maxsize=256)
def _exponential_factor(runs: int, peaks: int, failures: int, probability: float, confidence: float) -> float:
    rng = np.random.default_rng(0)
    above_threshold = rng.beta(peaks + 1, runs - peaks, PIVOT_SAMPLES)
    seen = max(peaks - failures, 1)
    return float(
        np.quantile(np.log(above_threshold / probability) * seen / rng.gamma(seen, size=PIVOT_SAMPLES), confidence)
    )
