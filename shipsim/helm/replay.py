"""Watch a run again, with a time slider."""

import numpy as np
import pygame

from shipsim.helm.scene import Scene, View
from shipsim.helm.text import write
from shipsim.helm.viewing import VIEW_HELP, Viewing
from shipsim.helm.window import ACCENT, DIM, INK, Clock, Window, opened, seconds_passed
from shipsim.simulation.live import Frame
from shipsim.studies.piloted.trial import minutes_and_seconds

SPEEDS = (1, 2, 5, 10, 20, 50, 100)
HELP = [
    ("Left  Right", "Back or on by 10 s (1 s with Shift); or click or drag the slider"),
    ("Down  Up", "Back or on by a minute"),
    ("Home  End", "To the start, to the end"),
    *VIEW_HELP,
]
JUMPS = {
    pygame.K_LEFT: -10.0, pygame.K_RIGHT: 10.0, pygame.K_DOWN: -60.0, pygame.K_UP: 60.0,
    pygame.K_HOME: -np.inf, pygame.K_END: np.inf,
}  # fmt: skip


def watch(
    scene: Scene, frames: list[Frame], view: View, size: tuple[int, int], title: str, clock: Clock | None = None
) -> None:
    with opened(scene, view, size, title) as window:
        replay = Replay(scene, frames, window)
        clock = clock or pygame.time.Clock()
        while not replay.viewing.closed:
            replay.turn(seconds_passed(clock))


class Replay:
    def __init__(self, scene: Scene, frames: list[Frame], window: Window) -> None:
        self.frames = frames
        self.window = window
        self.viewing = Viewing(scene, window, SPEEDS)
        self.viewing.say("Space plays. H gives help.")
        self._times = np.array([frame.time for frame in frames])
        self._track = np.array([(frame.east, frame.north) for frame in frames])
        self.start, self.end = frames[0].time, frames[-1].time
        self.time = self.start
        self._dragging = False

    def turn(self, seconds: float) -> None:
        viewing = self.viewing
        if not viewing.paused and not self._dragging:
            self._go_to(self.time + seconds * viewing.speed)
            viewing.paused = self.time >= self.end
        for event in viewing.events(seconds):
            self._handle(event)
            viewing.handle(event)
        self._draw()

    def _go_to(self, time: float) -> None:
        self.time = min(max(time, self.start), self.end)

    @property
    def _slider(self) -> pygame.Rect:
        bar = self.window.bar
        scale = self.window.scale
        return pygame.Rect(bar.x + 16 * scale, bar.centery - 2 * scale, max(bar.w - 160 * scale, 1), 4 * scale)

    def _handle(self, event: pygame.event.Event) -> None:
        if event.type == pygame.KEYDOWN and event.key in JUMPS:
            self._go_to(self.time + JUMPS[event.key] / (10 if event.mod & pygame.KMOD_SHIFT else 1))
        elif event.type == pygame.KEYDOWN and event.key == pygame.K_SPACE and self.time >= self.end:
            self.time = self.start
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._dragging = self.window.bar.collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._dragging = False
        if self._dragging and event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEMOTION):
            self._go_to(self.start + (self.end - self.start) * (event.pos[0] - self._slider.x) / self._slider.w)

    def _draw(self) -> None:
        window = self.window
        viewing = self.viewing
        place = float(np.interp(self.time, self._times, np.arange(len(self.frames))))
        last = int(place)
        frame = self.frames[last]
        if place > last:
            frame = frame.towards(self.frames[last + 1], place - last)
        window.view.past_track = self._track[: last + 1]
        window.draw(frame, viewing.status, live=False)
        self._draw_slider()
        if viewing.helping:
            window.card("Replay", HELP, "Space plays.")
        pygame.display.flip()

    def _draw_slider(self) -> None:
        window = self.window
        slider = self._slider
        size = max(round(21 * window.scale), 8)
        done = round(slider.w * (self.time - self.start) / ((self.end - self.start) or 1))
        window.screen.fill(DIM, slider)
        window.screen.fill(ACCENT, (*slider.topleft, done, slider.h))
        pygame.draw.circle(window.screen, ACCENT, (slider.x + done, slider.centery), 8 * window.scale)
        times = " / ".join(minutes_and_seconds(time - self.start) for time in (self.time, self.end))
        write(window.screen, times, (window.bar.right - size, window.bar.centery), size, INK, "midright")
        if self.viewing.notice:
            window.banner(self.viewing.notice)
