import numpy as np
import pytest

from crecida.verification.checks import data, published
from crecida_analysis.idf import (
    GaugeRecord,
    IdfOptions,
    analyse_idf,
    analyse_ungauged,
    design_storm,
    distance_km,
)
from crecida_analysis.messages import AnalysisError
from tests.analysis.idf.gauges import codes, gauge

QUICK = IdfOptions(methods=(), replicates=20)


def test_curves_are_weighted_and_stay_above_the_averaged_years():
    records = gauge(1, 60), gauge(2, 60)
    point = analyse_ungauged(
        [GaugeRecord("a", 2, *records[0]), GaugeRecord("b", 3, *records[1])], QUICK
    )
    assert point.weights == pytest.approx({"a": 9 / 13, "b": 4 / 13})
    a, b = (analyse_idf(*record, QUICK).chosen for record in records)
    curves = point.idf.chosen
    assert curves.depth_mm == pytest.approx((9 * a.depth_mm + 4 * b.depth_mm) / 13)
    assert curves.band_high_mm == pytest.approx((9 * a.band_high_mm + 4 * b.band_high_mm) / 13)
    assert all(each.derived.all() for each in point.idf.curves)
    assert np.all(point.series_idf.chosen.depth_mm[:, -1] < curves.depth_mm[:, -1])
    assert design_storm(curves, 10, 60, 10).depth_mm.sum() == pytest.approx(curves.depth_mm[2, 2])


def test_a_point_on_a_gauge_is_that_gauge():
    point = analyse_ungauged(
        [GaugeRecord("b", 4, *gauge(2)), GaugeRecord("a", 0, *gauge(1))], QUICK
    )
    assert point.weights == {"a": 1}
    assert point.idf.chosen.depth_mm == pytest.approx(analyse_idf(*gauge(1), QUICK).chosen.depth_mm)


def test_unlike_gauges_meet_on_the_durations_that_both_cover():
    gauges = [
        GaugeRecord("recording", 60, *gauge(1)),
        GaugeRecord("daily", 70, *gauge(2, durations_min=[1440])),
        GaugeRecord("new", 1, *gauge(3, 4)),
    ]
    point = analyse_ungauged(gauges, QUICK)
    assert point.idf.chosen.durations_min.tolist() == [10, 15, 20, 30, 45, 60, 90, 120, 180, 360]
    assert (list(point.weights), point.series_idf) == (["recording", "daily"], None)
    assert {"idf_gauge_left_out", "idf_gauges_far", "idf_derived"} <= codes(point)


def test_the_trivariate_copula_of_the_tunjuelo_centroid():
    table = data("tunjuelo_annual_max_intensity.csv")
    cases = {case["id"]: case for case in published("gomez-rios-2017")["case"]}
    inputs, gauges = cases["theta_trivariate"]["inputs"], []
    for station, distance in zip(inputs["stations"], inputs["distance_km"], strict=True):
        own = table[table.station == station]
        depths = own.intensity_mm_h * own.duration_min / 60
        gauges.append(GaugeRecord(station, distance, own.year, own.duration_min, depths))
    trivariate = analyse_ungauged(gauges, QUICK).trivariate
    assert trivariate.family == "frank"
    for name, value in ("theta", trivariate.theta), ("loglik", trivariate.log_likelihood):
        case = cases[f"{name}_trivariate"]
        assert value == pytest.approx(case["recomputed"][1], abs=case["tolerance"])


def test_distance_is_along_a_great_circle():
    assert distance_km(0, 179.5, 0, -179.5) == pytest.approx(6371.0088 * np.pi / 180)
    assert distance_km(90, 0, 0, 37) == pytest.approx(6371.0088 * np.pi / 2)


@pytest.mark.parametrize(
    ("gauges", "code"),
    [
        ([], "no_gauges"),
        ([GaugeRecord("a", -1, *gauge(1))], "invalid_site"),
        (
            [GaugeRecord(str(d), 1, *gauge(1, durations_min=[d])) for d in (30, 60)],
            "no_common_durations",
        ),
    ],
)
def test_refusals(gauges, code):
    with pytest.raises(AnalysisError) as refusal:
        analyse_ungauged(gauges, QUICK)
    assert refusal.value.code == code


def test_durations_that_a_gauge_cannot_give_are_left_out_aloud():
    years, durations, depths = gauge(1, durations_min=[10, 30, 60])
    tied = np.where((durations == 30) & (years < 2010), 15, depths)
    gauges = [
        GaugeRecord("a", 2, years, durations, tied, IdfOptions(method="per_duration")),
        GaugeRecord("b", 3, years, durations, depths),
    ]
    point = analyse_ungauged(gauges, IdfOptions(methods=(), replicates=0))
    assert point.idf.chosen.durations_min.tolist() == [10, 60]
    assert "idf_durations_out_of_reach" in codes(point)
