"""Where compiled kernels are kept when numba itself finds no folder that it may write to."""

import inspect
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from numba import config, njit


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """`njit(cache=True)` that also works on a read-only install, for a user with no home.

    The cache then lives in a temporary folder, and starts from what the installer compiled. With no such
    folder either, each process compiles for itself.
    """
    with suppress(RuntimeError):
        if not _private_folder.cache_info().currsize:
            return njit(cache=True, **options)(function)
    try:
        config.CACHE_DIR = _private_folder().name  # type: ignore[attr-defined]
    except OSError:
        return njit(**options)(function)
    kernel: Any = njit(cache=True, **options)(function)
    _copy_compiled(Path(inspect.getfile(function)).parent / "__pycache__", kernel.stats.cache_path)
    return kernel


@cache
def _private_folder() -> TemporaryDirectory[str]:
    """Not one with a fixed name: numba would run whatever another user had put there."""
    return TemporaryDirectory(prefix="lotwise-kernels-")


@cache
def _copy_compiled(installed: Path, folder: str) -> None:
    with suppress(OSError):
        for file in installed.glob("*.nb[ic]"):
            shutil.copyfile(file, Path(folder, file.name))
