"""Install the last commit as users do, in fresh environments outside the checkout, and run the main job in each.

The package folder is made read-only first, which binds everyone but an administrator. It takes some minutes.
"""

import json
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLEAN = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "NUMBA_"))}


def call(*command: object, folder: Path, status: int = 0) -> str:
    settings = CLEAN | {"XDG_CACHE_HOME": str(folder / "cache")}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=settings, capture_output=True, text=True)
    if done.returncode != status or "Traceback" in done.stderr:
        said = done.stdout[-2000:] + done.stderr[-2000:]
        sys.exit(f"{' '.join(map(str, command))} gave status {done.returncode}:\n{said}")
    return done.stdout or done.stderr


def check(requirement: str, extras: bool, folder: Path) -> None:
    folder.mkdir()
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(sys.executable, "-m", "venv", "env", folder=folder)
    call(programs / "python", "-m", "pip", "install", "--quiet", requirement, folder=folder)
    package = Path(call(programs / "python", "-c", "import shipsim; print(*shipsim.__path__)", folder=folder).strip())
    modes = {path: path.stat().st_mode for path in (package, *package.rglob("*"))}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
        shipsim = programs / "shipsim"
        found = json.loads(call(shipsim, "run", "boston", "--out", "study", "--json", folder=folder))
        call(shipsim, "init", "own.toml", folder=folder)
        call(shipsim, "check", "own.toml", folder=folder)
        status = 0 if extras else 2
        said = call(shipsim, "export", "study", folder=folder, status=status)
        said += call(shipsim, "run", "own.toml", "--runs", "64", "--cluster", "local", folder=folder, status=status)
        if not (extras or ("[gis]" in said and "[cluster]" in said)):
            sys.exit(f"A missing extra was not named:\n{said}")
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
    widths = ", ".join(f"{reach['width_m']:.1f}" for reach in found["conditions"][0]["reaches"])
    cached = "in the package" if list(package.rglob("*.nbc")) else "outside the package"
    print(f"{requirement}\n  widths {widths} m; the kernel is cached {cached}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        call("git", "clone", "--quiet", ROOT, "clone", folder=folder)
        call(sys.executable, "-m", "build", "--outdir", "dist", "clone", folder=folder)
        # Older pips refuse a git URL without a host after a package's name.
        repository = (folder / "clone").as_uri().replace("file://", "git+file://localhost", 1)
        sources = repository, next((folder / "dist").glob("*.whl")).as_uri()
        for number, source in enumerate(sources):
            for extras in ("", "[all]"):
                place = folder / (f"{number}-extras" if extras else str(number))
                check(f"shipsim{extras} @ {source}", bool(extras), place)


if __name__ == "__main__":
    main()
