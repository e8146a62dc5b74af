"""Measures accuracy, speed and memory beside the peers. Work directories and plots stay in build/bench."""
import argparse
import json
import time
from pathlib import Path

import numpy as np
from measure import (ROOT, SHADOWLINE, SHARED, WORK, Figures, counters, fresh, output_of, show, stage_seconds, timed,
                     tool)
from missions import missions
from objects import finding, loop_objects, mars_objects
from page import page
from plots import plot_range, plot_slip
from reaching import reaching
from rocks import listed_steps
from skimage.graph import route_through_array
from speed import large_dem, python, speed
from traverses import covariances, long_traverse, traverses

RADII = {"lander": 10, "mast": 10, "polar": 8}
# The defaults were chosen on other seeds.
WEAR_SEEDS = range(21, 26)


def run_site(name: str, *options: object) -> Figures:
    return timed("run", SHARED / "data/sites" / name, "-o", fresh(name), "--cell", 0.02, "--radius", RADII[name],
                 "--rover", SHARED / "rovers/surveyor.yaml", *options)


def safety(site: Path, work: Path) -> Figures:
    return listed_steps(site, work) | counters("replay", WORK=work, TRUTH=site / "truth/dem.tif")["replay"]


def sites() -> None:
    for name in RADII:
        site = SHARED / "data/sites" / name
        run_site(name, "--until", "dem", "--calibration", site / "truth/calibration.json")
        given = tool("score-site", site, WORK / name)["median_error_mm"]
        show(f"{name}, every product", run_site(name) | stage_seconds(WORK / name)
             | {"report_MB": sum(file.stat().st_size for file in (WORK / name / "report").iterdir()) / 1e6})
        show(name, tool("score-site", site, WORK / name) | {"median_error_mm with the true calibration": given})
        show(f"{name}, steps and 200 plans", safety(site, WORK / name))


def worn() -> None:
    for wear in ("dust", "downlink", "dusk"):
        # Blur and compression draw nothing from the seed.
        for seed in WEAR_SEEDS[:1 if wear == "downlink" else 3]:
            site = fresh("worn")
            output_of(SHARED / "tools/wear-site", SHARED / "data/sites/mast", site, wear, seed)
            timed("run", site, "-o", fresh(wear), "--cell", 0.02, "--radius", RADII["mast"],
                  "--rover", SHARED / "rovers/surveyor.yaml")
            show(f"mast, {wear}, seed {seed}", tool("score-site", site, WORK / wear) | safety(site, WORK / wear))


def worn_lenses() -> None:
    for name, radius in RADII.items():
        for seed in WEAR_SEEDS:
            site = fresh("worn")
            output_of(SHARED / "tools/wear-site", SHARED / "data/sites" / name, site, "lens", seed)
            timed("run", site, "-o", fresh(name), "--cell", 0.02, "--radius", radius, "--until", "dem")
            score = tool("score-site", site, WORK / name)
            show(f"{name}, seed {seed}",
                 {key: score[key] for key in ("median_error_mm", "within_1sigma_pct", "within_3sigma_pct")})


def real_lenses() -> None:
    show("ETH3D, range error in %", tool("score-range", SHARED / "data/eth3d", SHADOWLINE))
    show("the same, not calibrated", tool("score-range", SHARED / "data/eth3d", SHADOWLINE, "--no-calibrate"))
    road = SHARED / "data/traverses/road"
    pair = f"[{{left: {road}/00_left.png, right: {road}/00_right.png, pan: 0, tilt: 0}}]"
    (WORK / "road.yaml").write_text((road / "site.yaml").read_text().replace("views.csv", pair))
    for name, inputs in (("road", [WORK / "road.yaml"]), ("minnie", [SHARED / "data/analogue/minnie"]),
                         ("34 and 110 mm", [SHARED / "data/mars/zcam-sol0709", SHARED / "data/mars-110mm"])):
        timed("run", *inputs, "-o", fresh("real"), "--until", "calib")
        calibration = json.loads((WORK / "real/calib/calibration.json").read_text())
        vergences = [one["change"] for key, one in calibration["parameters"].items() if key.endswith("vergence")]
        show(name, calibration["residuals"] | {"vergence_change": max(vergences, key=abs)})


def lenses() -> None:
    worn_lenses()
    real_lenses()


def middlebury() -> None:
    for matcher, figures in tool("score-match", SHARED / "data/middlebury", SHADOWLINE).items():
        show(matcher, figures)


def eth3d() -> None:
    for matcher, figures in tool("score-match", SHARED / "data/eth3d", SHADOWLINE).items():
        show(matcher, figures)


def mars() -> None:
    for folder in sorted((SHARED / "data/mars").iterdir()):
        work = fresh(folder.name)
        timed("run", folder, "-o", work, "--cell", 0.02, "--radius", 12)
        residuals = json.loads((work / "calib/calibration.json").read_text())["residuals"]
        show(folder.name, tool("score-points", folder / "checkpoints.csv", work / "dem/dem.tif")
             | {key: residuals[key] for key in ("epipolar_before", "epipolar_after")})


def grids() -> None:
    for name, figures in counters("grid").items():
        file = SHARED / "data/grids" / name
        costs = np.array([[1 if cell in ".G" else np.inf for cell in row] for row in file.read_text().splitlines()[4:]])
        problems = [[int(word) for word in line.split()[4:8]]
                    for line in Path(f"{file}.scen").read_text().splitlines()[1::50]]
        start = time.perf_counter()
        for x, y, goal_x, goal_y in problems:
            route_through_array(costs, (y, x), (goal_y, goal_x))
        peer = time.perf_counter() - start
        show(name, figures | {"skimage_seconds": peer, "times_as_fast": peer / figures["seconds"]})


def planning() -> None:
    for name, figures in (counters("corridor") | counters("footprint")).items():
        show(name, figures)


def evaluator() -> None:
    example = ROOT / "examples/rock_ahead"
    (WORK / "rock.asc").write_text(output_of(example / "terrain.sh"))
    timed("costmap", "--dem", WORK / "rock.asc", "-o", fresh("rock"))
    for runs in (4000, 1000):
        show(f"3 × {runs} runs", timed("evaluate", WORK / "rock", "--commands", example / "chains.yaml",
                                       "-o", fresh("ranking"), "--runs", runs, "--soil", "phobos"))
    for name, chain in json.loads((WORK / "ranking/evaluation.json").read_text())["chains"].items():
        show(name, {"risk": chain["risk"], "time": chain["time"]} | chain["collision_probability"])
    plot_slip(list(counters("slip").values()))


def navigation() -> None:
    ranges = counters("locate")
    for name, figures in (ranges | counters("traverses")).items():
        show(name, figures)
    plot_range(list(ranges.values()))


def simulated(name: str, size: str, rings: str) -> Path:
    scene = WORK / f"{name}.yaml"
    scene.write_text(f"camera: {{size: {size}, field_of_view: 40, samples: 1}}\nrings: [{rings}]\n")
    timed("simulate", scene, "-o", WORK / name)
    return WORK / name


def scale() -> None:
    for ring in (10, 50):
        site = simulated(f"rings{ring}", "[1024, 1024]", ", ".join(f"{{tilt: {-tilt}, views: {ring}, pan_step: 7.2}}"
                                                                   for tilt in (20, 35, 50, 65)))
        show(f"{4 * ring} pairs of 1024²",
             timed("run", site, "-o", fresh("many"), "--cell", 0.02, "--radius", 7) | stage_seconds(WORK / "many"))
    for side in (2000, 4000):
        show(f"{side}² cells",
             timed("run", site, "-o", WORK / "many", "--cell", 14 / side, "--radius", 7) | stage_seconds(WORK / "many"))
    show("a pair of 5120 × 3840", timed("run", simulated("large", "[5120, 3840]", "{tilt: -35, views: 1}"),
                                        "-o", fresh("one"), "--until", "dem"))


def main() -> None:
    on_shared_data = [sites, worn, lenses, speed, python, middlebury, eth3d, mars, grids, traverses, loop_objects,
                      mars_objects, reaching]
    simulated_alone = [planning, evaluator, navigation, scale, large_dem, covariances, long_traverse, finding, missions,
                       page]
    benchmarks = {one.__name__: one for one in on_shared_data + simulated_alone}
    parser = argparse.ArgumentParser("./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(benchmarks)} (default: all)")
    names = parser.parse_args().names or list(benchmarks)
    if unknown := set(names) - set(benchmarks):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    WORK.mkdir(exist_ok=True)
    for name in names:
        skipped = benchmarks[name] in on_shared_data and not SHARED.exists()
        print(name + (": skipped, as there is no ../shared" if skipped else ""), flush=True)
        if not skipped:
            benchmarks[name]()


if __name__ == "__main__":
    main()
