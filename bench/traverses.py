"""Placing and merging the stops of traverses."""
import json
from pathlib import Path
from typing import Any

import numpy as np
from measure import SHADOWLINE, SHARED, WORK, Figures, fresh, show, stage_seconds, timed, tool
from page import opening
from scipy.spatial.transform import Rotation

# The constants were chosen on the seeds below 10.
SEEDS = range(11, 23)
RINGS = "rings: [{tilt: -28, views: 6}, {tilt: -60, views: 4}]\n"


def stops_of(file: Path) -> dict[str, Any]:
    return dict(json.loads(file.read_text())["stops"])


def arch_path(work: Path, rover: Path) -> float:
    """The length of the rover's path between the two places on either side of the loop's arch."""
    start, goal = json.loads((SHARED / "data/traverses/loop/truth/features.json").read_text())["through_the_arch"]
    timed("costmap", work, "--rover", rover)
    timed("plan", work, f"--from={start[0]},{start[1]}", f"--to={goal[0]},{goal[1]}", "-o", WORK / "arch.json")
    return float(json.loads((WORK / "arch.json").read_text())["length"])


def peer_on(site: Path) -> Figures:
    work = fresh("peer")
    return tool("traverse-baseline", site, work, SHADOWLINE) | tool("score-traverse", site, work)


def loop() -> None:
    site, work, surveyor = SHARED / "data/traverses/loop", fresh("loop"), SHARED / "rovers/surveyor.yaml"
    whole = timed("run", site, "-o", work, "--cell", 0.02, "--radius", 11, "--rover", surveyor)
    show("loop", whole | stage_seconds(work))
    show("its poses", tool("score-traverse", site, work))
    show("its map", tool("score-site", site, work))
    show("Open3D", peer_on(site))
    tall = WORK / "tall.yaml"
    tall.write_text(surveyor.read_text() + "height: 1\n")
    show("through the arch", {"1 m high": arch_path(work, tall), "surveyor": arch_path(work, surveyor)})


def traverses() -> None:
    loop()
    for name in ("road", "scans"):
        site, work = SHARED / "data/traverses" / name, fresh(name)
        show(name, timed("run", site, "-o", work) | stage_seconds(work) | tool("score-traverse", site, work))
    show("OpenCV on road", peer_on(SHARED / "data/traverses/road"))


def pose_errors(site: Path, work: Path) -> list[Figures]:
    """For each stop but the first, its error as the covariance has it: metres, then a rotation vector in degrees."""
    truth, solved = stops_of(site / "truth/poses.json"), stops_of(work / "poses/poses.json")
    errors = []
    for name in truth.keys() - {"stop0"}:
        turn = Rotation.from_matrix(np.array(solved[name]["rotation"]) @ np.transpose(truth[name]["rotation"]))
        error = np.r_[np.subtract(solved[name]["origin"], truth[name]["origin"]), np.degrees(turn.as_rotvec())]
        errors.append(solved[name] | {"error": error})
    return errors


def summary_of(stops: list[Figures]) -> Figures:
    errors = np.array([stop["error"] for stop in stops])
    in_sigmas = errors / np.sqrt([np.diag(stop["covariance"]) for stop in stops])
    squared = [stop["error"] @ np.linalg.solve(stop["covariance"], stop["error"]) for stop in stops]
    return {"stops": len(stops), "tied": sum(stop["tied"] for stop in stops),
            "position_mm": 1000 * np.sqrt(3 * np.mean(errors[:, :3] ** 2)),
            "rotation_mrad": 1000 * np.radians(np.sqrt(3 * np.mean(errors[:, 3:] ** 2))),
            "within_1sigma_pct": 100 * np.mean(abs(in_sigmas) < 1),
            "within_3sigma_pct": 100 * np.mean(abs(in_sigmas) < 3),
            "mahalanobis_per_direction": np.sqrt(np.mean(squared) / 6),
            } | dict(zip(("x", "y", "z", "about_x", "about_y", "about_z"), np.sqrt(np.mean(in_sigmas ** 2, axis=0))))


def covariances() -> None:
    stops = []
    scene = WORK / "traverse.yaml"
    for seed in SEEDS:
        # Loops and open arcs in turn.
        scene.write_text("terrain: {radius: 10, relief: 0.1, rock_density: 1}\n"
                         "camera: {size: [480, 360], field_of_view: 70}\ntruth_cell: 0.2\n"
                         f"{RINGS}traverse: {{stops: 5, step: 3, turn: {72 if seed % 2 else 15}}}\n")
        timed("simulate", scene, "-o", WORK / f"traverse{seed}", "--seed", seed)
        timed("run", WORK / f"traverse{seed}", "-o", fresh("placed"), "--until", "poses")
        stops += pose_errors(WORK / f"traverse{seed}", WORK / "placed")
    show(f"{len(SEEDS)} traverses; x to about_z are RMS errors in sigmas", summary_of(stops))


def long_traverse() -> None:
    scene, site = WORK / "long.yaml", WORK / "long"
    scene.write_text("terrain: {radius: 45, relief: 0.3, craters: 30, rock_density: 0.5}\n"
                     "camera: {size: [480, 360], field_of_view: 70, samples: 1}\n"
                     f"{RINGS}traverse: {{stops: 100, step: 2.5, turn: 3.6, sun_step: 0}}\ntruth_cell: 0.5\n")
    timed("simulate", scene, "-o", site)
    for count in (25, 50, 100):
        figures = timed("run", *(site / f"stop{index}" for index in range(count)), "-o", fresh("many"))
        show(f"{count} stops", figures | stage_seconds(WORK / "many"))
    show("their poses", summary_of(pose_errors(site, WORK / "many")))
    show("their page", opening(WORK / "many"))
