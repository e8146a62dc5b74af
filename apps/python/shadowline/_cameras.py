"""Camera models."""
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, as_rows, finite_array, real_array
from ._calls import FilePath, as_keywords, result_of
from ._errors import InputError

# The library keeps room for OpenCV's longest model.
_COEFFICIENTS = 12
# How many of them each model uses.
_COEFFICIENTS_OF_MODEL = {"pinhole": _COEFFICIENTS, "fisheye": 4, "CAHV": 0, "CAHVOR": 3, "CAHVORE": 6}


@dataclass(frozen=True, eq=False)
class Camera:
    """A lens and its pose. The camera's x is right, y down and z forward. Pixel (0, 0) is the top-left one's centre.

    Attributes:
        model: "pinhole" or "fisheye", as in OpenCV, or JPL's "CAHV", "CAHVOR" or "CAHVORE".
        size: The image's width and height, or zeros if a camera file does not give them.
        fx, fy, cx, cy: The focal lengths and the principal point, in pixels.
        distortion: OpenCV's coefficients in its order, or JPL's R and then E.
        rotation: The 3 × 3 matrix map_from_camera.
        center: The camera's position in the map.
        shear, optical_axis, linearity: The rest of JPL's models.
    """

    model: str
    size: tuple[int, int]
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: Floats = field(default_factory=lambda: np.zeros(0))
    rotation: Floats = field(default_factory=lambda: np.eye(3))
    center: Floats = field(default_factory=lambda: np.zeros(3))
    shear: float = 0.0
    optical_axis: Floats = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    linearity: float = 1.0

    def __post_init__(self) -> None:
        if self.model not in _COEFFICIENTS_OF_MODEL:
            raise InputError(f"model is {self.model!r}: give one of {', '.join(_COEFFICIENTS_OF_MODEL)}")
        for name in ("fx", "fy", "cx", "cy", "shear", "linearity"):
            finite_array(name, getattr(self, name), ())
        size = finite_array("size", self.size, (2,))
        if self.fx == 0 or self.fy == 0 or np.any(size < 0) or np.any(size % 1):
            raise InputError("a camera's size is two whole numbers of pixels, and its focal lengths are not zero")
        coefficients = real_array("distortion", self.distortion).ravel()
        if np.any(coefficients[_COEFFICIENTS_OF_MODEL[self.model]:]):
            raise InputError(f"the camera has more distortion coefficients than the model {self.model} uses")
        object.__setattr__(self, "distortion", finite_array("distortion", coefficients, coefficients.shape))
        for name, shape in (("rotation", (3, 3)), ("center", (3,)), ("optical_axis", (3,))):
            object.__setattr__(self, name, finite_array(name, getattr(self, name), shape))

    @property
    def matrix(self) -> Floats:
        """The 3 × 3 intrinsic matrix."""
        return np.array([[self.fx, 0, self.cx], [self.shear, self.fy, self.cy], [0, 0, 1]], dtype=np.float64)

    def project(self, points: ArrayLike) -> Floats:
        """The pixels (column, row) at which points (x, y, z) of the map appear, for an array of the shape (..., 3).

        They are NaN for a point behind the camera or far outside its field of view. Occlusion is not checked.
        """
        rows, shape = as_rows("points", points, 3)
        return _table(_native.start_project(self._as_json(), rows), (*shape, 2))

    def unproject(self, pixels: ArrayLike) -> tuple[Floats, Floats]:
        """The origins and unit directions in the map of the rays through pixels, for an array of the shape (..., 2).

        Every origin is `center`, except with CAHVORE, whose entrance pupil moves. A pixel without a ray gives NaN.
        """
        rows, shape = as_rows("pixels", pixels, 2)
        rays = _table(_native.start_unproject(self._as_json(), rows), (*shape, 6))
        return rays[..., :3], rays[..., 3:]

    def _as_json(self) -> dict[str, Any]:
        def numbers(name: str) -> Any:
            return real_array(name, getattr(self, name)).tolist()

        lens = {name: numbers(name) for name in ("size", "fx", "fy", "cx", "cy", "shear", "optical_axis", "linearity")}
        lens["model"] = self.model
        lens["distortion"] = np.pad(self.distortion, (0, _COEFFICIENTS))[:_COEFFICIENTS].tolist()
        return {"lens": lens, "rotation": numbers("rotation"), "center": numbers("center")}


class StereoPair(NamedTuple):
    """The two cameras of one view."""

    left: Camera
    right: Camera


def _table(job: _native.Job, shape: tuple[int, ...]) -> Floats:
    # An empty table comes back as None.
    values = result_of(job)
    return np.empty(shape) if values is None else np.array(values).reshape(shape)


def _camera_from_json(content: dict[str, Any]) -> Camera:
    lens = content["lens"]
    used = _COEFFICIENTS_OF_MODEL[lens["model"]]
    lens |= {"size": tuple(lens["size"]), "distortion": np.array(lens["distortion"][:used]),
             "optical_axis": np.array(lens["optical_axis"])}
    return Camera(rotation=np.array(content["rotation"]), center=np.array(content["center"]), **lens)


def cameras_of_directory(directory: FilePath) -> dict[str, StereoPair]:
    views = result_of(_native.start_cameras_of_directory(as_keywords({"path": directory})))
    return {name: StereoPair(_camera_from_json(view["left"]), _camera_from_json(view["right"]))
            for name, view in views.items()}


def read_cameras(file: FilePath) -> list[Camera]:
    """The cameras in a camera file, or the one in a mission image's label.

    Their poses are in the file's own coordinate frame, which for a label is usually the rover's, with z down. The
    calibrated cameras of a map are `WorkDirectory.cameras`.
    """
    cameras = result_of(_native.start_cameras_of_file(as_keywords({"path": file})))
    return [_camera_from_json(camera) for camera in cameras]
