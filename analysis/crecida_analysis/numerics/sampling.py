"""Seeded uniform numbers that do not depend on how a sample is cut into chunks."""

import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.messages import AnalysisError, Message

CHUNK = 100_000


def seed_of(*series: ArrayLike) -> int:
    """From the order of the values alone, so that a change of unit keeps the seed.

    Single precision keeps ties that a conversion has parted in the last bit.
    """
    orders = (
        np.argsort(np.asarray(values, np.float32), kind="stable").astype("<i8").tobytes()
        for values in series
    )
    return zlib.crc32(b"".join(orders))


def generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise AnalysisError(
            "invalid_option", Message("A seed cannot be negative, but {seed} was given.", seed=seed)
        )
    return np.random.default_rng(seed)


def uniforms(source: np.random.Generator, size: int, columns: int) -> Floats:
    """Strictly between 0 and 1, drawn row by row."""
    check_size(size, least=0)
    return np.maximum(source.random((size, columns)), 2.0**-54)


def uniform_chunks(size: int, columns: int, seed: int, chunk: int) -> Iterator[Floats]:
    check_size(size, least=1)
    check_size(chunk, least=1)
    source = generator(seed)
    return (uniforms(source, min(chunk, size - done), columns) for done in range(0, size, chunk))


def check_size(size: int, least: int) -> None:
    if size < least:
        raise AnalysisError(
            "invalid_option",
            Message(
                "A sample needs a size of at least {least}, but {size} was given.",
                least=least,
                size=size,
            ),
        )


def lattice(size: int, columns: int) -> Floats:
    """Points spread evenly through the unit cube, in any run of rows: multiples of the powers of
    the generalised golden ratio, which solves x^(columns + 1) = x + 1."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (columns + 1))
    steps = ratio ** -np.arange(1.0, columns + 1)
    return np.asarray((0.5 + np.arange(1, size + 1)[:, None] * steps) % 1)
