"""Making and opening work directories."""
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from . import _native
from ._calls import FilePath, FilePaths, Numbers, Progress, Weights, as_keywords, result_of
from ._cameras import StereoPair, cameras_of_directory
from ._cost_maps import CostMap, read_cost_map
from ._errors import InputError
from ._terrain import Dem, dem_from_fields

_Product = TypeVar("_Product")


def _read_dem(directory: Path) -> Dem:
    return dem_from_fields(result_of(_native.start_read_dem(as_keywords({"path": directory}))))


def _read_summary(directory: Path) -> dict[str, Any]:
    file = directory / "summary.json"
    try:
        return cast(dict[str, Any], json.loads(file.read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: it cannot be read ({error}); the next run writes it again") from None


def _absolute(path: FilePath) -> Path:
    return Path(os.path.abspath(os.fsdecode(path)))


@dataclass(frozen=True, kw_only=True)
class Status:
    """Why each of the `stages`, and each of the stored `results` such as plans, is stale. Empty if it is current."""

    stages: dict[str, list[str]]
    results: dict[str, list[str]]


class WorkDirectory:
    """The folder of a run's products, as `run` and `open` return it. It can stand wherever a path is asked for.

    A product is read when it is first used, and again after another run in the folder. What has been read stays
    valid whatever happens to the folder. Its arrays are read-only.

    Attributes:
        path: The folder.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = _absolute(path)
        self._products: dict[object, object] = {}
        self._last_run: tuple[int, int] | None = None

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"shadowline.open({str(self.path)!r})"

    def __reduce__(self) -> tuple[type["WorkDirectory"], tuple[Path]]:
        return WorkDirectory, (self.path,)

    @property
    def dem(self) -> Dem:
        """The heights, with their uncertainty and what was hidden."""
        return self._product(_read_dem)

    @property
    def costmap(self) -> CostMap:
        """Where the rover can drive."""
        return self._product(read_cost_map)

    @property
    def cameras(self) -> dict[str, StereoPair]:
        """The calibrated cameras of each view, by the view's name, with their poses in the map."""
        return dict(self._product(cameras_of_directory))

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: the last run's "stages", "views" and "warnings"."""
        return _read_summary(self.path)

    def status(self) -> Status:
        """What is stale or missing, as `shadowline status` says."""
        return Status(**result_of(_native.start_staleness(as_keywords({"path": self.path}))))

    def update(self, *, calibration: FilePath | None = None, no_calibrate: bool | None = None,
               refine_lenses: bool | None = None, matcher: str | None = None, cell: float | None = None,
               radius: float | None = None, fill_holes: bool | None = None, crs: str | None = None,
               origin: Numbers | None = None, control: FilePath | None = None, rover: FilePath | None = None,
               weights: Weights | None = None, zones: FilePaths | None = None, soil: FilePaths | None = None,
               safe_radius: float | None = None, ros_mode: str | None = None, max_error: float | None = None,
               max_triangles: int | None = None, until: str | None = None, nodes: FilePath | None = None,
               strict: bool | None = None, threads: int | None = None,
               progress: Progress | None = None) -> "WorkDirectory":
        """Changes the settings that are given, keeps the others, and makes what is then stale again.

        The keywords are those of `run`. False turns a flag off again, and an empty list removes zones or soil classes.
        It returns this work directory.
        """
        result_of(_native.start_update(as_keywords({**locals(), "dir": self.path})), progress)
        return self

    def _product(self, read: Callable[[Path], _Product]) -> _Product:
        # Every run replaces the summary.
        try:
            stamp = (self.path / "summary.json").stat()
            last_run: tuple[int, int] | None = (stamp.st_ino, stamp.st_mtime_ns)
        except OSError:
            last_run = self._last_run
        if last_run != self._last_run:
            self._products, self._last_run = {}, last_run
        products = self._products
        if read not in products:
            products[read] = read(self.path)
        return cast(_Product, products[read])


def open(directory: FilePath) -> WorkDirectory:
    """Opens a work directory that an earlier run made. It raises `InputError` if the folder is none."""
    work = WorkDirectory(directory)
    work.status()
    return work


def run(input: FilePaths, output: FilePath, *, calibration: FilePath | None = None, no_calibrate: bool | None = None,
        refine_lenses: bool | None = None, matcher: str | None = None, cell: float | None = None,
        radius: float | None = None, fill_holes: bool | None = None, crs: str | None = None,
        origin: Numbers | None = None, control: FilePath | None = None, rover: FilePath | None = None,
        weights: Weights | None = None, zones: FilePaths | None = None, soil: FilePaths | None = None,
        safe_radius: float | None = None, ros_mode: str | None = None, max_error: float | None = None,
        max_triangles: int | None = None, until: str | None = None, nodes: FilePath | None = None,
        strict: bool | None = None, threads: int | None = None, progress: Progress | None = None) -> WorkDirectory:
    """Makes every map from stereo images, as `shadowline run` does. Only what is out of date is made again.

    Args:
        input: A site file or its folder, or mission images with their labels. A list of sites is a traverse.
        output: The work directory.
        calibration: Take the cameras from this calibration.json instead of calibrating them.
        no_calibrate: Use the cameras exactly as the input states them.
        refine_lenses: Let calibration change the lenses further, as suits figures from a data sheet.
        matcher: "semi-global", which is the default, or "scanline".
        cell, radius: The DEM's cell size, and half of its side. The defaults depend on the cameras.
        fill_holes: Also write dem/dem_filled.tif, in which the gaps are interpolated.
        crs: Georeference the map in this coordinate system, by `origin` or by a CSV file of `control` points.
        origin: Where the map's origin is in `crs`, as (x, y) or (x, y, z).
        rover: A preset's name, or a rover file. The default is "idefix".
        weights: The weight of each cost term, such as {"slope": 8}.
        zones, soil: GeoJSON or raster files of keep-out zones, and of soil classes.
        safe_radius: Assume that ground outside the images is safe within this distance of the vehicle.
        ros_mode: "trinary", "scale" or "raw", for the Nav2 map.
        max_error, max_triangles: How far the mesh may be from the DEM, and how many triangles it may have.
        until: Run only this stage, such as "dem" or "costmap", and the stages that it depends on.
        nodes: A file of machines to share the work among.
        strict: Raise `InputError` for a serious warning, such as a skipped pair.
        threads: The most threads to use. The default is one for each core.
        progress: A function of (task, done, total), which is called in the caller's thread.
    """
    result_of(_native.start_run(as_keywords(locals())), progress)
    return WorkDirectory(output)


def simulate(scene: FilePath | None = None, *, output: FilePath, seed: int | None = None, threads: int | None = None,
             progress: Progress | None = None) -> Path:
    """Renders stereo images of random terrain into the folder `output`, as `shadowline simulate` does.

    `scene` is a scene file, or "demo", which is the default, "rig", "traverse" or "objects". It returns the folder.
    """
    result_of(_native.start_simulate(as_keywords(locals())), progress)
    return _absolute(output)
