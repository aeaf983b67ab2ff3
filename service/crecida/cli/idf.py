"""`crecida idf`: the IDF curves or a design storm of one file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crecida.cli import idf_output
from crecida.cli.advice import advising
from crecida.cli.common import default_estimate, print_notices
from crecida.cli.flags import from_flags, option
from crecida.cli.read_flags import about_flags, idle_flags, with_read_flags, with_series_flags
from crecida_analysis.messages import AnalysisError, InputError, Message, Notice

if TYPE_CHECKING:
    from crecida.records import AnnualValue
    from crecida.settings.sections.idf import IdfSettings
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings
    from crecida_analysis.idf import IdfAnalysis, IdfOptions


@with_read_flags
@with_series_flags
def idf(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Annual rain maxima, or a series of rain.")],
    *,
    method: Annotated[str | None, option("Use this method, such as gumbel or regression.")] = None,
    all_methods: Annotated[bool, option("Print every method's table.", "--all")] = False,
    durations_min: Annotated[str | None, option("The table's durations, such as 10,30,60.")] = None,
    return_periods_yr: Annotated[
        str | None, option("The table's return periods (2,5,10,25,50,100).")
    ] = None,
    one_hour_ratio: Annotated[
        float | None, option("The ratio of one-hour to daily rain, for daily data (0.35).")
    ] = None,
    fixed_interval_factor: Annotated[
        float | None,
        option(
            "The ratio of the wettest 24 hours to a day read at a fixed hour, for daily data (1)."
        ),
    ] = None,
    regression_offset_min: Annotated[
        str | None, option("c in the regression i = k T^m / (d + c)^n, or the word fitted (0).")
    ] = None,
    simple_scaling: Annotated[
        bool, option("Use scaling_gev with no duration offset.", "--simple-scaling")
    ] = False,
    copula_marginal: Annotated[
        str | None, option("The copula method's distribution: lognormal or exponential.")
    ] = None,
    replicates: Annotated[int | None, option("Bootstrap replicates (200); 0 for no bands.")] = None,
    confidence: Annotated[float | None, option("The confidence level of the bands (0.9).")] = None,
    min_years: Annotated[int | None, option("The fewest years that a record needs (10).")] = None,
    storm_period_yr: Annotated[
        float | None, option("Print the design storm of this return period, as CSV.")
    ] = None,
    storm_duration_min: Annotated[int | None, option("The storm's length.")] = None,
    storm_step_min: Annotated[int | None, option("The storm's time step.")] = None,
    storm_peak_position: Annotated[
        float, option("The share of the storm's length before its peak.")
    ] = 0.5,
    annual_exceedance: Annotated[
        bool,
        option(
            "Treat a return period as the mean time between storms, counting every storm of a"
            " year. Adds a corrected table up to 10 years, or corrects the design storm.",
            "--annual-exceedance",
        ),
    ] = False,
    as_json: Annotated[bool, option("Print every method as JSON.", "--json")] = False,
    as_csv: Annotated[bool, option("Print every method as CSV.", "--csv")] = False,
    estimate: Annotated[
        str | None,
        option(
            "Which estimate gives the design values: single_fit or pooled. By default the"
            " workspace's setting, or single_fit outside a workspace."
        ),
    ] = None,
    options: "ReadOptions",
    series: "SeriesSettings",
) -> None:
    """Print a file's IDF table with its bands, or a design storm. Needs no workspace."""
    from crecida.maxima.stations import read_maxima
    from crecida.settings.sections.analysis import AnalysisSettings
    from crecida.settings.sections.idf import IdfSettings
    from crecida_analysis.idf import design_storm
    from crecida_analysis.idf.exceedance import corrected_periods

    storm: tuple[Any, ...] = storm_period_yr, storm_duration_min, storm_step_min
    if 0 < storm.count(None) < len(storm):
        raise typer.BadParameter(
            "a storm needs --storm-period-yr, --storm-duration-min and --storm-step-min"
        )
    if as_json and as_csv:
        raise typer.BadParameter("give --json or --csv, not both")
    shared = from_flags(
        AnalysisSettings,
        station_replicates=replicates,
        confidence=confidence,
        min_years=min_years,
        estimate=estimate,
    )
    every_method = (all_methods or as_json or as_csv) and None in storm
    asked_of_idf = from_flags(
        IdfSettings,
        method=method,
        methods=None if every_method else (),
        durations_min=durations_min and durations_min.split(","),
        return_periods_yr=return_periods_yr and return_periods_yr.split(","),
        one_hour_ratio=one_hour_ratio,
        fixed_interval_factor=fixed_interval_factor,
        regression_offset_min=regression_offset_min,
        scaling_offset=not simple_scaling,
        copula_marginal=copula_marginal,
    )
    settings = asked_of_idf.options(
        confidence=shared.confidence,
        replicates=shared.station_replicates,
        min_years=shared.min_years,
    )
    if (
        annual_exceedance
        and None in storm
        and not corrected_periods(settings.return_periods_yr).size
    ):
        raise typer.BadParameter("--annual-exceedance needs a return period of 10 years or less")
    settings = replace(settings, estimate=shared.estimate or default_estimate(context))
    with advising(context, file):
        maxima = read_maxima(file, options, series)
    print_notices(about_flags(maxima.notices))
    analyses, failed = _analyse(file, maxima.values, settings)
    idle = _unused(file, maxima.values, asked_of_idf, analyses.values())
    if estimate == "pooled" and method:
        idle += idle_flags(Message("where no method is pinned"), estimate=estimate)
    if None in storm:
        position = None if storm_peak_position == 0.5 else storm_peak_position
        idle += idle_flags(Message("to a design storm"), storm_peak_position=position)
        if replicates == 0:
            idle += idle_flags(Message("with replicates above 0"), confidence=confidence)
    else:
        of_tables = {"return_periods_yr": return_periods_yr, "confidence": confidence}
        idle += idle_flags(Message("to tables, and not to a storm"), all=all_methods, **of_tables)
    print_notices(idle)

    if None not in storm:
        storms = {
            station: design_storm(
                analysis.chosen,
                *storm,
                peak_position=storm_peak_position,
                annual_exceedance=annual_exceedance,
            )
            for station, analysis in analyses.items()
        }
        idf_output.print_storms(storms, as_json=as_json)
    elif as_json:
        idf_output.print_as_json(analyses)
    elif as_csv:
        idf_output.print_as_csv(analyses, annual_exceedance=annual_exceedance)
    else:
        idf_output.print_as_tables(analyses, annual_exceedance=annual_exceedance)
    if failed:
        raise typer.Exit(1)


def _unused(
    file: Path,
    values: Sequence["AnnualValue"],
    asked: "IdfSettings",
    analyses: Iterable["IdfAnalysis"],
) -> list[Notice]:
    from crecida.settings.idle_pins import heeded_idf, idle_in_idf

    durations = ([each.duration_min for each in analysis.observed] for analysis in analyses)
    heeded = {key for own in durations for key in heeded_idf(asked, own, with_pooled=True)}
    notices = about_flags(idle_in_idf(asked, heeded))
    if others := sorted({value.variable for value in values} - {"rain"}):
        message = Message(
            "{file}: only rain is used, and not: {names}.", file=str(file), names=", ".join(others)
        )
        notices.append(Notice("info", "unused_columns", message))
    return notices


def _analyse(
    file: Path, values: Sequence["AnnualValue"], settings: "IdfOptions"
) -> tuple[dict[str, "IdfAnalysis"], bool]:
    """Each gauge that can be analysed, and whether any could not."""
    import numpy as np

    from crecida.pipeline.on_demand.file_fit import rain_poolings
    from crecida_analysis.idf import analyse_idf
    from crecida_analysis.idf.pooled.fit import shared_pooling
    from crecida_analysis.numerics.sampling import seed_of

    gauges: dict[str, list[AnnualValue]] = defaultdict(list)
    for value in values:
        if value.variable == "rain":
            gauges[value.station].append(value)
    if not gauges:
        raise InputError(
            "no_data",
            Message(
                "{file} holds no rain maxima. A table needs columns such as"
                " year,duration_min,depth_mm or time,rain_mm.",
                file=str(file),
            ),
        )
    analyses, poolings = {}, rain_poolings(values, settings.min_years)
    for station, own in gauges.items():
        usable = [(v.year, v.duration_min, v.value) for v in own if v.usable]
        years, durations, depths = np.array(usable, dtype=float).reshape(-1, 3).T
        pooling = shared_pooling({d: each for d, each in poolings.items() if d in durations})
        try:
            analyses[station] = analyse_idf(
                years, durations, depths, settings, seed_of(depths), pooling=pooling
            )
            print_notices(analyses[station].notices, station, "rain")
        except AnalysisError as refusal:
            print_notices([refusal.notice()], f"{file}, {station}", "rain")
    if not analyses:
        raise typer.Exit(2)
    return analyses, len(analyses) < len(gauges)
