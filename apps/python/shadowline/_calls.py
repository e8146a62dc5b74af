"""How a call's keywords reach the library, and how its caller waits for it."""
import inspect
import logging
import numbers
import os
import select
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, ShadowlineWarning

FilePath: TypeAlias = str | os.PathLike[str]
FilePaths: TypeAlias = FilePath | Iterable[FilePath]
Numbers: TypeAlias = Sequence[float] | NDArray[Any]
Weights: TypeAlias = Mapping[str, float]
Progress: TypeAlias = Callable[[str, int, int], object]
# As `Word` in native/requests.h.
_Word: TypeAlias = tuple[bytes, bool]

_LOGGER = logging.getLogger("shadowline")
# Ctrl-C ends a wait by itself. An interrupt from another thread, as some notebooks send, is seen after this long.
_LONGEST_WAIT_MS = 100


def is_path(value: object) -> TypeGuard[FilePath]:
    return isinstance(value, (str, bytes, os.PathLike))


def _word(keyword: str, value: object) -> _Word:
    if is_path(value):
        word = os.fsencode(value)
        if b"\0" in word:
            raise InputError(f"{keyword} is {value!r}: a name cannot hold a null character")
        return word, True
    if isinstance(value, (bool, np.bool_, numbers.Integral)):
        return str(value).encode(), False
    if isinstance(value, numbers.Real):
        return repr(float(value)).encode(), False
    # The library refuses this, and says what the keyword takes.
    return f"<{type(value).__name__}>".encode(), False


def _words(keyword: str, value: object) -> list[_Word]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return [(b"=".join(_word(keyword, part)[0] for part in weight), False) for weight in value.items()]
    if isinstance(value, Set):
        raise InputError(f"{keyword} is a set, which has no order: give a tuple or a list")
    if isinstance(value, Iterable) and not is_path(value):
        return [_word(keyword, item) for item in value]
    return [_word(keyword, value)]


def as_keywords(arguments: Mapping[str, object], without: Iterable[str] = ()) -> dict[str, list[_Word]]:
    """The arguments that are given, as the words that would follow their flags. `from_` becomes `from`."""
    if arguments.get("progress") is not None and not callable(arguments["progress"]):
        raise InputError("progress must be a function of (task, done, total)")
    left_out = {"self", "progress", *without}
    return {name.removesuffix("_"): _words(name, value) for name, value in arguments.items()
            if value is not None and name not in left_out}


def _warn_in_callers_name(message: str) -> None:
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ShadowlineWarning, stacklevel=level)


def _follow(job: _native.Job, progress: Progress | None) -> None:
    events = select.poll()
    events.register(job, select.POLLIN)
    while True:
        events.poll(_LONGEST_WAIT_MS)
        for kind, text, done, total in job.take_events():
            if kind == "finished":
                return
            if kind == "warning":
                _warn_in_callers_name(text)
            elif kind == "message":
                _LOGGER.info("%s", text)
            elif progress is not None:
                progress(text, done, total)


def result_of(job: _native.Job, progress: Progress | None = None) -> Any:
    """Waits for the job, and passes on what it reports. Any exception meanwhile, as from Ctrl-C, stops the job."""
    try:
        _follow(job, progress)
    except BaseException:
        # The job has let go of its work directory by the time that the caller sees the exception.
        job.stop()
        raise
    return job.result()
