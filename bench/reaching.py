"""Reaching for the ground among rocks, replayed on the true terrain."""
import json
import re
import subprocess
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml  # type: ignore[import]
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
# The places around a target whose plane is its surface.
DISC = 0.01 * np.array([[x, y] for x in range(-3, 4) for y in range(-3, 4) if x * x + y * y <= 9])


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
        return self.normal(place + DISC)


def true_stance(arm: UrdfArm, truth: Raster, place: Array, heading: float) -> Array:
    """`map_from_rover`, on the plane through the ground under the wheels' middles."""
    forward, left = np.array([[np.cos(heading), np.sin(heading), 0], [-np.sin(heading), np.cos(heading), 0]])
    wheels = place + arm.wheels @ [forward[:2], left[:2]]
    up = truth.normal(wheels)
    ahead = np.cross(left, up) / np.linalg.norm(np.cross(left, up))
    return pose_of(np.c_[ahead, np.cross(up, ahead), up], np.r_[place, truth.at(wheels).mean()])


def room_over(truth: Raster, points: Array) -> float:
    return float((points[:, 2] - truth.at(points)).min())


def has_room(arm: UrdfArm, ground: Raster, base: Array, rows: Array) -> bool:
    points = moved(base, arm.moving_points(rows))
    shifts = ROOM * np.array([[0, 0, -1], [.7, 0, -.7], [-.7, 0, -.7], [0, .7, -.7], [0, -.7, -.7]])
    return all(room_over(ground, points + shift) > 0 for shift in shifts) and arm.least_gap(rows) > ROOM


def placements(arm: UrdfArm, surface: Raster, ground: Raster, base: Array, target: Array, starts: Array) -> list[Array]:
    """The joints that put the tool on the surface, with room over the ground there and a little way back."""
    if not np.isfinite(surface.at(target + DISC)).all():
        return []
    place = moved(np.linalg.inv(base), np.r_[target, surface.at(target)][None])[0]
    direction = base[:3, :3].T @ -surface.normal_at(target)
    found = []
    for start in starts:
        there = arm.solve(place, direction, start)
        back = None if there is None else arm.solve(place - WAY_BACK * direction, direction, there)
        if there is not None and back is not None and has_room(arm, ground, base, np.array([there, back])):
            found.append(there)
    return found


def highest_possible(work: Path) -> Raster:
    """What the map leaves open: three sigmas over measured ground, and the ceiling of hidden ground. Else NaN."""
    highest = Raster(work / "dem/dem.tif")
    sigma, ceiling = (Raster(work / f"dem/{name}.tif").values for name in ("sigma_local", "ceiling"))
    highest.values = np.fmax(highest.values + 3 * sigma, ceiling)
    return highest


@dataclass
class Target:
    place: Array
    rover: Array
    heading: float
    # Whether it is reachable by the map too: on the map's surface, and with its uncertainty and hidden ground counted.
    is_certain: bool


def reachable_targets(arm: UrdfArm, site: Path, work: Path, reach: float) -> list[Target]:
    """Places in the cameras' sight, with room on the true terrain. `reach` bounds the rover's coordinates."""
    truth, seen = Raster(site / "truth/dem.tif"), Raster(site / "truth/visibility.tif")
    zones, rocks = Raster(work / "costmap/zones.tif"), Raster(site / "truth/dem.tif")
    tops = truth.values - ndimage.grey_opening(truth.values, round(0.6 / truth.cell)) > ROCK_HEIGHT
    rocks.values = truth.cell * ndimage.distance_transform_edt(~tops)
    random = np.random.default_rng(SEED)
    dem, highest = Raster(work / "dem/dem.tif"), highest_possible(work)
    targets: list[Target] = []
    while sum(target.is_certain for target in targets) < TARGETS:
        place, heading = random.uniform(-reach, reach, 2), random.uniform(-np.pi, np.pi)
        target = place + random.uniform(-1, 1, 2)
        if zones.at(place, 0) not in (1, 2) or seen.at(target, 0) != 2 or not rocks.at(target) < ROCK_DISTANCE:
            continue
        base = true_stance(arm, truth, place, heading)
        in_truth = placements(arm, truth, truth, base, target, random.uniform(arm.lower, arm.upper, (3, len(arm.axes))))
        if in_truth:
            on_map = placements(arm, dem, highest, base, target, np.array(in_truth))
            targets.append(Target(target, place, heading, is_certain=bool(on_map)))
    return targets


def degrees_between(first: Array, second: Array) -> float:
    return float(np.degrees(np.arccos(np.clip(first @ second, -1, 1))))


def replayed(arm: UrdfArm, truth: Raster, dem: Raster, result: Figures, target: Array) -> Figures:
    table = np.array(result["trajectory"])
    times, rows = table[:, 0], np.radians(table[:, 1:])
    dense = np.transpose([np.interp(np.linspace(0, times[-1], 3 * len(times)), times, joint) for joint in rows.T])
    base = pose_of(result["base"]["rotation"], result["base"]["origin"])
    resettled = true_stance(arm, truth, np.array(result["at"][:2]), np.radians(result["at"][2]))
    tool = base @ arm.rover_from_links(rows[-1:])[-1][0]
    velocities = np.diff(rows, axis=0) / np.diff(times)[:, None]
    # Without a taught file, a joint takes a second to its full velocity.
    accelerations = np.diff(velocities, axis=0, prepend=0, append=0) / np.diff(times).max()
    # The DEM's interpolation is NaN beside a cell that was not measured.
    height = np.nan_to_num(dem.at(target), nan=result["target"]["position"][2])
    # The tool is a line behind its tip. Its last centimetres are meant to touch, and are left out.
    shaft = moved(arm.rover_from_links(dense)[-1], np.outer(np.arange(-0.065, -0.025, 0.005), [0, 0, 1]))
    links = arm.moving_points(dense)
    points = np.vstack([links, shaft.reshape(-1, 3)])
    return {"mm": 1000 * np.linalg.norm(tool[:3, 3] - np.r_[target, height]),
            "degrees": degrees_between(tool[:3, 2], -np.array(result["target"]["normal"])),
            "true_mm": 1000 * abs(tool[2, 3] - truth.at(target)),
            "true_degrees": degrees_between(tool[:3, 2], -truth.normal_at(target)),
            "ground": room_over(truth, moved(base, points)), "resettled": room_over(truth, moved(resettled, points)),
            "links": room_over(truth, moved(base, links)), "links_resettled": room_over(truth, moved(resettled, links)),
            "itself": arm.least_gap(dense),
            "past_limit": bool((rows < arm.lower).any() or (rows > arm.upper).any() or rows[0].any()
                               or (abs(velocities) > arm.velocity).any() or (abs(accelerations) > arm.velocity).any())}


def run_reach(work: Path, target: Target) -> tuple[subprocess.CompletedProcess[str], float]:
    """With the seconds that the whole process takes."""
    command = [SHADOWLINE, "reach", work, "--arm", URDF, "-o", WORK / "reach.json",
               f"--at={target.rover[0]},{target.rover[1]},{np.degrees(target.heading)}",
               f"--to={target.place[0]},{target.place[1]}"]
    start = time.perf_counter()
    outcome = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    return outcome, time.perf_counter() - start


def reach_on(name: str, site: Path, work: Path, reach: float) -> None:
    arm = UrdfArm(URDF, yaml.safe_load(ROVER.read_text()))
    truth, dem = Raster(site / "truth/dem.tif"), Raster(work / "dem/dem.tif")
    targets = reachable_targets(arm, site, work, reach)
    replays, seconds = [], []
    refusals: Counter[str] = Counter()
    for target in targets:
        outcome, taken = run_reach(work, target)
        seconds.append(taken)
        if outcome.returncode == 0:
            result = json.loads((WORK / "reach.json").read_text())
            replays.append(replayed(arm, truth, dem, result, target.place)
                           | {"is_certain": target.is_certain, "is_warned": "may meet it" in outcome.stderr})
        else:
            cause = re.sub(r"-?\d+\.\d+", "#", outcome.stderr.splitlines()[-1])
            refusals[f"{'certain' if target.is_certain else 'uncertain'}, {cause}"] += 1
    of = {key: np.array([replay[key] for replay in replays]) for key in replays[0]}
    solved = (of["mm"] <= 1) & (of["degrees"] <= 1)
    show(name, {"solved_pct": 100 * np.sum(solved & of["is_certain"]) / TARGETS,
                "with_the_uncertain": len(targets), "solved_of_those_pct": 100 * solved.sum() / len(targets),
                "median_seconds": np.median(seconds), "worst_seconds": max(seconds),
                "worst_mm": of["mm"].max(), "worst_degrees": of["degrees"].max()})
    collides = ~(np.minimum(of["ground"], of["itself"]) > 0)
    show("replayed", {"trajectories": len(replays), "warned_of_early_contact": of["is_warned"].sum(),
                      "colliding": collides.sum(), "of_those_certain": np.sum(collides & of["is_certain"]),
                      "of_those_unwarned": np.sum(collides & ~of["is_warned"]),
                      "least_mm_from_links_to_ground": 1000 * of["links"].min(),
                      "least_mm_from_links_if_resettled": 1000 * of["links_resettled"].min(),
                      "colliding_if_resettled": np.sum(~(of["resettled"] > 0)),
                      "past_a_limit": of["past_limit"].sum(),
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
