"""HTML to PDF with WeasyPrint, which is imported late because it needs the system's Pango."""

import contextlib
import gc
import io
import logging
import os
import re
import time
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from multiprocessing.util import Finalize
from threading import Lock
from typing import Any

from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

from crecida.reports import fonts
from crecida.reports.content import Rendered
from crecida.reports.output.short_cuts import short_cuts
from crecida_analysis.messages import CrecidaError, Message, Notice

# Features are fixed in the faces: set in a style rule, WeasyPrint leaks memory for each line.
_FEATURES = {"Fira Sans Text": '"liga" 0', "Fira Sans Tables": '"liga" 0, "tnum" 1'}
_FONT_FACES = "".join(
    f'@font-face {{ font-family: "{family}"; font-weight: {weight}; '
    f'font-feature-settings: {features}; src: url("{path.as_uri()}") }}'
    for family, features in _FEATURES.items()
    for weight, path in fonts.BY_WEIGHT.items()
)
# WeasyPrint logs what it cannot load as an error, except a font and a style's relative address.
_LOST_WITH_A_WARNING = re.compile("Font-face .* cannot be loaded|Relative URI reference")
_ONLY_A_DEAD_LINK = re.compile("No anchor #|Content discarded: target")
_EMBEDDED_DATA = re.compile(r"(data:[\w/+.;=-]*),[^\s'\")]*")
_AFTER_FIRST_PAGE = "after-first-page"
_PICTURE = re.compile(r'<img src="(data:[\w/+]+;base64,[A-Za-z0-9+/=]*)"(?= )')
_RENEWAL_S = 12 * 3600
_PANGO_LOCK = Lock()
_configurations: dict[int, tuple[float, Any]] = {}


@cache
def load_weasyprint() -> Any:
    """The module, or None where Pango is missing."""
    # Or fontTools stamps the hour on each font, and a report is never the same bytes twice.
    os.environ.setdefault("SOURCE_DATE_EPOCH", "0")
    try:
        # Before it fails, WeasyPrint prints advice where a command's results belong.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError:
        return None
    return weasyprint


def _font_configuration(weasyprint: Any) -> Any:
    """One for each process, since every new one leaks a quarter of a megabyte.

    It keeps its fonts in a temporary folder, so it is renewed before a cleaner can remove that,
    and a forked worker makes its own.
    """
    process, now = os.getpid(), time.time()
    if process not in _configurations:
        # Unlike atexit, this also runs when a worker process ends.
        Finalize(None, _release_fonts, exitpriority=0)
    elif now - _configurations[process][0] < _RENEWAL_S:
        return _configurations[process][1]
    configuration = weasyprint.text.fonts.FontConfiguration()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"file"})
    with _nothing_lost(refused=[]):
        weasyprint.CSS(string=_FONT_FACES, font_config=configuration, url_fetcher=fetcher)
    _configurations[process] = now, configuration
    return configuration


def _release_fonts() -> None:
    """The folder goes with the last reference to its configuration."""
    _configurations.pop(os.getpid(), None)
    gc.collect()


@lru_cache(maxsize=8)
def _without_layout_tables(font_file: bytes) -> bytes:
    face, stream = TTFont(io.BytesIO(font_file)), io.BytesIO()
    for table in ("GPOS", "GSUB"):
        if table in face:
            del face[table]
    face.save(stream)
    return stream.getvalue()


class _EmbeddedFonts(dict[Any, Any]):
    """A PDF needs no kerning tables, since its text is already set.

    Without HarfBuzz's subsetter, fontTools would spend a third of a report's time reading them
    only to drop them.
    """

    def __setitem__(self, key: Any, font: Any) -> None:
        if getattr(font, "family", None) in _FEATURES and hasattr(font, "file_content"):
            font.file_content = _without_layout_tables(font.file_content)
        super().__setitem__(key, font)


@contextlib.contextmanager
def _nothing_lost(refused: list[str]) -> Iterator[None]:
    """Fail if a picture, font or style does not load, which WeasyPrint only logs.

    The addresses in `refused` were never tried, and have a notice of their own.
    """
    logger = logging.getLogger("weasyprint")
    level, disabled, shown_from = logger.level, logger.disabled, logger.getEffectiveLevel()
    lost: list[str] = []
    explained = 0

    def watch(record: logging.LogRecord) -> bool:
        nonlocal explained
        said = record.getMessage()
        is_error = record.levelno >= logging.ERROR and not _ONLY_A_DEAD_LINK.match(said)
        if not is_error and not _LOST_WITH_A_WARNING.search(said):
            return record.levelno >= shown_from and not disabled
        just_refused, explained = refused[explained:], len(refused)
        # A font's warning names no address.
        if not any(url in said or said.startswith("Font-face") for url in just_refused):
            lost.append(_EMBEDDED_DATA.sub(r"\1,…", said))
        return False

    logger.addFilter(watch)
    logger.setLevel(min(shown_from, logging.WARNING))
    logger.disabled = False
    try:
        yield
    finally:
        logger.removeFilter(watch)
        logger.setLevel(level)
        logger.disabled = disabled
    if lost:
        if kept := _configurations.get(os.getpid()):
            # Renewed, since it would take a bad font for a loaded one the next time.
            _configurations[os.getpid()] = 0.0, kept[1]
        message = Message(
            "The report was not issued, because a figure, picture, font or style in it did not"
            " load. Check the logo and the workspace's templates, which must embed their files as"
            " data: addresses; if they are sound, install Crecida again. WeasyPrint said: {said}",
            said=lost[0][:300],
        )
        raise CrecidaError("report_failed", message)


def _runs_over(document: Any) -> bool:
    return any(_AFTER_FIRST_PAGE in page.anchors for page in document.pages[2:])


def _first_page(html: str) -> str:
    """Enough to learn whether it runs over."""
    before, marker, _ = html.partition(f'<div id="{_AFTER_FIRST_PAGE}"></div>')
    return before + marker


def to_pdf(html: str, tighter: Iterable[str] = ()) -> Rendered:
    """Only `data:` addresses are read: no template or logo can reach a file or the network.

    While the first page runs over, the next of the `tighter` versions is taken instead.
    """
    weasyprint = load_weasyprint()
    if weasyprint is None:
        message = Message(
            "Reports are written as HTML because Pango, which PDFs need, is missing. Install it: "
            "'apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' on Debian or "
            "Ubuntu, 'dnf install pango' on Fedora, 'brew install pango' on macOS."
        )
        return Rendered(html.encode(), ".html", (Notice("warning", "pango_missing", message),))

    refused: list[str] = []

    class EmbeddedOnly(weasyprint.URLFetcher):  # type: ignore[misc,name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if not url.startswith("data:"):
                refused.append(url)
            return super().fetch(url, headers)

    fetcher = EmbeddedOnly(allowed_protocols={"data"})

    def lay_out(version: str) -> Any:
        # The HTML parser reads an attribute one letter at a time, so a picture goes round it.
        pictures = _PICTURE.findall(version)
        source = weasyprint.HTML(
            string=_PICTURE.sub("<img src=data:", version), url_fetcher=fetcher
        )
        images = [each for each in source.etree_element.iter("img") if each.get("src") == "data:"]
        if len(images) != len(pictures):  # one was in a comment
            source, images, pictures = weasyprint.HTML(string=version, url_fetcher=fetcher), [], []
        for image, address in zip(images, pictures, strict=True):
            image.set("src", address)
        return source.render(font_config=configuration)

    with _PANGO_LOCK:
        configuration = _font_configuration(weasyprint)
        with _nothing_lost(refused), short_cuts(weasyprint, html):
            document = lay_out(html)
            if _runs_over(document):
                closest = html
                for closest in tighter:
                    if not _runs_over(lay_out(_first_page(closest))):
                        break
                document = lay_out(closest)
            document.fonts = _EmbeddedFonts()
            data = document.write_pdf()
    if not refused:
        return Rendered(data, ".pdf")
    message = Message(
        "A template or the logo refers to {url}, which was left out: reports load nothing from "
        "outside. Embed it as a data: address.",
        url=", ".join(url[:200] for url in dict.fromkeys(refused))[:1000],
    )
    return Rendered(data, ".pdf", (Notice("warning", "template_url", message),))
