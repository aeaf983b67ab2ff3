import numpy as np
import pytest

from crecida.pipeline.steps.series_findings import of_refused, of_screening, under_dam
from crecida_analysis.screening import screen

YEARS = np.arange(1991, 2011)
FALLING = np.linspace(900, 300, 20)  # twenty years are too few for Pettitt's test to pass 0.001


def warned(notices):
    return [notice.code for notice in notices if notice.severity == "warning"]


@pytest.mark.parametrize(
    ("values", "variable", "of_station", "of_dam"),
    [
        (FALLING, "peak", [], ["trend"]),
        (FALLING[::-1], "peak", ["trend"], []),
        (FALLING, "rain", ["trend"], ["trend"]),
    ],
)
def test_floods_that_shrink_warn_only_a_dam(values, variable, of_station, of_dam):
    screening = screen(YEARS, values)
    assert warned(of_screening(screening, variable)) == of_station
    assert warned(under_dam(screening, "el-salto")) == of_dam


def test_a_fall_that_may_be_a_change_of_unit_stays_a_warning():
    values = np.linspace(900, 800, 50) / np.repeat([1, 35.3], 25)
    assert warned(of_screening(screen(np.arange(1961, 2011), values), "peak")) == ["trend"]


def test_a_refused_series_keeps_its_findings_as_notes():
    found = screen(YEARS, np.append(np.random.default_rng(0).lognormal(6, 0.5, 19), 9e6)).notices
    assert "high_outlier" in warned(found)
    assert len(of_refused(found)) == len(found) and not warned(of_refused(found))
