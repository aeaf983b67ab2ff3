"""Seeds come from the inputs, so the same record gives the same bands anywhere."""

import zlib

import numpy as np
from numpy.typing import ArrayLike


def seed_of(*series: ArrayLike) -> int:
    """From the order of the values alone, so that a change of unit keeps the seed.

    Single precision keeps ties that a conversion has parted in the last bit.
    """
    orders = (
        np.argsort(np.asarray(values, np.float32), kind="stable").astype("<i8").tobytes()
        for values in series
    )
    return zlib.crc32(b"".join(orders))
