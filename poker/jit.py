"""Numba's decorators with this project's settings, keeping the functions' types."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile with strict IEEE arithmetic, cached on disk, releasing the GIL."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def jit_with(*modules: str, allocates: bool = True) -> Callable[[Function], Function]:
    """Like `jit`, for a function that calls compiled code in `modules`, files named relative to its own.

    Numba's cache watches only the function's own file, so the others' digest goes into the cache's name.
    A function that never allocates is spared reference counting, which costs dearly in hot loops.
    """

    def decorate(function: Function) -> Function:
        folder = Path(inspect.getfile(function)).parent
        function.__qualname__ += "_" + _digest(tuple(folder / module for module in modules))
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=allocates)
        return cast(Function, compiler(function))

    return decorate


@cache
def _digest(files: tuple[Path, ...]) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:8]
