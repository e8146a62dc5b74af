"""From whatever NumPy can take as an array to the arrays that the library takes."""
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import InputError

Floats: TypeAlias = NDArray[np.floating[Any]]
Bytes: TypeAlias = NDArray[np.uint8]


def real_array(name: str, values: ArrayLike | None) -> NDArray[Any]:
    """The values in their own type. Those that a masked array hides become NaN."""
    if values is None:
        raise InputError(f"{name} is None: give an array of real numbers")
    try:
        array = np.asanyarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} holds values of the type {array.dtype}: give an array of real numbers")
    hidden = getattr(array, "mask", False) if isinstance(array, np.ma.MaskedArray) else False
    plain = np.asarray(array)
    return np.where(hidden, np.nan, plain) if np.any(hidden) else plain


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def finite_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A read-only copy, which must have this shape and no NaN or infinity."""
    array = real_array(name, values)
    # OpenCV gives vectors as matrices of one row or one column.
    if len(shape) == 1 and array.squeeze().shape == shape:
        array = array.reshape(shape)
    if array.shape != shape or not np.isfinite(array).all():
        wanted = f"{' × '.join(map(str, shape))} finite numbers" if shape else "a finite number"
        raise InputError(f"{name} is {array.tolist()}: give {wanted}")
    return read_only(array.astype(np.float64))


def as_layer(name: str, values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A two-dimensional array of this type, in C order."""
    array = real_array(name, values)
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{name} has the shape {array.shape}: give an array of rows and columns")
    # A value that is too large for the type becomes infinite, which the library takes as missing.
    with np.errstate(over="ignore"):
        return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED"])


def as_rows(name: str, values: ArrayLike, columns: int) -> tuple[Floats, tuple[int, ...]]:
    """A table of vectors with so many columns, and the shape of the other axes of `values`."""
    array = real_array(name, values)
    if array.shape[-1:] != (columns,):
        raise InputError(f"{name} has the shape {array.shape}: its last axis must have {columns} values")
    return np.require(array.reshape(-1, columns), np.float64, ["C_CONTIGUOUS", "ALIGNED"]), array.shape[:-1]
