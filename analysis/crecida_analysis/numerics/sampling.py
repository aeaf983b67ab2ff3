"""Seeded uniform numbers that do not depend on how a sample is cut into chunks."""

from collections.abc import Iterator

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats

CHUNK = 100_000


def generator(seed: int) -> np.random.Generator:
    require_within(0, seed=seed)
    return np.random.default_rng(seed)


def uniforms(source: np.random.Generator, size: int, columns: int) -> Floats:
    """Strictly between 0 and 1, drawn row by row."""
    require_within(0, size=size)
    return np.maximum(source.random((size, columns)), 2.0**-54)


def uniform_chunks(size: int, columns: int, seed: int, chunk: int) -> Iterator[Floats]:
    require_within(1, size=size, chunk=chunk)
    source = generator(seed)
    return (uniforms(source, min(chunk, size - done), columns) for done in range(0, size, chunk))
