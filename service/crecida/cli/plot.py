"""`crecida plot`: one figure, with no report around it."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from crecida.cli.common import print_notices, print_table, printable, workspace_of
from crecida.cli.flags import option
from crecida_analysis.messages import InputError, Message, Notice

_FORMATS: dict[str, Literal["png", "svg"]] = {".png": "png", ".svg": "svg"}


def plot(
    context: typer.Context,
    subject: Annotated[
        str, typer.Argument(help="A dam, station, rain gauge, site, pair or group.")
    ],
    *,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write: .png or .svg.")
    ] = None,
    kind: Annotated[
        Literal["dam", "station", "gauge", "pair"] | None,
        option(
            "The kind of subject, if several have this id. By default the first of dam, station,"
            " gauge and pair."
        ),
    ] = None,
    variable: Annotated[str | None, option("Draw one series, such as peak or volume.")] = None,
    duration_min: Annotated[int | None, option("Draw the series of one duration.")] = None,
    figure: Annotated[
        str | None, option("Draw this figure of the report instead of the main one.")
    ] = None,
    list_figures: Annotated[bool, option("Only list the names of the figures.", "--list")] = False,
) -> None:
    """Write a subject's main figure as PNG or SVG, from the stored results. Issues no report."""
    if (output is not None) == list_figures or (list_figures and figure):
        raise typer.BadParameter("give --output FILE to draw a figure, or --list to name them")
    if output is not None and output.suffix.lower() not in _FORMATS:
        raise typer.BadParameter("the file's name must end in .png or .svg", param_hint="--output")
    workspace = workspace_of(context)
    agency = workspace.with_units(workspace.load_settings()).agency

    from crecida.pipeline.on_demand.stored_content import narrowed, stored_content
    from crecida.reports.content import PairContent
    from crecida.reports.plot import figure_captions, render_plot
    from crecida.store.database import open_database

    with open_database(workspace) as database, database.engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ")  # a cycle may be running
        content = stored_content(connection, subject, kind)
    if is_narrowed := variable is not None or duration_min is not None:
        content = narrowed(content, variable, duration_min)
    if output is None:
        print_table(("figure", "caption"), figure_captions(content, agency).items())
        return
    of_series = is_narrowed and not isinstance(content, PairContent)
    drawn = render_plot(content, agency, _FORMATS[output.suffix.lower()], figure, of_series)
    _write(output, drawn.data)
    print(printable(output))
    if content.stale:
        message = Message("The result is stale, as the figure says. `crecida status` says why.")
        print_notices([Notice("warning", "stale", message)])
    if drawn.lacking and output.suffix.lower() == ".png":
        message = Message(
            "The typeface lacks these characters, which are drawn as boxes: {characters}. An SVG"
            " file lets the viewer find them.",
            characters=drawn.lacking[:20],
        )
        print_notices([Notice("warning", "missing_characters", message)])


def _write(output: Path, data: bytes) -> None:
    from crecida.pipeline.issuing.publish import write_whole

    try:
        output.parent.stat()  # a mistyped folder is not made
        write_whole(output, data)
    except OSError as error:
        message = Message(
            "{file} could not be written: {cause}. Give --output a file in a folder that exists"
            " and that you can write to.",
            file=str(output),
            cause=error.strerror or str(error),
        )
        raise InputError("cannot_write", message) from None
