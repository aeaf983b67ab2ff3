"""The dependence, copulas and joint return periods of three of the source works."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida.verification.checks import (
    DON_MARTIN,
    Check,
    check_of,
    data,
    flood_record,
    published,
    published_rows,
)
from crecida.verification.marginals import don_martin_marginal, thesis_marginal
from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import (
    FAMILIES,
    Candidate,
    Copula,
    JointAnalysis,
    JointModel,
    JointOptions,
    analyse_group,
    analyse_joint,
    copula,
    design_pair,
    from_rho,
    from_tau,
    joint_plotting_positions,
    kendall_tau,
    spearman_rho,
)
from crecida_analysis.copulas.selection.criteria import checkerboard_counts
from crecida_analysis.marginals import DoubleGumbel, fit

_THESIS, _ARTICLE, _MULTISITE = "ramirez-salazar-2019", "campos-aranda-2022", "gomez-rios-2017"
_THESIS_FAMILIES = tuple(f for f in FAMILIES if f not in {"independence", "student", "amh", "fgm"})
_TIE_BREAKINGS = 20


def checks() -> Iterator[Check]:
    yield from _thesis_dependence()
    yield from _thesis_criteria()
    yield from _thesis_periods()
    yield from _thesis_isolines()
    yield from _article_dependence()
    yield from _article_fit()
    yield from _article_periods()
    yield from _multisite_pairs()
    yield from _multisite_group()


def published_model(station: str) -> JointModel:
    """The margins and the copula adopted for a station, with their printed parameters."""
    if station == DON_MARTIN:
        row = published(_ARTICLE)["model"]["copula"]
        peak, volume = don_martin_marginal("peak"), don_martin_marginal("volume")
    else:
        row = next(r for r in published(_THESIS)["model"]["copulas"] if r["station"] == station)
        peak, volume = thesis_marginal(station, "peak"), thesis_marginal(station, "volume")
    return JointModel(peak, volume, _copula(row))


@cache
def published_floods(station: str) -> Floats:
    return np.array(flood_record(station)[["year", "peak_m3s", "volume_hm3"]], dtype=float).T


def _thesis_dependence() -> Iterator[Check]:
    for row in _cases(_THESIS, "rank_correlation"):
        _, *series = published_floods(row["station"])
        if row["name"] == "spearman_kendall":
            series = [np.argsort(np.argsort(own, kind="stable")) for own in series]
        x, y = series
        yield _against(row, [spearman_rho(x, y), kendall_tau(x, y)])
    rhos = published(_THESIS)["published"]["theta_from_spearman"]["inputs"]
    for row in _cases(_THESIS, "theta_from_spearman"):
        rho = rhos["rho_" + row["station"].lower().replace(" ", "_")]
        yield _against(row, from_rho(row["family"], rho).theta)


def _thesis_criteria() -> Iterator[Check]:
    for row in _cases(_THESIS, "checkerboard_distance"):
        if row["name"] == "cell_counts":
            _, peaks, volumes = published_floods(row["station"])
            yield _against(row, checkerboard_counts(peaks, volumes, len(row["recomputed"])))
        else:
            yield _against(row, _pinned(row).checkerboard)
    for row in _cases(_THESIS, "copula_eea"):
        yield _against(row, _pinned(row).eea)
    for row in _cases(_THESIS, "selected_copula"):
        chosen = _chosen(row["station"], "checkerboard", "spearman_rho", _THESIS_FAMILIES)
        yield _against(row, chosen.family if row["name"] == "family" else chosen.checkerboard)


def _thesis_periods() -> Iterator[Check]:
    for row in _cases(_THESIS, "return_periods_of_observed_floods"):
        years, peaks, volumes = published_floods(row["station"])
        (at,) = np.flatnonzero(years == row["year"])
        yield _against(row, _periods(published_model(row["station"]), peaks[at], volumes[at]))


def _thesis_isolines() -> Iterator[Check]:
    huites = published_model("Huites")
    for row in _cases(_THESIS, "huites_kendall_isolines"):
        if row["name"] == "volume":
            yield _against(row, _paired(huites, "kendall", row, "peak"))
        else:
            yield _against(row, _periods(huites, row["peak"], row["volume"]))
    for table in ("and_isolines_ramirez_aldama_2000", "and_isolines_arganis_2013"):
        inputs = published(_THESIS)["published"][table]["inputs"]
        peak, volume = (DoubleGumbel(*inputs[f"{v}_double_gumbel"]) for v in ("peak", "volume"))
        model = JointModel(peak, volume, copula(inputs["copula"], inputs["theta"]))
        for row in _cases(_THESIS, table):
            if row["name"] == "volume":
                yield _against(row, _paired(model, "and", row, "peak"))


def _article_dependence() -> Iterator[Check]:
    analysis = _article_analysis()
    dependence = analysis.dependence
    tau, rho = dependence.kendall_tau, dependence.spearman_rho
    obtained: dict[str, ArrayLike] = {
        "joint_counts": analysis.probabilities.counts,
        "pearson": dependence.pearson,
        "kendall_tau_b": tau,
        "spearman_midranks": rho,
        "upper_tail_cfg": dependence.upper_tail,
        "upper_tail_of_gumbel": analysis.model.copula.upper_tail,
        # The article's own tau and rho, which treat its one tie differently.
        **{family: from_tau(family, 11 / 17).theta for family in ("clayton", "frank", "gumbel")},
        "plackett": from_rho("plackett", 0.8274).theta,
        "gumbel_from_tau_b": from_tau("gumbel", tau).theta,
        "plackett_from_midrank_rho": from_rho("plackett", rho).theta,
    }
    for table in ("record_checks", "dependence", "theta"):
        for row in _cases(_ARTICLE, table):
            if row["name"] != "wald_wolfowitz_u":
                yield _against(row, obtained[row["name"]])


def _article_fit() -> Iterator[Check]:
    years, peaks, volumes = published_floods(DON_MARTIN)
    model, positions = published_model(DON_MARTIN), joint_plotting_positions(peaks, volumes)
    u, v = model.x.cdf(peaks), model.y.cdf(volumes)
    probabilities = _article_analysis().probabilities
    for row in _cases(_ARTICLE, "copula_fit"):
        if row["name"] == "selected":
            families = ("clayton", "frank", "gumbel", "plackett")
            yield _against(row, _chosen(DON_MARTIN, "rmse", "kendall_tau", families).family)
        elif row["name"] == "empirical_and_gumbel":
            (at,) = np.flatnonzero(years == row["year"])
            yield _against(row, [probabilities.empirical[at], probabilities.fitted[at]])
        else:
            errors = positions - _copula(row).cdf(u, v)
            if row["name"] == "positive_negative":
                yield _against(row, [np.sum(errors > 0), np.sum(errors < 0)])
            else:
                fitted = _pinned({"station": DON_MARTIN, **row})
                extremes = [fitted.max_absolute_error, errors.min()]
                yield _against(row, [fitted.rmse, fitted.mean_absolute_error, *extremes])


def _article_periods() -> Iterator[Check]:
    model = published_model(DON_MARTIN)
    for row in _cases(_ARTICLE, "and_isolines"):
        yield _against(row, _paired(model, "and", row, "volume"))
    for row in _cases(_ARTICLE, "joint_periods_of_equal_quantiles"):
        chance = 1 / row["period"]
        if row["name"] == "copula":
            yield _against(row, model.copula.cdf(1 - chance, 1 - chance))
        else:
            yield _against(row, _periods(model, model.x.isf(chance), model.y.isf(chance))[:2])


def _multisite_pairs() -> Iterator[Check]:
    case = _multisite_case("tau_station_pair")
    x, y = _pooled_intensities(case).T
    yield _against(case, kendall_tau(x, y, "a"))
    for name in ("station_pair", "station_pair_joe", "station_pair_random_ties", "mojana_pairs"):
        case = _multisite_case(f"theta_{name}")
        taus, families = np.atleast_1d(case["inputs"]["tau"]), case["inputs"]["families"]
        thetas = [[from_tau(family, tau).theta for family in families] for tau in taus]
        yield _against(case, np.squeeze(thetas))

    case = _multisite_case("sn_station_pair")
    margin, families = fit(x, "lognormal", "moments"), tuple(case["inputs"]["families"])
    options = JointOptions((), method="kendall_tau", families=families, replicates=0)
    statistics = []
    # Ties are broken at random, as in the thesis, by noise far below the data's last digit.
    for noise in 1e-6 * np.random.default_rng(0).random((_TIE_BREAKINGS, 2, x.size)):
        pair = x + noise[0], y + noise[1]
        analysis = analyse_joint(np.arange(x.size), *pair, margin, margin, options)
        by_family = {fitted.family: fitted.cramer_von_mises for fitted in analysis.candidates}
        statistics.append([by_family[family] for family in families])
    yield _against(case, np.mean(statistics, axis=0))


def _multisite_group() -> Iterator[Check]:
    case = _multisite_case("theta_trivariate")
    pair, weights = _pooled_intensities(case), np.array(case["inputs"]["distance_km"]) ** -2
    values = np.column_stack([pair, np.sum(pair * weights, axis=1) / weights.sum()])
    margins = [fit(own, "lognormal", "moments") for own in values.T]
    analysis = analyse_group(np.arange(len(values)), values, margins, JointOptions(replicates=0))
    fits = {fitted.family: fitted for fitted in analysis.candidates}
    for name, field in (
        ("theta", "theta"),
        ("loglik", "log_likelihood"),
        ("sn", "cramer_von_mises"),
    ):
        case = _multisite_case(f"{name}_trivariate")
        yield _against(case, [getattr(fits[f], field) for f in case["inputs"]["families"]])


def _pooled_intensities(case: dict[str, Any]) -> Floats:
    """Durations are pooled here only to repeat the thesis; the service never pools them."""
    table = data("tunjuelo_annual_max_intensity.csv").pivot(
        index=["year", "duration_min"], columns="station", values="intensity_mm_h"
    )
    return np.array(table[case["inputs"]["stations"]].dropna(), dtype=float)


def _article_analysis() -> JointAnalysis:
    model, floods = published_model(DON_MARTIN), published_floods(DON_MARTIN)
    theta = published(_ARTICLE)["model"]["copula"]["theta"]
    options = JointOptions((), families=("gumbel",), family="gumbel", theta=theta, replicates=0)
    return analyse_joint(floods[0], floods[1], floods[2], model.x, model.y, options)


def _paired(model: JointModel, kind: str, row: dict[str, Any], given: str) -> float:
    """The other variable of the isoline's flood that has the row's `given` peak or volume."""
    if given == "peak":
        other = design_pair(model, kind, row["period"], x=row["peak"]).y
    else:
        other = design_pair(model, kind, row["period"], y=row["volume"]).x
    return np.nan if other is None else other


def _periods(model: JointModel, peak: ArrayLike, volume: ArrayLike) -> Floats:
    periods = model.periods(peak, volume)
    return np.array([periods.or_yr, periods.and_yr, periods.kendall_yr])


def _pinned(row: dict[str, Any]) -> Candidate:
    family = row["family"]
    options = JointOptions((), families=(family,), family=family, theta=row["theta"], replicates=0)
    return _analysed(row["station"], options)


def _chosen(station: str, criterion: str, method: str, families: tuple[str, ...]) -> Candidate:
    return _analysed(station, JointOptions((), criterion, method, families, replicates=0))


@cache
def _analysed(station: str, options: JointOptions) -> Candidate:
    model, (years, peaks, volumes) = published_model(station), published_floods(station)
    return analyse_joint(years, peaks, volumes, model.x, model.y, options, same_flood=True).chosen


def _copula(row: dict[str, Any]) -> Copula:
    return copula(row["family"], row["theta"])


def _cases(work: str, table: str) -> Iterator[dict[str, Any]]:
    """A table's rows, each with its work and a label; the thesis's "normal" is the Gaussian."""
    for row in published_rows(work, table):
        row = {**row, "family": "gaussian"} if row.get("family") == "normal" else row
        words = [row[key] for key in ("station", "family", "year") if key in row]
        words += [f"{key} {row[key]:g}" for key in ("period", "peak", "volume") if key in row]
        words += [f"theta {row['theta']:g}"] if "diagnostic" in row else []
        label = f"{table}: {', '.join(map(str, [row['name'], *words]))}"
        yield {**row, "work": work, "label": label.replace("_", " ")}


def _multisite_case(name: str) -> dict[str, Any]:
    case = next(case for case in published(_MULTISITE)["case"] if case["id"] == name)
    return {**case, "work": _MULTISITE, "label": name.replace("_", " ")}


def _against(row: dict[str, Any], obtained: ArrayLike) -> Check:
    return check_of(row["work"], row["label"], row, obtained)
