"""Find how far a quantity may rise before a costly attempt fails, in few attempts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar


class Judged(Protocol):
    @property
    def passes(self) -> bool: ...

    @property
    def margins(self) -> tuple[float, ...]:
        """Each falls through zero where one criterion is lost; NaN where unknown. They only guide the search."""


Outcome = TypeVar("Outcome", bound=Judged)


@dataclass(frozen=True)
class Scale:
    ceiling: float
    first: float  # where to start
    resolution: float  # the last bracket is this wide, or `share` of its lower end if that is more
    share: float = 0.0
    power: float = 1.0  # margins fall about linearly in this power of the quantity

    def tolerance(self, value: float) -> float:
        return max(self.resolution, self.share * value)


@dataclass
class Bracket(Generic[Outcome]):
    low: float
    passed: Outcome
    high: float = math.inf  # while nothing has failed
    failed: Outcome | None = None

    def estimate(self, power: float) -> float:
        """Where the first margin runs out; the middle if none tells."""
        if self.failed is None:
            return self.low
        pairs = zip(self.passed.margins, self.failed.margins, strict=True)
        shares = [left / (left - right) for left, right in pairs if left >= 0 > right]
        if not shares:
            return (self.low + self.high) / 2
        return (self.low**power + min(shares) * (self.high**power - self.low**power)) ** (1 / power)


def bracket(
    judge: Callable[[float], Outcome], at_zero: Outcome, scale: Scale, start: float, stride: float
) -> Bracket[Outcome]:
    """Stride from `start`, doubling, until the verdict changes; then close in. Zero is known to pass."""
    found = Bracket(0.0, at_zero)
    value = min(max(start, scale.resolution), scale.ceiling)
    widths = []
    while True:
        outcome = judge(value)
        if outcome.passes:
            found.low = value
            found.passed = outcome
        else:
            found.high = value
            found.failed = outcome
        low = found.low
        high = found.high
        tolerance = scale.tolerance(found.low)
        if low >= scale.ceiling or high - low <= 1.01 * tolerance:
            return found
        if found.failed is None:
            value = min(low + stride, scale.ceiling)
        elif low == 0 and high > 2 * stride:
            value = max(min(high - stride, found.estimate(scale.power)), high / 2 - stride)
        else:
            widths.append(high - low)
            stalled = len(widths) > 2 and widths[-1] > widths[-3] / 2
            value = (low + high) / 2 if stalled else found.estimate(scale.power)
            # An attempt nearer an end than the tolerance would learn less than one that can close the bracket.
            value = max(min(value, high - tolerance), min(low + tolerance, (low + high) / 2))
        stride *= 2
