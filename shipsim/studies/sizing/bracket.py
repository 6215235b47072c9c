"""The search for one width, from the room that each attempt leaves."""

import math
from dataclasses import dataclass

import numpy as np

STEP = 0.5  # m, between the widths tried
GROWTH = 0.1  # the most that a width grows by at first; it doubles with each attempt that is still too narrow


def stepped_up(width: float) -> float:
    return STEP * math.ceil(width / STEP)


@dataclass
class WidthBracket:
    """What the attempts have shown of one width. Its ends move, because its neighbours do."""

    width: float
    narrowest: float
    widest: float
    too_narrow: float = 0.0
    enough: float = math.inf
    floor: float = 0.0  # a width at which the scenario was refused
    first_growth: float = GROWTH
    growth: float = GROWTH
    last: tuple[float, float] | None = None  # width and spare

    def forget(self) -> None:
        self.too_narrow = self.floor
        self.enough = math.inf
        self.last = None
        self.growth = self.first_growth

    def next_width(self, spare: float, tolerance: float) -> float:
        """`spare` is the room a side: minus infinity where runs fail, and NaN where an earlier reach is to blame."""
        width = self.width
        close = max(STEP, tolerance * self.width)
        if math.isnan(spare):
            return width
        # Neighbours move too, so a new result overrules an old one.
        if self.last and self.last[0] == width and spare - self.last[1] > close / 2:
            self.forget()
        if spare >= 0:
            self.enough = width
            self.too_narrow = self.too_narrow if self.too_narrow < width else self.floor
        else:
            self.too_narrow = width
            self.enough = self.enough if self.enough > width else math.inf
        if math.isfinite(spare):
            slope = 1.0
            if self.last and self.last[0] != width:
                slope = float(np.clip(2 * (spare - self.last[1]) / (width - self.last[0]), 0.4, 8.0))
            guess = width - 2 * spare / slope + close / 4
            self.last = (width, spare)
        else:
            guess = -spare
        if math.isinf(self.enough):
            guess = min(guess, (1 + self.growth) * width)
            self.growth = 2 * self.growth
        else:
            self.growth = self.first_growth
        if spare >= 0 and guess <= self.narrowest and self.too_narrow < self.narrowest:
            return self.narrowest
        if spare >= 0 and width - max(guess, self.too_narrow) <= close:
            return width
        if self.enough - self.too_narrow <= close:
            return self.enough
        if math.isfinite(self.enough) and not self.too_narrow < guess < self.enough:
            guess = (self.too_narrow + self.enough) / 2
        return min(max(stepped_up(guess), self.narrowest), self.widest)
