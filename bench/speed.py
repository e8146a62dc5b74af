"""Whole processes against their peers, each the best of several tries in turn."""
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measure import ROOT, SHADOWLINE, SHARED, WORK, counters, fresh, output_of, show, stage_seconds, timed, tool
from osgeo import gdal

FIRST_RELEASE = "9102afa"
# A run of about a second varies by a tenth, so the best of many is taken. Longer runs get fewer tries.
TRIES = 7


def first_release() -> Path:
    """Its program, which is built from the project's history the first time."""
    folder = WORK / FIRST_RELEASE
    program = folder / "build/bin/shadowline"
    if not program.exists():
        output_of("git", "-C", ROOT, "archive", "--prefix", f"{FIRST_RELEASE}/", "-o", WORK / "release.tar",
                  FIRST_RELEASE)
        output_of("tar", "-x", "-f", WORK / "release.tar", "-C", WORK)
        output_of(folder / "dev", "build")
    return program


def seconds_of(*command: object) -> float:
    start = time.perf_counter()
    output_of(*command)
    return time.perf_counter() - start


def best_of(tries: int, *measures: Callable[[], float]) -> list[float]:
    return [float(best) for best in np.min([[measure() for measure in measures] for _ in range(tries)], axis=0)]


def map_site(program: Path, name: str, *options: object) -> float:
    return seconds_of(program, "run", SHARED / "data/sites" / name, "-o", fresh(name), "--cell", 0.02, "--radius", 10,
                      "--rover", SHARED / "rovers/surveyor.yaml", *options)


def opencv_seconds(name: str, mode: str) -> float:
    return float(tool("opencv-baseline", SHARED / "data/sites" / name, fresh("peer"), mode)["opencv_seconds"])


def compare(title: str, tries: int, ours: Callable[[], float], peer: Callable[[], float]) -> None:
    seconds, peer_seconds = best_of(tries, ours, peer)
    show(title, {"seconds": seconds, "peer_seconds": peer_seconds, "ratio": seconds / peer_seconds})


def plan_overhead(name: str) -> None:
    """The first plan is so short that it has next to no search."""
    plan = partial(seconds_of, SHADOWLINE, "plan", WORK / name, "-o", WORK / "plan.json", "--from", "2,0", "--to")
    start, short, long = best_of(3 * TRIES, partial(seconds_of, SHADOWLINE, "--version"), partial(plan, "2.1,0"),
                                 partial(plan, "4,2"))
    show(f"{name}, plan", {"version_ms": 1000 * start, "more_ms for 0.1 m": 1000 * (short - start),
                           "more_ms for 3 m": 1000 * (long - start)})


def stage_shares(name: str) -> None:
    """On one thread, where no two stages overlap."""
    seconds = map_site(SHADOWLINE, name, "--threads", 1)
    shares = {stage: 100 * taken / seconds for stage, taken in stage_seconds(WORK / name).items()}
    show(f"{name}, % of the time", shares | {"the rest": 100 - sum(shares.values()), "seconds": seconds})


def speed() -> None:
    for label, figures in counters("matching").items():
        show(f"{label}, matching alone", figures)
    for name in ("lander", "mast"):
        ours = partial(map_site, SHADOWLINE, name)
        truth = SHARED / "data/sites" / name / "truth/calibration.json"
        compare(f"{name}, true calibration to the DEM", TRIES, partial(ours, "--until", "dem", "--calibration", truth),
                partial(opencv_seconds, name, "true"))
        compare(f"{name}, self-calibrating to the cost map", 3, partial(ours, "--until", "costmap"),
                partial(opencv_seconds, name, "essential"))
        compare(f"{name}, every product, against {FIRST_RELEASE}", 3, ours, partial(map_site, first_release(), name))
        stage_shares(name)
        plan_overhead(name)


def python() -> None:
    """Both include starting their process."""
    script = ("import sys, shadowline; "
              "shadowline.run(sys.argv[1], sys.argv[2], cell=0.02, radius=10, rover=sys.argv[3]).dem.height")

    def from_python(name: str) -> float:
        return seconds_of("env", f"PYTHONPATH={ROOT / 'build/python'}", sys.executable, "-c", script,
                          SHARED / "data/sites" / name, fresh(name), SHARED / "rovers/surveyor.yaml")

    for name in ("lander", "mast"):
        compare(f"{name}, every product, against the command", 3, partial(from_python, name),
                partial(map_site, SHADOWLINE, name))


def write_rough_dem(file: Path, side: int) -> None:
    """Cells of 5 cm, with hills, hummocks, stones and gaps."""
    random = np.random.default_rng(1)
    heights = np.zeros((side, side), np.float32)
    for cells, metres in ((250, 0.5), (20, 0.04), (4, 0.012)):
        bumps = random.standard_normal((side // cells, side // cells), dtype=np.float32)
        heights += metres * cv2.resize(bumps, (side, side), interpolation=cv2.INTER_CUBIC)
    for x, y in random.integers(0, side, (side * side // 50_000, 2)):
        heights[y:y + random.integers(1, 30), x:x + random.integers(1, 30)] = np.nan
    raster = gdal.GetDriverByName("GTiff").Create(str(file), side, side, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((0, 0.05, 0, 0, 0, -0.05))
    raster.GetRasterBand(1).WriteArray(heights)


def large_dem() -> None:
    for side in (2500, 5000, 10_000):
        write_rough_dem(WORK / "large.tif", side)
        figures = timed("costmap", "--dem", WORK / "large.tif", "-o", fresh("large"))
        show(f"{side}² cells", figures | {"ns_a_cell": 1e9 * figures["seconds"] / side**2})
    fresh("large")
    (WORK / "large.tif").unlink()
