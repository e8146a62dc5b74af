"""A DEM, and the grid that a raster lies on."""
import copy
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Bytes, Floats, as_layer, finite_array, read_only, real_array
from ._errors import InputError

_LAST_STATE = 3


@dataclass(frozen=True)
class Grid:
    """Where a raster lies in the map. Row 0 is the northernmost, and column 0 the westernmost.

    Attributes:
        west, north: The outer corner of the cell in row 0 and column 0.
        cell_x, cell_y: A cell's size along x and y. Both are positive.
        metres_per_x, metres_per_y: The length of one unit of x and of y, for a grid that is not in metres.
    """

    west: float
    north: float
    cell_x: float
    cell_y: float
    metres_per_x: float = 1.0
    metres_per_y: float = 1.0

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            finite_array(f"the grid's {name}", value, ())

    @classmethod
    def from_geotransform(cls, transform: Sequence[float]) -> "Grid":
        """The grid of GDAL's six numbers, which must be in metres and north up.

        They do not hold the projection. Where that stretches the ground, as a cylindrical one does far from the
        equator, slopes come out too low. So if the heights are from a file, give `costmap` the file instead.
        """
        if len(transform) != 6 or transform[2] != 0 or transform[4] != 0 or transform[1] <= 0 or transform[5] >= 0:
            raise InputError(f"{tuple(transform)} is not the geotransform of a north-up raster: give costmap the file")
        return cls(west=transform[0], north=transform[3], cell_x=transform[1], cell_y=-transform[5])

    @property
    def geotransform(self) -> tuple[float, float, float, float, float, float]:
        """The grid as GDAL's six numbers."""
        return self.west, self.cell_x, 0.0, self.north, 0.0, -self.cell_y

    def xy(self, row: ArrayLike, column: ArrayLike) -> tuple[Floats, Floats]:
        """The map coordinates of the centres of cells. It takes numbers or arrays."""
        x = self.west + (np.asarray(column) + 0.5) * self.cell_x
        y = self.north - (np.asarray(row) + 0.5) * self.cell_y
        return x, y


class OnGrid:
    """What the classes that hold rasters have in common."""

    grid: Grid

    @property
    def shape(self) -> tuple[int, ...]:
        """The rasters' rows and columns."""
        raise NotImplementedError

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The west, east, south and north edges, as Matplotlib's `imshow` takes them."""
        rows, columns = self.shape
        grid = self.grid
        return grid.west, grid.west + columns * grid.cell_x, grid.north - rows * grid.cell_y, grid.north

    def index(self, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The row and column of the cell at a place, as in `dem.height[dem.index(2, 1)]`. It takes arrays too."""
        rows, columns = self.shape
        row = np.floor((self.grid.north - real_array("y", y)) / self.grid.cell_y)
        column = np.floor((real_array("x", x) - self.grid.west) / self.grid.cell_x)
        if not np.all((row >= 0) & (row < rows) & (column >= 0) & (column < columns)):
            raise InputError(f"a place is off the map, whose west, east, south and north edges are {self.extent}")
        return row.astype(np.intp), column.astype(np.intp)


@dataclass(frozen=True, eq=False)
class Dem(OnGrid):
    """A digital elevation model. Its arrays are in metres, and indexed by row and column.

    Those of a work directory are read-only. To try a change, make it in a `copy()`, and give that to `costmap`.

    Attributes:
        height: NaN where nothing was measured. It is float32, or float64 where that would round the heights.
        grid: Where the arrays lie in the map.
        sigma: The heights' standard deviation. This and the next two are None for a DEM that does not have them.
        sigma_local: The part of sigma that differs from cell to cell, without the calibration's share.
        ceiling: The highest that occluded ground can be, and NaN elsewhere.
        state: 0 out of view, 1 measured, 2 occluded, 3 in view but unmatched. `costmap` uses a height only where
            this is 1, so set it too if you fill a gap.
    """

    height: Floats
    grid: Grid
    sigma: Floats | None = None
    sigma_local: Floats | None = None
    ceiling: Floats | None = None
    state: Bytes | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The arrays' rows and columns."""
        return np.shape(self.height)

    def copy(self) -> "Dem":
        """The same DEM with arrays of its own, which may be changed."""
        return copy.deepcopy(self)


def dem_from_fields(fields: dict[str, Any]) -> Dem:
    grid = Grid(**fields.pop("grid"))
    layers = {name: np.asarray(layer) for name, layer in fields.items() if layer is not None}
    if "height_remainder" in layers:
        layers["height"] = read_only(layers["height"].astype(np.float64) + layers.pop("height_remainder"))
    return Dem(grid=grid, **layers)


def fields_of_dem(dem: Dem) -> dict[str, Any]:
    """The library holds heights as float32. What that rounds away from a planet's radii goes along as a remainder."""
    if not isinstance(dem.grid, Grid):
        raise InputError("grid must be a shadowline.Grid; for GDAL's six numbers, use Grid.from_geotransform")
    exact = real_array("height", dem.height)
    height = as_layer("height", exact, np.float32)
    fields: dict[str, Any] = {"grid": dataclasses.asdict(dem.grid), "height": height, "height_remainder": None}
    if not np.can_cast(exact.dtype, np.float32):
        with np.errstate(invalid="ignore"):
            fields["height_remainder"] = as_layer("height", exact - height, np.float32)
    for name in ("sigma", "sigma_local", "ceiling"):
        layer = getattr(dem, name)
        fields[name] = None if layer is None else as_layer(name, layer, np.float32)
    if dem.state is not None and not np.isin(real_array("state", dem.state), range(_LAST_STATE + 1)).all():
        raise InputError(f"the DEM's state must hold whole numbers from 0 to {_LAST_STATE}")
    fields["state"] = None if dem.state is None else as_layer("state", dem.state, np.uint8)
    return fields
