"""The flood frequency results of Ramírez Salazar (2019) and Campos-Aranda (2022)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida.verification.checks import (
    DON_MARTIN,
    Check,
    check_of,
    flood_record,
    published,
    published_rows,
)
from crecida_analysis.marginals import (
    Candidate,
    Criteria,
    Distribution,
    DoubleGumbel,
    DoubleGumbelProduct,
    FrequencyOptions,
    GeneralizedPareto,
    Gev,
    Gumbel,
    Lognormal3,
    Normal,
    Pearson3,
    Record,
    analyse_frequency,
    compare_l_moments,
    fit,
    sample_l_moments,
)

_THESIS, _ARTICLE = "ramirez-salazar-2019", "campos-aranda-2022"
_COLUMNS = {"peak": "peak_m3s", "volume": "volume_hm3"}
_THESIS_FITS = {
    "gumbel_moments": ("gumbel", "moments"),
    "exponential2_moments": ("exponential", "moments"),
    "lognormal3_moments": ("lognormal3", "moments"),
    "normal": ("normal", "moments"),
    "lognormal2_moments": ("lognormal", "moments"),
    "gamma2_moments": ("gamma", "moments"),
    "gamma3_moments": ("pearson3", "moments"),
    "gumbel_ml": ("gumbel", "maximum_likelihood"),
}
_THESIS_PARAMETERS = {
    "gumbel_ml_scale_location": ("gumbel", "maximum_likelihood", "scale location"),
    "normal_mean_sd": ("normal", "moments", "mean standard_deviation"),
    "lognormal3_moments_logmean_logsd": (
        "lognormal3",
        "moments",
        "log_mean log_standard_deviation",
    ),
    "lognormal3_moments_lower_bound": ("lognormal3", "moments", "lower_bound"),
    "lognormal3_ml_lower_bound": ("lognormal3", "maximum_likelihood", "lower_bound"),
}


def checks() -> Iterator[Check]:
    yield from _thesis_models()
    yield from _thesis_fits()
    yield from _article_l_moments()
    yield from _article_fits()
    yield from _article_choice()


def thesis_marginal(station: str, variable: str) -> Distribution:
    """The distribution that the thesis adopts, with its printed parameters."""
    row = next(
        row
        for row in published(_THESIS)["model"]["marginals"]
        if (row["station"], row["variable"]) == (station, variable)
    )
    parameters = row["parameters"]
    if row["family"] == "gamma3":
        return Pearson3.from_gamma(*parameters)
    if row["family"] == "gumbel":
        return Gumbel(scale=parameters[0], location=parameters[1])
    families = {"double_gumbel": DoubleGumbel, "lognormal3": Lognormal3, "normal": Normal}
    adopted: Distribution = families[row["family"]](*parameters)
    return adopted


def don_martin_marginal(variable: str) -> Distribution:
    """The distribution that the article adopts, with its printed parameters."""
    row = published(_ARTICLE)["model"][variable]
    return (Gev if row["family"] == "gev" else GeneralizedPareto)(*row["parameters"])


def _thesis_models() -> Iterator[Check]:
    for row in published_rows(_THESIS, "eea_of_adopted_marginals"):
        formula = "gringorten" if row["name"] == "eea_with_gringorten" else "weibull"
        model = thesis_marginal(row["station"], row["variable"])
        yield _check(_THESIS, row, _criteria(model, _record(row), formula).eea)
    for row in published_rows(_THESIS, "double_gumbel_form"):
        form = DoubleGumbel if row["name"] == "cdf_mixture" else DoubleGumbelProduct
        parameters = thesis_marginal(row["station"], row["variable"]).parameters
        yield _check(_THESIS, row, form(**parameters).cdf(row["x"]))
    for row in published_rows(_THESIS, "design_quantiles"):
        model = thesis_marginal(row["station"], row["variable"])
        yield _check(_THESIS, row, model.isf(1 / row["period"]))


def _thesis_fits() -> Iterator[Check]:
    tables = ("huites_candidate_fits", "coatzacoalcos_candidate_fits")
    for row in (row for table in tables for row in published_rows(_THESIS, table)):
        row = {"station": "Huites", **row}
        record = _record(row)
        fitted = fit(record.values, *_THESIS_FITS[row["fit"]])
        yield _check(_THESIS, row, _criteria(fitted, record, "weibull").eea)
    for row in published_rows(_THESIS, "refitted_parameters"):
        record = _record(row)
        if row["name"] == "least_squares_eea":
            fitted = fit(record.values, "double_gumbel", "least_squares")
            yield _check(_THESIS, row, _criteria(fitted, record, "weibull").eea)
        else:
            family, method, names = _THESIS_PARAMETERS[row["name"]]
            parameters = fit(record.values, family, method).parameters
            yield _check(_THESIS, row, np.squeeze([parameters[name] for name in names.split()]))


def _article_l_moments() -> Iterator[Check]:
    order = published(_ARTICLE)["published"]["l_moment_ratios"]["distance_order"]
    for row in published_rows(_ARTICLE, "l_moment_ratios"):
        record = _record(row)
        if row["name"] == "distances":
            options = FrequencyOptions(replicates=0, families=tuple(order))
            distances = {
                candidate.family: _assessed(candidate).l_moment_distance
                for candidate in analyse_frequency(record, options).candidates
                if candidate.method == "l_moments"
            }
            yield _check(_ARTICLE, row, np.array([distances[family] for family in order]))
        else:
            options = FrequencyOptions(replicates=0, families=("gumbel",))
            ratios = compare_l_moments(analyse_frequency(record, options))
            sample = ratios.logarithms if row["name"] == "t3_t4_of_logs" else ratios.sample
            assert sample is not None
            yield _check(_ARTICLE, row, [sample.l_skewness, sample.l_kurtosis])


def _article_fits() -> Iterator[Check]:
    for row in published_rows(_ARTICLE, "parameters"):
        name = "gev_refitted" if row["name"].startswith("gev") else row["name"]
        parameters = list(_article_fit(name, row).parameters.values())
        part: dict[str, ArrayLike] = {
            "gev_shape": parameters[2],
            "gev_location_scale": parameters[:2],
        }
        yield _check(_ARTICLE, row, part.get(row["name"], parameters))
    for row in published_rows(_ARTICLE, "marginal_fits"):
        model = _article_fit(row["fit"], row)
        if row["name"] == "quantiles":
            yield _check(_ARTICLE, row, model.isf(1 / np.array(row["periods"])))
        else:
            criteria = _criteria(model, _record(row), "gringorten")
            yield _check(_ARTICLE, row, [criteria.mean_absolute_error, criteria.eea])


def _article_choice() -> Iterator[Check]:
    options = FrequencyOptions((10_000,), replicates=0, criterion="l_moment_distance")
    for row in published_rows(_ARTICLE, "adopted_by_diagram"):
        chosen = analyse_frequency(_record(row), options).chosen
        yield _check(_ARTICLE, row, chosen.quantiles[0] if "period" in row else chosen.family)


def _article_fit(name: str, row: dict[str, Any]) -> Distribution:
    values = _record(row).values
    sample = sample_l_moments(values)
    l1, l2, t3 = np.array([[sample.l1], [sample.l2], [sample.t3]])
    if name == "gev_printed_parameters":
        return don_martin_marginal(row["variable"])
    if name == "gev_refitted":
        return fit(values, "gev", "l_moments")
    if name == "pareto":
        return GeneralizedPareto(*np.ravel(GeneralizedPareto.match_l_skewness(l1, l2, t3)))
    if name == "pareto_tied_to_minimum":
        return fit(values, "generalized_pareto", "l_moments")
    return fit(values, name, "moments" if name == "log_pearson3" else "l_moments")


def _criteria(model: Distribution, record: Record, formula: str) -> Criteria:
    pin = FrequencyOptions(
        replicates=0,
        plotting_position=formula,
        families=(),
        family=model.family,
        parameters=model.parameters,
    )
    return _assessed(analyse_frequency(record, pin).chosen)


def _assessed(candidate: Candidate) -> Criteria:
    assert candidate.criteria is not None, candidate.rejection
    return candidate.criteria


def _record(row: dict[str, Any]) -> Record:
    """The article's rows name no station."""
    floods = flood_record(row.get("station", DON_MARTIN))
    return Record(floods["year"], floods[_COLUMNS[row["variable"]]])


def _case(row: dict[str, Any]) -> str:
    words = [row.get("station", DON_MARTIN), row["variable"], row.get("fit"), row["name"]]
    periods = row.get("periods", [row["period"]] if "period" in row else [])
    case = " ".join(filter(None, words)).replace("_", " ")
    return f"{case} at {', '.join(map(str, periods))} years" if periods else case


def _check(work: str, row: dict[str, Any], obtained: ArrayLike) -> Check:
    return check_of(work, _case(row), row, obtained)
