"""A time series is stored as one block for each calendar year.

Times and lines are stored less what they would be with no gap (the i-th value one step and one
line after the last), which leaves long runs of one number that compress to nothing.
"""

import hashlib
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crecida.records import TimeSeries, Variable
from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.series import year_slices, year_start

# Each array column, with its element's type in NumPy and its oid in PostgreSQL.
_ARRAYS = {
    "amounts": ("f8", 701),
    "second_shifts": ("i4", 23),
    "line_shifts": ("i4", 23),
    "flags": ("i4", 23),
}
# The binary form of an array (array_send in PostgreSQL's arrayfuncs.c): dimensions, a null flag,
# the oid, length and lower bound; then each element after its size. All are big-endian.
_ARRAY_HEADER = struct.Struct(">5i")

CONTENT_COLUMNS = ("packed", *_ARRAYS)
SELECTED_CONTENT = ", ".join(["packed", *(f"array_send({name})" for name in _ARRAYS)])


@dataclass(frozen=True, eq=False)
class Block:
    """Values at rising `seconds` since the start of their calendar year."""

    values: Floats
    seconds: NDArray[np.int64]
    lines: NDArray[np.int64]
    flags: NDArray[np.uint16]

    def __len__(self) -> int:
        return len(self.values)

    @classmethod
    def from_cells(cls, cells: Sequence[Any], step_min: int) -> Self:
        """From SELECTED_CONTENT."""
        packed, *sent = cells
        kinds = [kind for kind, _ in _ARRAYS.values()]
        if packed is None:
            arrays = [
                np.frombuffer(data, _element(kind), offset=_ARRAY_HEADER.size)["value"]
                for data, kind in zip(sent, kinds, strict=True)
            ]
        else:
            data = zlib.decompress(packed)
            count = len(data) // sum(np.dtype(kind).itemsize for kind in kinds)
            layout = np.dtype([("", "<" + kind, (count,)) for kind in kinds])
            arrays = list(np.frombuffer(data, layout)[0].item())
        values, second_shifts, line_shifts, flags = arrays
        index = np.arange(len(values))
        seconds = second_shifts + index * step_min * 60
        return cls(values.astype(np.float64), seconds, line_shifts + index, flags.astype(np.uint16))

    def cells(self, step_min: int, *, readable: bool) -> list[bytes | None]:
        """CONTENT_COLUMNS for a binary COPY: as arrays that views can read, or packed smaller."""
        index = np.arange(len(self))
        shifts = self.seconds - index * step_min * 60, self.lines - index
        arrays: list[NDArray[Any]] = [self.values, *shifts, self.flags]
        typed = list(zip(arrays, _ARRAYS.values(), strict=True))
        if readable:
            return [None, *(_binary_array(array, kind, oid) for array, (kind, oid) in typed)]
        data = b"".join(array.astype("<" + kind).tobytes() for array, (kind, _) in typed)
        return [zlib.compress(data, 1), *[None] * len(_ARRAYS)]

    def digest(self) -> str:
        """Lines are left out: one row added above would otherwise change every block."""
        content = self.values.tobytes() + self.seconds.tobytes() + self.flags.tobytes()
        return hashlib.sha256(content).hexdigest()[:32]

    def take(self, which: Bools | NDArray[np.intp]) -> "Block":
        return Block(self.values[which], self.seconds[which], self.lines[which], self.flags[which])

    def joined(self, other: "Block") -> "Block":
        """With the values of another block that has none of this one's times."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        both = Block(*map(np.concatenate, pairs))
        return both.take(both.seconds.argsort())

    def compare(self, newer: "Block") -> tuple[Bools, Bools]:
        """Which of these values are changed in the newer block, and which are absent from it."""
        if not len(newer):
            return np.zeros(len(self), dtype=bool), np.ones(len(self), dtype=bool)
        at = np.searchsorted(newer.seconds, self.seconds).clip(max=len(newer) - 1)
        present = newer.seconds[at] == self.seconds
        same = (newer.values[at] == self.values) & (newer.flags[at] == self.flags)
        return present & ~same, ~present


EMPTY_BLOCK = Block(
    np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.uint16)
)


def split_by_year(series: TimeSeries) -> Iterator[tuple[int, Block]]:
    for year, span in year_slices(series.times).items():
        seconds = (series.times[span] - year_start(year)).view(np.int64)
        block = Block(series.values[span], seconds, series.lines[span], series.flags[span])
        gaps = np.isnan(block.values)
        if gaps.any():
            block = block.take(~gaps)
        if len(block):
            yield year, block


def join_years(
    station: str, variable: Variable, step_min: int, blocks: Sequence[tuple[int, Block]]
) -> TimeSeries:
    return TimeSeries(
        station,
        variable,
        step_min,
        np.concatenate([year_start(y) + b.seconds.view("timedelta64[s]") for y, b in blocks]),
        np.concatenate([block.values for _, block in blocks]),
        np.concatenate([block.flags for _, block in blocks]),
        np.concatenate([block.lines for _, block in blocks]),
    )


def _element(kind: str) -> np.dtype[np.void]:
    return np.dtype([("size", ">i4"), ("value", ">" + kind)])


def _binary_array(array: NDArray[Any], kind: str, oid: int) -> bytes:
    elements = np.empty(len(array), _element(kind))
    elements["size"], elements["value"] = np.dtype(kind).itemsize, array
    return _ARRAY_HEADER.pack(1, 0, oid, len(array), 1) + elements.tobytes()
