"""`crecida fit`: distributions and copulas of one file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crecida.cli.common import print_json, print_notices, print_table, printable
from crecida.cli.flags import AsJson, from_flags
from crecida.cli.read_flags import about_flags, idle_flags, with_read_flags, with_series_flags

if TYPE_CHECKING:
    from crecida.pipeline.on_demand.file_fit import StationFit
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings

_SHAPE_SIGN = "shape_k has Hosking's sign: negative is a heavy upper tail"
_COPULA_FLAGS = {
    "family": "--copula",
    "method": "--copula-method",
    "criterion": "--copula-criterion",
}


@with_read_flags
@with_series_flags
def fit(
    file: Annotated[Path, typer.Argument(help="A data file in any format that Crecida reads.")],
    family: Annotated[str | None, typer.Option(help="Pin the distribution.")] = None,
    method: Annotated[str | None, typer.Option(help="Pin its estimator.")] = None,
    criterion: Annotated[
        str | None, typer.Option(help="Choose it by default, eea, aicc or l_moment_distance.")
    ] = None,
    copula: Annotated[str | None, typer.Option(help="Pin the copula of peak and volume.")] = None,
    copula_method: Annotated[str | None, typer.Option(help="Pin its estimator.")] = None,
    copula_criterion: Annotated[
        str | None, typer.Option(help="Choose it by aic, checkerboard, rmse, ...")
    ] = None,
    replicates: Annotated[
        int | None, typer.Option(help="Bootstrap replicates (200); 0 for no bands.")
    ] = None,
    confidence: Annotated[float | None, typer.Option(help="Of the bands (0.9).")] = None,
    return_periods_yr: Annotated[str | None, typer.Option(help="Such as 10,100,1000.")] = None,
    min_years: Annotated[int | None, typer.Option(help="The shortest record fitted (10).")] = None,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
    series: "SeriesSettings",
) -> None:
    """Fit a file's annual maxima and print design values with bands. Needs no workspace."""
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
    from crecida_analysis.messages import InputError, Message

    analysis = from_flags(
        AnalysisSettings,
        criterion=criterion,
        station_replicates=replicates,
        confidence=confidence,
        return_periods_yr=return_periods_yr and return_periods_yr.split(","),
        min_years=min_years,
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
    maxima = read_maxima(file, options, series)
    print_notices(about_flags(maxima.notices))
    if not maxima.values:
        raise InputError("no_data", Message("{file} holds no annual maxima.", file=str(file)))
    fits = list(fit_stations(maxima.values, Settings(analysis=analysis), StationSettings(**pins)))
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
    if replicates == 0:
        idle += idle_flags(Message("with replicates above 0"), confidence=confidence)
    print_notices(idle)
    failed = _print_fit_notices(fits)
    marginals, copulas = list(_marginals(fits)), list(_copulas(fits))
    if not marginals:
        raise typer.Exit(2)
    if as_json:
        print_json({"marginals": marginals, "copulas": copulas})
    else:
        _print_fits(marginals, copulas, analysis.confidence)
    if failed:
        raise typer.Exit(1)


def _print_fit_notices(fits: Sequence["StationFit"]) -> bool:
    """True if something could not be fitted."""
    severities = set()
    for station in fits:
        said = {_name(station.station, *key): each.notices for key, each in station.series.items()}
        if station.joint:
            said[station.station] = station.joint.notices
        for subject, notices in said.items():
            print_notices(notices, subject)
            severities |= {notice.severity for notice in notices}
    return "error" in severities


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
                "reason": str(frequency.reason),
                "low_outliers": frequency.low_outliers,
                "low_outlier_threshold": frequency.low_outlier_threshold,
                "quantiles": [vars(quantile) for quantile in frequency.quantiles],
                "runners_up": [
                    {"family": other.family, "method": other.method, "values": other.quantiles}
                    for other in frequency.runners_up
                ],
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
        print(", ".join(f"{key} = {value:.6g}" for key, value in fitted["parameters"].items()))
        print(*filter(None, (fitted["shape_convention"], fitted["reason"])), sep="\n")
        others = fitted["runners_up"][:3]
        band = f"{100 * confidence:g}% band"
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
        print()
    for fitted in copulas:
        theta = "" if fitted["theta"] is None else f", theta = {fitted['theta']:.5g}"
        tau = f"Kendall's tau = {fitted['kendall_tau']:.3f}"
        print(printable(f"{fitted['station']}: {fitted['family']} copula{theta}, {tau}"))
        print(fitted["reason"])


def _level(level_m: float | None) -> str | None:
    """To the centimetre, however high above the sea the river is."""
    return None if level_m is None else f"{level_m:,.2f}"


def _figure(value: float | None) -> str | None:
    if value is None:
        return None
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"
