from statistics import mean, stdev

import numpy as np
import pytest

from crecida_analysis.idf import GaugeRecord, IdfOptions, analyse_idf, analyse_ungauged
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.runoff.inputs import BasinRain
from crecida_analysis.reservoir.runoff.maximum import maximum_rain_mm, screening_flood
from tests.analysis.reservoir.runoff.basins import POOLS, gauge, maxima

DAILY, DAY = (1440,), np.array([24.0])


def hershfield_mm(record, minutes=1440, factor=15):
    depths_mm = record[2][record[1] == minutes].tolist()
    return mean(depths_mm) + factor * stdev(depths_mm)


def test_a_recording_gauge_has_the_mean_plus_so_many_deviations_at_each_duration():
    found_mm = maximum_rain_mm(gauge(), np.array([1, 24.0]), 12)
    assert found_mm == pytest.approx([hershfield_mm(maxima(), d, 12) for d in (60, 1440)])
    assert maximum_rain_mm(gauge(), [1, 24], 12) == pytest.approx(found_mm)
    with pytest.raises(ValueError, match="durations_h"):
        maximum_rain_mm(gauge(), [0, 24])


@pytest.mark.parametrize("estimate", ["single_fit", "pooled"])
@pytest.mark.parametrize("held", [1.0, 1.05, 1.13])
def test_a_daily_gauge_gains_13_percent_once(held, estimate):
    rain = gauge(DAILY, fixed_interval_factor=held, estimate=estimate)
    assert maximum_rain_mm(rain, DAY) == pytest.approx(1.13 * hershfield_mm(maxima(DAILY)))


def test_a_site_weighs_the_maximum_rain_of_its_gauges():
    near, far = maxima(), maxima(DAILY, seed=4)
    records = [GaugeRecord("far", 6, *far), GaugeRecord("near", 3, *near)]
    rain = BasinRain("sitio", analyse_ungauged(records, IdfOptions(replicates=0)).idf)
    expected_mm = 0.8 * hershfield_mm(near) + 0.2 * 1.13 * hershfield_mm(far)
    assert maximum_rain_mm(rain, DAY) == pytest.approx(expected_mm)


def test_the_flood_holds_the_runoff_of_that_rain_on_wet_ground():
    pool = POOLS["lake"]
    flood = screening_flood(gauge(DAILY), Catchment(70, 2), 25.9, pool).hydrograph
    root = 1.1 * 24**0.25
    rain_mm = 1.13 * hershfield_mm(maxima(DAILY)) * (1 - np.exp(-root) + np.exp(-root - 0.1))
    held_mm = 25400 / (23 * 70 / 19.1) - 254
    runoff_hm3 = 0.0259 * (rain_mm - 0.2 * held_mm) ** 2 / (rain_mm + 0.8 * held_mm)
    base_hm3 = pool.base_flow_m3s * flood.time_h[-1] * 0.0036
    assert flood.volume_hm3 == pytest.approx(runoff_hm3 + base_hm3, rel=1e-4)


@pytest.mark.parametrize(
    ("years", "largest_mm", "factor", "codes"),
    [
        (60, 150, 15, set()),
        (12, 125, 15, {"short_record"}),
        (60, 150, 5, {"below_rare"}),
        (60, 400, 15, {"outlier"}),
        (60, 400, 5, {"below_rare", "below_record", "outlier"}),
    ],
)
def test_a_doubtful_maximum_rain_is_warned_of(years, largest_mm, factor, codes):
    depths_mm = 70 - 18 * np.log(-np.log((np.arange(years) + 0.5) / years))
    depths_mm[-1] = largest_mm
    idf = analyse_idf(np.arange(years) + 1950, [1440] * years, depths_mm, IdfOptions(replicates=0))
    catchment = Catchment(75, 2, pmp_factor=factor)
    cautions = screening_flood(BasinRain("a", idf), catchment, 30, POOLS["usual"]).cautions
    prefix = "maximum_rain_"
    assert {n.code.removeprefix(prefix) for n in cautions if n.code.startswith(prefix)} == codes
