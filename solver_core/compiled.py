"""The decorator and array types of the hot loops."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])
_IS_KERNEL = re.compile(rb"^@(bare_|inlined_)?kernel", re.MULTILINE)


@cache
def _sources_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if _IS_KERNEL.search(source))).hexdigest()[
        :10
    ]


def _compile(function: Function, **options: Any) -> Function:
    # Here, so that a module that wants only the array types does not load numba.
    from solver_core.kernel_cache import cached_njit

    # numba's cache misses a change to a kernel that is called from another file. It names entries by this.
    function.__qualname__ += f"_{_sources_digest()}"
    return cast(
        Function, cached_njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    )


def kernel(function: Function) -> Function:
    """Compiles on first use and caches on disk. It frees the GIL, so a worker's heartbeat goes on."""
    return _compile(function)


def bare_kernel(function: Function) -> Function:
    """A `kernel` that makes no arrays, and so need not count references to them on each inner call.

    A private one is for other kernels alone. It gets no entry from Python, which would be slow to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=function.__name__.startswith("_"))


def inlined_kernel(function: Function) -> Function:
    """A `bare_kernel` for other kernels alone, whose code goes into theirs.

    A call copies every array of every tuple that it passes, which can take longer than the work itself.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
