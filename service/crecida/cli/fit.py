"""`crecida fit`: distributions and copulas of one file."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crecida.cli.advice import advising
from crecida.cli.common import default_estimate, print_json, print_notices, print_table, printable
from crecida.cli.flags import AsJson, from_flags
from crecida.cli.read_flags import about_flags, idle_flags, with_read_flags, with_series_flags
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.pipeline.on_demand.file_fit import StationFit
    from crecida.records import AnnualMaxima
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings
    from crecida_analysis.marginals import FrequencyAnalysis, PooledEstimate
    from crecida_analysis.messages import Notice

_SHAPE_SIGN = "shape_k has Hosking's sign: negative is a heavy upper tail"
_EXPECTED = """\
The expected value is the one that is exceeded as often as its period says, allowing for the doubt
about the curve. It lies above the median, and closes on it as information grows.
--estimate chooses which estimate gives the design values, unless a distribution is pinned."""
_AMOUNTS = (
    *("value", "expected", "median", "band_low", "band_high"),
    *("without_network", "without_history", "without_envelope"),
)
_COPULA_FLAGS = {
    "family": "--copula",
    "method": "--copula-method",
    "criterion": "--copula-criterion",
}


@with_read_flags
@with_series_flags
def fit(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A data file in any format that Crecida reads.")],
    family: Annotated[str | None, typer.Option(help="Use this distribution.")] = None,
    method: Annotated[str | None, typer.Option(help="Fit the distribution by this method.")] = None,
    criterion: Annotated[
        str | None,
        typer.Option(
            help="How to choose the distribution: default, eea, aicc or l_moment_distance."
        ),
    ] = None,
    copula: Annotated[str | None, typer.Option(help="Use this copula for peak and volume.")] = None,
    copula_method: Annotated[
        str | None, typer.Option(help="Fit the copula by this method.")
    ] = None,
    copula_criterion: Annotated[
        str | None,
        typer.Option(help="How to choose the copula, such as aic, checkerboard or rmse."),
    ] = None,
    replicates: Annotated[
        int | None, typer.Option(help="Bootstrap replicates (200); 0 for no bands.")
    ] = None,
    confidence: Annotated[
        float | None, typer.Option(help="The confidence level of the bands (0.9).")
    ] = None,
    return_periods_yr: Annotated[
        str | None, typer.Option(help="The return periods, such as 10,100,1000.")
    ] = None,
    min_years: Annotated[
        int | None, typer.Option(help="The fewest years that a record needs (10).")
    ] = None,
    as_json: AsJson = False,
    estimate: Annotated[
        str | None,
        typer.Option(
            help="Which estimate gives the design values: single_fit or pooled. By default the"
            " workspace's setting, or single_fit outside a workspace."
        ),
    ] = None,
    area_km2: Annotated[
        float | None,
        typer.Option(help="The basin's area, for the pooled estimate of one station's flows."),
    ] = None,
    envelope_k: Annotated[
        float | None,
        typer.Option(
            help="The Francou-Rodier index above which pooled curves get little weight (6.3). Needs"
            " an area."
        ),
    ] = None,
    *,
    options: "ReadOptions",
    series: "SeriesSettings",
) -> None:
    """Fit a file's annual maxima and print both estimates with bands. Needs no workspace."""
    from crecida.maxima.stations import read_maxima
    from crecida.pipeline.on_demand.file_fit import fit_stations
    from crecida.settings.idle_pins import idle_in_copula, idle_in_marginal
    from crecida.settings.model import Settings
    from crecida.settings.sections.analysis import (
        AnalysisSettings,
        CopulaSettings,
        MarginalSettings,
    )
    from crecida.settings.sections.stations import VARIABLES, StationSettings

    analysis = from_flags(
        AnalysisSettings,
        criterion=criterion,
        station_replicates=replicates,
        confidence=confidence,
        return_periods_yr=return_periods_yr and return_periods_yr.split(","),
        min_years=min_years,
        estimate=estimate or default_estimate(context),
        envelope_k=envelope_k,
    )
    pins: dict[str, Any] = dict.fromkeys(
        VARIABLES, from_flags(MarginalSettings, family=family, method=method)
    )
    pins["copula"] = from_flags(
        CopulaSettings,
        _COPULA_FLAGS,
        family=copula,
        method=copula_method,
        criterion=copula_criterion,
    )
    own = from_flags(StationSettings, area_km2=area_km2, **pins)
    with advising(context, file):
        maxima = read_maxima(file, options, series)
    print_notices(about_flags(maxima.notices))
    if not maxima.values:
        raise InputError("no_data", Message("{file} holds no annual maxima.", file=str(file)))
    areas_km2 = _areas_km2(maxima, area_km2)
    fits = list(fit_stations(maxima.values, Settings(analysis=analysis), own, areas_km2))
    if copula and not any(station.joint for station in fits):
        raise typer.BadParameter("the file has no peaks with volumes", param_hint="--copula")
    idle = about_flags(
        idle_in_marginal(pins["peak"].model_copy(update={"criterion": criterion}), "")
    )
    if any(station.joint for station in fits):
        idle += about_flags(idle_in_copula(pins["copula"], "", ""), _COPULA_FLAGS)
    else:
        when = Message("to a file with both peaks and volumes")
        idle += idle_flags(when, copula_method=copula_method, copula_criterion=copula_criterion)
    if not areas_km2:
        idle += idle_flags(Message("to peaks whose basin has an area"), envelope_k=envelope_k)
    if estimate == "pooled" and (family or method):
        idle += idle_flags(Message("where no distribution is pinned"), estimate=estimate)
    if replicates == 0 and all(value.variable == "level" for value in maxima.values):
        idle += idle_flags(Message("with replicates above 0"), confidence=confidence)
    print_notices(idle)
    failed = _print_fit_notices(fits)
    marginals, copulas = list(_marginals(fits)), list(_copulas(fits))
    if not marginals:
        raise typer.Exit(2)
    if as_json:
        if TERMINAL.flag == "us":
            marginals = [{**fitted, "us": _as_shown(fitted)} for fitted in marginals]
        print_json({"marginals": marginals, "copulas": copulas})
    else:
        _print_fits(marginals, copulas, analysis.confidence)
    if failed:
        raise typer.Exit(1)


def _areas_km2(maxima: "AnnualMaxima", given_km2: float | None) -> dict[str, float]:
    """Of the stations with flows, by key. The flag comes before the file."""
    from crecida.settings.names import fold

    rivers = {
        fold(value.station) for value in maxima.values if value.variable in ("peak", "mean_flow")
    }
    if given_km2 is None:
        areas_km2 = {fold(info.station): info.area_km2 for info in maxima.described}
        return {key: area for key in rivers if (area := areas_km2.get(key))}
    if len(rivers) != 1:
        cause = f"it needs the peaks of one station, and the file has those of {len(rivers)}"
        advice = "; give the file a column area_km2" if rivers else ""
        raise typer.BadParameter(cause + advice, param_hint="--area-km2")
    return dict.fromkeys(rivers, given_km2)


def _print_fit_notices(fits: Sequence["StationFit"]) -> bool:
    """True if something could not be fitted."""
    severities = set()
    for station in fits:
        said: list[tuple[Sequence[Notice], str, str | None]] = [
            (each.notices, TERMINAL.sentence(_series(station.station, *key)), key[0])
            for key, each in station.series.items()
        ]
        if station.joint:
            said.append((station.joint.notices, station.station, None))
        for notices, subject, variable in said:
            print_notices(notices, subject, variable)
            severities |= {notice.severity for notice in notices}
    return "error" in severities


def _series(station: str, variable: str, duration_min: int | None) -> Message:
    name = Message("{station}, {variable}", station=station, variable=variable)
    return (
        Message("{name}, {minutes} min", name=name, minutes=duration_min) if duration_min else name
    )


def _name(station: str, variable: str, duration_min: int | None) -> str:
    return f"{station}, {variable}" + (f", {duration_min} min" if duration_min else "")


def _marginals(fits: Sequence["StationFit"]) -> Iterator[dict[str, Any]]:
    from crecida.records import UNITS

    for station in fits:
        for (variable, duration_min), outcome in station.series.items():
            if (frequency := outcome.payload["frequency"]) is None:
                continue
            chosen, parameters = frequency.chosen, frequency.distribution.parameters
            yield {
                "station": station.station,
                "variable": variable,
                "duration_min": duration_min,
                "unit": UNITS[variable],
                "n": frequency.n,
                "family": chosen.family,
                "method": chosen.method,
                "parameters": parameters,
                "shape_convention": _SHAPE_SIGN if "shape_k" in parameters else None,
                "log_likelihood": chosen.criteria and chosen.criteria.log_likelihood,
                "eea": chosen.criteria and chosen.criteria.eea,
                "reason": frequency.reason,
                "low_outliers": frequency.low_outliers,
                "low_outlier_threshold": frequency.low_outlier_threshold,
                "quantiles": [vars(quantile) for quantile in frequency.quantiles],
                "runners_up": [
                    {"family": other.family, "method": other.method, "values": other.quantiles}
                    for other in frequency.runners_up
                ],
                "estimate": frequency.estimate,
                "pooled": [vars(q) for q in frequency.pooled.quantiles] if frequency.pooled else [],
                "pooling": frequency.pooled and _pooling(frequency.pooled),
                **_against_the_record(frequency),
            }


def _against_the_record(frequency: "FrequencyAnalysis") -> dict[str, Any]:
    from crecida_analysis.marginals import compare_l_moments, goodness_of_fit, ranked_record

    return {
        "tests": [vars(test) for test in goodness_of_fit(frequency).tests],
        "l_moment_ratios": asdict(compare_l_moments(frequency)),
        "ranked_record": [vars(flood) for flood in ranked_record(frequency)],
    }


def _as_shown(fitted: dict[str, Any]) -> dict[str, Any]:
    """A marginal's figures in the units of the terminal. Its parameters stay in SI."""

    def shown(value: float | None) -> float | None:
        return value and TERMINAL.value(value, fitted["unit"])

    def rows(name: str) -> list[dict[str, Any]]:
        return [{k: shown(x) if k in _AMOUNTS else x for k, x in q.items()} for q in fitted[name]]

    return {
        "unit": TERMINAL.symbol(fitted["unit"]),
        "quantiles": rows("quantiles"),
        "runners_up": [{**o, "values": [*map(shown, o["values"])]} for o in fitted["runners_up"]],
        "pooled": rows("pooled"),
        "ranked_record": rows("ranked_record"),
    }


def _pooling(pooled: "PooledEstimate") -> dict[str, Any]:
    from crecida_analysis.marginals import POOLED_FAMILIES

    return {
        "prior_stations": pooled.pooling.stations,
        "prior": vars(pooled.pooling.prior),
        "area_km2": pooled.pooling.area_km2,
        "family_weights": dict(zip(POOLED_FAMILIES, pooled.family_weights, strict=True)),
    }


def _copulas(fits: Sequence["StationFit"]) -> Iterator[dict[str, Any]]:
    for station in fits:
        if joint := station.joint and station.joint.payload:
            yield {
                "station": station.station,
                "family": joint.chosen.family,
                "method": joint.chosen.method,
                "theta": joint.chosen.theta,
                "degrees_of_freedom": joint.chosen.copula.parameters.get("degrees_of_freedom"),
                "kendall_tau": joint.chosen.kendall_tau,
                "sample_kendall_tau": joint.dependence.kendall_tau,
                "p_value": joint.chosen.p_value,
                "reason": str(joint.reason),
            }


def _print_fits(
    marginals: Sequence[dict[str, Any]], copulas: Sequence[dict[str, Any]], confidence: float
) -> None:
    for fitted in marginals:
        name = _name(fitted["station"], fitted["variable"], fitted["duration_min"])
        print(printable(f"{name}: {fitted['family']} by {fitted['method']}, {fitted['n']} years"))
        parameters = ", ".join(f"{key} = {x:.6g}" for key, x in fitted["parameters"].items())
        print(parameters + f"; for values in {fitted['unit']}" * (TERMINAL.system == "us"))
        reason = TERMINAL.sentence(fitted["reason"], fitted["variable"])
        print(*filter(None, (fitted["shape_convention"], reason)), sep="\n")
        fitted = {**fitted, **_as_shown(fitted)}
        others = fitted["runners_up"][:3]
        band = f"{100 * confidence:g}% band"
        if fitted["pooled"]:
            in_force = fitted["estimate"] == "single_fit"
            print(
                "Single fit, which",
                "gives the design values:" if in_force else "is an alternative:",
            )
        figure = _level if fitted["variable"] == "level" else _figure
        print_table(
            ("T (yr)", fitted["unit"], f"{band} from", "to", *(o["family"] for o in others), ""),
            [
                (
                    _figure(q["return_period_yr"]),
                    *(figure(q[key]) for key in ("value", "band_low", "band_high")),
                    *(figure(other["values"][i]) for other in others),
                    "extrapolated" if q["extrapolated"] else "",
                )
                for i, q in enumerate(fitted["quantiles"])
            ],
        )
        if fitted["pooled"]:
            _print_pooled(fitted, band)
        print()
    if any(fitted["pooled"] for fitted in marginals):
        print(_EXPECTED, end="\n\n" if copulas else "\n")
    for fitted in copulas:
        theta = "" if fitted["theta"] is None else f", theta = {fitted['theta']:.5g}"
        tau = f"Kendall's tau = {fitted['kendall_tau']:.3f}"
        print(printable(f"{fitted['station']}: {fitted['family']} copula{theta}, {tau}"))
        print(fitted["reason"])


def _print_pooled(fitted: dict[str, Any], band: str) -> None:
    pooling = fitted["pooling"]
    stations, area_km2 = pooling["prior_stations"], pooling["area_km2"]
    basis = f"a prior from {stations:,} stations" if stations else "the default prior"
    if area_km2:
        area = _figure(TERMINAL.value(area_km2, "km2"))
        basis += f" and an area of {area} {TERMINAL.symbol('km2')}"
    in_force = fitted["estimate"] == "pooled"
    role = "Its expected values are the design values" if in_force else "It is an alternative"
    print(f"Pooled estimate, with {basis}. {role}:")
    columns = ("return_period_yr", "expected", "median", "band_low", "band_high")
    print_table(
        ("T (yr)", f"expected, {fitted['unit']}", "median", f"{band} from", "to", ""),
        [
            (*(_figure(q[key]) for key in columns), "extrapolated" if q["extrapolated"] else "")
            for q in fitted["pooled"]
        ],
    )


def _level(level: float | None) -> str | None:
    """With two decimals, however high above the sea the river is."""
    return None if level is None else f"{level:,.2f}"


def _figure(value: float | None) -> str | None:
    if value is None:
        return None
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"
