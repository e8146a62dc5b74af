"""Terrain maps, paths and drive commands from a lander's or rover's stereo images.

    work = shadowline.run("site", "out", cell=0.02, radius=7)
    heights = work.dem.height
    path = shadowline.plan(work, from_=(1.6, 0), to=(2.6, -1)).path

Each function does what the command of its name does. Its keywords are that command's flags, with underscores for
hyphens, and None stands for a flag's default. Units are metres, seconds and degrees.

A call raises `InputError` for bad input and `NoAnswer` where sound input has no answer. It gives the command's
warnings as `ShadowlineWarning`, and logs its other messages to the logger "shadowline" at the level INFO. Other Python
threads run meanwhile, and Ctrl-C stops it. Its keyword `progress` takes a function of (task, done, total), which is
told of each step. Matching one pair and searching for a path have no steps to count.
"""
from . import _native
from ._cameras import Camera, StereoPair, read_cameras
from ._cost_maps import CostMap, Rock, costmap
from ._errors import Error, InputError, NoAnswer, ShadowlineWarning
from ._evaluation import ChainRisk, Evaluation, evaluate
from ._manipulation import ArmMotion, Findings, FoundObject, find, reach
from ._matching import Match, match
from ._planning import Plan, Segment, Visit, plan
from ._terrain import Dem, Grid
from ._work_directory import Status, WorkDirectory, open, run, simulate

__version__: str = _native.version()

__all__ = ["ArmMotion", "Camera", "ChainRisk", "CostMap", "Dem", "Error", "Evaluation", "Findings", "FoundObject",
           "Grid", "InputError", "Match", "NoAnswer", "Plan", "Rock", "Segment", "ShadowlineWarning", "Status",
           "StereoPair", "Visit", "WorkDirectory", "costmap", "evaluate", "find", "match", "open", "plan", "reach",
           "read_cameras", "run", "simulate"]

# Tracebacks then name the package, and not its private file.
for _class in (Error, InputError, NoAnswer, ShadowlineWarning):
    _class.__module__ = __name__
