"""The periods of diversion works: Ramírez Salazar (2019), tables 2.2 and 2.3."""

import pytest

from crecida_analysis.messages import CrecidaError
from crecida_analysis.reservoir import diversion_dam_period_range_yr, diversion_period_range_yr


@pytest.mark.parametrize(
    ("works", "years"),
    [("small", (10, 25)), ("medium", (25, 50)), ("large", (50, 100)), ("relief_channel", (25, 50))],
)
def test_temporary_works(works, years):
    assert diversion_period_range_yr(works) == years


@pytest.mark.parametrize(
    ("irrigated_ha", "years"),
    [(999, (50, 100)), (1_000, (100, 500)), (10_000, (100, 500)), (10_001, (500, 1_000))],
)
def test_diversion_dams(irrigated_ha, years):
    assert diversion_dam_period_range_yr(irrigated_ha) == years


def test_what_the_tables_lack_is_refused():
    with pytest.raises(CrecidaError, match="huge"):
        diversion_period_range_yr("huge")
    with pytest.raises(CrecidaError, match="irrigated_ha"):
        diversion_dam_period_range_yr(float("nan"))
