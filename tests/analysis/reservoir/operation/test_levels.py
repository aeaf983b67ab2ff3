"""Levels that cannot be believed get a finding, and no curve is invented."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crecida_analysis.reservoir import DamOptions, LevelRecord, as_operated
from crecida_analysis.reservoir.operation.levels import screened_levels, unusable_levels
from tests.analysis.reservoir.history.rivers import storms
from tests.analysis.reservoir.operation.reservoirs import level_record, operated

OPTIONS = DamOptions((2, 100, 10_000), replicates=0)
FIRST_DAY = storms()[0]


@cache
def reservoir():
    """Its floor is at 83.7 m and its weir at 100 m."""
    return operated(*storms(), days=2, name_level_m=112.0, crest_level_m=114.0)


def recorded_m():
    return reservoir()[1].levels.level_m.copy()


def months():
    return (FIRST_DAY + np.arange(len(recorded_m()))).astype("datetime64[M]").astype(int) % 12 + 1


def outcome(level_m, **changes):
    """The levels of the curve or None, and each finding's text."""
    dam, inputs = reservoir()
    levels = level_m if isinstance(level_m, LevelRecord) else level_record(FIRST_DAY, level_m)
    result, notices = as_operated(replace(dam, **changes), replace(inputs, levels=levels), OPTIONS)
    found_m = result and [row.level_m for row in result.scenario.level_frequency]
    return found_m, {notice.code: str(notice.message) for notice in notices}


def test_sound_levels_raise_nothing_and_no_levels_give_nothing():
    dam, inputs = reservoir()
    assert outcome(recorded_m())[1] == {}
    assert as_operated(dam, replace(inputs, levels=None)) == (None, ())


@pytest.mark.parametrize(
    ("factor", "offset_m", "advice"),
    [(1, 30, "one datum"), (1, 13, "one datum"), (1, -83, "staff gauge"), (1, -25, "datum"),
     (1 / 0.3048, 0, "feet"), (0.3048, 0, "feet")],
)  # fmt: skip
def test_another_datum_or_unit_gives_no_curve(factor, offset_m, advice):
    level_m = factor * recorded_m() + offset_m
    found_m, findings = outcome(level_m)
    assert found_m is None
    assert advice in findings["levels_on_another_datum"]
    yearly = LevelRecord(level_record(FIRST_DAY, level_m).highest_m)
    assert unusable_levels(reservoir()[0], yearly).code == "levels_on_another_datum"


def test_a_pool_that_would_spill_more_than_it_receives_gives_no_curve():
    found_m, findings = outcome(recorded_m() + 4)
    assert (found_m, list(findings)) == (None, ["levels_contradict_curve"])


def test_a_datum_that_changes_for_some_years_gives_no_curve():
    level_m = recorded_m()
    level_m[4000:5000] -= 83
    found_m, findings = outcome(level_m)
    assert found_m is None
    assert str(FIRST_DAY + 4000)[:4] in findings["levels_outside_curve"]


def test_a_curve_that_begins_at_the_namo_must_be_extended_but_its_levels_may_be_drawn():
    dam, inputs = reservoir()
    curve = dam.curve.cut_below(100)
    found_m, findings = outcome(recorded_m(), curve=curve)
    assert found_m is None
    assert "extend the curve" in findings["levels_outside_curve"]
    assert unusable_levels(replace(dam, curve=curve), inputs.levels) is None


def test_a_pool_that_was_never_half_full_is_doubted():
    assert "levels_far_below_namo" in outcome(84 + (recorded_m() - 84) / 4)[1]


@pytest.mark.parametrize("wrong_m", [9999, 113.5])
def test_a_mistyped_level_is_left_out(wrong_m):
    dam, inputs = reservoir()
    level_m = recorded_m()
    day = np.flatnonzero(np.convolve(inputs.daily.flow_m3s, np.ones(9), "same") < 30)[100]
    level_m[day] = wrong_m
    found_m, findings = outcome(level_m)
    assert found_m == pytest.approx(outcome(recorded_m())[0], abs=0.01)
    assert str(FIRST_DAY + day) in findings["wild_levels"]
    screened, _ = screened_levels(dam, level_record(FIRST_DAY, level_m), inputs.daily)
    assert len(screened.highest_m) == 39 and wrong_m not in dict(screened.highest_m).values()


def test_a_record_may_begin_with_a_falling_pool():
    level_m = recorded_m()
    level_m[:7] = level_m[7] + np.arange(7, 0, -1) / 2
    assert outcome(level_m)[1] == {}


def test_a_few_zeros_are_left_out():
    level_m = recorded_m()
    level_m[100::500] = 0
    found_m, findings = outcome(level_m)
    assert found_m == pytest.approx(outcome(recorded_m())[0], abs=0.01)
    assert list(findings) == ["levels_outside_curve"]


def test_a_first_filling_is_left_out():
    level_m = recorded_m()
    later_m = np.where(np.arange(len(level_m)) < 1500, np.nan, level_m)
    level_m[:1500] = np.linspace(70, 95, 1500)
    found_m, findings = outcome(level_m)
    assert found_m == pytest.approx(outcome(later_m)[0], abs=0.02)
    assert list(findings) == ["first_filling"]


def test_only_months_that_have_floods_need_levels():
    dam, inputs = reservoir()
    shares = {each.month: each.share for each in as_operated(dam, inputs, OPTIONS)[0].months}
    wettest, driest = max(shares, key=shares.get), min(shares, key=shares.get)
    assert shares[driest] == 0
    assert (
        outcome(np.where(months() == driest, np.nan, recorded_m()))[0] == outcome(recorded_m())[0]
    )
    thin = (months() == wettest) & (np.arange(len(months())) > 730)
    found_m, findings = outcome(np.where(thin, np.nan, recorded_m()))
    assert found_m is None
    assert f"(months: {wettest})" in findings["too_few_levels"]


def test_monthly_readings_serve_when_there_are_enough():
    days = FIRST_DAY + np.arange(len(recorded_m()))
    found_m, findings = outcome(
        np.where(days == days.astype("datetime64[M]"), recorded_m(), np.nan)
    )
    assert found_m == pytest.approx(outcome(recorded_m())[0], abs=0.1)
    assert findings == {}


@pytest.mark.parametrize("level_m", [np.zeros(0), np.full(900, np.nan), np.full(1, 99.0)])
def test_next_to_no_levels_give_no_curve(level_m):
    found_m, findings = outcome(LevelRecord((), FIRST_DAY, level_m))
    assert (found_m, list(findings)) == (None, ["too_few_levels"])


def test_yearly_maxima_alone_give_no_curve():
    found_m, findings = outcome(LevelRecord(reservoir()[1].levels.highest_m))
    assert (found_m, list(findings)) == (None, ["no_daily_levels"])


@pytest.mark.parametrize(
    ("years", "code"),
    [(None, "no_daily_flows"), (0, "daily_flows_not_fitted"), (4, "daily_flows_not_fitted")],
)
def test_without_enough_daily_flows_there_is_no_curve(years, code):
    dam, inputs = reservoir()
    daily = (
        None
        if years is None
        else replace(inputs.daily, usable_years=inputs.daily.usable_years[:years])
    )
    result, notices = as_operated(dam, replace(inputs, daily=daily), OPTIONS)
    assert (result, [notice.code for notice in notices]) == (None, [code])
