"""Stereo matching of one pair."""
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Bytes, Floats, as_layer, real_array
from ._calls import FilePath, Progress, as_keywords, is_path, result_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Match:
    """The disparities of a rectified pair. Each array has the left image's shape.

    Attributes:
        disparity: The left column minus the right column, in pixels. NaN where there is no match.
        sigma: The disparity's standard deviation.
        reason: 0 for a match, else why there is none, as an index into `reason_names`.
        reason_names: Such as "occluded".
    """

    disparity: Floats
    sigma: Floats
    reason: Bytes
    reason_names: tuple[str, ...]


def _grey_layer(name: str, image: ArrayLike) -> NDArray[Any]:
    samples = real_array(name, image)
    # Whole numbers of 8 or 16 bits keep their type, since that shows which pixels are saturated.
    keeps_type = samples.dtype.kind == "u" and samples.dtype.itemsize <= 2
    if samples.ndim == 3 and samples.shape[2] in (1, 3, 4):
        # Equal weights suit both RGB and OpenCV's BGR. A fourth channel is opacity, and black marks lost data.
        grey = samples[..., :3].mean(axis=2)
        if samples.shape[2] == 4:
            grey[samples[..., 3] == 0] = 0
        samples = np.rint(grey).astype(samples.dtype) if keeps_type else grey
    return as_layer(name, samples, samples.dtype.newbyteorder("=") if keeps_type else np.float32)


def match(left: ArrayLike | FilePath, right: ArrayLike | FilePath, *, output: FilePath | None = None,
          min_disparity: float | None = None, max_disparity: float | None = None, sigma: FilePath | None = None,
          matcher: str | None = None, threads: int | None = None, progress: Progress | None = None) -> Match:
    """Computes the disparity map of a rectified pair, as `shadowline match` does.

    Args:
        left, right: Image files, or arrays of any real type: grey, or with 3 or 4 channels in the last axis.
        output, sigma: TIFF files to write the disparity and its standard deviation to.
        min_disparity, max_disparity: The range to search. The default is from 0 to a third of the width.
        matcher: "semi-global", which is the default, or "scanline".

    Raises:
        NoAnswer: If next to nothing matches, or the scene lies outside the range.
    """
    arguments = dict(locals())
    arrays = {name: _grey_layer(name, cast(ArrayLike, arguments[name])) for name in ("left", "right")
              if not is_path(arguments[name])}
    job = _native.start_match(arrays.get("left"), arrays.get("right"), as_keywords(arguments, without=arrays))
    fields = result_of(job, progress)
    return Match(disparity=np.array(fields["disparity"]), sigma=np.array(fields["sigma"]),
                 reason=np.array(fields["reason"]), reason_names=tuple(fields["reason_names"]))
