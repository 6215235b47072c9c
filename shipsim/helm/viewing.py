"""The controls that a trial and a replay share: the view, the pace and the help."""

import math

import pygame

from shipsim.constants import NAUTICAL_MILE
from shipsim.helm.scene import Scene, View
from shipsim.helm.window import Row, Window

CLEAR = 20_000.0  # m
FOGS = (CLEAR, 2 * NAUTICAL_MILE, NAUTICAL_MILE, NAUTICAL_MILE / 2, 370.0)
SPANS = (200.0, 50_000.0)
ZOOM = 1.25
GLANCE = math.radians(15)
FASTER = (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS)
SLOWER = (pygame.K_MINUS, pygame.K_KP_MINUS)
REPEATING = {
    pygame.K_LEFT, pygame.K_RIGHT, pygame.K_BACKSPACE, pygame.K_i, pygame.K_o, pygame.K_q, pygame.K_e,
}  # fmt: skip
VIEW_HELP: list[Row] = [
    ("Space", "Pause and go on"),
    ("+  -", "Faster, slower"),
    ("Q  W  E", "Look to port, ahead, to starboard; or drag the view"),
    ("I  O", "Zoom the chart in, out; or the mouse wheel"),
    ("K  U  V", "Chart on or off; north-up or head-up; the batch's envelope"),
    ("N  F", "Night; fog, thicker at each press"),
    ("H  Ctrl+Q", "This help; close the window"),
]


def usual_view(scene: Scene) -> View:
    """The condition's own visibility, and a chart six ship lengths high."""
    visibility = scene.condition.visibility
    return View(6 * scene.ship.particulars.length, visibility=CLEAR if visibility is None else max(visibility, 1.0))


class Viewing:
    def __init__(self, scene: Scene, window: Window, speeds: tuple[int, ...]) -> None:
        self.scene = scene
        self.window = window
        self.view = window.view
        self.speeds = speeds
        self.speed = 1
        self.paused = True
        self.helping = False
        self.closed = False
        self.notice = ""
        self._notice_for = 0.0
        self._fogs = sorted({*FOGS, self.view.visibility}, reverse=True)
        self._held: set[int] = set()
        self._looking = False

    @property
    def status(self) -> str:
        return f"PAUSED {self.speed}x" if self.paused else f"{self.speed}x"

    def say(self, notice: str) -> None:
        self.notice = notice
        self._notice_for = 4.0

    def events(self, seconds: float) -> list[pygame.event.Event]:
        """Since the last frame, less the repeats of a held key that should act once."""
        self._notice_for -= seconds
        if self._notice_for <= 0:
            self.notice = ""
        events = []
        for event in pygame.event.get():
            if event.type == pygame.KEYUP:
                self._held.discard(event.key)
            elif event.type == pygame.KEYDOWN:
                if event.key in self._held and event.key not in REPEATING:
                    continue
                self._held.add(event.key)
            elif event.type == pygame.QUIT:
                self.closed = True
            events.append(event)
        return events

    def pause_or_go(self) -> None:
        self.paused = not self.paused
        self.helping = False

    def handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN:
            if event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META):
                self.closed |= event.key == pygame.K_q
            else:
                self._pace_key(event.key)
                self._view_key(event.key)
        elif event.type == pygame.MOUSEWHEEL:
            self._zoom(-event.y)
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._looking = self.window.bridge_area.collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._looking = False
        elif event.type == pygame.MOUSEMOTION and self._looking:
            self._look(-event.rel[0] / self.window.bridge_area.w * math.pi / 2)

    def _pace_key(self, key: int) -> None:
        if key == pygame.K_SPACE:
            self.pause_or_go()
        elif key in (pygame.K_h, pygame.K_F1):
            self.helping = not self.helping
            self.paused |= self.helping
        elif key == pygame.K_ESCAPE:
            self.helping = False
        elif key in FASTER + SLOWER:
            place = self.speeds.index(self.speed) + (1 if key in FASTER else -1)
            self.speed = self.speeds[min(max(place, 0), len(self.speeds) - 1)]

    def _view_key(self, key: int) -> None:
        view = self.view
        match key:
            case pygame.K_i | pygame.K_o:
                self._zoom(1 if key == pygame.K_o else -1)
            case pygame.K_q | pygame.K_e:
                self._look(GLANCE if key == pygame.K_e else -GLANCE)
            case pygame.K_w:
                view.look = 0.0
            case pygame.K_k:
                view.show_chart = not view.show_chart
            case pygame.K_u:
                view.head_up = not view.head_up
            case pygame.K_n:
                view.night = not view.night
            case pygame.K_v if self.scene.envelope is None:
                self.say("There is no envelope to show: it comes from the results of `shipsim run`.")
            case pygame.K_v:
                view.show_envelope = not view.show_envelope
            case pygame.K_f:
                view.visibility = next((fog for fog in self._fogs if fog < view.visibility), self._fogs[0])
                self.say(f"Visibility {view.visibility / NAUTICAL_MILE:.1f} nmi")

    def _zoom(self, notches: float) -> None:
        self.view.chart_span = min(max(self.view.chart_span * ZOOM**notches, SPANS[0]), SPANS[1])

    def _look(self, angle: float) -> None:
        self.view.look = math.remainder(self.view.look + angle, math.tau)
