"""The IDF cases of Fuentes Palacios (2013) and Gómez Ríos (2017)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida.verification.checks import Check, check_of, data, published
from crecida_analysis.copulas import from_tau
from crecida_analysis.idf import (
    GaugeRecord,
    IdfCurves,
    IdfOptions,
    analyse_idf,
    analyse_ungauged,
    lifetime_risk,
)
from crecida_analysis.idf.maxima import rank, tabulate
from crecida_analysis.idf.methods.gumbel import Disaggregation
from crecida_analysis.marginals import (
    FrequencyOptions,
    Record,
    analyse_frequency,
    fit,
    ranked_record,
)
from crecida_analysis.messages import AnalysisError
from crecida_analysis.series import sliding_maxima

_FUENTES, _GOMEZ = "fuentes-palacios-2013", "gomez-rios-2017"


def checks() -> Iterator[Check]:
    obtained = _mixcoac_and_risk() | _tapachula_daily() | _tapachula_regression()
    for case in published(_FUENTES)["check"]:
        if case["id"] == "annex_a_regression":
            yield Check(_FUENTES, "annex_a_regression is refused", "idf_wrong_sign", _annex_a())
        else:
            yield check_of(_FUENTES, case["id"], case, obtained[case["id"]])
    for case in published(_GOMEZ)["case"]:
        if (figures := _tunjuelo(case)) is not None:
            yield check_of(_GOMEZ, case["id"], case, figures)


def _options(work: str, method: str, **settings: Any) -> IdfOptions:
    axes = published(work)
    periods = axes.get("return_period_yr") or axes["return_periods_yr"]
    durations = axes.get("duration_min") or axes["durations_min"]
    return IdfOptions(tuple(periods), tuple(durations), method, (), replicates=0, **settings)


def _curves(table: Any, options: IdfOptions) -> IdfCurves:
    return analyse_idf(table.year, table.duration_min, table.depth_mm, options).chosen


def _mixcoac_and_risk() -> dict[str, ArrayLike]:
    curve = data("mixcoac_1977_mass_curve.csv")
    times = curve.local_time.to_numpy().astype("datetime64[s]")[1:]
    durations = published(_FUENTES)["check"][0]["duration_min"]
    maxima = sliding_maxima(times, np.diff(curve.cumulative_depth_mm), 10, durations)
    peaks = data("plotting_position_example_peaks.csv").iloc[:, -1]
    options = FrequencyOptions(replicates=0, families=("gumbel",))
    ranked = ranked_record(analyse_frequency(Record(np.arange(len(peaks)), peaks), options))
    ratios = data("mexico_1h_24h_ratios.csv").ratio_1h_24h
    return {
        "mass_curve_maxima": [maxima[duration].values[0] for duration in durations],
        "risk_T10_life10": lifetime_risk(10, 10),
        "weibull_positions": [ranked[0].empirical_period_yr, ranked[-1].empirical_period_yr],
        "ratio_R_mean": fit(ratios, "normal", "moments").parameters["mean"],
    }


def _tapachula_daily() -> dict[str, ArrayLike]:
    daily, options = data("tapachula_rain_maxima.csv"), _options(_FUENTES, "gumbel_bell")
    analysis = analyse_idf(daily.year, daily.duration_min, daily.depth_mm, options)
    bell = analysis.chosen
    gumbel = _curves(daily, replace(options, method="gumbel", durations_min=(1440,)))
    regression = _curves(daily, replace(options, method="regression")).coefficients
    ratios = Disaggregation(options.one_hour_ratio, options.duration_ratios)
    shares = ratios.share_of_day(bell.durations_min.astype(float))
    scale, location = (bell.coefficients[f"daily_{name}_mm"] for name in ("scale", "location"))
    return {
        "daily_moments": gumbel.model.parameters,
        "rank16_depth": analysis.observed[0].depth_mm[15],
        "disaggregation_1989": daily.depth_mm[daily.year == 1989].item() * shares,
        "regression_kmn_ratio45_fixed": [regression[name] for name in "kmn"],
        "gumbel_parameters": [
            scale,
            location,
            gumbel.depth_mm[0, 0],
            bell.coefficients["p60_2_mm"],
        ],
        "gumbel_daily_quantiles": gumbel.depth_mm[0],
        "bell_idf": bell.intensity_mm_h,
    }


def _tapachula_regression() -> dict[str, ArrayLike]:
    """On the thesis's own disaggregated table, whose 45-minute column has the wrong ratio."""
    table = data("tapachula_rain_maxima_disaggregated.csv")
    curves = _curves(table, _options(_FUENTES, "regression"))
    k, m, _, n, r_squared = curves.coefficients.values()

    maxima = tabulate(table.year, table.duration_min, table.depth_mm)
    ranked = rank(maxima, np.ones((1, maxima.years.size), dtype=np.int64), "weibull")
    x1, y = ranked.log_period[0] / np.log(10), np.log10(ranked.intensity_mm_h[0])
    x2 = np.log10(ranked.durations_min)[:, None] * np.ones_like(y)

    bell = _curves(data("tapachula_rain_maxima.csv"), _options(_FUENTES, "gumbel_bell"))
    difference = curves.intensity_mm_h - bell.intensity_mm_h
    gumbel = _curves(table, _options(_FUENTES, "gumbel"))
    return {
        "ranked_intensity_T25": ranked.intensity_mm_h[0, :, 0],
        "normal_equation_sums": [
            term.sum() for term in (x1, x2, x1 * x1, x1 * x2, x2 * x2, y, x1 * y, x2 * y)
        ],
        "regression_coefficients": [np.log10(k), m, -n],
        "regression_kmn": [k, m, n],
        "regression_r2": r_squared,
        "regression_idf": curves.intensity_mm_h,
        "regression_minus_bell": [difference[-1, 0], difference[0, -1]],
        "gumbel_per_duration_T100": gumbel.intensity_mm_h[:, -1],
    }


def _annex_a() -> str:
    """Its intensities grow with duration."""
    table = data("tapachula_annex_a_ranked.csv")
    depths = 10**table.log10_intensity_mmh * table.duration_min / 60
    try:
        analyse_idf(table["rank"], table.duration_min, depths, _options(_FUENTES, "regression"))
    except AnalysisError as refusal:
        return refusal.__cause__.code if isinstance(refusal.__cause__, AnalysisError) else ""
    return "fitted"


def _gauge(station: str, first_years: int | None = None) -> Any:
    table = data("tunjuelo_annual_max_intensity.csv")
    table = table[table.station == station]
    table = table[table.year.isin(np.unique(table.year)[:first_years])]
    return table.assign(depth_mm=table.intensity_mm_h * table.duration_min / 60)


def _tau(station: str, first_years: int | None = None) -> float:
    curves = _curves(_gauge(station, first_years), _options(_GOMEZ, "copula"))
    return curves.coefficients["kendall_tau"]


def _tunjuelo(case: dict[str, Any]) -> ArrayLike | None:
    """None for a case about station pairs, and for eq. 4-46, which could not be reproduced."""
    name, inputs = case["id"], case["inputs"]
    if name == "tau_el_bosque":
        return _tau(inputs["station"])
    if name == "tau_intensity_duration":
        return [_tau(station) for station in inputs["stations"]]
    if name == "tau_santa_lucia_subrecords":
        return [_tau(inputs["station"], years) for years in inputs["first_years"]]
    if name.startswith("frank_theta"):
        return [from_tau("frank", tau).theta for tau in inputs["tau"]]
    if name.startswith("idf_copula"):
        options = _options(_GOMEZ, "copula", copula_marginal=inputs["marginals"])
        curves = _curves(_gauge(inputs["station"], inputs.get("first_years")), options)
        # The thesis read θ off a graph; the margins are fitted here.
        model = replace(
            curves.model, parameters=np.append(inputs["theta"], curves.model.parameters[1:])
        )
        depths = model.depth_mm(curves.durations_min, curves.return_periods_yr)
        return replace(curves, depth_mm=depths).intensity_mm_h.T
    if name.startswith("idf_regression"):
        return _curves(_gauge(inputs["station"]), _options(_GOMEZ, "chow")).intensity_mm_h.T
    if name == "idf_centroid_regression":
        tables = map(_gauge, inputs["stations"])
        gauges = [
            GaugeRecord(station, distance, table.year, table.duration_min, table.depth_mm)
            for station, distance, table in zip(
                inputs["stations"], inputs["distance_km"], tables, strict=True
            )
        ]
        series = analyse_ungauged(gauges, _options(_GOMEZ, "mijares")).series_idf
        return series.chosen.intensity_mm_h.T if series else np.nan
    return None
