"""What the Python tests share. They need the package of a build on PYTHONPATH, which CTest sets."""
import os
import subprocess
import warnings
from pathlib import Path

import pytest
import shadowline

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(shadowline.__file__).parents[2]


@pytest.fixture(scope="session")
def checkout():
    return ROOT


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def reference_data():
    """The folder of reference data, which is not part of the project, and may be missing."""
    return ROOT.parent / "shared/data"


@pytest.fixture(scope="session")
def command():
    """Runs the program, and returns how it ended."""
    def run(*words):
        return subprocess.run([BUILD / "bin/shadowline", *map(str, words)], capture_output=True, text=True, check=False)
    return run


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    return shadowline.simulate(ROOT / "tests/support/small_scene.yaml", output=tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="session")
def work(site, tmp_path_factory):
    """The site's work directory. Tests must not change it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", shadowline.ShadowlineWarning)
        return shadowline.run(site, tmp_path_factory.mktemp("work"), cell=0.04, radius=4)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}")
