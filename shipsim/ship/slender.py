"""Two ships on parallel courses in shallow water, each a line of sources and vortices in plan view.

The method is that of Tuck & Newman (1974) and Yeung (1978). With mu the jump in potential across a hull, C the
blockage coefficient of its sections and S their area:

    mu / (2 C) = the cross-flow from every vortex and from the other ship's sources, -U S' / h
    Y = rho h [ d/dt int mu dx   + U mu_stern ]                       + rho U int S' v_other dx
    N = rho h [ d/dt int x mu dx + U (x_stern mu_stern + int mu dx) ] + rho U int x S' v_other dx

The last terms are the source term: Lagally's force on the ship's own sources.
"""

import numpy as np

from shipsim.ship.model import Particulars

PANELS = 40
WAKE_PANELS = 40
LEAST_DEPTH_RATIO = 1.05  # the blockage grows without limit as the keel nears the bottom


def blockage(breadth: np.ndarray, draught: float, depth: float) -> np.ndarray:
    """Taylor's (1973) coefficient for a rectangular section.

    In deep water his series falls through zero. There it is the section's area and a plate's added mass, over 2 h.
    """
    gap = 1 - min(draught / depth, 1 / LEAST_DEPTH_RATIO)
    shallow = breadth / 2 * (1 / gap - 1) + 2 * depth / np.pi * (1 - np.log(4 * gap) + gap**2 / 3)
    return np.maximum(shallow, (breadth * draught + np.pi / 2 * draught**2) / (2 * depth))


class _Line:
    """One ship's panels and wake, ahead of her own midship. The unknowns are her bound vortices."""

    def __init__(self, ship: Particulars, speed: float, depth: float, steps_a_second: float) -> None:
        self.heading = -1.0 if speed < 0 else 1.0
        self.speed = abs(speed)
        panel = ship.length / PANELS
        self.stern = -ship.length / 2
        edges = np.linspace(ship.length / 2, self.stern, PANELS + 1)
        self.bound, self.middles, self.controls = (edges[:-1] - share * panel for share in (0.25, 0.5, 0.75))
        power = ship.block_coefficient / (1 - min(ship.block_coefficient, 0.97))

        def breadth(x: np.ndarray) -> np.ndarray:
            return ship.beam * (1 - np.abs(2 * x / ship.length) ** power)

        self.sources = self.speed * np.diff(breadth(edges)) * ship.draught / depth
        # The wake's panels move with the ship and carry the circulation that she had when her stern was there.
        # Any ratio of speeds then takes the same number of steps, equal speeds included.
        widths = panel * 1.09 ** np.maximum(np.arange(WAKE_PANELS) - 4, 0)
        astern = np.concatenate([[0], np.cumsum(widths)])
        self.vortices = np.concatenate([self.bound, self.stern - astern[:-1] - widths / 4])
        if self.speed:
            self.lags = np.minimum(astern * steps_a_second / self.speed, 1e6)
        else:
            self.lags = np.where(astern > 0, 1e6, 0.0)
        self.shed_now = np.diff(np.maximum(1 - self.lags, 0))
        self.on_itself = 1 / (2 * np.pi * (self.controls[:, None] - self.vortices))
        under_keel = np.tri(PANELS) / (2 * blockage(breadth(self.controls), ship.draught, depth))[:, None]
        self.matrix = under_keel - self.per_unknown(self.on_itself)

    def per_unknown(self, influence: np.ndarray) -> np.ndarray:
        """Adds to each bound vortex's influence that of what it sheds in this step."""
        return influence[..., :PANELS] + (influence[..., PANELS:] @ self.shed_now)[..., None]

    def shed_before(self, circulation: np.ndarray, step: int) -> np.ndarray:
        """Wake vortices, from the circulation (separations, 1 + steps), which is still zero for this step."""
        when = np.maximum(step + 1 - self.lags, 0)
        whole = when.astype(int)
        later = np.minimum(whole + 1, step + 1)
        return np.diff(circulation[:, whole] + (when - whole) * (circulation[:, later] - circulation[:, whole]))

    def flow(self, ahead: np.ndarray, aside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cross-flow at points placed from her midship: that of each unit vortex, and that of all her sources."""
        aside = aside[:, None, None]
        along = ahead[:, None] - self.heading * self.vortices
        vortices = self.heading / (2 * np.pi) * along / (along**2 + aside**2)
        along = ahead[:, None] - self.heading * self.middles
        return vortices, aside / (along**2 + aside**2) @ self.sources / (2 * np.pi)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return (matrices @ vectors[..., None])[..., 0]


def passing_loads(
    own: Particulars,
    other: Particulars,
    own_speed: float,
    other_speed: float,
    depth: float,
    density: float,
    staggers: np.ndarray,
    separations: np.ndarray,
    source_term: bool = True,
) -> np.ndarray:
    """(staggers, separations, 2): own ship's sway force towards the other, and yaw moment turning her bow towards her.

    Staggers are of the other's midship ahead of own. They rise evenly and begin and end well clear, since the water
    starts undisturbed. Own speed is not negative; the other's is along own heading.
    """
    closing = other_speed - own_speed
    order = slice(None, None, -1 if closing < 0 else 1)
    steps_a_second = abs(closing) / (staggers[1] - staggers[0])
    first = _Line(own, own_speed, depth, steps_a_second)
    second = _Line(other, other_speed, depth, steps_a_second)
    count = len(separations)
    mine = slice(PANELS)
    hers = slice(PANELS, None)
    circulation = np.zeros((2, count, len(staggers) + 1))
    bound, cross_flow = np.zeros((2, len(staggers), count, PANELS))
    matrix = np.zeros((count, 2 * PANELS, 2 * PANELS))
    matrix[:, mine, mine] = first.matrix
    matrix[:, hers, hers] = second.matrix
    for step, stagger in enumerate(staggers[order]):
        my_wake = first.shed_before(circulation[0], step)
        her_wake = second.shed_before(circulation[1], step)
        on_me, known_on_me = second.flow(first.controls - stagger, -separations)
        on_her, known_on_her = first.flow(stagger + second.heading * second.controls, separations)
        known_on_me += _times(on_me[..., hers], her_wake)
        known_on_her += _times(on_her[..., hers], my_wake) + her_wake @ second.on_itself[:, hers].T
        matrix[:, mine, hers] = -second.per_unknown(on_me)
        matrix[:, hers, mine] = -first.per_unknown(on_her)
        known = np.hstack([known_on_me + my_wake @ first.on_itself[:, hers].T, known_on_her])
        solved = np.linalg.solve(matrix, known[..., None])[..., 0]
        circulation[:, :, step + 1] = solved[:, mine].sum(axis=1), solved[:, hers].sum(axis=1)
        bound[step] = solved[:, mine]
        cross_flow[step] = known_on_me - _times(matrix[:, mine, hers], solved[:, hers])

    at_stern = bound.sum(axis=2)
    total = bound @ (first.bound - first.stern)
    moment = bound @ (first.bound**2 - first.stern**2) / 2
    sway = steps_a_second * np.gradient(total, axis=0) + own_speed * at_stern
    yaw = steps_a_second * np.gradient(moment, axis=0) + own_speed * (first.stern * at_stern + total)
    if source_term:
        at_sources = cross_flow - np.gradient(cross_flow, axis=2) / 4  # a quarter panel ahead of the control points
        sway = sway - at_sources @ first.sources
        yaw = yaw - at_sources @ (first.sources * first.middles)
    return density * depth * np.stack([sway, yaw], axis=-1)[order]
