"""An arm's kinematics and collisions, worked out from its URDF alone, to check `reach` against.

It takes a chain of revolute and fixed joints with boxes and cylinders. Poses are 4 × 4 matrices, and functions take
many rows of joint angles, in radians, at once.
"""
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

Array = np.ndarray[Any, Any]
# In metres, between the points that stand for a shape.
SPACING = 0.008


def pose_of(rotation: Any, translation: Any) -> Array:
    return np.block([[np.array(rotation), np.reshape(translation, (3, 1))], [np.zeros(3), 1]])


def moved(poses: Array, points: Array) -> Array:
    return np.asarray(points @ np.swapaxes(poses[..., :3, :3], -1, -2) + poses[..., None, :3, 3])


def numbers(element: xml.Element, child: str, key: str) -> Array:
    found = element.find(child)
    return np.array((found.get(key, "0 0 0") if found is not None else "0 0 0").split(), float)


def origin_of(element: xml.Element) -> Array:
    return pose_of(Rotation.from_euler("xyz", numbers(element, "origin", "rpy")).as_matrix(),
                   numbers(element, "origin", "xyz"))


@dataclass
class Shape:
    # The number of its link along the chain.
    link: int
    link_from_shape: Array
    half_size: Array
    is_cylinder: bool

    def distance(self, points: Array) -> Array:
        """Negative inside. Outside a corner it is less than the true distance."""
        beyond: Array = np.abs(points) - self.half_size
        if self.is_cylinder:
            return np.asarray(np.maximum(np.hypot(points[..., 0], points[..., 1]) - self.half_size[0], beyond[..., 2]))
        return np.asarray(beyond.max(axis=-1))

    @cached_property
    def surface(self) -> Array:
        axes = [np.linspace(-half, half, 2 + int(2 * half / SPACING)) for half in self.half_size]
        points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
        points = points[np.isclose(abs(points), self.half_size).any(axis=1)]
        if self.is_cylinder:
            points[:, :2] /= np.maximum(np.hypot(points[:, :1], points[:, 1:2]) / self.half_size[0], 1)
        return np.asarray(points)


class UrdfArm:
    def __init__(self, urdf: Path, rover: dict[str, Any]) -> None:
        robot = xml.parse(urdf).getroot()
        self.joints = robot.findall("joint")
        self.origins = [origin_of(joint) for joint in self.joints]
        moving = [joint for joint in self.joints if joint.get("type") != "fixed"]
        self.axes = [numbers(joint, "axis", "xyz") for joint in moving]
        self.lower, self.upper, self.velocity = (np.concatenate([numbers(joint, "limit", key) for joint in moving])
                                                 for key in ("lower", "upper", "velocity"))
        self.shapes = [self.shape_of(index, collision) for index, link in enumerate(robot.findall("link"))
                       for collision in link.findall("collision")]
        radius, width = rover["wheel"]["radius"], rover["wheel"]["width"]
        self.wheels = np.array([[x * rover["wheelbase"], y * rover["track"]] for x in (-.5, .5) for y in (-.5, .5)])
        on_its_rim = Rotation.from_euler("x", np.pi / 2).as_matrix()
        self.shapes += [Shape(0, pose_of(on_its_rim, [x, y, radius]), np.array([radius, radius, width / 2]), True)
                        for x, y in self.wheels]

    @staticmethod
    def shape_of(link: int, collision: xml.Element) -> Shape:
        if collision.find("geometry/box") is not None:
            return Shape(link, origin_of(collision), numbers(collision, "geometry/box", "size") / 2, False)
        radius, length = (numbers(collision, "geometry/cylinder", key)[0] for key in ("radius", "length"))
        return Shape(link, origin_of(collision), np.array([radius, radius, length / 2]), True)

    def rover_from_links(self, rows: Array) -> list[Array]:
        """The last is the tool."""
        poses = [np.tile(np.eye(4), (len(rows), 1, 1))]
        for index, origin in enumerate(self.origins):
            turn = poses[0].copy()
            if index < len(self.axes):
                turn[:, :3, :3] = Rotation.from_rotvec(rows[:, index, None] * self.axes[index]).as_matrix()
            poses.append(poses[-1] @ origin @ turn)
        return poses

    def solve(self, place: Array, direction: Array, start: Array) -> Array | None:
        """Joints within the limits that put the tool at the place on the rover, with its z axis along the direction."""
        def errors(rows: Array) -> Array:
            tool = self.rover_from_links(rows)[-1]
            return np.hstack([tool[:, :3, 3] - place, 0.3 * (tool[:, :3, 2] - direction)])

        def jacobian(joints: Array) -> Array:
            stepped = errors(np.vstack([joints, joints + 1e-7 * np.eye(len(joints))]))
            return np.asarray((stepped[1:] - stepped[0]).T / 1e-7)

        fit = least_squares(lambda joints: errors(joints[None])[0], start, jacobian, (self.lower, self.upper),
                            max_nfev=25)
        return np.asarray(fit.x) if np.linalg.norm(fit.fun) < 1e-4 else None

    def moving_points(self, rows: Array) -> Array:
        """In the rover's frame."""
        links = self.rover_from_links(rows)
        return np.concatenate([moved(links[shape.link] @ shape.link_from_shape, shape.surface).reshape(-1, 3)
                               for shape in self.shapes if shape.link > 0])

    def least_gap(self, rows: Array) -> float:
        """Between any two shapes whose links no joint connects, the wheels included."""
        links = self.rover_from_links(rows)
        poses = [links[shape.link] @ shape.link_from_shape for shape in self.shapes]
        placed = list(zip(self.shapes, poses))
        return float(min(inner.distance(moved(np.linalg.inv(inner_pose) @ outer_pose, outer.surface)).min()
                         for outer, outer_pose in placed for inner, inner_pose in placed
                         if outer.link > inner.link + 1))
