"""The window: where each view goes, and the notes and cards laid over them."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

import pygame

from shipsim.errors import InputError
from shipsim.helm.bridge import BridgeView
from shipsim.helm.chart import ChartView
from shipsim.helm.conning import Conning
from shipsim.helm.scene import Scene, View
from shipsim.helm.text import write
from shipsim.simulation.live import Frame

SMALLEST_LETTERS = 8  # pixels
FRAME_RATE = 60
LONGEST_FRAME = 0.25  # s; a stall, as when the window is dragged, must not sail the ship on unseen
LEAST_SIZE = (320, 200)
UNSEEN_DRIVERS = ("dummy", "offscreen", "evdev")
NO_DISPLAY = (
    "There is no display to open a window on{}. Run this on a desktop, or connect with `ssh -X`. "
    "`shipsim run` needs no display."
)
DARK = (14, 19, 26)
INK = (226, 232, 238)
DIM = (140, 152, 166)
ACCENT = (255, 196, 84)
Row = tuple[str, str]  # of a card: keys and what they do, or "" and a line of prose


class Clock(Protocol):
    def tick(self, framerate: float, /) -> float:
        """Wait for the next frame, and give the milliseconds since the last."""


def require_display() -> None:
    """Where SDL finds no display, it falls back without a word to a driver that shows nothing."""
    try:
        pygame.display.init()
    except pygame.error as error:
        raise InputError(NO_DISPLAY.format(f" ({error})")) from None
    driver = pygame.display.get_driver().lower()
    if driver in UNSEEN_DRIVERS and driver not in os.environ.get("SDL_VIDEODRIVER", "").lower():
        pygame.display.quit()
        raise InputError(NO_DISPLAY.format(""))


@contextmanager
def opened(scene: Scene, view: View, size: tuple[int, int], title: str) -> Iterator["Window"]:
    require_display()
    try:
        pygame.font.init()
        pygame.display.set_caption(title)
        try:
            pygame.display.set_mode(size, pygame.RESIZABLE)
        except pygame.error as error:
            raise InputError(f"A window of {size[0]}x{size[1]} cannot be opened ({error}). Try 1280x720.") from None
        pygame.key.set_repeat(350, 120)
        pygame.key.stop_text_input()
        yield Window(scene, view)
    finally:
        pygame.display.quit()


def seconds_passed(clock: Clock) -> float:
    return min(clock.tick(FRAME_RATE) / 1000, LONGEST_FRAME)


class Window:
    def __init__(self, scene: Scene, view: View) -> None:
        self.view = view
        self.bridge = BridgeView(scene)
        self.chart = ChartView(scene)
        self.conning = Conning(scene)
        self._card: tuple[object, pygame.Surface] | None = None
        self._lay_out()

    def _lay_out(self) -> None:
        self.screen = pygame.display.get_surface()
        width, height = self.screen.get_size()
        self.scale = min(height / 720, width / 960)
        side = round(300 * self.scale)
        bar = round(30 * self.scale)
        ahead = round(0.44 * (height - bar)) if self.view.show_chart else height - bar
        self.bridge_area = pygame.Rect(0, 0, width - side, ahead)
        self.chart_area = pygame.Rect(0, ahead, width - side, height - bar - ahead)
        self.bar = pygame.Rect(0, height - bar, width - side, bar)
        self.conning_area = pygame.Rect(width - side, 0, side, height)

    def draw(self, frame: Frame, status: str, *, live: bool) -> None:
        self._lay_out()
        screen = self.screen
        if self.too_small:
            screen.fill(DARK)
            write(screen, "Make the window larger", (4, 4), 16, INK)
            return
        self.bridge.draw(screen.subsurface(self.bridge_area), frame, self.view)
        if self.view.show_chart:
            self.chart.draw(screen.subsurface(self.chart_area), frame, self.view)
            pygame.draw.line(screen, DARK, self.chart_area.topleft, self.chart_area.topright, 2)
        self.conning.draw(screen.subsurface(self.conning_area), frame, status=status, live=live)
        screen.fill(DARK, self.bar)

    @property
    def too_small(self) -> bool:
        return self.screen.get_width() < LEAST_SIZE[0] or self.screen.get_height() < LEAST_SIZE[1]

    def note(self, text: str, colour: tuple[int, int, int] = DIM) -> None:
        """In the bar at the foot. Of a text that is too long, the end shows."""
        size = self._size(21)
        pad = round(10 * self.scale)
        text = text[-200:]
        right = min(pad + _width(text, size), self.bar.right - pad)
        self.screen.set_clip(self.bar)
        write(self.screen, text, (right, self.bar.centery), size, colour, "midright")
        self.screen.set_clip(None)

    def banner(self, text: str) -> None:
        """Just above the bar, for when that is taken."""
        size = self._size(21)
        box = pygame.Rect(0, self.bar.top - self.bar.h, _width(text, size) + 2 * size, self.bar.h)
        box.centerx = self.bar.centerx
        self.screen.fill(DARK, box)
        write(self.screen, text, box.center, size, ACCENT, "center")

    def card(self, title: str, rows: Sequence[Row], foot: str) -> None:
        """Over the views, in the largest letters that fit."""
        room = self.bridge_area.union(self.chart_area)
        key = (title, tuple(rows), foot, room.size)
        if self._card is None or self._card[0] != key:
            for size in range(self._size(23), SMALLEST_LETTERS - 1, -1):
                card = _card(title, rows, foot, size, round(0.88 * room.w))
                if card.get_height() <= room.h:
                    break
            self._card = key, card
        self.screen.blit(self._card[1], self._card[1].get_rect(center=room.center))

    def _size(self, at_720: int) -> int:
        return max(round(at_720 * self.scale), SMALLEST_LETTERS)


def _width(text: str, size: int) -> int:
    return write(pygame.Surface((1, 1)), text, (0, 0), size, INK).width


def _wrapped(text: str, size: int, width: int) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and _width(f"{lines[-1]} {word}", size) > width:
            lines.append(word)
        else:
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def _card(title: str, rows: Sequence[Row], foot: str, size: int, width: int) -> pygame.Surface:
    pitch = round(1.15 * size)
    pad = size
    indent = max((_width(keys, size) + pad for keys, _ in rows if keys), default=0)
    lines = [
        (keys if number == 0 else "", line)
        for keys, text in rows
        for number, line in enumerate(_wrapped(text, size, width - 2 * pad - indent))
    ]
    card = pygame.Surface((width, 2 * pad + pitch * (len(lines) + 3)))
    card.fill(DARK)
    pygame.draw.rect(card, DIM, card.get_rect(), 1)
    write(card, title, (pad, pad - size // 3), round(1.4 * size), INK)
    for number, (keys, line) in enumerate(lines):
        top = pad + round(pitch * (number + 1.6))
        write(card, keys, (pad, top), size, ACCENT)
        write(card, line, (pad + indent, top), size, INK)
    write(card, foot, (pad, card.get_height() - pad - size), size, ACCENT)
    return card
