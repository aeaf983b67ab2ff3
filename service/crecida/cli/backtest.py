"""`crecida backtest`: which estimate keeps its word on this network."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import (
    print_json,
    print_notices,
    print_table,
    printable_lines,
    require_linux,
    workspace_of,
)
from crecida.cli.flags import AsJson
from crecida.cli.read_flags import about_flags, idle_flags, with_read_flags, with_series_flags
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import AnalysisError, InputError, Message

if TYPE_CHECKING:
    from crecida.pipeline.on_demand.backtests import Trial
    from crecida.records import SeriesKey
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings
    from crecida.settings.workspace import Workspace
    from crecida_analysis.regions import Backtest

_LEGEND = (
    "Each estimate was fitted to the even years and tried on the odd years, and then the reverse."
    " Times nominal is how often it was exceeded over how often it should be: 1 is right. Loss"
    " charges both for exceedances and for needless height. Noise is how much the two halves"
    " disagree. For both, less is better."
)


@with_read_flags
@with_series_flags
def backtest(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE]...",
            help="Data files, and any table of stations. By default, the workspace's network.",
        ),
    ] = None,
    find_regions: Annotated[
        bool | None,
        typer.Option(
            "--find-regions/--no-find-regions",
            help="Group the stations by their coordinates. By default, as the settings say.",
            show_default=False,
        ),
    ] = None,
    most_stations: Annotated[
        int | None,
        typer.Option(min=5, help="Test only this many stations, chosen at random, to save time."),
    ] = None,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
    series: "SeriesSettings",
) -> None:
    """Count how often each method's design values are exceeded in years left out of the fit."""
    if files:
        trials = _of_files(files, options, series, bool(find_regions))
    else:
        require_linux()
        flags = {
            key: True
            for given in (options, series)
            for key in given.model_dump(exclude_defaults=True)
        }
        print_notices(idle_flags(Message("to files named on the command line"), **flags))
        trials = _of_workspace(workspace_of(context), find_regions)
    from crecida.pipeline.steps.pooling.backtest import try_estimates

    if not trials:
        message = Message(
            "There are no annual maxima of flows, volumes or rain to test. Name files that hold"
            " them or, in a workspace, load them with `crecida run`."
        )
        raise InputError("no_data", message)
    results: dict[SeriesKey, Backtest] = {}
    refusals: dict[SeriesKey, AnalysisError] = {}
    for trial in trials:
        name = _subject(trial.series)
        print_notices(trial.notices, name)
        if find_regions and not trial.inputs.regions:
            when = Message("where 60 stations or more have coordinates, and form two groups")
            print_notices(idle_flags(when, find_regions=True), name)
        try:
            inputs = replace(trial.inputs, most_stations=most_stations)
            results[trial.series] = result = try_estimates(trial.records, inputs)
            print_notices(result.notices, name)
        except AnalysisError as refusal:
            refusals[trial.series] = refusal
    for key, error in refusals.items():
        print_notices([error.notice("warning" if results else "error")], _subject(key))
    if not results:
        raise typer.Exit(2)
    if as_json:
        print_json(
            [
                {"variable": variable, "duration_min": duration_min, **vars(score)}
                for (variable, duration_min), result in results.items()
                for score in result.scores
            ]
        )
        return
    for key, result in results.items():
        _print_scores(key, result)
    print(textwrap.fill(_LEGEND, 100))


def _of_files(
    files: list[Path], options: "ReadOptions", series: "SeriesSettings", by_regions: bool
) -> list["Trial"]:
    from crecida.maxima.stations import read_maxima
    from crecida.pipeline.on_demand.backtests import stations_beside, trials_of_files

    maxima = read_maxima(files[0], options, series, files[1:])
    beside, notices = stations_beside(files)
    pressing = (notice for notice in maxima.notices if notice.severity != "info")
    print_notices([*about_flags(pressing), *notices])
    return list(trials_of_files(maxima, beside, by_regions))


def _of_workspace(workspace: "Workspace", by_regions: bool | None) -> list["Trial"]:
    from crecida.pipeline.on_demand.backtests import trials_of_workspace
    from crecida.store.database import open_database

    workspace.require()
    with open_database(workspace) as database:
        trials, notices = trials_of_workspace(database.engine, workspace, by_regions)
    print_notices(notices)
    return trials


def _subject(key: "SeriesKey") -> str:
    """Of a finding, so in the terminal's language."""
    return TERMINAL.sentence(Message("{variable}", variable=key[0])) + _name(key).removeprefix(
        key[0]
    )


def _name(key: "SeriesKey") -> str:
    return key[0] + (f", {key[1]} min" if key[1] else "")


def _print_scores(key: "SeriesKey", result: "Backtest") -> None:
    doubt = f"{100 * result.confidence:g}% doubt from"
    print_table(
        ("T (yr)", "estimate", "exceeded", "times nominal", doubt, "to", "loss", "noise"),
        [
            (
                f"{score.return_period_yr:,g}",
                score.estimate,
                f"{score.exceedances:,}",
                *(f"{getattr(score, f'times_nominal{end}'):.2f}" for end in ("", "_low", "_high")),
                f"{score.loss:.3f}",
                f"{score.noise:.3f}",
            )
            for score in result.scores
        ],
        f"{_name(key)}: {len(result.stations):,} stations with {result.least_years} years or more"
        f" in each half, {result.scores[0].years:,} station-years, {result.first_year} to"
        f" {result.last_year}",
    )
    for sentence in result.reading:
        print(f"\n{textwrap.fill(printable_lines(sentence), 100)}")
    print()
