"""The trend models of Campos-Aranda (2019) and the independence test of Campos-Aranda (2022)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida.verification.checks import Check, check_of, data, published
from crecida_analysis.arrays import Floats
from crecida_analysis.marginals import (
    Distribution,
    Gev,
    Lognormal3,
    LogPearson3,
)
from crecida_analysis.screening import screen
from crecida_analysis.trends import TrendModel, analyse_trends

_WORK = "campos-aranda-2019"


def checks() -> Iterator[Check]:
    yield from _neponset()
    yield from _zacatecas()
    record = data("don_martin_floods.csv")
    work = "campos-aranda-2022"
    for case in published(work)["published"]["record_checks"]["values"]:
        if case["name"] == "wald_wolfowitz_u":
            values = record[{"peak": "peak_m3s", "volume": "volume_hm3"}[case["variable"]]]
            test = screen(record.year, values).test("wald_wolfowitz")
            name = f"wald_wolfowitz_u, {case['variable']}"
            statistic = test.statistic if test else math.nan
            yield check_of(work, name, case, statistic)


def _case(name: str) -> Any:
    return next(case for case in published(_WORK)["check"] if case["id"] == name)


def _check(name: str, obtained: ArrayLike) -> Check:
    return check_of(_WORK, name, _case(name), obtained)


def _probabilities() -> Floats:
    return np.array([1 - 1 / period for period in published(_WORK)["return_period_yr"]])


def _neponset() -> Iterator[Check]:
    record = data(published(_WORK)["neponset"]["data"])
    analysis = analyse_trends(record.year, record.peak_m3s, published(_WORK)["return_period_yr"])
    ln3, lp3, gev = analysis.fits
    last_year, first_year = analysis.years[0], int(record.year.min())

    line = lp3.model
    log_deviation = line.log_deviation / math.sqrt(1 - analysis.correlation**2)
    statistics = [line.log_mean, log_deviation, analysis.correlation, line.log_slope_per_yr]
    yield _check("neponset_statistics", [*statistics, ln3.model.skew, line.skew])
    yield _check("neponset_skew_eq35", lp3.stationary.parameters["skew"])
    stationary, today = ln3.stationary.parameters, ln3.model.at(last_year).parameters
    names = ("lower_bound", "log_mean", "log_standard_deviation")
    yield _check("neponset_ln3_parameters", [stationary[name] for name in names])
    yield _check("neponset_ln3_trend_mu", today["log_mean"])
    yield _check("neponset_ln3_trend_bound", today["lower_bound"])
    yield _check("neponset_gev_parameters", list(gev.stationary.parameters.values()))
    yield _check("neponset_gev_trend_parameters", _skew_and_parameters(gev.model.at(last_year)))

    for short, fit in (("ln3", ln3), ("lp3", lp3), ("gev", gev)):
        yield _check(f"neponset_{short}", fit.stationary_quantiles)
        name = f"neponset_{short}_trend_first_year"
        yield _check(name, fit.model.at(first_year).quantile(_case(name)["probability"]))
    yield _check("neponset_ln3_trend", ln3.quantiles)
    yield _check("neponset_gev_trend", gev.quantiles)
    yield _check("neponset_lp3_trend", lp3.quantiles)
    yield _check("neponset_sef_trend", [fit.standard_error for fit in analysis.fits])
    yield _check("neponset_sef", [fit.stationary_standard_error for fit in analysis.fits])


def _zacatecas() -> Iterator[Check]:
    """The series is not printed, so the models start from its printed statistics."""
    given, probabilities = published(_WORK)["zacatecas"], _probabilities()
    n, rho, log_mean, log_deviation = given["n"], given["rho"], given["mean_y"], given["sd_y"]
    skew = given["skew_x"]
    logs = LogPearson3(log_mean / math.log(10), log_deviation / math.log(10), given["skew_y_eq35"])
    yield _check("zacatecas_lp3", logs.quantile(probabilities))
    # The moments are not printed either. Each family takes those that the other's printed
    # parameters imply, since its own would only be given back.
    lognormal = Lognormal3.from_moments(
        *_moments_of_gev(given["gev_u"], given["gev_alpha"], skew), skew
    )
    yield _check("zacatecas_ln3", lognormal.quantile(probabilities))
    extreme = Gev.from_moments(given["mean_x"], given["sd_x"], skew)
    yield _check("zacatecas_gev", extreme.quantile(probabilities))

    slope = rho * log_deviation / math.sqrt(n * (n + 1) / 12)
    line = (n + 1) / 2, log_mean, slope, log_deviation * math.sqrt(1 - rho**2)
    ln3, gev = (TrendModel(family, *line, given["skew_x"]) for family in ("lognormal3", "gev"))
    lp3 = TrendModel("log_pearson3", *line, given["skew_y_eq38"])
    years, periods = _case("zacatecas_gev_trend")["w"], published(_WORK)["return_period_yr"]
    yield _check("zacatecas_ln3_trend", ln3.quantiles(years, periods))
    yield _check("zacatecas_gev_trend", gev.quantiles(years, periods))
    yield _check("zacatecas_gev_trend_parameters", _skew_and_parameters(gev.at(n)))
    yield _check("zacatecas_lp3_trend", lp3.quantiles(years, periods))


def _skew_and_parameters(gev: Distribution) -> list[float]:
    k = gev.parameters["shape_k"]
    one, two, three = (math.gamma(1 + order * k) for order in (1, 2, 3))
    skew = math.copysign(1, k) * (3 * one * two - three - 2 * one**3) / (two - one**2) ** 1.5
    return [skew, *gev.parameters.values()]


def _moments_of_gev(location: float, scale: float, skew: float) -> tuple[float, float]:
    """The mean and the deviation, by eqs. 40 to 44 read backwards, for a skew under 1.15."""
    k = 0.2778 - 0.320 * skew + 0.0582 * skew**2 + 0.0087 * skew**3
    deviation = scale / (0.7795 + 1.0145 * k - 0.7631 * k**2 - 0.1429 * k**3)
    return location + (0.44901 - 0.514075 * k**1.33199) * deviation, deviation
