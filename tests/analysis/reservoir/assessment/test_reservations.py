"""A design level within the NAME that is no pass, or no clear one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import (
    DailyRecord,
    DamOptions,
    FloodInputs,
    FlowDurationMethod,
    GivenFlood,
    Hydrograph,
    Scenario,
    Season,
    assess_dam,
    design_level_m,
)
from tests.analysis.reservoir.cases import SHAPES, fitted, river, solved_level_m, valley, valley_dam

QUICK = DamOptions((100,), replicates=0)
BANDED = DamOptions((100,), replicates=40)


def triangle(name, peak_m3s):
    return GivenFlood(name, "", Hydrograph([0, 20, 60, 90], [0, peak_m3s, 0, 0]))


def level_under_m(peak_m3s, outflow_scale=1.0, start_m=100.0):
    def inflow(time_h):
        return np.interp(time_h, [0, 20, 60], [0, peak_m3s, 0])

    return solved_level_m(valley(outflow_scale=outflow_scale), start_m, inflow, 90)


def ample_dam(**changes):
    """Its ten-year level is metres below the NAME, by any model."""
    return valley_dam(**{"design_return_period_yr": 10.0, **changes})


def hurricane_dam(*floods, **changes):
    return ample_dam(needs_probable_maximum_flood=True, given_floods=floods, **changes)


def said(assessment):
    return {notice.code: notice for notice in assessment.notices}


def test_a_pass_with_nothing_against_it_is_clear():
    base = assess_dam(hurricane_dam(triangle("pmf", 2500)), river(), BANDED).base
    assert (base.verdict, base.criterion) == ("within_name", "level_frequency")
    assert (base.settled, base.reservations) == (True, ())


def test_the_probable_maximum_flood_decides_and_the_remedies_hold_it():
    dam = hurricane_dam(triangle("1990", 900), triangle("pmf", 5000))
    assessment = assess_dam(dam, river(), BANDED)
    base = assessment.base
    assert (base.verdict, base.criterion) == ("overtops_crest", "given_hydrographs")
    assert base.design_level_m == pytest.approx(level_under_m(5000), abs=0.01)
    assert design_level_m(dam, river()) == base.design_level_m
    assert base.mark("crest").freeboard_m == pytest.approx(112 - base.design_level_m)
    assert (base.settled, base.passing_share, assessment.sensitivities) == (True, 0, ())
    assert level_under_m(5000, base.remedies[0].value) == pytest.approx(110, abs=0.02)
    assert '"pmf"' in str(said(assessment)["probable_maximum_flood"].message)
    by_record = assess_dam(ample_dam(), river(), BANDED).base
    assert base.level_frequency == by_record.level_frequency


def test_a_lower_probable_maximum_flood_that_fails_leaves_no_way_to_pass():
    plain = valley_dam(design_return_period_yr=1e6)
    dam = replace(plain, needs_probable_maximum_flood=True, given_floods=(triangle("pmf", 3250),))
    before, after = (assess_dam(each, river(), BANDED) for each in (plain, dam))
    assert before.base.design_level_low_m < 110 < level_under_m(3250) < before.base.design_level_m
    assert after.base.design_level_m == before.base.design_level_m
    assert (before.base.settled, after.base.settled, after.base.passing_share) == (False, True, 0)
    assert all(other.verdict != "within_name" for other in after.sensitivities)


def test_that_flood_fails_a_dam_that_has_no_record_but_cannot_pass_it():
    failed = assess_dam(hurricane_dam(triangle("pmf", 5000)), FloodInputs(), QUICK)
    assert failed.base.verdict == "overtops_crest"
    assert "design_flood_unknown" in said(failed)
    assert level_under_m(5000, failed.base.remedies[0].value) == pytest.approx(110, abs=0.02)
    held = assess_dam(hurricane_dam(triangle("pmf", 2500)), FloodInputs(), QUICK)
    assert held.base.verdict == "undetermined"


def test_without_that_flood_a_dam_keeps_its_figures_and_does_not_pass():
    base = assess_dam(hurricane_dam(), river(), BANDED).base
    assert (base.verdict, base.settled) == ("undetermined", None)
    assert "probable maximum flood" in str(base.reason)
    assert base.design_level_m == design_level_m(ample_dam(), river())


def test_a_small_flood_left_in_its_place_gives_no_clear_pass():
    assessment = assess_dam(hurricane_dam(triangle("1990", 500)), river(), BANDED)
    assert said(assessment)["probable_maximum_flood_low"].severity == "warning"
    assert assessment.base.reservations == ("warning",)


WINTER = {"seasons": (Season("w", (1, 2)),), "scenarios": (Scenario("w", season="w"),)}
GIVEN_ONLY = {"criterion": "given_hydrographs", "given_floods": (triangle("a", 900),)}
CUT_SHORT = GivenFlood("a", "", Hydrograph([0, 10], [0, 900]))


@pytest.mark.parametrize(
    ("changes", "options", "reservations", "settled"),
    [
        ({}, QUICK, ("no_band",), None),
        ({}, DamOptions((100,), replicates=5), ("no_band",), True),
        ({"given_floods": (triangle("a", 5000),)}, BANDED, ("given_flood",), True),
        ({"given_floods": (CUT_SHORT,)}, BANDED, ("warning",), True),
        (GIVEN_ONLY, BANDED, ("given_only",), None),
        (WINTER, BANDED, ("season",), True),
        ({"scenarios": (Scenario("shut", outflow_factor=0.1),)}, BANDED, (), True),
    ],
)
def test_what_keeps_a_pass_from_being_clear(changes, options, reservations, settled):
    base = assess_dam(ample_dam(**changes), river(), options).base
    assert (base.verdict, base.reservations, base.settled) == ("within_name", reservations, settled)


def test_a_pass_by_a_centimetre_is_reversed_by_its_band_the_other_models_and_the_record():
    name_m = design_level_m(ample_dam(), river()) + 0.01
    base = assess_dam(ample_dam(name_level_m=name_m), river(), BANDED).base
    assert base.reservations == ("observed_flood", "band", "other_model", "other_criterion")
    assert base.settled is False


def test_a_worse_scenario_is_no_clearer_than_the_dam_as_it_stands():
    worse = Scenario("worse", outflow_factor=0.999)
    dam = ample_dam(name_level_m=design_level_m(ample_dam(), river()) + 0.01, scenarios=(worse,))
    base, scenario = assess_dam(dam, river(), BANDED).scenarios
    assert scenario.reservations == base.reservations
    dam = ample_dam(**WINTER | {"scenarios": (*WINTER["scenarios"], worse)})
    assert assess_dam(dam, river(), BANDED).scenarios[-1].reservations == ("season",)


def test_a_warning_from_the_dams_file_bears_on_its_pass():
    notice = Notice("warning", "design_period_below_class", Message("none"))
    assessment = assess_dam(ample_dam(), replace(river(), notices=(notice,)), BANDED)
    assert assessment.base.reservations == ("short_period",)
    assert notice not in assessment.notices


def bounded_river(shape_k):
    """Peaks on the quantiles of the GEV that is pinned, whose ceiling is 600 + 200/k."""
    shares = np.random.default_rng(2).permutation(np.arange(1, 201)) / 201
    peaks = stats.genextreme.ppf(shares, shape_k, 600, 200)
    pin = {"family": "gev", "parameters": {"location": 600, "scale": 200, "shape_k": shape_k}}
    return FloodInputs(fitted(peaks, peaks / 12 + shares[::-1], pin, {}, {}).peak)


def test_a_band_that_is_within_the_name_only_by_a_ceiling_settles_nothing():
    inputs, dam = bounded_river(0.4), valley_dam(hydrograph=SHAPES["scaled"])
    name_m = assess_dam(dam, inputs, BANDED).base.design_level_high_m + 0.3
    assessment = assess_dam(replace(dam, name_level_m=name_m), inputs, BANDED)
    notice, base = said(assessment)["level_rests_on_ceiling"], assessment.base
    assert notice.severity == "warning"
    assert "ceiling of 1,100 m³/s" in str(notice.message)
    assert base.design_level_high_m < name_m < base.level_without_ceilings_m
    assert (base.verdict, base.settled) == ("within_name", False)
    assert "ceiling" in base.reservations


@pytest.mark.parametrize(("shape_k", "severity"), [(0.4, "warning"), (0.02, "info")])
def test_only_a_near_ceiling_qualifies_an_ample_pass(shape_k, severity):
    dam = valley_dam(hydrograph=SHAPES["scaled"], name_level_m=118.0, crest_level_m=120.0)
    assessment = assess_dam(dam, bounded_river(shape_k), BANDED)
    assert said(assessment)["level_rests_on_ceiling"].severity == severity
    assert ("ceiling" in assessment.base.reservations) == (severity == "warning")
    assert assessment.base.settled


def test_the_ceiling_of_daily_flows_qualifies_a_pass_by_them():
    flow_m3s = np.full(30 * 365, 10.0)
    flow_m3s[200::365] = np.random.default_rng(3).permutation(np.linspace(200, 800, 30))
    daily = DailyRecord(np.datetime64("1971-01-01"), flow_m3s, 1, tuple(range(1971, 2000)))
    method = FlowDurationMethod(3, "gev", "l_moments", 1.2)
    dam = valley_dam(criterion="flow_duration", flow_duration=method)
    assessment = assess_dam(dam, FloodInputs(daily=daily), BANDED)
    assert "-day flows" in str(said(assessment)["level_rests_on_ceiling"].message)
    assert "ceiling" in assessment.base.reservations
    assert assessment.base.level_without_ceilings_m > assessment.base.design_level_m
