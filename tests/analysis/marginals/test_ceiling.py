"""A fit that holds larger floods to be impossible says so."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crecida_analysis.marginals import FrequencyOptions, Record, analyse_frequency
from tests.shared import shared_path


def ceiling_notices(values, **options):
    record = Record(1969 + np.arange(len(values)), values)
    analysis = analyse_frequency(record, FrequencyOptions(replicates=0, **options))
    return [notice for notice in analysis.notices if notice.code == "fit_has_ceiling"]


def test_john_martin_dam_before_the_flood_of_1999():
    path = shared_path("reference/outside/john-martin-dam/daily_inflow.csv")
    daily = pd.read_csv(path, parse_dates=["date"])
    water_year = daily.date.dt.year + (daily.date.dt.month >= 10)
    largest_m3s = daily.flow_cfs.groupby(water_year).max() * 0.3048**3
    before = largest_m3s.loc[1969:1998].to_numpy()
    (notice,) = ceiling_notices(before)

    # The generalised Pareto by L-moments: Hosking and Wallis (1997), appendix A.5.
    l1, l2, t3 = stats.lmoment(before, [1, 2, 3])
    k = (1 - 3 * t3) / (1 + t3)
    ceiling_m3s = l1 - (2 + k) * l2 + (1 + k) * (2 + k) * l2 / k
    assert ceiling_m3s < largest_m3s[1999]
    assert notice.severity == "warning"
    assert f"above {ceiling_m3s:.0f} to be impossible" in str(notice.message)


@pytest.mark.parametrize("dry_years", [0, 5])
@pytest.mark.parametrize(
    ("shape_k", "expected"),
    [(0.25, [("warning", "1,400")]), (0.02, [("info", "10,600")]), (-0.1, []), (1e-9, [])],
)
def test_the_ceiling_of_a_gev_is_its_location_plus_scale_over_shape(shape_k, expected, dry_years):
    values = stats.genextreme.ppf(np.arange(1, 41) / 41, shape_k, 600, 200)
    parameters = {"location": 600, "scale": 200, "shape_k": shape_k}
    notices = ceiling_notices([*values, *[0] * dry_years], family="gev", parameters=parameters)
    assert [notice.severity for notice in notices] == [severity for severity, _ in expected]
    for notice, (_, ceiling) in zip(notices, expected, strict=True):
        assert f"above {ceiling} to" in str(notice.message)


def test_an_automatic_choice_with_a_ceiling_is_named():
    (notice,) = ceiling_notices(np.linspace(100, 500, 30))
    assert notice.severity == "warning"
