"""Places on the globe, as points whose chords order them as great circles do."""

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
REGION_REACH_KM = 500.0  # an island's gauge has no neighbours on the mainland


def on_unit_sphere(places_deg: ArrayLike) -> Floats:
    """A row of x, y and z for each latitude and longitude."""
    north, east = np.radians(places_deg).reshape(-1, 2).T
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
