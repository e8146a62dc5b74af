"""Finding objects, and reaching with an arm."""
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats
from ._calls import FilePath, Numbers, Progress, as_keywords, result_of


@dataclass(frozen=True, eq=False, kw_only=True)
class FoundObject:
    """What is known of one object.

    Attributes:
        found: Whether its shape fits and its pose is known.
        status: "found", "seen_from_afar" or "not_found".
        position: Its centre in the map; None if it is not found at all.
        rotation: The 3 × 3 matrix map_from_object, if it is found.
        covariance: 6 × 6, if it is found: the centre in metres, then a rotation about the map's axes in degrees.
        votes: How many views saw it there.
        look_from: If it is only seen from afar, the x, y and heading of a place with a better view.
    """

    found: bool
    status: str
    position: Floats | None
    rotation: Floats | None
    covariance: Floats | None
    votes: int
    look_from: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """The `objects` by name, and as `details` every key of the file that `shadowline find` writes."""

    objects: dict[str, FoundObject]
    details: dict[str, Any] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class ArmMotion:
    """An arm's motion.

    Attributes:
        at: The x, y and heading at which the rover stands.
        base: The 4 × 4 transform map_from_rover.
        joints: The joints' names.
        trajectory: Rows of the seconds and then each joint's degrees, or metres if it slides. It has no rows if
            only `reachable` was asked for.
        tool: The 4 × 4 transform map_from_tool at the end; None without a motion.
        details: Every key of the file that `shadowline reach` writes, such as "phases" and "grasp".
    """

    at: tuple[float, float, float]
    base: Floats
    joints: tuple[str, ...]
    trajectory: Floats
    tool: Floats | None
    details: dict[str, Any] = field(repr=False)


def _found_object(entry: dict[str, Any]) -> FoundObject:
    arrays = {key: np.array(entry[key]) if key in entry else None
              for key in ("position", "rotation", "covariance", "look_from")}
    return FoundObject(found=entry["found"], status=entry["status"], votes=entry.get("votes", 0), **arrays)


def _transform(pose: dict[str, Any]) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3] = pose["rotation"]
    matrix[:3, 3] = pose["origin"]
    return matrix


def find(directory: FilePath, objects: FilePath, *, output: FilePath | None = None, threads: int | None = None,
         progress: Progress | None = None) -> Findings:
    """Finds painted boxes and cylinders in a work directory's colour images, as `shadowline find` does.

    Args:
        directory: The work directory.
        objects: A YAML file of the objects' colours and shapes.
        output: A JSON file to write the result to. The work directory's next report then shows it.
    """
    keywords = as_keywords({**locals(), "dir": directory}, without=["directory"])
    details = result_of(_native.start_find(keywords), progress)
    return Findings(objects={name: _found_object(entry) for name, entry in details["objects"].items()}, details=details)


def reach(directory: FilePath, *, output: FilePath | None = None, arm: FilePath | None = None,
          at: Numbers | None = None, to: Numbers | None = None, joints: Numbers | str | None = None,
          replay: str | None = None, grasp: str | None = None, park: bool | None = None,
          reachable: FilePath | None = None, start: Numbers | str | None = None,
          found: Findings | FilePath | None = None, holding: str | None = None, taught: FilePath | None = None,
          rover: FilePath | None = None, seed: int | None = None, threads: int | None = None,
          progress: Progress | None = None) -> ArmMotion:
    """Plans a collision-free arm motion, as `shadowline reach` does. Give one of to, joints, replay and grasp.

    Args:
        directory: A work directory with a cost map.
        output: A JSON file to write the result to. The work directory's next report then shows it.
        arm: A URDF file or a preset's name. The default is the rover's own arm.
        at: Where the rover stands, as (x, y, heading). The default is its pose in the input.
        to: Put the tool on the ground at (x, y), or at (x, y, z).
        joints: Move to these joint angles, or to the taught pose of this name.
        replay: Follow the taught trajectory of this name.
        grasp: Pick up the object of this name in `found`.
        park: Choose a place to stand from which `to` or `grasp` can be reached.
        reachable: A GeoTIFF to write the ground within reach to.
        start: The joint angles at the start, or a taught pose. The default is all zeros.
        found: What `find` returned, or the file that it wrote. The arm keeps clear of those objects.
        holding: The object of this name in `found` is in the gripper.
        taught: A YAML file of named poses and trajectories.
        rover: A preset's name or a rover file. The default is the work directory's rover.
        seed: The same seed gives the same result.

    Raises:
        NoAnswer: If the arm has no way there. The message gives the cause.
    """
    arguments = dict(locals())
    arguments["dir"] = arguments.pop("directory")
    findings = arguments.pop("found").details if isinstance(found, Findings) else None
    details = result_of(_native.start_reach(findings, as_keywords(arguments)), progress)
    x, y, heading = details["at"]
    columns = 1 + len(details["joints"])
    return ArmMotion(at=(x, y, heading), base=_transform(details["base"]), joints=tuple(details["joints"]),
                     trajectory=np.array(details.get("trajectory", []), dtype=np.float64).reshape(-1, columns),
                     tool=_transform(details["tool"]) if "tool" in details else None, details=details)
