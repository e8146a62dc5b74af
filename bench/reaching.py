"""Reaching for the ground among rocks, replayed on the true terrain."""
import json
import re
import subprocess
import time
from collections import Counter
from pathlib import Path

import numpy as np
import yaml
from measure import SHADOWLINE, SHARED, WORK, Figures, fresh, show, timed
from osgeo import gdal
from scipy import ndimage
from urdf_arm import Array, UrdfArm, moved, pose_of

URDF, ROVER = SHARED / "rovers/arm.urdf", SHARED / "rovers/surveyor.yaml"
TARGETS = 200
# The constants were chosen on the seeds below 30.
SEED = 101
# In metres. A target is reachable if the arm has this much room on the true terrain, there and a little way back.
ROOM = 0.02
WAY_BACK = 0.05
# In metres. A target is among rocks if one of this height is this near.
ROCK_HEIGHT = 0.05
ROCK_DISTANCE = 0.25


class Raster:
    def __init__(self, file: Path) -> None:
        dataset = gdal.Open(str(file))
        self.west, self.cell, _, self.north, _, _ = dataset.GetGeoTransform()
        self.values = dataset.ReadAsArray().astype(float)

    def at(self, places: Array, order: int = 1) -> Array:
        rows, columns = (self.north - places[..., 1]) / self.cell - .5, (places[..., 0] - self.west) / self.cell - .5
        return np.asarray(ndimage.map_coordinates(self.values, [np.ravel(rows), np.ravel(columns)], order=order,
                                                  cval=np.nan).reshape(np.shape(rows)))

    def normal(self, places: Array) -> Array:
        """Of the plane through the heights at these places."""
        offsets = np.c_[places - places.mean(axis=0), np.ones(len(places))]
        slopes = np.linalg.lstsq(offsets, self.at(places), rcond=None)[0][:2]
        return np.asarray(np.r_[-slopes, 1] / np.sqrt(1 + slopes @ slopes))

    def normal_at(self, place: Array) -> Array:
        lattice = np.array([[x, y] for x in range(-3, 4) for y in range(-3, 4) if x * x + y * y <= 9])
        return self.normal(place + 0.01 * lattice)


def true_stance(arm: UrdfArm, truth: Raster, place: Array, heading: float) -> Array:
    """`map_from_rover`, on the plane through the ground under the wheels' middles."""
    forward, left = np.array([[np.cos(heading), np.sin(heading), 0], [-np.sin(heading), np.cos(heading), 0]])
    wheels = place + arm.wheels @ [forward[:2], left[:2]]
    up = truth.normal(wheels)
    ahead = np.cross(left, up) / np.linalg.norm(np.cross(left, up))
    return pose_of(np.c_[ahead, np.cross(up, ahead), up], np.r_[place, truth.at(wheels).mean()])


def room_over(truth: Raster, points: Array) -> float:
    return float((points[:, 2] - truth.at(points)).min())


def has_room(arm: UrdfArm, truth: Raster, base: Array, joints: Array) -> bool:
    points = moved(base, arm.moving_points(joints[None]))
    shifts = ROOM * np.array([[0, 0, -1], [.7, 0, -.7], [-.7, 0, -.7], [0, .7, -.7], [0, -.7, -.7]])
    return min(room_over(truth, points + shift) for shift in shifts) > 0 and arm.least_gap(joints[None]) > ROOM


def is_reachable(arm: UrdfArm, truth: Raster, base: Array, target: Array, random: np.random.Generator) -> bool:
    place = moved(np.linalg.inv(base), np.r_[target, truth.at(target)][None])[0]
    direction = base[:3, :3].T @ -truth.normal_at(target)
    for _ in range(4):
        there = arm.solve(place, direction, random.uniform(arm.lower, arm.upper))
        back = None if there is None else arm.solve(place - WAY_BACK * direction, direction, there)
        if there is not None and back is not None and all(has_room(arm, truth, base, one) for one in (there, back)):
            return True
    return False


def reachable_targets(arm: UrdfArm, site: Path, work: Path, reach: float) -> list[tuple[Array, float, Array]]:
    """Where the rover stands, its heading, and a place that the cameras saw. `reach` bounds the coordinates."""
    truth, seen = Raster(site / "truth/dem.tif"), Raster(site / "truth/visibility.tif")
    zones, rocks = Raster(work / "costmap/zones.tif"), Raster(site / "truth/dem.tif")
    tops = truth.values - ndimage.grey_opening(truth.values, round(0.6 / truth.cell)) > ROCK_HEIGHT
    rocks.values = truth.cell * ndimage.distance_transform_edt(~tops)
    random = np.random.default_rng(SEED)
    targets: list[tuple[Array, float, Array]] = []
    while len(targets) < TARGETS:
        place, heading = random.uniform(-reach, reach, 2), random.uniform(-np.pi, np.pi)
        target = place + random.uniform(-1, 1, 2)
        if zones.at(place, 0) not in (1, 2) or seen.at(target, 0) != 2 or not rocks.at(target) < ROCK_DISTANCE:
            continue
        if is_reachable(arm, truth, true_stance(arm, truth, place, heading), target, random):
            targets.append((place, heading, target))
    return targets


def degrees_between(first: Array, second: Array) -> float:
    return float(np.degrees(np.arccos(min(first @ second, 1))))


def replayed(arm: UrdfArm, truth: Raster, dem: Raster, result: Figures, target: Array) -> Figures:
    table = np.array(result["trajectory"])
    times, rows = table[:, 0], np.radians(table[:, 1:])
    dense = np.transpose([np.interp(np.linspace(0, times[-1], 3 * len(times)), times, joint) for joint in rows.T])
    base = pose_of(result["base"]["rotation"], result["base"]["origin"])
    resettled = true_stance(arm, truth, np.array(result["at"][:2]), np.radians(result["at"][2]))
    tool = base @ arm.rover_from_links(rows[-1:])[-1][0]
    points = arm.moving_points(dense)
    velocities = np.diff(rows, axis=0) / np.diff(times)[:, None]
    # Without a taught file, a joint takes a second to its full velocity.
    accelerations = np.diff(velocities, axis=0, prepend=0, append=0) / np.diff(times).max()
    return {"mm": 1000 * np.linalg.norm(tool[:3, 3] - np.r_[target, dem.at(target)]),
            "degrees": degrees_between(tool[:3, 2], -np.array(result["target"]["normal"])),
            "true_mm": 1000 * abs(tool[2, 3] - truth.at(target)),
            "true_degrees": degrees_between(tool[:3, 2], -truth.normal_at(target)),
            "ground": room_over(truth, moved(base, points)), "resettled": room_over(truth, moved(resettled, points)),
            "itself": arm.least_gap(dense),
            "past_limit": bool((rows < arm.lower).any() or (rows > arm.upper).any() or rows[0].any()
                               or (abs(velocities) > arm.velocity).any() or (abs(accelerations) > arm.velocity).any())}


def reach_on(name: str, site: Path, work: Path, reach: float) -> None:
    arm = UrdfArm(URDF, yaml.safe_load(ROVER.read_text()))
    truth, dem = Raster(site / "truth/dem.tif"), Raster(work / "dem/dem.tif")
    replays, seconds = [], []
    refusals: Counter[str] = Counter()
    for place, heading, target in reachable_targets(arm, site, work, reach):
        command = [SHADOWLINE, "reach", work, "--arm", URDF, f"--at={place[0]},{place[1]},{np.degrees(heading)}",
                   f"--to={target[0]},{target[1]}", "-o", WORK / "reach.json"]
        start = time.perf_counter()
        outcome = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
        seconds.append(time.perf_counter() - start)
        if outcome.returncode == 0:
            replays.append(replayed(arm, truth, dem, json.loads((WORK / "reach.json").read_text()), target))
        else:
            refusals[re.sub(r"-?\d+\.\d+", "#", outcome.stderr.splitlines()[-1])] += 1
    of = {key: np.array([replay[key] for replay in replays]) for key in replays[0]}
    # The DEM's interpolation is NaN beside a cell that was not measured, and then only the direction is checked.
    show(name, {"solved_pct": 100 * np.sum(~(of["mm"] > 1) & (of["degrees"] <= 1)) / TARGETS,
                "median_seconds": np.median(seconds), "worst_seconds": max(seconds),
                "worst_mm": np.nanmax(of["mm"]), "worst_degrees": of["degrees"].max(),
                "colliding": np.sum(np.minimum(of["ground"], of["itself"]) <= 0), "past_a_limit": of["past_limit"].sum(),
                "least_mm_to_ground": 1000 * of["ground"].min(), "least_mm_to_itself": 1000 * of["itself"].min(),
                "least_mm_to_ground_if_resettled": 1000 * of["resettled"].min(),
                "median_mm_to_true_surface": np.median(of["true_mm"]),
                "median_degrees_to_true_normal": np.median(of["true_degrees"])})
    for refusal, count in refusals.most_common():
        print(f"    {count} × {refusal}")


def reaching() -> None:
    loop = SHARED / "data/traverses/loop"
    timed("run", loop, "-o", fresh("loop"), "--cell", 0.02, "--radius", 11, "--rover", ROVER, "--until", "costmap")
    reach_on("loop", loop, WORK / "loop", reach=9)
    (WORK / "rocky.yaml").write_text("terrain: {radius: 5, rock_density: 6}\ncamera: {size: [1024, 768]}\n"
                                     "truth_cell: 0.005\n")
    timed("simulate", WORK / "rocky.yaml", "-o", fresh("rocky_site"), "--seed", SEED)
    timed("run", WORK / "rocky_site", "-o", fresh("rocky"), "--cell", 0.02, "--radius", 5, "--rover", ROVER,
          "--until", "costmap")
    reach_on("one panorama", WORK / "rocky_site", WORK / "rocky", reach=3.5)
