"""The decorator and array types of the hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles on first use and caches on disk. It frees the GIL, so a worker's heartbeat goes on."""
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))


def bare_kernel(function: Function) -> Function:
    """A `kernel` that makes no arrays, and so need not count references to them on each inner call."""
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))
