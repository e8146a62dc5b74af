"""The package's surface: its keywords, docstrings and types, and its wheel."""
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import shadowline

# By command: the flags that its function does not have, and the keywords that are no flag.
DIFFERENCES = {
    "run": (set(), {"input"}),
    "simulate": (set(), {"scene"}),
    "match": (set(), {"left", "right"}),
    # Only a work directory knows where the vehicle is, and `update` has this keyword.
    "costmap": ({"safe_radius"}, {"cell", "grid"}),
    "plan": (set(), {"map"}),
    "evaluate": ({"batch"}, {"map", "start"}),
    "find": (set(), {"directory"}),
    "reach": (set(), {"directory"}),
}


def keywords_of(function):
    return {name.removesuffix("_") for name in inspect.signature(function).parameters} - {"progress", "self"}


@pytest.mark.parametrize("name", DIFFERENCES)
def test_keywords_are_the_flags(name, command):
    listed = re.findall(r"^  (?:-\w,)?--([\w-]+)", command(name, "--help").stdout, re.MULTILINE)
    flags = {flag.replace("-", "_") for flag in listed} - {"help"}
    keywords = keywords_of(getattr(shadowline, name))
    assert (flags - keywords, keywords - flags) == DIFFERENCES[name]


def test_update_has_the_keywords_of_run():
    assert keywords_of(shadowline.WorkDirectory.update) == keywords_of(shadowline.run) - {"input", "output"}


@pytest.mark.parametrize("name", shadowline.__all__)
def test_every_public_name_has_a_docstring_of_its_own(name):
    public = getattr(shadowline, name)
    assert public.__doc__ and not public.__doc__.startswith(f"{name}(")


def run_module(*arguments):
    return subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True, check=False)


def test_the_stub_lists_what_the_compiled_module_has():
    # pybind11 gives its classes a metaclass and a constructor, which a stub need not show.
    Path("allowed.txt").write_text(r"shadowline\._native\.(Job|LayerBuffer|CostMapHandle)(\.__init__)?" + "\n")
    ended = run_module("mypy.stubtest", "shadowline._native", "--allowlist", "allowed.txt")
    assert ended.returncode == 0, ended.stdout


def test_a_users_mistakes_are_found_by_mypy():
    Path("user.py").write_text("""import shadowline
work = shadowline.run("site", "out", cell=0.02)
length: float = shadowline.plan(work, (0, 0), (1, 1)).length + work.dem.height.size
shadowline.run("site", "out", cell="fine")
work.dem.hieght
""")
    complaints = run_module("mypy", "--strict", "user.py").stdout
    assert re.findall(r"^(\S+): error", complaints, re.MULTILINE) == ["user.py:4", "user.py:5"]


def test_the_wheel_installs_elsewhere_and_runs_a_site(checkout, build, monkeypatch):
    monkeypatch.syspath_prepend(checkout / "cmake")
    wheel = importlib.import_module("wheel_backend").pack_wheel(build, Path.cwd())
    monkeypatch.delenv("PYTHONPATH")
    for words in ([sys.executable, "-m", "venv", "--system-site-packages", "venv"],
                  ["venv/bin/pip", "install", "--no-index", "--force-reinstall", "--no-deps", wheel],
                  ["venv/bin/python", checkout / "tests/install/use_package.py", "venv"],
                  ["venv/bin/shadowline", "status", "out"]):
        subprocess.run(words, check=True)
    assert subprocess.run(["venv/bin/shadowline", "status", "nowhere"], check=False).returncode == 2
