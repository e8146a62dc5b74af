"""Where a rover can drive."""
import os
import tempfile
from dataclasses import dataclass, field
from typing import Any, NoReturn, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Bytes, Floats, finite_array, real_array
from ._calls import FilePath, FilePaths, Progress, Weights, as_keywords, is_path, result_of
from ._errors import InputError
from ._terrain import Dem, Grid, OnGrid, fields_of_dem


@dataclass(frozen=True, kw_only=True)
class Rock:
    """A rock's place, height and radius, and its impact level: 1 felt, 2 hard to cross, 3 critical."""

    x: float
    y: float
    height: float
    radius: float
    level: int


@dataclass(frozen=True, eq=False, kw_only=True)
class CostMap(OnGrid):
    """The travel costs of one rover, which `plan` and `evaluate` take as their map.

    The arrays are read-only, since changing them would not change a plan. To forbid ground, give `costmap` zones.

    Attributes:
        grid: Where the arrays lie in the map.
        cost: For each metre that the rover's centre travels: 1 or more, infinite where forbidden, NaN where unknown.
        zones: 0 unknown, 1 green, 2 orange, 3 red.
        reasons: Why a cell is red, as bits: 1 slope, 2 step, 4 roughness, 8 belly or panel, 16 unknown ground,
            32 an operator's zone, 64 uncertain ground, 128 the standing vehicle.
        slope: In degrees.
        step, roughness: In metres.
        rocks: The rocks that matter to this rover.
    """

    grid: Grid
    cost: Floats
    zones: Bytes
    reasons: Bytes
    slope: Floats
    step: Floats
    roughness: Floats
    rocks: tuple[Rock, ...]
    # What plans are made on. An altered copy of the arrays does not get it, and so is refused.
    _handle: _native.CostMapHandle | None = field(default=None, init=False, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """The arrays' rows and columns."""
        return self.cost.shape

    def __reduce__(self) -> NoReturn:
        raise TypeError("a CostMap cannot be pickled or copied; pass on its work directory or its Dem instead")


def _cost_map_from_fields(fields: dict[str, Any]) -> CostMap:
    layers = {name: np.asarray(layer) for name, layer in fields["layers"].items()}
    rocks = tuple(Rock(**rock) for rock in fields["rocks"])
    cost_map = CostMap(grid=Grid(**fields["grid"]), rocks=rocks, **layers)
    object.__setattr__(cost_map, "_handle", fields["handle"])
    return cost_map


def read_cost_map(directory: FilePath) -> CostMap:
    return _cost_map_from_fields(result_of(_native.start_read_cost_map(as_keywords({"path": directory}))))


def split_map(map: CostMap | FilePath) -> tuple[_native.CostMapHandle | None, FilePath | None]:
    """The map in memory and the map's path, of which one is None."""
    if isinstance(map, CostMap):
        if map._handle is None:
            raise InputError("this CostMap was not made by costmap; to change one, give costmap other heights or zones")
        return map._handle, None
    if not is_path(map):
        raise InputError(f"the map is a {type(map).__name__}: give a work directory, a file, or what costmap returns")
    return None, map


def _dem_of_array(heights: ArrayLike, cell: float | None, grid: Grid | None) -> Dem:
    array = real_array("dem", heights)
    if array.ndim != 2:
        raise InputError(f"dem has the shape {array.shape}: give an array of rows and columns")
    if grid is not None and cell is None:
        return Dem(array, grid)
    if cell is not None and grid is None:
        side = float(finite_array("cell", cell, ()))
        return Dem(array, Grid(west=0, north=len(array) * side, cell_x=side, cell_y=side))
    raise InputError("with an array of heights, give either cell=METRES or grid=shadowline.Grid(...)")


def costmap(dem: Dem | ArrayLike | FilePath, *, output: FilePath | None = None, cell: float | None = None,
            grid: Grid | None = None, rover: FilePath | None = None, weights: Weights | None = None,
            zones: FilePaths | None = None, soil: FilePaths | None = None, ros_mode: str | None = None,
            strict: bool | None = None, threads: int | None = None, progress: Progress | None = None) -> CostMap:
    """Maps where a rover can drive, as `shadowline costmap --dem` does.

    To change the cost map of a work directory, use `WorkDirectory.update`.

    Args:
        dem: A `Dem`, a DEM file, or an array of heights in metres. An array has north in row 0, and NaN or a mask
            where there is no height. A no-data value such as -9999 is recognised too, with a warning. Only a file
            has a projection, whose scale is then corrected.
        output: Only with a DEM file: a work directory to write the rasters and the Nav2 map to.
        cell: For an array, the cells' size in metres. The array's south-west corner is then at 0, 0.
        grid: For an array, instead of `cell`.
        rover: A preset's name, or a rover file. The default is "idefix".
        weights: The weight of each cost term, such as {"slope": 8}.
        zones, soil: GeoJSON or raster files of keep-out zones, and of soil classes.
        ros_mode: Only with a DEM file: "trinary", "scale" or "raw", for the Nav2 map.
        strict: Only with a DEM file: raise `InputError` for a serious warning.
    """
    keywords = as_keywords(locals(), without=["dem", "cell", "grid"])
    if (is_path(dem) or isinstance(dem, Dem)) and (cell is not None or grid is not None):
        raise InputError("cell and grid are for an array of heights; a Dem or a file has its own")
    if is_path(dem) and os.path.isdir(dem):
        raise InputError(f"{os.fspath(dem)}: this is a folder; for a work directory, use its `update` or its `dem`")
    if is_path(dem):
        with tempfile.TemporaryDirectory(prefix="shadowline-") as scratch:
            directory = scratch if output is None else output
            keywords |= as_keywords({"dem": dem, "output": directory, "until": "costmap"})
            result_of(_native.start_run(keywords), progress)
            return read_cost_map(directory)
    if output is not None or ros_mode is not None or strict:
        raise InputError("output, ros_mode and strict need a DEM file; a cost map of heights in memory writes no file")
    keywords.pop("strict", None)
    terrain = dem if isinstance(dem, Dem) else _dem_of_array(cast(ArrayLike, dem), cell, grid)
    return _cost_map_from_fields(result_of(_native.start_cost_map(fields_of_dem(terrain), keywords), progress))
