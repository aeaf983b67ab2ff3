"""Where the model of the floods and the dam's history disagree."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from scipy.special import bdtr, bdtrc

from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.dam import Dam
from crecida_analysis.reservoir.history.results import VolumeWindow
from crecida_analysis.reservoir.results import LevelCurve, ScenarioAssessment

_LOW_RATIO, _HIGH_RATIO = 0.9, 1.15
# The window is fitted to the highest fifth of the years, so routed levels are tested from there.
_ROUTED_PERIODS_YR, _OBSERVED_PERIODS_YR = (5, 25, 100), (2, 10, 100)
_UNLIKELY = 0.005
_SAME_LEVEL = 0.03  # of the rise


def disagreements(dam: Dam, result: ScenarioAssessment, is_base: bool) -> Iterator[Notice]:
    """A scenario other than the base is only warned of levels that may be too low."""
    hindcast = result.hindcast
    if hindcast is None:
        return
    found: list[Notice] = []
    if hindcast.rise_ratio is not None:
        decides = result.criterion not in ("flow_duration", "given_hydrographs")
        found += _on_rise(hindcast.rise_ratio, result.volume_window, decides)
    if (curve := result.level_curve) is not None:
        start_m = result.initial_level_m
        routed = [each.routed_level_m for each in hindcast.years]
        if not found or result.criterion == "flow_duration":
            found += _on_routed(unlikely_count(dam, curve, start_m, routed, _ROUTED_PERIODS_YR))
        observed = [each.observed_level_m for each in hindcast.years]
        found += _on_observed(unlikely_count(dam, curve, start_m, observed))
    yield from (notice for notice in found if is_base or notice.code.endswith("_too_low"))


def _on_rise(ratio: float, window: VolumeWindow | None, decides: bool) -> Iterator[Notice]:
    if _LOW_RATIO <= ratio <= _HIGH_RATIO:
        return
    if window and window.basis != "fitted" and window.fitted_days:
        advice = Message(
            'Set volume_window = "fitted", which takes volumes of {days} days.',
            days=window.fitted_days,
        )
    else:
        advice = Message(
            "Check the volumes and the [hydrograph] against the largest floods, or judge by"
            ' criterion = "flow_duration".'
        )
    said = Message(
        "In the largest fifth of the years, the synthetic floods raise the pool {ratio:.2f} times"
        " as far as the recorded flows do.",
        ratio=ratio,
    )
    if ratio < _LOW_RATIO:
        text = Message("{said} The design level may be too low. {advice}", said=said, advice=advice)
        code, priority = "synthetic_floods_too_low", 0.9
    else:
        text = Message(
            "{said} The design level may be too high. {advice}", said=said, advice=advice
        )
        code, priority = "synthetic_floods_too_high", 0.6
    yield Notice("warning" if decides else "info", code, text if decides else said, priority)


def unlikely_count(
    dam: Dam,
    curve: LevelCurve,
    start_m: float,
    levels: Sequence[float | None],
    periods_yr: Sequence[int] = _OBSERVED_PERIODS_YR,
) -> tuple[Literal["more", "fewer"], Message] | None:
    """The least likely count of years above a level of the curve, if it is unlikely enough. Too
    many years are the graver, so they come before too few, however unlikely those are."""
    levels_m = np.array([level for level in levels if level is not None])
    years, tests = len(levels_m), []
    for period_yr in periods_yr if years else ():
        if period_yr > curve.return_periods_yr[-1]:
            continue
        level_m = np.interp(np.log(period_yr), np.log(curve.return_periods_yr), curve.level_m)
        # Gates can hold many floods at one level, so the doubt goes in favour of the curve.
        near_m = _SAME_LEVEL * (level_m - start_m) + 0.01
        above, reached = np.sum(levels_m > level_m + near_m), np.sum(levels_m >= level_m - near_m)
        more = bdtrc(above - 1, years, 1 / period_yr) if above else 1.0
        fewer = bdtr(reached, years, 1 / period_yr)
        count = int(np.sum(levels_m > level_m))
        tests += [
            (False, more, count, period_yr, level_m),
            (True, fewer, count, period_yr, level_m),
        ]
    unlikely = [test for test in tests if test[1] < _UNLIKELY]
    if not unlikely:
        return None
    is_fewer, _, count, period_yr, level_m = min(unlikely)
    said = Message(
        "The {period}-year level, {level}, was passed in {count} of {years} years, where"
        " about {expected:,.1f} would be expected.",
        period=period_yr,
        level=dam.level_in_words(level_m),
        count=count,
        years=years,
        expected=years / period_yr,
    )
    return "fewer" if is_fewer else "more", said


def _on_routed(count: tuple[str, Message] | None) -> Iterator[Notice]:
    if count is None:
        return
    side, said = count
    if side == "more":
        text = Message(
            "The recorded flows, once routed, go higher than the model of the floods. {said} The"
            " design level may be too low: check the fits, the volumes and the [hydrograph].",
            said=said,
        )
        yield Notice("warning", "level_frequency_too_low", text, 0.9)
    else:
        text = Message(
            "The recorded flows, once routed, stay lower than the model of the floods. {said}",
            said=said,
        )
        yield Notice("info", "level_frequency_too_high", text, 0.7)


def _on_observed(count: tuple[str, Message] | None) -> Iterator[Notice]:
    if count is None:
        return
    side, said = count
    if side == "more":
        text = Message(
            "The observed levels are higher than the model's. {said} The design level may be too"
            " low: check whether the gates are run as the curve says, and whether the pool is kept"
            " above the NAMO.",
            said=said,
        )
        yield Notice("warning", "observed_levels_above_model", text, 0.95)
    else:
        text = Message(
            "The observed levels are lower than the model's. {said} The verdict assumes that every"
            " flood finds the pool full, so its periods do not say how often the water really gets"
            " so high.",
            said=said,
        )
        yield Notice("info", "observed_levels_below_model", text, 0.95)
