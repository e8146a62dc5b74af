"""What all calls share: errors, warnings, progress, threads and Ctrl-C."""
import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import shadowline

# So many runs take many minutes.
ENDLESS_EVALUATION = """
import numpy, shadowline
level = shadowline.costmap(numpy.zeros((100, 100)), cell=0.1)
shadowline.evaluate(level, {"circles": [(3, 90)] * 4}, start=(5, 3, 0), runs=100_000,
                    progress=lambda *step: print("under way", flush=True))
"""


def test_errors_have_the_commands_class_and_message(work, command):
    red = work.costmap.grid.xy(*np.argwhere(work.costmap.zones == 3)[0])
    green = work.costmap.grid.xy(*np.argwhere(work.costmap.zones == 1)[0])
    costs = work.path / "costmap/cost.tif"
    cases = [
        (lambda: shadowline.run("nowhere", "out"), ["run", "nowhere", "-o", "out"]),
        (lambda: shadowline.run("nowhere", "out", cell=-1), ["run", "nowhere", "-o", "out", "--cell=-1"]),
        (lambda: shadowline.run("nowhere", "out", matcher="scanlin"),
         ["run", "nowhere", "-o", "out", "--matcher=scanlin"]),
        (lambda: shadowline.plan(costs, (1,), green, output="p.json"),
         ["plan", costs, "--from=1", "--to=0,0", "-o", "p.json"]),
        (lambda: shadowline.plan(costs, green, red, output="p.json"),
         ["plan", costs, "--from={},{}".format(*green), "--to={},{}".format(*red), "-o", "p.json"])]
    statuses = set()
    for call, words in cases:
        ended = command(*words)
        with pytest.raises({2: shadowline.InputError, 3: shadowline.NoAnswer}[ended.returncode]) as caught:
            call()
        assert f"error: {caught.value}\n" == ended.stderr
        statuses.add(ended.returncode)
    assert statuses == {2, 3}
    assert not issubclass(shadowline.NoAnswer, shadowline.InputError)


@pytest.mark.parametrize("keywords", [{"cell": float("nan")}, {"cell": (1, 2)}, {"cell": True}, {"cell": 1j},
                                      {"cell": []}, {"strict": "no"}, {"threads": -1}, {"weights": {"slop": 1}},
                                      {"rover": "a\0b"}, {"max_triangles": 1000.5}, {"zones": [object()]},
                                      {"calibration": True}, {"nodes": ["a", "b"]}, {"origin": {1, 2}},
                                      {"progress": 3}])
def test_bad_values_are_refused_before_any_work(site, keywords):
    with pytest.raises(shadowline.InputError, match=next(iter(keywords)).replace("_", "-")):
        shadowline.run(site, "out", **keywords)
    assert not Path("out").exists()


def test_a_name_that_is_not_utf8_keeps_its_message():
    with pytest.raises(shadowline.InputError, match="caf\ufffd"):
        shadowline.open(os.fsdecode(b"caf\xe9"))


def test_warnings_point_at_the_callers_line_and_can_be_errors():
    with pytest.warns(shadowline.ShadowlineWarning, match="cells of 5 m") as caught:
        shadowline.costmap(np.zeros((9, 9)), cell=5)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(shadowline.ShadowlineWarning):
        warnings.simplefilter("error")
        shadowline.costmap(np.zeros((9, 9)), cell=5)


def test_a_repeated_warning_is_shown_each_time():
    script = "import numpy, shadowline\nfor _ in range(2): shadowline.costmap(numpy.zeros((9, 9)), cell=5)"
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ended.stderr.count("cells of 5 m") == 2 and ended.stdout == ""


def test_progress_comes_in_the_callers_thread_and_messages_are_logged(site, caplog):
    steps = []
    with caplog.at_level(logging.INFO, "shadowline"):
        shadowline.run(site, "out", until="stereo", progress=lambda *step: steps.append((threading.get_ident(), *step)))
    assert {step[0] for step in steps} == {threading.get_ident()}
    *_, (_, task, done, total) = steps
    assert task == "stereo" and done == total > 1
    assert "epipolar error" in caplog.text


def test_a_cost_map_counts_its_steps():
    steps = []
    shadowline.costmap(np.zeros((50, 50)), cell=0.1, progress=lambda *step: steps.append(step))
    assert len(steps) > 1 and steps == [("costmap", done + 1, len(steps)) for done in range(len(steps))]


def test_a_process_that_is_forked_during_a_run_does_not_keep_its_lock(site, caplog):
    forks = multiprocessing.get_context("fork")
    may_end = forks.Event()
    child = forks.Process(target=may_end.wait, args=[60])
    shadowline.run(site, "out", until="stereo", progress=lambda *step: child.pid or child.start())
    with caplog.at_level(logging.INFO, "shadowline"):
        shadowline.open("out")
    assert child.is_alive() and "waiting" not in caplog.text
    may_end.set()
    child.join()


def test_an_exception_in_progress_stops_the_call_and_the_next_goes_on(site):
    with pytest.raises(ZeroDivisionError):
        shadowline.run(site, "out", progress=lambda *step: 1 / 0)
    assert not Path("out/report").exists()
    assert np.isfinite(shadowline.run(site, "out", until="dem").dem.height).any()


def test_ctrl_c_stops_a_long_call():
    with subprocess.Popen([sys.executable, "-c", ENDLESS_EVALUATION], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        assert process.stdout.readline() == "under way\n"
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert errors.endswith("KeyboardInterrupt\n") and process.returncode == -signal.SIGINT


def test_python_runs_while_a_call_does():
    """The call goes on until the main thread has seen it under way, and has told it to stop."""
    under_way, seen = threading.Event(), threading.Event()

    def progress(*step):
        under_way.set()
        if seen.is_set():
            raise InterruptedError

    level = shadowline.costmap(np.zeros((100, 100)), cell=0.1)
    with ThreadPoolExecutor() as pool:
        call = pool.submit(shadowline.evaluate, level, {"circles": [(3, 90)] * 4}, start=(5, 3, 0), runs=100_000,
                           progress=progress)
        while not call.done() and not under_way.wait(0.1):
            pass
        assert shadowline.plan(level, (2, 2), (8, 2)).length == pytest.approx(6) and call.running()
        seen.set()
        assert isinstance(call.exception(), InterruptedError)


def test_calls_in_several_threads_give_the_same_result():
    heights = np.random.default_rng(1).normal(0, 0.005, (150, 150))
    with ThreadPoolExecutor(4) as pool:
        maps = list(pool.map(lambda threads: shadowline.costmap(heights, cell=0.05, threads=threads), [1, 2, None, 1]))
    for other in maps[1:]:
        np.testing.assert_array_equal(other.cost, maps[0].cost)


@pytest.mark.parametrize("order", ["shadowline, cv2, osgeo.gdal", "osgeo.gdal, cv2, shadowline"])
def test_it_leaves_opencv_and_gdal_as_they_are(site, order):
    script = f"""
import {order}
osgeo.gdal.UseExceptions()
cv2.setNumThreads(3)
state = lambda: (cv2.getNumThreads(), osgeo.gdal.GetCacheMax(), osgeo.gdal.GetDriverCount())
before = state()
shadowline.run({str(site)!r}, "out", until="dem")
open("cut.tif", "wb").write(open("out/dem/dem.tif", "rb").read(600))
try:
    shadowline.costmap("cut.tif")
except shadowline.InputError:
    print("ours")
try:
    osgeo.gdal.Open("nowhere.tif")
except RuntimeError:
    print("theirs")
assert state() == before and osgeo.gdal.Open("out/dem/dem.tif").RasterXSize > 0
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout) == (0, "ours\ntheirs\n"), ended.stderr
