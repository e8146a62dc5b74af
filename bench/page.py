"""The page in a browser: how true a pick is, and how long it takes to open."""
import json
import subprocess
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import ROOT, SHADOWLINE, WORK, Figures, fresh, output_of, show, timed

# The tests use another.
SEEDS = range(11, 16)
# As in the scene.
DISC = (3.9, 0.9)


@contextmanager
def served(work: Path) -> Iterator[str]:
    """The address of a server of this work directory."""
    with subprocess.Popen([SHADOWLINE, "serve", work, "--port", "0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          text=True) as server:
        try:
            yield next(word for line in server.stdout or [] for word in line.split() if word.startswith("http://"))
        finally:
            server.terminate()


def opening(work: Path) -> Figures:
    """The seconds that the server takes to send the page's data, and that the page takes to open."""
    with served(work) as address:
        start = time.perf_counter()
        with urllib.request.urlopen(urllib.request.Request(address + "report/data.js",
                                                           headers={"Accept-Encoding": "br"})) as answer:
            size = len(answer.read())
        sending = {"data_MB": size / 1e6, "seconds_to_send": time.perf_counter() - start}
        script = ROOT / "tests/report/opening_time.js"
        return sending | dict(json.loads(output_of("node", script, address)))


def page() -> None:
    for seed in SEEDS:
        site = fresh("target")
        timed("simulate", ROOT / "tests/support/target_scene.yaml", "-o", site, "--seed", seed)
        timed("run", site, "-o", fresh("picked"), "--cell", 0.02, "--radius", 6)
        with served(WORK / "picked") as address:
            errors = json.loads(output_of("node", ROOT / "tests/report/picking.js", address, *DISC))
        show(f"seed {seed}, a pick's error in mm", {view: 1000 * error for view, error in errors.items()})
    timed("demo", "-o", fresh("demo"))
    show("the demo", opening(WORK / "demo"))
    timed("run", WORK / "demo/site", "-o", fresh("fine"), "--cell", 14 / 4000, "--radius", 7)
    show("4000² cells", opening(WORK / "fine"))
