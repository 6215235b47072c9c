"""Draw every picture in docs/images, with the report's and the helm's own code. Needs the helm extra."""

import os
import tempfile
from pathlib import Path
from unittest import mock

os.environ["SDL_VIDEODRIVER"] = "dummy"
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import pygame
from pages import ROOT, blocks

import shipsim
from shipsim.cli.helm import envelope_of
from shipsim.helm.app import HelmLoop
from shipsim.helm.scene import Scene
from shipsim.helm.viewing import usual_view
from shipsim.helm.window import FRAME_RATE, opened
from shipsim.report import style
from shipsim.report.page import Picture
from shipsim.report.widths.plan import plan_chapter
from shipsim.simulation.live import Live
from shipsim.studies.piloted.logbook import Logbook

IMAGES = ROOT / "docs" / "images"


def close_up(results: shipsim.Results, name: str) -> None:
    """The report's close plan of the first bend, caught before it is turned into SVG."""
    with style.drawing(), mock.patch.object(Picture, "of") as drawn:
        plan_chapter(results)
        figure = next(call.args[0] for call in drawn.call_args_list if call.args[1].startswith("Bend"))
        figure.savefig(IMAGES / name, dpi=120, facecolor="white", metadata={"Software": None})


def helm(results: shipsim.Results, name: str) -> None:
    scenario = results.simulation.scenario
    site = results.simulation.site
    scene = Scene.of(scenario, site, scenario.conditions[0])
    live = Live(scenario, site)
    scene.envelope = envelope_of(results.simulation, 0)
    live.sail(steps=0.3 * live.voyage.duration / live.step_time)
    with tempfile.TemporaryDirectory() as folder, opened(scene, usual_view(scene), (1280, 720), name) as window:
        trial = HelmLoop(scene, live, Logbook(Path(folder), live, "picture"), window)
        window.view.show_envelope = True
        trial.viewing.pause_or_go()
        trial.turn(1 / FRAME_RATE)
        pygame.image.save(pygame.display.get_surface(), IMAGES / name)
        trial.close()


def tutorial() -> shipsim.Results:
    with tempfile.TemporaryDirectory() as folder:
        for block in blocks(ROOT / "docs" / "tutorial.md"):
            if "file" in block.options:
                block.save(Path(folder))
        return shipsim.run(Path(folder) / "channel.toml")


if __name__ == "__main__":
    boston = shipsim.run("boston")
    close_up(boston, "boston.png")
    close_up(tutorial(), "tutorial.png")
    helm(boston, "helm.png")
