"""The colours that both writers use."""

from matplotlib.colors import to_hex, to_rgb

from shipsim.report.style import VERDICT_COLOURS
from shipsim.studies.verdict import Verdict

NAVY = "#12395b"
MUTED = "#52606d"
RULE = "#c9d1d9"
SHADE = "#eef2f6"
TINT = 0.1


def ink_of(verdict: Verdict) -> str:
    return to_hex(VERDICT_COLOURS[verdict])


def tint_of(verdict: Verdict) -> str:
    red, green, blue = (1 - TINT * (1 - part) for part in to_rgb(VERDICT_COLOURS[verdict]))
    return to_hex((red, green, blue))
