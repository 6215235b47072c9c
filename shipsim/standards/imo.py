"""IMO Resolution MSC.137(76), Standards for Ship Manoeuvrability (2002), section 5.3."""

from dataclasses import dataclass

DEEP_RATIO = 4.0  # deep water is more than this many draughts (MSC/Circ.1053)
LEAST_SPEED_SHARE = 0.9  # of the speed at 85 % engine output, for which the service speed stands
LEAST_LENGTH = 100.0  # m; chemical tankers and gas carriers are covered at any length
GREATEST_HELM_DEG = 35.0


@dataclass(frozen=True)
class Criterion:
    words: str
    most: float
    unit: str  # "L" or "deg"


def limits(length: float, speed: float) -> dict[str, Criterion]:
    """The 10/10 overshoots allowed grow with the time to sail one length, from 10 s to 30 s."""
    seconds = min(max(length / speed, 10.0), 30.0)
    return {
        "advance": Criterion("Advance", 4.5, "L"),
        "tactical_diameter": Criterion("Tactical diameter", 5.0, "L"),
        "initial_turning": Criterion("Track to turn 10 deg", 2.5, "L"),
        "first_overshoot_10": Criterion("10/10 first overshoot", 5 + 0.5 * seconds, "deg"),
        "second_overshoot_10": Criterion("10/10 second overshoot", 17.5 + 0.75 * seconds, "deg"),
        "first_overshoot_20": Criterion("20/20 first overshoot", 25.0, "deg"),
        "track_reach": Criterion("Stopping track reach", 15.0, "L"),
    }


def departures(speed: float, service_speed: float, depth_ratio: float) -> list[str]:
    """How a trial differs from the conditions under which the standard holds."""
    found = []
    if depth_ratio <= DEEP_RATIO:
        found.append(f"the depth is {depth_ratio:g} draughts, where IMO asks for more than {DEEP_RATIO:g}")
    if speed < LEAST_SPEED_SHARE * service_speed * (1 - 1e-9):
        share = 100 * speed / service_speed
        found.append(f"the speed is {share:.0f} % of service speed, where IMO asks for {100 * LEAST_SPEED_SHARE:.0f} %")
    return found
