import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from crecida.verification.copulas import published_model
from crecida_analysis.copulas import KINDS, JointModel, copula
from crecida_analysis.marginals import DryYears, Gev, Gumbel, Lognormal
from crecida_analysis.messages import AnalysisError
from tests.analysis.copulas.members import members

PEAK, VOLUME = Gev(1000, 250, -0.15), Lognormal(5, 0.6)
DRY_MODELS = {
    "together": JointModel.of_flood(DryYears(0.2, PEAK), VOLUME, copula("gumbel", 2)),
    "apart": JointModel(DryYears(0.3, PEAK), DryYears(0.55, VOLUME), copula("gaussian", 0.6)),
    "one": JointModel(PEAK, DryYears(0.4, VOLUME), copula("frank", -3)),
    "wet margin reaches zero": JointModel.of_flood(
        DryYears(0.2, Gumbel(100, 200)), VOLUME, copula("clayton", 2)
    ),
}


@pytest.mark.parametrize("member", members(-0.95, -0.4, 1e-6, 0.15, 0.6, 0.95))
def test_periods_are_ordered_and_isolines_have_their_period(member):
    model = JointModel(PEAK, VOLUME, member)
    p, q = 10 ** np.random.default_rng(1).uniform(-7, 0, (2, 30))
    periods = model.periods(PEAK.isf(p), VOLUME.isf(q))
    assert all(np.all(own >= 1) for own in periods.by_kind().values())
    # From the copula itself, since the model clips its Kendall period against rounding.
    kendall = member.kendall_exceedance(member.either_exceedance(p, q))
    assert np.all(kendall >= member.survival(p, q) * (1 - 1e-6) - 1e-90)
    assert np.all((periods.or_yr <= periods.kendall_yr) & (periods.kendall_yr <= periods.and_yr))

    curves = model.isolines(KINDS, [1.1, 100, 1e7], points=5)
    assert len(curves) == 9
    for curve in curves:
        x, y = np.append(curve.x, curve.most_likely_x), np.append(curve.y, curve.most_likely_y)
        assert_allclose(
            model.periods(x, y).by_kind()[curve.kind], curve.return_period_yr, rtol=1e-4
        )


@pytest.mark.parametrize("theta", [0.3, 2, 38])
@pytest.mark.parametrize("period", [2, 10_000])
def test_central_stretch_is_that_of_the_generator(theta, period):
    curve = JointModel(PEAK, VOLUME, copula("clayton", theta)).isoline("kendall", period)
    first, second = (
        np.expm1(-theta * np.log1p(-margin.sf(values[curve.central][[0, -1]])))
        for margin, values in ((PEAK, curve.x), (VOLUME, curve.y))
    )
    assert_allclose(first / (first + second), [0.975, 0.025], atol=2e-5)


def test_central_stretch_of_independent_and_floods_is_even_in_log_probability():
    curve = JointModel(PEAK, VOLUME, copula("independence")).isoline("and", 10_000)
    ends = PEAK.sf(curve.x[curve.central][[0, -1]])
    assert_allclose(np.log(ends) / np.log(1e-4), [0.025, 0.975], atol=1e-4)


def test_central_stretch_ends_at_the_worst_huites_flood():
    # ramirez-salazar-2019.toml, not_in_print.isolines_of_10000_years
    for kind, flood in (("kendall", (38479, 5708)), ("or", (40781, 6068))):
        curve = published_model("Huites").isoline(kind, 10_000)
        assert_allclose([curve.x[curve.central][-1], curve.y[curve.central][-1]], flood, atol=1)


@pytest.mark.parametrize("kind", KINDS)
def test_most_likely_flood_maximises_the_density(kind):
    model = JointModel(PEAK, VOLUME, copula("plackett", 12))
    curve = model.isoline(kind, 200)
    best = optimize.minimize_scalar(
        lambda x: -model.log_pdf(x, model.y_on_isoline(kind, 200, x)),
        bounds=curve.x[curve.central][[0, -1]],
    )
    assert curve.most_likely_x == pytest.approx(best.x, rel=5e-4)


@pytest.mark.parametrize("name", DRY_MODELS)
def test_periods_with_dry_years_agree_with_counting(name):
    model = DRY_MODELS[name]
    x, y = model.sample(60_000, seed=2)
    p, q = (margin.sf(own) / model.wet_share for margin, own in ((model.x, x), (model.y, y)))
    either = model.wet_share * model.copula.either_exceedance(p, q)
    assert np.mean(y == 0) == pytest.approx(model.y.cdf(0), abs=0.007)
    for a, b in [(0, 0), (0, 120), (850, 0), (820, 70), (1100, 130), (1600, 260)]:
        periods = model.periods(a, b).by_kind()
        events = {
            "x": x > a,
            "or": (x > a) | (y > b),
            "and": (x > a) & (y > b),
            "kendall": either < 1 / periods["or"] - 1e-12,
            "x_given_y_below": (x > a)[y <= b],
            "y_given_x_above": (y > b)[x > a],
            "x_given_y": (x > a)[np.abs(y - b) <= 0.04 * b],
        }
        for kind, happened in events.items():
            if happened.size:
                chance = 1 / periods[kind]
                error = 4 * np.sqrt(max(chance * (1 - chance), 1e-4) / happened.size)
                assert happened.mean() == pytest.approx(chance, abs=error), (kind, a, b)


@pytest.mark.parametrize("name", DRY_MODELS)
def test_isolines_with_dry_years_have_their_period(name):
    model = DRY_MODELS[name]
    for curve in model.isolines(KINDS, [1.5, 2, 5, 1000]):
        periods = model.periods(curve.x, curve.y).by_kind()[curve.kind]
        assert_allclose(periods, curve.return_period_yr, rtol=1e-5)


def test_shared_dry_years_stretch_every_joint_period():
    dry, wet = DRY_MODELS["together"], JointModel(PEAK, VOLUME, copula("gumbel", 2))
    for kind in KINDS:
        stretched = dry.periods(3000, 700).by_kind()[kind]
        assert stretched == pytest.approx(wet.periods(3000, 700).by_kind()[kind] / 0.8)
    assert dry.isolines(KINDS, [1.2]) == ()
    with pytest.raises(AnalysisError, match=r"smallest flood has a joint return period of 1\.25"):
        dry.isoline("or", 1.2)


def test_a_rare_peak_with_a_small_volume_is_not_lost_to_cancellation():
    p, v, theta = 1e-7, 0.3, 6.0
    periods = JointModel(PEAK, VOLUME, copula("gumbel", theta)).periods(
        PEAK.isf(p), VOLUME.quantile(v)
    )
    # First order in (x/y)^θ of 1 − C(u, v)/v.
    x, y = -np.log1p(-p), -np.log(v)
    assert periods.x_given_y_below_yr == pytest.approx(theta / (y * (x / y) ** theta), rel=1e-5)


def test_a_flood_beyond_an_upper_bound_has_no_finite_period():
    periods = JointModel(Gev(1000, 250, 0.25), VOLUME, copula("joe", 2)).periods(2500, 300)
    assert periods.x_yr == periods.and_yr == periods.x_given_y_yr == np.inf
    assert periods.or_yr == pytest.approx(1 / VOLUME.sf(300))


def test_a_sample_depends_on_its_seed_and_not_on_its_chunks():
    model = DRY_MODELS["together"]
    whole = np.array(model.sample(1000, seed=7))
    assert np.array_equal(whole, np.hstack(list(model.sample_chunks(1000, 7, chunk=77))))
    assert np.array_equal(whole[:, :10], model.sample(10, seed=7))
    assert not np.array_equal(whole, model.sample(1000, seed=8))
    assert np.array_equal(whole[0] == 0, whole[1] == 0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda model: model.periods(np.nan, 1), "not a finite number"),
        (lambda model: model.isoline("xor", 10), "Use one of: or, and, kendall"),
        (lambda model: model.isoline("or", 1), "longer than one year"),
        (lambda model: model.y_on_isoline("or", 100, 1200), "does not pass through"),
        (lambda model: model.y_on_isoline("and", 100, 9000), "does not pass through"),
        (lambda model: model.sample(0, seed=1), "size of at least 1"),
        (lambda model: model.sample(5, seed=-1), "cannot be negative"),
        (lambda model: JointModel(PEAK, VOLUME, model.copula, 0.8), "share of wet years"),
    ],
)
def test_bad_questions_are_refused(call, words):
    with pytest.raises(AnalysisError, match=words):
        call(JointModel(PEAK, VOLUME, copula("joe", 2)))
