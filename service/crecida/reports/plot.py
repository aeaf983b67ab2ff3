"""One figure of a subject's report, chosen by its name, with what a reader needs around it."""

from collections import Counter
from typing import Literal

from crecida import __version__
from crecida.reports.content import DamContent, PairContent, SubjectContent
from crecida.reports.document import Document, Figure, Paragraph
from crecida.reports.elevations import above_sea
from crecida.reports.figures import sheet as look
from crecida.reports.figures.image import Picture, Text, picture
from crecida.reports.naming import is_scaled, is_ungauged
from crecida.reports.outlines import outline
from crecida.reports.translation import Wording, abridged
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import InputError, Message

# Users type these, so a painter that is renamed must keep its name here.
_NAMES = {
    "capacity": "capacity",
    "dam_section": "section",
    "dependence": "dependence",
    "envelopes": "envelopes",
    "idf_curves": "idf",
    "idf_methods": "idf-methods",
    "joint_curves": "joint-curves",
    "joint_probabilities": "joint-probabilities",
    "level_frequency": "level-frequency",
    "overlays": "observed-floods",
    "probability_paper": "frequency",
    "ratio_diagram": "l-moments",
    "records": "record",
    "regional_paper": "regional",
    "routing": "routing",
    "seasons": "seasons",
    "source_levels": "sources",
    "years": "history",
}
_LONGEST_TITLE = 200
_OF_THE_STATION = ("record", "frequency", "dependence", "joint")  # sections of a dam's report


def named_figures(document: Document) -> dict[str, Figure]:
    """In the report's order. The second of a kind is `record-2`, and so on."""
    seen: Counter[str] = Counter()
    figures = {}
    for block in document.blocks():
        if isinstance(block, Figure):
            painter = getattr(block.painter, "func", block.painter).__name__
            name = _NAMES.get(painter, painter.replace("_", "-"))
            seen[name] += 1
            figures[name if seen[name] == 1 else f"{name}-{seen[name]}"] = block
    return figures


def figure_captions(content: SubjectContent, agency: AgencySettings) -> dict[str, str]:
    document = outline(content, _wording(agency, content), agency=agency)
    return {name: figure.caption for name, figure in named_figures(document).items()}


def render_plot(
    content: SubjectContent,
    agency: AgencySettings,
    format: Literal["png", "svg"],
    name: str | None = None,
    of_series: bool = False,
) -> Picture:
    """With no `name`, the main figure: of the report or, if `of_series`, of its one series."""
    words = _wording(agency, content)
    document = outline(content, words, agency=agency)
    figure = _chosen(document, content, name, of_series)
    title = abridged(document.title, _LONGEST_TITLE)
    about = " · ".join(filter(None, (agency.name, document.subtitle)))
    above = [Text(title, 12, look.NAVY, bold=True), Text(about, colour=look.GREY)]
    if document.stamp:
        above.append(Text(document.stamp, colour=look.AMBER, bold=True))
    if content.stale:
        stale = words.say(
            "Stale: these are the last good results, and they do not follow from the latest data"
            " or settings."
        )
        above.append(Text(stale, colour=look.RED, bold=True))
    if context := _context(document, content, figure):
        above.append(Text(context, 8.5, bold=True))
    made = f"Crecida {__version__} · {words.date(content.issue.issued_at)}"
    below = [Text(figure.caption), Text(made, 6.5, look.GREY)]
    return picture(look.paint(figure.painter, words), above, below, format)


def _context(document: Document, content: SubjectContent, figure: Figure) -> str:
    """What the report's text says around a figure, where it would mislead alone."""
    own = [part for part in document.sections if any(block is figure for block in part.blocks)]
    if isinstance(content, PairContent):
        joint = [part for part in (*own, *document.sections) if part.name.startswith("joint-")]
        return joint[0].title if joint else ""
    if not isinstance(content, DamContent):
        return ""
    if not own:
        return str(document.front["sentence"])
    if own[0].name in _OF_THE_STATION and (
        is_scaled(content.assessment) or is_ungauged(content.assessment)
    ):
        openings = (part.blocks[0] for part in document.sections if part.name == "record")
        return next((block.text for block in openings if isinstance(block, Paragraph)), "")
    return ""


def _wording(agency: AgencySettings, content: SubjectContent) -> Wording:
    return Wording(agency.number_locale, agency.timezone, agency.units, above_sea(content))


def _chosen(
    document: Document, content: SubjectContent, name: str | None, of_series: bool
) -> Figure:
    figures = named_figures(document)
    names = ", ".join(figures)
    if name in figures:
        return figures[name]
    if name is not None and figures:
        message = Message(
            '"{id}" has no figure "{name}". Give --figure one of: {names}.',
            id=document.title,
            name=name,
            names=names,
        )
        raise InputError("unknown_figure", message)
    front = [] if of_series else [f for f in document.front.values() if isinstance(f, Figure)]
    kinds = ("frequency", "regional") if of_series else ("joint-curves", "joint-probabilities")
    if main := front or [figures[kind] for kind in kinds if kind in figures]:
        return main[0]
    causes = sorted(content.findings, key=lambda notice: notice.severity != "error")
    cause = causes[0].message if causes else Message("`crecida status` says why.")
    message = Message('"{id}" has no result to draw. {cause}', id=document.title, cause=cause)
    if figures:
        message = Message("{cause} --figure can draw: {names}.", cause=message, names=names)
    raise InputError("no_result", message)
