import json

import built_channels
from built_channels import CHANNELS, LEAST_DEPTH_RATIO, LENGTH, RUNS

from validation_cases import Case, Target, between, percent
from validation_cases._straight import ship, straight

STORED = json.loads(built_channels.STORED.read_text("utf-8"))
CONDITIONS = ("calm", "wind")
LIVE = ("Brunswick", "Houston", "Kill Van Kull")
SAME_WIDTH = 3  # per cent
PIANC_RISK = 3e-5
FOOT = 0.3048

ORDER = 93
TITLE = "Built channels"
TEXT = f"""Channels that large ships use every day should be wide enough for them. Each is sailed with its largest
ship by `shipsim run`, {RUNS:,} times in a calm and {RUNS:,} times in 20 kn of beam wind, at the default exceedance
and confidence. `tests/data/built-channels.csv` gives the particulars and their sources. Many draughts, speeds and
banks there are unconfirmed, and the ships' types are assumed. One rule covers the rest:

- The channel is a straight of {LENGTH / 1000:g} km with the default pairs of buoys, and has no current, traffic or
  tugs.
- The tide gives h/T {LEAST_DEPTH_RATIO:g} where the channel's own depth gives less.
- The banks slope at 1 in 3, unless the section is published. They rise to dry land, or in a trench to half the
  depth.

A row gives the width about the centreline that holds the lane and its margins, in the worse condition. "Not
reached" means that too many runs failed to give one. No constant was fitted to these widths, but five of the sites
are among those whose spread was fitted. A fit shows only that shipsim does not reject a working channel, since a
simulator that asked for too little would also pass. `python tools/validation.py --stored` sails the stored rows
again, and the live rows show when that is due.

Port Jersey is the check from the other side. Pilots on a simulator rejected a plan 350 ft wide for a container ship
of 950 by 106 ft, in 25 kn of wind and 2.5 kn of cross current (USACE EM 1110-2-1613, Appendix C). Ours is a
straight without banks, which is kinder than the real entrance, at two assumed speeds."""

MISSES = {
    "Freeport": (
        "at Freeport the ship has four tugs, and ours has none. The channel is 2.4 beams wide, and she needs a little"
        " more than that even without banks."
    ),
    "Brownsville": (
        "at Brownsville and Sacramento the assumed 7 kn is over 90 % of the critical speed in the assumed section, so"
        " every run grounds by squat. At 5 kn a third to a half still ground. These canals are about two beams wide, "
        "and the pilot's least error of 7 m needs more than that even without banks."
    ),
    "Kiel Canal": (
        "the Kiel Canal's ship is outside the estimator's range, with a draught of 0.22 beams. The pilot's least "
        "error needs more than the canal's width even without banks, and with them she runs short of rudder. Real "
        "pilots find the middle of a canal from the banks' push, and ours does not."
    ),
    "Suez Canal": (
        "the Suez Canal is judged at its toes, although the ship has about 195 m at her keel. But she also grounds in"
        " some runs, far more often than real ships do. The banks add much to her lane, so widths for such a ship in "
        "such a canal are too great."
    ),
    "Szczecin": (
        "at Szczecin the needed width about equals the built one, with or without banks. The risk is within the "
        "exceedance, so the miss comes from the margins and the confidence bound on so few runs."
    ),
}
MISSES["Sacramento"] = MISSES["Brownsville"]


def _fits(name):
    return all(STORED[name][condition]["fits"] for condition in CONDITIONS)


def _stored():
    for name, row in CHANNELS.items():
        built = float(row["width_m"])
        spares = [STORED[name][condition]["spare_m"] for condition in CONDITIONS]
        needed = None if None in spares else built - 2 * min(spares)
        target = Target(0, built, "fits")
        yield Case(name, built, "As built", needed, "predicted", target, "m", 1, MISSES.get(name, ""), stored=True)
    fitting = sum(map(_fits, CHANNELS))
    yield Case("Channels that fit", len(CHANNELS), "In use", fitting, target=between(10), digits=0, stored=True)


def _live():
    for name in LIVE:
        then = STORED[name]["wind"]["width_m"]
        now = built_channels.widths(built_channels.scenario_of(name))["wind"]["width_m"]
        yield Case(f"Live, {name} in wind", then, "Stored rows", now, "reproduced", percent(then, SAME_WIDTH), "m", 1)


def _port_jersey():
    plan = 350 * FOOT
    model = ship("container", 950 * FOOT, 106 * FOOT, 41 * FOOT / LEAST_DEPTH_RATIO)
    weather = {"wind": {"speed": "25 kn", "from": 90}, "current": {"speed": "2.5 kn", "towards": 270}}
    for knots in (6, 10):
        scenario = straight(model, LENGTH, plan, 41 * FOOT, "none", knots)
        needed = built_channels.widths(scenario.changed({"conditions": [{"name": "flood", **weather}]}))["flood"]
        target = Target(plan, float("inf"), "rejected")
        yield Case(f"Live, Port Jersey at {knots} kn", plan, "USACE", needed["width_m"], "predicted", target, "m", 1)


def cases():
    yield from _stored()
    yield from _live()
    yield from _port_jersey()


def _both(found, key, show):
    return " / ".join("-" if found[each][key] is None else show(found[each][key]) for each in CONDITIONS)


def _risk(found):
    return f"{found['probability']:.0e}" if found["low"] else f"under {found['high']:.0e}"


def _detail(name):
    found = STORED[name]
    row = CHANNELS[name]
    metres = "{:.0f}".format
    cells = [
        name,
        f"{row['loa_m']} by {row['beam_m']}",
        row["width_m"],
        _both(found, "width_m", metres),
        _both(found, "less_careful_width_m", metres),
        _both(found, "kicked", lambda share: f"{100 * share:.1f}"),
        _both(found, "failed", str),
        _both(found, "fits", lambda fits: "yes" if fits else "**no**"),
        _both(found["without_banks"], "width_m", metres) if "without_banks" in found else "",
        _risk(found["risk"]),
    ]
    return f"| {' | '.join(cells)} |"


def appendix():
    risks = [STORED[name]["risk"]["probability"] for name in CHANNELS if _fits(name)]
    below = sum(risk <= PIANC_RISK for risk in risks)
    rows = "\n".join(map(_detail, CHANNELS))
    return f"""## Built channels in detail

These are the stored figures. Each pair is for the calm and then the wind, and lengths are in metres. A channel that
does not fit was sailed again without its banks. A dash means that too many runs failed to give a width. Chance
moves each width by a few metres, so the calm sometimes needs more than the wind.

The last column is from `shipsim risk`, in the wind. PIANC 121, 2.5.1, quotes **3e-5 groundings a movement** in
northern European ports. Of the {len(risks)} channels that fit, {below} have a risk at or below that. The two
figures are not the same measure. Ours counts any crossing of a toe, in {LENGTH / 1000:g} km of straight and a
strong wind, and leaves out blunders and breakdowns. PIANC's counts groundings from every cause, in whole passages
and all weathers. At Arthur Kill our ship has no tugs at 3.2 kn, where the real one probably has.

| Channel | Ship | Built | Needed | Less careful | Kicked (% of runs) | Failed runs | Fits | Without banks | Risk |
|---|--:|--:|--:|--:|--:|--:|---|--:|--:|
{rows}
"""
