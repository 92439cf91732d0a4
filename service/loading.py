"""Keeps Python's garbage collector off the libraries, which last as long as the process."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# New objects between two collections. At Python's own pace they take a sixth of the time to start.
_OBJECTS_WHILE_LOADING = 100_000


@contextmanager
def loading() -> Iterator[None]:
    """Around the start of a long-lived process. No later collection looks at what it has loaded.

    In the API that would stall every request. In a forked slot it would copy the pages that the slot shares.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_WHILE_LOADING)
    try:
        yield
        gc.freeze()
    finally:
        gc.set_threshold(*usual)
