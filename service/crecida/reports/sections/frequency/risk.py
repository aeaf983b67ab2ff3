"""The risk that a design value is exceeded in the life of a work."""

import math
from collections.abc import Iterator, Sequence

from crecida.reports import cells
from crecida.reports.document import Column, Row, Table
from crecida.reports.sections.frequency.design_values import Fitted
from crecida.reports.translation import Wording
from crecida_analysis.marginals import life_risk, period_for_risk

_LIVES_YR = (1, 2, 5, 10, 25, 50, 100)
_RISKS = (0.01, 0.05, 0.1, 0.25, 0.5)


def _risk(period_yr: float, life_yr: float) -> float:
    """What is only rounded to one must not be printed as certain."""
    return min(life_risk(period_yr, life_yr), math.nextafter(1, 0))


def risk_tables(words: Wording, group: Sequence[Fitted]) -> Iterator[Table]:
    periods_yr = sorted({t for each in group for t in each.analysis.options.return_periods_yr})
    if not periods_yr:
        return
    lives = [Column(words.number(life)) for life in _LIVES_YR]
    rows = [
        Row([cells.exact(words, t), *(cells.percent(words, _risk(t, n)) for n in _LIVES_YR)])
        for t in periods_yr
    ]
    caption = words.say(
        "The risk that a value is exceeded at least once, by its return period and by the life of "
        "the work in years."
    )
    note = words.say(
        "The risk is 1 − (1 − 1/T)^n for a period T and a life of n years, if the years are "
        "independent and there is no trend."
    )
    first = Column(words.say("Return period (years)"), weight=2.2)
    yield Table("life_risk", caption, [first, *lives], rows, note)
    rows = [
        Row(
            [
                cells.percent(words, risk),
                *(cells.estimate(words, period_for_risk(risk, life)) for life in _LIVES_YR),
            ]
        )
        for risk in _RISKS
    ]
    caption = words.say(
        "The return period to design for, in years, by the accepted risk and by the life of the "
        "work in years."
    )
    first = Column(words.say("Accepted risk"), weight=2.2)
    yield Table("period_for_risk", caption, [first, *lives], rows)
