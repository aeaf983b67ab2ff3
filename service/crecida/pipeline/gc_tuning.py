"""Keeps Python's cycle collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Rows are many and free of cycles; scanning them took a third of a first pull."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def kept_for_good() -> Iterator[None]:
    """For imports. What they make is never scanned, neither now, nor later, nor at exit."""
    with rare_garbage_collection():
        yield
        gc.freeze()
