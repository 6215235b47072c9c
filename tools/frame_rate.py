"""Frames a second of the helm's own loop on one core: physics at 20x, predictor, logbook and every view.

It draws off screen unless SDL_VIDEODRIVER names a driver, and then leaves out the copy to the display.
"""

import os
import tempfile
import time
from pathlib import Path

os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import shipsim
from shipsim.helm.app import SPEEDS, HelmLoop
from shipsim.helm.scene import Scene
from shipsim.helm.viewing import usual_view
from shipsim.helm.window import FRAME_RATE, opened
from shipsim.simulation.live import Live
from shipsim.site.build import site_of
from shipsim.studies.piloted.logbook import Logbook

SIZES = ((1280, 720), (1920, 1080))
VIEWS = {"day": {}, "night, head-up": {"night": True, "head_up": True}, "fog": {"visibility": 926.0}}
FRAMES = 300


def frame_rates(name: str = "boston") -> dict[str, float]:
    """By size and view, per second of processor time, so that threads would count against it."""
    scenario = shipsim.load_scenario(name)
    site, _ = site_of(scenario)
    scene = Scene.of(scenario, site, scenario.conditions[0])
    live = Live(scenario, site)
    rates = {}
    for width, height in SIZES:
        for label, settings in VIEWS.items():
            view = usual_view(scene)
            vars(view).update(settings)
            live.restart(0)
            live.sail(steps=0.3 * live.voyage.duration / live.step_time)
            with tempfile.TemporaryDirectory() as folder, opened(scene, view, (width, height), name) as window:
                trial = HelmLoop(scene, live, Logbook(Path(folder), live, "benchmark"), window)
                trial.viewing.speed = SPEEDS[-1]
                trial.viewing.pause_or_go()
                trial.turn(0)
                started = time.process_time()
                for _ in range(FRAMES):
                    trial.turn(1 / FRAME_RATE)
                rates[f"{width}x{height}, {label}"] = FRAMES / (time.process_time() - started)
                trial.close()
    return rates


if __name__ == "__main__":
    for label, rate in frame_rates().items():
        print(f"{label:28} {rate:6.0f} frames/s")
