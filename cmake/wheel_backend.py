"""The build backend that pip calls (PEP 517). It builds with CMake, and packs the result as a wheel.

It needs nothing from the package index, so pip can build where only the system's packages are at hand. The wheel links
the system's libraries, and so suits only machines that have the same ones.
"""
import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(Shadowline VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
RELEASE = f"{PROJECT['name']}-{VERSION}"
PYTHON_TAG = f"cp{sysconfig.get_config_var('py_version_nodot')}"
WHEEL_TAG = f"{PYTHON_TAG}-{PYTHON_TAG}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
# A compiler takes up to this many bytes.
COMPILER_MEMORY = 2 << 30
ADVICE = "Building needs the system packages in the [build] group of packages.txt: see docs/install.md."


def cmake(*arguments: object) -> None:
    if subprocess.run(["cmake", *map(str, arguments)], check=False).returncode != 0:
        sys.exit(f"CMake failed. {ADVICE}")


def compile_into(build: Path) -> None:
    if missing := [tool for tool in ("cmake", "ninja", "npm") if shutil.which(tool) is None]:
        sys.exit(f"There is no {' or '.join(missing)} on the path. {ADVICE}")
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    compilers = max(1, min(len(os.sched_getaffinity(0)), memory // COMPILER_MEMORY))
    cmake("-S", ROOT, "-B", build, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", "-DSHADOWLINE_TESTS=OFF",
          f"-DPython_EXECUTABLE={sys.executable}")
    cmake("--build", build, "--parallel", compilers, "--target", "shadowline", "shadowline_python")


def stage_package(build: Path, stage: Path) -> None:
    """Makes stage/shadowline: the Python package, with the program, the library and the presets inside it."""
    with tempfile.TemporaryDirectory() as prefix:
        cmake("--install", build, "--component", "python", "--prefix", prefix, "--strip")
        shutil.move(Path(prefix) / "lib/python3/dist-packages/shadowline", stage)
    installation = stage / "shadowline/installation"
    cmake("--install", build, "--component", "runtime", "--prefix", installation, "--strip")
    # A wheel cannot hold links, so the library takes the name by which it is loaded.
    for link in [path for path in installation.rglob("*") if path.is_symlink()]:
        link.resolve().replace(link)


def metadata() -> str:
    lines = ["Metadata-Version: 2.1", f"Name: {PROJECT['name']}", f"Version: {VERSION}",
             f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}",
             *(f"Requires-Dist: {dependency}" for dependency in PROJECT["dependencies"])]
    return "\n".join(lines) + "\n"


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    """With this, pip finds out about a missing dependency before the long build."""
    folder = Path(metadata_directory) / f"{RELEASE}.dist-info"
    folder.mkdir(exist_ok=True)
    (folder / "METADATA").write_text(metadata())
    (folder / "WHEEL").write_text(f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {WHEEL_TAG}\n")
    scripts = "".join(f"{name} = {function}\n" for name, function in PROJECT["scripts"].items())
    (folder / "entry_points.txt").write_text(f"[console_scripts]\n{scripts}")
    return folder.name


def record_line(stage: Path, file: Path) -> str:
    content = file.read_bytes()
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{file.relative_to(stage)},sha256={digest},{len(content)}\n"


def pack_wheel(build: Path, wheel_directory: Path) -> str:
    """Packs a finished build, and returns the wheel's name."""
    name = f"{RELEASE}-{WHEEL_TAG}.whl"
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch)
        stage_package(build, stage)
        record = f"{prepare_metadata_for_build_wheel(scratch)}/RECORD"
        files = sorted(path for path in stage.rglob("*") if path.is_file())
        with zipfile.ZipFile(wheel_directory / name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
            for file in files:
                wheel.write(file, file.relative_to(stage))
            wheel.writestr(record, "".join(record_line(stage, file) for file in files) + f"{record},,\n")
    return name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        compile_into(Path(build))
        return pack_wheel(Path(build), Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The source of the last commit."""
    name = f"{RELEASE}.tar.gz"
    subprocess.run(["git", "archive", f"--prefix={RELEASE}/", f"--add-virtual-file={RELEASE}/PKG-INFO:{metadata()}",
                    f"--output={Path(sdist_directory).resolve() / name}", "HEAD"], cwd=ROOT, check=True)
    return name
