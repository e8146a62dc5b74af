"""Checks format, lint and types of every source file (`lint`), or formats them (`format`)."""
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build-lint"
PASSED = BUILD / "passed"


def sources(*suffixes: str) -> list[str]:
    folders = [entry for entry in ROOT.iterdir() if not entry.name.startswith(("build", "node_modules", "."))]
    return sorted(str(file) for folder in folders for file in folder.rglob("*") if file.suffix in suffixes
                  and not (folder / "project.json").exists())


def passes(*command: str) -> bool:
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def included(file: Path, found: set[Path]) -> set[Path]:
    """The file and the project's own files that it includes, however indirectly."""
    if file.is_file() and file not in found:
        found.add(file)
        for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE):
            included(ROOT / name, found)
            included(ROOT / "pipeline/include" / name, found)
    return found


def tidy(unit: dict[str, str]) -> bool:
    """A unit that passed is not checked again until it, its flags or the checks change."""
    digest = hashlib.sha256(unit["command"].encode())
    for file in sorted(included(Path(unit["file"]), {ROOT / ".clang-tidy"})):
        digest.update(file.read_bytes())
    stamp = PASSED / digest.hexdigest()
    if not stamp.exists() and passes("clang-tidy", "--quiet", "-p", str(BUILD), unit["file"],
                                     f"--config-file={ROOT / '.clang-tidy'}",
                                     "--extra-arg=-Wno-unknown-warning-option",
                                     "--extra-arg=-Wno-ignored-optimization-argument"):
        stamp.touch()
    return stamp.exists()


def lint() -> bool:
    PASSED.mkdir(exist_ok=True)
    tools = [("clang-format", "--dry-run", "--Werror", *sources(".h", ".cpp")),
             ("node_modules/.bin/biome", "check"),
             ("node_modules/.bin/tsc",),
             ("shellcheck", "dev", ".ci/run", *sources(".sh")),
             (sys.executable, "-m", "flake8", *sources(".py", ".pyi")),
             (sys.executable, "-m", "mypy", "--strict", "--ignore-missing-imports", f"--cache-dir={BUILD / 'mypy'}",
              *(file for file in sources(".py", ".pyi") if not Path(file).is_relative_to(ROOT / "tests")))]
    units = json.loads((BUILD / "compile_commands.json").read_text())
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = [*pool.map(lambda command: passes(*command), tools), *pool.map(tidy, units)]
    print(f"lint: {sum(results)} of {len(results)} checks passed")
    return all(results)


def format_all() -> bool:
    return (passes("clang-format", "-i", *sources(".h", ".cpp"))
            and passes("node_modules/.bin/biome", "check", "--write"))


if __name__ == "__main__":
    sys.exit(0 if (format_all() if sys.argv[1] == "format" else lint()) else 1)
