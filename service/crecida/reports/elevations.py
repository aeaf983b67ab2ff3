"""Whether a report's levels are elevations above the sea, which Spanish writes in msnm."""

from crecida.reports.content import Content, DamContent, SummaryContent
from crecida.units.datum import is_above_sea


def above_sea(content: Content) -> bool:
    """One heading serves all the dams of a summary. A station's stage is on its gauge's zero."""
    if isinstance(content, SummaryContent):
        return all(dam.above_sea for dam in content.dams)
    return isinstance(content, DamContent) and (content.dam is None or is_above_sea(content.dam))
