from statistics import mean

import shipsim
from shipsim.ship.shallow import METHODS
from validation_cases import Case, between

ORDER = 30
TITLE = "Shallow water"
TEXT = """`kvlcc2` at 7 kn, both sides averaged; h/T is depth over draught. The diameters were measured at sea on
another tanker, Esso Osaka (Crane 1979, Trans. SNAME 87:251-283). The 20/5 zig-zags are KVLCC2 model tests at
Flanders Hydraulics (Eloot et al., OMAE2015-41912) and KRISO (Yun et al. 2015). All are taken at second hand. The
default, `hirano`, is a mix of published corrections chosen with these results in view, and three constants were
tuned to them: a power in its linear yaw damping, and the size and power of its nonlinear yaw damping. Its rows
therefore count as fitted. `ankudinov` is there to show how much the choice matters."""

DEFAULT = "hirano"
WIDENING = {1.5: (1.18, between(1.05, 1.30)), 1.2: (1.74, between(1.5, 2.0))}
OVERSHOOTS = (
    (1.5, 0, 8.0, "KRISO", None),
    (1.2, 0, 3.8, "KRISO", None),
    (1.2, 0, 4.7, "Flanders", between(3, 6)),
    (1.2, 1, 8.2, "Flanders", None),
)


def _sail(ratio, method):
    manoeuvres = {"turns": (35, -35), "zigzags": ((20, 5), (-20, 5))}
    return shipsim.trial("kvlcc2", speed="7 kn", depth_ratio=ratio, shallow_water=method, **manoeuvres).figures


def _diameter(figures):
    return mean(turn["tactical_diameter_l"] for turn in figures["turns"])


def cases():
    deep = _diameter(_sail(None, DEFAULT))
    for method in METHODS:
        sailed = {ratio: _sail(ratio, method) for ratio in WIDENING}
        default = method == DEFAULT
        basis = "fitted" if default else "predicted"
        for ratio, (value, target) in WIDENING.items():
            name = f"`{method}`: tactical diameter over deep, h/T {ratio}"
            yield Case(name, value, "Esso Osaka", _diameter(sailed[ratio]) / deep, basis, target if default else None)
        for ratio, swing, value, source, target in OVERSHOOTS:
            name = f"`{method}`: 20/5 overshoot {swing + 1}, h/T {ratio}"
            ours = mean(each["overshoots_deg"][swing] for each in sailed[ratio]["zigzags"])
            target = target if default else None
            yield Case(name, value, source, ours, basis, target, "deg", 1)
