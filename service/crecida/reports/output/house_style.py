"""An agency's logo and templates, read from its workspace once so that workers need neither."""

import io
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from crecida.reports.content import HouseStyle
from crecida.reports.output.templating import check_overrides
from crecida.settings.sections.agency import AgencySettings, ReportSettings
from crecida_analysis.messages import InputError, Message

LARGEST_SVG_KB = 500
# The logo is printed at most 60 by 14 mm; this is 400 dots per inch.
_LOGO_PIXELS = (960, 224)


def load_house_style(root: Path, agency: AgencySettings, reports: ReportSettings) -> HouseStyle:
    """Overrides are the `.html` and `.css` files in the workspace's `templates` folder."""
    overrides = {
        path.name: _read_template(path)
        for path in sorted((root / "templates").glob("[!.]*"))
        if path.suffix in (".html", ".css")
    }
    check_overrides(overrides)
    logo = None if agency.logo is None else _read_logo(root / agency.logo, agency.logo)
    return HouseStyle(agency, reports.paper, logo, overrides)


def _read_template(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError):
        message = Message(
            "templates/{name} cannot be read. Check its permissions, and save it as UTF-8.",
            name=path.name,
        )
        raise InputError("template_error", message) from None


def _read_logo(path: Path, name: str) -> bytes:
    try:
        if path.suffix.lower() != ".svg":
            return _reduced(path)
        if path.stat().st_size <= LARGEST_SVG_KB * 1000:
            drawing = path.read_bytes()
            if ElementTree.fromstring(drawing).tag.endswith("svg"):
                return drawing
    except FileNotFoundError:
        message = Message(
            "The logo '{name}' does not exist. Give agency.logo relative to the workspace.",
            name=name,
        )
        raise InputError("logo_missing", message) from None
    except (OSError, ValueError, ElementTree.ParseError, Image.DecompressionBombError):
        pass  # refused below, like an SVG that is too large
    message = Message(
        "The logo '{name}' cannot be used. Give agency.logo a PNG, a JPEG, or an SVG of at most "
        "{limit} kB.",
        name=name,
        limit=LARGEST_SVG_KB,
    )
    raise InputError("logo_unreadable", message)


def _reduced(path: Path) -> bytes:
    """A photograph as a logo would add its megabytes to every report."""
    with Image.open(path, formats=("PNG", "JPEG")) as original:
        image = original.convert("RGBA")
    image.thumbnail(_LOGO_PIXELS)
    stream = io.BytesIO()
    image.save(stream, "PNG")
    return stream.getvalue()
