"""Seeded missions of the fetch scenario, judged on the simulator's truth."""
import json
import math
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import ROOT, SHADOWLINE, Figures, fresh, show, timed

# The constants were chosen on the seeds up to 50, and from 101 on.
SEEDS = range(51, 101)
SEEDS_WITH_FAULTS = range(51, 61)
# In metres. A rover that ends further from its start has not returned.
HOME = 0.5
# The exit statuses of a mission that is done, and of one that stops.
DONE, STOPPED = 0, 3


def log_in(folder: Path) -> Figures:
    return dict(json.loads((folder / "mission/mission.json").read_text()))


def rehearsed(seed: int, flags: tuple[str, ...]) -> Figures:
    folder = fresh(f"fetch{seed}")
    result = subprocess.run([SHADOWLINE, "mission", "fetch", "-o", folder, "--seed", str(seed), "--threads", "1",
                             *flags], capture_output=True, text=True, check=False)
    if result.returncode not in (DONE, STOPPED):
        sys.exit(f"seed {seed} failed:\n{result.stderr}")
    log = log_in(folder)
    if log["status"] != "done":
        print(f"  seed {seed} stopped: {log['reason']}", flush=True)
    return log


def is_truly_done(log: Figures) -> bool:
    truth = log["truth"]
    is_assembled = all(truth["objects"][name]["state"] == "assembled" for name in ("battery", "cup"))
    return is_assembled and math.hypot(*truth["end"][:2]) < HOME and truth["accident"] is None


def median_and_most(values: list[float]) -> Figures:
    return {"median": statistics.median(values), "most": max(values)}


def campaign(title: str, seeds: range, *flags: str) -> list[Figures]:
    """Shows the figures of a mission for each seed, and returns the logs of those that are done."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        logs = list(pool.map(lambda seed: rehearsed(seed, flags), seeds))
    done = [log for log in logs if log["status"] == "done"]
    show(f"{len(logs)} {title}", {"done": len(done), "truly_done": sum(map(is_truly_done, done)),
                                  "accidents": sum(log["truth"]["accident"] is not None for log in logs)})
    show("simulated seconds", median_and_most([log["time"] for log in done]))
    show("metres driven", median_and_most([log["truth"]["distance"] for log in done]))
    show("a mission's largest error of position, m", median_and_most(
        [max(math.dist(stop["true"][:2], stop["estimated"][:2]) for stop in log["track"]) for log in logs]))
    show("objects from their slots, mm", median_and_most(
        [1000 * fate["error"] for log in done for fate in log["truth"]["objects"].values() if "error" in fate]))
    return done


def missions() -> None:
    done = campaign("missions", SEEDS)
    by_stops = sorted(done, key=lambda log: len(log["track"]))
    for title, log in (("median", by_stops[len(done) // 2]), ("longest", by_stops[-1])):
        folder = fresh("fetch")
        figures = timed("mission", "fetch", "-o", folder, "--seed", log["seed"])
        figures |= {"stops": len(log["track"]), "same_log": log_in(folder) == log}
        show(f"the {title} again, on all cores", figures)
    campaign("missions with a worn head and faults", SEEDS_WITH_FAULTS, "--faults",
             str(ROOT / "examples/mission_faults.yaml"))
