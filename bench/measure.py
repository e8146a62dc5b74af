"""Running programs, and printing what they measured."""
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
WORK = ROOT / "build/bench"
SHADOWLINE = ROOT / "build/bin/shadowline"

Figures = dict[str, Any]


def output_of(*command: object, **environment: object) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False,
                            env=os.environ | {key: str(value) for key, value in environment.items()})
    if result.returncode != 0:
        sys.exit(f"{command} failed:\n{result.stderr}")
    return result.stdout


def fresh(name: str) -> Path:
    shutil.rmtree(WORK / name, ignore_errors=True)
    return WORK / name


def stage_seconds(folder: Path) -> Figures:
    stages = json.loads((folder / "summary.json").read_text())["stages"]
    return {name: stage["seconds"] for name, stage in stages.items()}


def timed(*arguments: object) -> Figures:
    """The wall time and the peak memory of one shadowline command."""
    output_of("/usr/bin/time", "-o", WORK / "time", "-f", "%e %M", SHADOWLINE, *arguments)
    seconds, kilobytes = (WORK / "time").read_text().split()
    return {"seconds": float(seconds), "MB": int(kilobytes) / 1024}


def tool(name: str, *arguments: object) -> Figures:
    """The last line of one of the shared scoring tools."""
    return dict(json.loads(output_of(SHARED / "tools" / name, *arguments).splitlines()[-1]))


def counters(name: str, **environment: object) -> dict[str, Figures]:
    """The counters of the C++ benchmarks of this name, by label."""
    text = output_of(ROOT / "build/bin/shadowline_bench", f"--benchmark_filter=^{name}/", "--benchmark_format=json",
                     **environment)
    return {run.get("label", run["name"].rsplit("/", 1)[0]):
            {key: value for key, value in run.items() if isinstance(value, float) and not key.endswith("_time")}
            for run in json.loads(text)["benchmarks"]}


def show(title: str, figures: Figures) -> None:
    print(f"  {title}: " + ", ".join(f"{key} {value:.4g}" for key, value in figures.items()), flush=True)
