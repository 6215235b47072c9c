"""Peak memory and time of laying a site on 5 million soundings, and on a raster larger than memory.

Each is read in a fresh process and compared with the bottom that was written. Needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

# M, of the survey.
LENGTH = 10_000
HALF_WIDTH = 400
SOUNDINGS = 5_000_000
SIDE = 200_000  # cells of 1 m
LIMIT = 2e9  # bytes


def bottom(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 16 + np.sin(x / 90) + np.cos(y / 300)


def write_soundings(path: Path) -> str:
    random = np.random.default_rng(1)
    with path.open("w", encoding="ascii") as file:
        for _ in range(50):
            x, y = random.uniform((-HALF_WIDTH, -20), (HALF_WIDTH, LENGTH + 20), (SOUNDINGS // 50, 2)).T
            np.savetxt(file, np.column_stack([x, y, bottom(x, y)]), "%.3f")
    return f"{SOUNDINGS:,} soundings"


def write_raster(path: Path) -> str:
    """Only the tiles around the route are stored; reading the grid whole would still need its full size."""
    import rasterio

    corner = rasterio.Affine(1, 0, -SIDE / 2, 0, -1, SIDE / 2)
    how = {"tiled": True, "sparse_ok": True, "bigtiff": "yes", "nodata": -9999}
    with rasterio.open(path, "w", "GTiff", SIDE, SIDE, 1, None, corner, "float32", **how) as file:
        for top in range(SIDE // 2 - LENGTH - 1000, SIDE // 2 + 1000, 1000):
            x, y = np.meshgrid(np.arange(-1000, 1000) + 0.5, SIDE / 2 - top - np.arange(1000) - 0.5)
            file.write(
                bottom(x, y).astype("float32"), 1, window=((top, top + 1000), (SIDE // 2 - 1000, SIDE // 2 + 1000))
            )
    return f"{SIDE:,} x {SIDE:,} cells ({4 * SIDE**2 / 1e9:.0f} GB as an array)"


def measure(path: str) -> None:
    import resource

    import shipsim
    from shipsim.site.build import site_of

    channel = {"waypoints": [[0, 0], [0, LENGTH]], "radius": None, "depth": None, "outside_depth": None}
    keys = {f"channel.{key}": value for key, value in (channel | {"bathymetry": path, "side_slope": 3}).items()}
    start = time.process_time()
    site = site_of(shipsim.load_scenario("bend").changed(keys))[0]
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    error = np.abs(site.depth - bottom(site.offsets, site.stations[:, None])).max()
    print(f"  {seconds:.0f} s of processor, peak {peak / 1e9:.2f} GB, largest error {error:.3f} m")
    sys.exit(int(peak > LIMIT or error > 0.05))


def main() -> int:
    print(f"This computer has {os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 1e9:.0f} GB of memory.")
    status = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, write in (("survey.xyz", write_soundings), ("survey.tif", write_raster)):
            path = Path(folder) / name
            print(f"{write(path)}, {path.stat().st_size / 1e6:.0f} MB on disk", flush=True)
            status |= subprocess.run([sys.executable, __file__, str(path)], check=False).returncode
    return status


if __name__ == "__main__":
    sys.exit(measure(sys.argv[1]) if sys.argv[1:] else main())
