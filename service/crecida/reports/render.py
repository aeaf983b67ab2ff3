"""Reports as bytes. The same content and style always give the same bytes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any, Literal

from crecida import __version__
from crecida.reports.content import Content, HouseStyle, Rendered, SummaryContent
from crecida.reports.document import Document, Table, data_uri
from crecida.reports.elevations import above_sea
from crecida.reports.figures.sheet import paint
from crecida.reports.index.content import IndexContent
from crecida.reports.index.page import page_context
from crecida.reports.outlines import outline
from crecida.reports.output import spreadsheets
from crecida.reports.output.pdf import to_pdf
from crecida.reports.output.templating import fill
from crecida.reports.translation import Wording
from crecida.reports.us_tables import in_us_units
from crecida_analysis.messages import CrecidaError, Message


def render_report(content: Content, style: HouseStyle) -> Rendered:
    with _as_finding(content), _collector_paused():
        words = _wording(content, style)

        def html(tighter: int) -> str:
            document = _document(content, style, words, tighter=tighter)
            context = _context(document, content, style, words)
            return fill(document.template, style.overrides, context)

        return to_pdf(html(0), tighter=map(html, (1, 2, 3)))


def render_index(
    content: SummaryContent, style: HouseStyle, index: IndexContent | None = None
) -> Rendered:
    """The network summary as one web page that loads nothing else.

    `index` adds the map and the stations.
    """
    with _as_finding(content), _collector_paused():
        words = _wording(content, style)
        in_si = outline(content, words, agency=style.agency)
        document = in_us_units(in_si) if words.units == "us" else in_si
        context = _context(document, content, style, words)
        context |= page_context(words, content, index or IndexContent(), in_si)
        context["locale"] = style.agency.number_locale.replace("_", "-")
        return Rendered(fill("index.html", style.overrides, context).encode(), ".html")


def export_tables(content: Content, style: HouseStyle, format: Literal["xlsx", "csv"]) -> Rendered:
    """A report's tables, unrounded: one workbook, or CSV files in a zip archive."""
    with _as_finding(content):
        words = _wording(content, style)
        document = _document(content, style, words, exporting=True)
        tables = [block for block in document.blocks() if isinstance(block, Table) and block.rows]
        if format == "csv":
            return Rendered(
                spreadsheets.csv_archive(tables, content.issue, words, document.stamp), ".zip"
            )
        return Rendered(
            spreadsheets.workbook(tables, content.issue, words, document.stamp), ".xlsx"
        )


def _wording(content: Content, style: HouseStyle) -> Wording:
    agency = style.agency
    return Wording(agency.number_locale, agency.timezone, agency.units, above_sea(content))


def _document(
    content: Content, style: HouseStyle, words: Wording, exporting: bool = False, tighter: int = 0
) -> Document:
    document = outline(content, words, exporting, tighter, style.agency)
    return in_us_units(document) if words.units == "us" else document


def _context(
    document: Document, content: Content, style: HouseStyle, words: Wording
) -> dict[str, Any]:
    figure_numbers, table_numbers = count(1), count(1)

    logo = None
    if style.logo is not None:
        kinds = {b"\x89P": "image/png", b"\xff\xd8": "image/jpeg"}
        logo = data_uri(style.logo, kinds.get(style.logo[:2], "image/svg+xml"))
    return {
        "_": words.say,
        "words": words,
        "document": document,
        "front": document.front,
        "content": content,
        "issue": content.issue,
        "agency": style.agency.name,
        "logo": logo,
        "paper": style.paper,
        "version": __version__,
        "draw": lambda figure: paint(figure.painter, words),
        "next_figure": lambda: next(figure_numbers),
        "next_table": lambda: next(table_numbers),
    }


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Layout keeps its many objects to the end, so searching them for garbage only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _as_finding(content: Content) -> Iterator[None]:
    """One report that cannot be drawn must not stop the others."""
    try:
        yield
    except CrecidaError:
        raise
    except Exception as error:
        message = Message(
            "Report {report} could not be written ({cause}). The last good report is kept.",
            report=content.issue.report_id,
            cause=f"{type(error).__name__}: {error}"[:300],
        )
        raise CrecidaError("report_failed", message) from error
