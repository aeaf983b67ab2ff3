import numpy as np
import pytest
from numpy.testing import assert_allclose

from crecida.verification.checks import DON_MARTIN
from crecida.verification.copulas import published_floods, published_model
from crecida_analysis.copulas import GroupModel, JointOptions, analyse_group, analyse_joint, copula
from tests.analysis.copulas.pairs.test_model import DRY_MODELS, PEAK


def pinned(family, theta):
    return JointOptions(family=family, theta=theta, replicates=0, return_periods_yr=(100,))


def test_don_martins_table_and_its_errors():
    # Campos-Aranda (2022), tables 5 and 6. Table 5 has the two counts of signs in reverse.
    model = published_model(DON_MARTIN)
    record = published_floods(DON_MARTIN)
    analysis = analyse_joint(*record, model.x, model.y, pinned("gumbel", 2.8333), same_flood=True)
    found = analysis.probabilities
    printed = {
        1: (0.3561, 0.3651), 5: (0.0491, 0.0843), 10: (0.1642, 0.1556), 15: (0.8741, 0.8642),
        20: (0.2026, 0.1790), 25: (0.4328, 0.3950), 30: (0.7206, 0.6648), 34: (0.2794, 0.3471),
        40: (0.0491, 0.0563), 44: (0.6247, 0.5518), 49: (0.0299, 0.0175), 52: (0.1259, 0.1460),
    }  # fmt: skip
    table = np.column_stack([found.empirical, found.fitted])
    assert_allclose(table[np.array(list(printed)) - 1], list(printed.values()), atol=1e-4)
    errors, differences = found.errors, found.difference
    measures = errors["rmse"], errors["mean_absolute_error"], differences.max(), differences.min()
    assert measures == pytest.approx((0.0254, 0.0188, 0.0729, -0.0677), abs=5e-5)
    assert (np.sum(differences > 0), np.sum(differences < 0)) == (25, 27)
    assert errors == pytest.approx({name: getattr(analysis.chosen, name) for name in errors})


@pytest.mark.parametrize(("name", "same_flood"), [("together", True), ("apart", False)])
def test_the_true_model_agrees_with_a_long_record_that_has_dry_years(name, same_flood):
    model = DRY_MODELS[name]
    options, values = pinned(model.copula.family, model.copula.theta), model.sample(1500, seed=1)
    analysis = analyse_joint(range(1500), *values, model.x, model.y, options, same_flood=same_flood)
    assert analysis.probabilities.errors["max_absolute_error"] < 0.04


def test_a_group_counts_in_every_station():
    margins = (PEAK,) * 3
    values = GroupModel(margins, copula("clayton", 2)).sample(30, seed=1)
    found = analyse_group(range(30), values, margins, pinned("clayton", 2)).probabilities
    assert found.counts.tolist() == [np.all(values <= year, axis=1).sum() for year in values]
    assert_allclose(found.fitted, (np.sum(PEAK.cdf(values) ** -2, axis=1) - 2) ** -0.5)
    assert_allclose(found.empirical_or_yr, 30.12 / (30.56 - found.counts))
