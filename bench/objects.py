"""Finding objects."""
import json
import shutil
from pathlib import Path

import cv2
import numpy as np
from measure import ROOT, SHARED, WORK, Figures, fresh, output_of, show, timed, tool

# The constants were chosen on the seeds below 30.
SEEDS = range(101, 121)
# Neither is in any scene. The second has the battery's colour, and about its size.
ABSENT = ("  beacon: {colour: [30, 190, 60], box: [0.1, 0.1, 0.25]}\n"
          "  can: {colour: [230, 200, 30], cylinder: {radius: 0.05, height: 0.1}}\n")


def objects_in(file: Path) -> dict[str, Figures]:
    return dict(json.loads(file.read_text())["objects"])


def errors_of(true: Figures, found: Figures) -> Figures:
    """Of the centre, and of a box's long axis or a cylinder's axis; and of each coordinate in standard deviations."""
    column = 2 if "cylinder" in found["model"] else 0
    axis, true_axis = np.array(found["rotation"])[:, column], np.array(true["rotation"])[:, column]
    turn = np.degrees(np.cross(true_axis, axis) * np.sign(axis @ true_axis))
    shift = np.subtract(found["position"], true["position"])
    covariance = np.array(found["covariance"])
    # The axis does not show a turn about itself.
    across = np.delete(found["rotation"], column, axis=1).T
    turn_sigmas = np.sqrt(np.diag(across @ covariance[3:, 3:] @ across.T))
    return {"mm": 1000 * np.linalg.norm(shift), "degrees": np.degrees(np.arccos(min(abs(axis @ true_axis), 1))),
            "sigmas": np.r_[shift / np.sqrt(np.diag(covariance)[:3]), across @ turn / turn_sigmas]}


def simulated_site(seed: int) -> tuple[Path, Path]:
    """The site and its work directory. The sun, the soil and the light's tint change with the seed."""
    random = np.random.default_rng(seed)
    redness, tint = random.uniform(0, 1), random.uniform(-1, 1)
    scene = (ROOT / "data/scenes/objects.yaml").read_text().split("soil_colour")[0]
    (WORK / "objects.yaml").write_text(
        f"{scene}sun: {{heading: {random.uniform(0, 360)}, elevation: {random.uniform(20, 65)}}}\n"
        f"soil_colour: [255, {255 - 75 * redness}, {255 - 130 * redness}]\n"
        f"light_colour: [{205 + 50 * tint}, 205, {205 - 50 * tint}]\n")
    site, work = fresh("objects_site"), fresh("objects_work")
    timed("simulate", WORK / "objects.yaml", "-o", site, "--seed", seed)
    timed("run", site, "-o", work, "--until", "stereo")
    return site, work


def finding() -> None:
    errors, seconds = [], []
    missed = invented = false_leads = 0
    for seed in SEEDS:
        site, work = simulated_site(seed)
        (WORK / "wanted.yaml").write_text((site / "objects.yaml").read_text() + ABSENT)
        seconds.append(timed("find", work, "--objects", WORK / "wanted.yaml", "-o", WORK / "found.json")["seconds"])
        truth = objects_in(site / "truth/features.json")
        answers = objects_in(WORK / "found.json")
        found = {name: one for name, one in answers.items() if one["found"]}
        false_leads += sum(one["status"] == "seen_from_afar" for name, one in answers.items() if name not in truth)
        missed += len(truth.keys() - found.keys())
        invented += len(found.keys() - truth.keys())
        errors += [errors_of(truth[name], found[name]) for name in truth.keys() & found.keys()]
    sigmas = np.abs([error["sigmas"] for error in errors])
    show(f"{len(SEEDS)} sites",
         {"found": len(errors), "missed": missed, "invented": invented, "absent_but_seen_from_afar": false_leads,
          "median_seconds": np.median(seconds)}
         | {f"{name}_{unit}": np.quantile([error[unit] for error in errors], share)
            for unit in ("mm", "degrees") for name, share in (("median", 0.5), ("worst", 1.0))}
         | {f"within_{count}sigma_pct": 100 * np.mean(sigmas < count) for count in (1, 3)})


def worn_loop(loop: Path) -> Path:
    """A copy under bluish light, with a soft right eye, noise and hard compression. `wear-site` would make it grey."""
    site, random = fresh("worn"), np.random.default_rng(SEEDS[0])
    shutil.copytree(loop, site, copy_function=shutil.copyfile)
    # The folders would stay read-only like the originals, and could not be cleared.
    output_of("chmod", "-R", "u+w", site)
    for file in sorted(site.glob("stop*/images/*.jpg")):
        image = cv2.imread(str(file)) * [1.0, 0.85, 0.7]
        if file.stem.endswith("right"):
            image = cv2.GaussianBlur(image, (0, 0), 1.1)
        noisy = image + random.normal(0, 3, image.shape)
        cv2.imwrite(str(file), noisy.clip(1, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 70])
    return site


def loop_objects() -> None:
    loop = SHARED / "data/traverses/loop"
    for name, site in (("loop", loop), ("loop, worn", worn_loop(loop))):
        timed("run", site, "-o", fresh("loop"), "--until", "poses")
        search = timed("find", WORK / "loop", "--objects", loop / "objects.yaml", "-o", WORK / "found.json")
        score = tool("score-traverse", loop, WORK / "loop", WORK / "found.json")
        show(name, search | {key: value for key, value in score.items() if key.startswith("object")})


def mars_objects() -> None:
    """Real scenes in colour, which have none of the objects."""
    grey = SHARED / "data/mars/navcam-sol0709"
    for folder in sorted({*(SHARED / "data/mars").iterdir(), SHARED / "data/mars-110mm"} - {grey}):
        timed("run", folder, "-o", fresh("mars"), "--until", "stereo")
        timed("find", WORK / "mars", "--objects", SHARED / "data/traverses/loop/objects.yaml",
              "-o", WORK / "found.json")
        statuses = [one["status"] for one in objects_in(WORK / "found.json").values()]
        show(folder.name, {status: statuses.count(status) for status in ("found", "seen_from_afar", "not_found")})
