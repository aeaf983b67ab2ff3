"""Which of the screening's warnings call for an action, given what rests on the series."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from crecida_analysis.messages import Message, Notice
from crecida_analysis.screening import WARNING_P_VALUE, Screening


def of_screening(screening: Screening, variable: str) -> list[Notice]:
    """Floods that shrink leave the design values on the safe side, so only a dam is warned of it.
    Rain that shrinks is more likely a failing gauge, and levels a moving datum."""
    is_flow = variable in ("peak", "volume", "mean_flow")
    return [
        replace(notice, severity="info") if is_flow and _falls(screening, notice) else notice
        for notice in screening.notices
    ]


def of_refused(notices: Iterable[Notice]) -> list[Notice]:
    """No design value rests on a refused series, and its refusal says what to do."""
    return [replace(notice, severity="info") for notice in notices]


def of_reservoir(notices: Iterable[Notice]) -> list[Notice]:
    """A reservoir is operated, so a trend, a run or a ceiling in its levels is no fault."""
    return [
        replace(notice, severity="info") if notice.severity == "warning" else notice
        for notice in notices
    ]


def under_dam(screening: Screening, station: str) -> Iterator[Notice]:
    """The warning that `of_screening` spares a station, for a dam that its peaks judge."""
    for notice in screening.notices:
        if notice.severity == "warning" and _falls(screening, notice):
            message = Message(
                "The peaks at {station} judge this dam. {notice}",
                station=station,
                notice=notice.message,
            )
            yield replace(notice, message=message)


def _falls(screening: Screening, notice: Notice) -> bool:
    """With no clear break, which could be a change of unit or of rating curve."""
    step = screening.test("pettitt")
    is_gradual = step is not None and step.p_value >= WARNING_P_VALUE
    return notice.code == "trend" and is_gradual and (screening.sen_slope_per_yr or 0.0) < 0
