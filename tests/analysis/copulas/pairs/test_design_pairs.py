import math

import numpy as np
import pytest

from crecida.verification.checks import DON_MARTIN
from crecida.verification.copulas import published_model
from crecida_analysis.copulas import KINDS, JointModel, copula, design_pair
from crecida_analysis.marginals import DryYears, Gev, Gumbel
from crecida_analysis.messages import AnalysisError
from tests.analysis.copulas.pairs.test_model import DRY_MODELS, PEAK, VOLUME

MODELS = {
    **DRY_MODELS,
    "wet": JointModel(PEAK, VOLUME, copula("gumbel", 2)),
    "below zero": JointModel(Gumbel(100, 150), Gumbel(20, 40), copula("frank", 1)),
    "bounded": JointModel(Gev(1000, 250, 0.2), VOLUME, copula("joe", 2)),
}


@pytest.mark.parametrize(
    ("period_yr", "volume", "peak"),
    [
        (500, 0, 6534),
        (500, 800, 6486),
        (500, 1500, 5721),
        (1000, 2100, 7986),
        (10_000, 5500, 26897),
    ],
)
def test_don_martins_and_curves(period_yr, volume, peak):
    # Campos-Aranda (2022), table 7.
    pair = design_pair(published_model(DON_MARTIN), "and", period_yr, y=volume)
    assert pair.x == pytest.approx(peak, rel=3e-4)


def test_don_martins_curve_ends_where_the_table_does():
    model = published_model(DON_MARTIN)
    beyond = design_pair(model, "and", 500, x=7000), design_pair(model, "and", 500, y=1800)
    assert [(pair.reached, round(pair.highest)) for pair in beyond] == [
        (False, 6534),
        (False, 1798),
    ]


@pytest.mark.parametrize(
    ("period_yr", "peak", "volume"), [(5000, 30269, 5694.62), (10_000, 32832, 6024.65)]
)
def test_huites_kendall_curves_both_ways(period_yr, peak, volume):
    # Ramírez Salazar (2019), table 7.28c.
    model = published_model("Huites")
    assert design_pair(model, "kendall", period_yr, x=peak).y == pytest.approx(volume, abs=0.02)
    assert design_pair(model, "kendall", period_yr, y=volume).x == pytest.approx(peak, abs=0.5)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_value_is_on_the_curve_just_within_its_reach(name, kind):
    model = MODELS[name]
    for period_yr, variable in (3, "x"), (3, "y"), (200, "x"), (200, "y"):
        ends = design_pair(model, kind, period_yr, **{variable: 0.0})
        top = min(ends.highest, 3 * ends.lowest + 50) if kind != "and" else ends.highest
        step = 1e-3 * (top - ends.lowest)
        for value in ends.lowest + step, top - step:
            pair = design_pair(model, kind, period_yr, **{variable: value})
            assert min(pair.x, pair.y) >= 0
            assert model.periods(pair.x, pair.y).by_kind()[kind] == pytest.approx(period_yr, 1e-4)
        for value in filter(math.isfinite, (ends.lowest - step, ends.highest + step)):
            assert not design_pair(model, kind, period_yr, **{variable: value}).reached


def test_dry_years_thin_the_floods():
    # Independent in the wet half of the years: 0.5·p·q = 1/100, and p = 0.1 gives q = 0.2.
    model = JointModel.of_flood(DryYears(0.5, PEAK), VOLUME, copula("independence"))
    pair = design_pair(model, "and", 100, x=float(PEAK.isf(0.1)))
    assert (pair.y, pair.x_yr, pair.y_yr) == pytest.approx((float(VOLUME.isf(0.2)), 20, 10))
    with pytest.raises(AnalysisError, match="dry years are so frequent"):
        design_pair(model, "or", 1.5, x=1000)


@pytest.mark.parametrize("kind", KINDS)
def test_central_is_the_curves_own_mark(kind):
    curve = MODELS["wet"].isoline(kind, 100)
    for at in 6, 10, 28, 46, 50:
        given = {"x": curve.x[at]} if (at < 28) == (kind == "and") else {"y": curve.y[at]}
        assert design_pair(MODELS["wet"], kind, 100, **given).central == curve.central[at]


@pytest.mark.parametrize("given", [{}, {"x": 1, "y": 1}, {"x": np.nan}])
def test_one_finite_value_is_needed(given):
    with pytest.raises(AnalysisError, match=r"just one|not a finite"):
        design_pair(MODELS["wet"], "or", 100, **given)
