import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from crecida_analysis import marginals as m
from crecida_analysis.messages import AnalysisError, InputError
from tests.analysis.marginals.cases import PARENTS

EXCEEDANCES = np.array([0.999, 0.9, 0.5, 0.1, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12])


def random_members(seed):
    generator = np.random.default_rng(seed)
    unit, k, skew = 10 ** generator.uniform(-6, 6), *generator.uniform([-0.8, -1], [0.3, 4])
    spread, ratio, gap, p = generator.uniform([0.05, 1, 0, 0.5], [1.5, 20, 60, 0.99])
    two = (unit, 3 * unit, ratio * unit, (3 + gap) * unit, p)
    members = [
        m.Normal(5 * unit, unit),
        m.Lognormal(math.log(unit), spread),
        m.Lognormal3(math.log(unit), spread, -unit),
        m.Gamma(spread**-2, unit),
        m.Pearson3(0, unit, min(skew, 2)),
        m.LogPearson3(math.log10(unit), spread / 3, skew / 2),
        m.Exponential(unit, unit),
        m.Gumbel(unit, unit),
        m.DoubleGumbel(*two),
        m.DoubleGumbelProduct(*two),
        m.Gev(unit, unit, k),
        m.GeneralizedLogistic(unit, unit, k),
        m.GeneralizedPareto(unit, unit, k),
    ]
    assert [member.family for member in members] == list(m.FAMILIES)
    return members


@pytest.mark.parametrize("seed", range(40))
def test_quantiles_rise_and_invert_the_cdf_far_beyond_a_million_years(seed):
    for member in random_members(seed):
        floods = member.isf(EXCEEDANCES)
        assert np.all(np.diff(floods) > 0), member
        assert member.sf(floods) == pytest.approx(EXCEEDANCES, rel=1e-8, abs=0), member
        assert member.cdf(floods) == pytest.approx(1 - EXCEEDANCES, rel=1e-8), member
        assert member.quantile(1 - EXCEEDANCES[:7]) == pytest.approx(floods[:7], rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", range(10))
def test_density_is_the_slope_of_the_cdf(seed):
    exceedances = np.array([0.9, 0.6, 0.3, 1e-3, 1e-7])
    for member in random_members(seed):
        rise = member.isf(exceedances * (1 - 1e-6)) - member.isf(exceedances * (1 + 1e-6))
        density = np.exp(member.log_pdf(member.isf(exceedances)))
        assert density * rise == pytest.approx(2e-6 * exceedances, rel=1e-4, abs=0), member


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (m.Normal(10, 3), stats.norm(10, 3)),
        (m.Lognormal(2, 0.7), stats.lognorm(0.7, scale=math.exp(2))),
        (m.Lognormal3(2, 0.7, -5), stats.lognorm(0.7, -5, math.exp(2))),
        (m.Gamma(0.3, 7), stats.gamma(0.3, scale=7)),
        (m.Gamma(250, 7), stats.gamma(250, scale=7)),
        (m.Pearson3.from_gamma(7, 3, 20), stats.gamma(3, 20, 7)),
        (m.Pearson3(10, 3, 0), stats.norm(10, 3)),
        (m.Exponential(4, 9), stats.expon(4, 9)),
        (m.Gumbel(4, 9), stats.gumbel_r(4, 9)),
        (m.Gev(4, 9, -0.3), stats.genextreme(-0.3, 4, 9)),
        (m.Gev(4, 9, 0.2), stats.genextreme(0.2, 4, 9)),
        (m.Gev(4, 9, 1e-12), stats.gumbel_r(4, 9)),
        (m.GeneralizedLogistic(4, 9, 0), stats.logistic(4, 9)),
        (m.GeneralizedLogistic(4, 9, -0.25), stats.fisk(4, 4 - 36, 36)),
        (m.GeneralizedPareto(4, 9, -0.3), stats.genpareto(0.3, 4, 9)),
    ],
    ids=lambda value: getattr(value, "family", ""),
)
def test_agrees_with_scipy(ours, theirs):
    floods = theirs.isf(EXCEEDANCES)
    assert ours.isf(EXCEEDANCES) == pytest.approx(floods, rel=1e-8, abs=0)
    assert ours.log_pdf(floods) == pytest.approx(theirs.logpdf(floods), rel=1e-8)


@pytest.mark.parametrize("skew", [-1.2, -0.006, -0.004, 0.004, 0.006, 0.8])
def test_log_pearson_agrees_with_scipy_either_side_of_the_nearly_normal_switch(skew):
    logs = stats.pearson3(skew, 3, 0.3)
    ours, floods = m.LogPearson3(3, 0.3, skew), 10 ** logs.isf(EXCEEDANCES[:7])
    assert ours.isf(EXCEEDANCES[:7]) == pytest.approx(floods, rel=1e-5)
    density = logs.pdf(np.log10(floods)) / (floods * math.log(10))
    assert np.exp(ours.log_pdf(floods)) == pytest.approx(density, rel=1e-7, abs=0)


@pytest.mark.parametrize("form", [m.DoubleGumbel, m.DoubleGumbelProduct])
def test_double_gumbel_quantiles_hold_in_forty_digit_arithmetic(form):
    # The second case has its populations the wrong way round, as an engineer may pin them.
    for parameters in [(888.1, 1581.4, 3521.1, 8569.6, 0.84), (50, 900, 5, 100, 0.3)]:
        scale1, location1, scale2, location2, p = parameters
        for exceedance in EXCEEDANCES:
            with mpmath.workdps(40):
                x, weight = mpmath.mpf(float(form(*parameters).isf(exceedance))), mpmath.mpf(p)
                first = mpmath.exp(-mpmath.exp((location1 - x) / scale1))
                second = (1 - weight) * mpmath.exp(-mpmath.exp((location2 - x) / scale2))
                mixed = form is m.DoubleGumbel
                exact = float(1 - (weight * first + second if mixed else first * (weight + second)))
            assert exact == pytest.approx(exceedance, rel=1e-10, abs=0)


@pytest.mark.parametrize("parent", PARENTS.values(), ids=PARENTS)
def test_extreme_arguments_give_limits_and_shapes_are_kept(parent):
    assert parent.cdf([-np.inf, -1e300, 1e300, np.inf]) == pytest.approx([0, 0, 1, 1])
    assert np.all(parent.log_pdf([-np.inf, -1e12, np.inf]) < -100)
    lowest, highest = parent.quantile([0, 1])
    assert lowest < parent.quantile(1e-9) < parent.isf(1e-9) < highest
    assert parent.isf(0.5).shape == ()
    assert parent.sf(np.ones((2, 3, 4))).shape == (2, 3, 4)
    with pytest.raises(AnalysisError, match="between 0 and 1"):
        parent.isf(100)


@pytest.mark.parametrize("family", [m.Gev, m.Lognormal3, m.Pearson3])
@pytest.mark.parametrize("skew", [0.2, 1.139547, 3.0])
def test_from_moments_has_those_moments(family, skew):
    member = family.from_moments(500, 200, skew)
    if family is m.Gev:
        peer = stats.genextreme(member.shape_k, member.location, member.scale)
    elif family is m.Lognormal3:
        peer = stats.lognorm(
            member.log_standard_deviation, member.lower_bound, np.exp(member.log_mean)
        )
    else:
        peer = stats.pearson3(member.skew, member.mean, member.standard_deviation)
    assert peer.stats("mv") == pytest.approx((500, 200**2), rel=1e-4)
    if abs(getattr(member, "shape_k", 1)) > 1e-3:  # SciPy's skew cancels next to the Gumbel
        assert peer.stats("s") == pytest.approx(skew, rel=1e-4)
    else:
        assert member.shape_k == pytest.approx(0, abs=1e-5)


def test_dry_years_scale_exceedances_and_hold_the_rest_at_zero():
    wet = PARENTS["lognormal"]
    river = m.DryYears(0.2, wet)
    assert river.isf(0.01) == pytest.approx(wet.isf(0.0125))
    assert river.quantile([0, 0.1, 0.2, 0.6]) == pytest.approx([0, 0, 0, math.exp(6.5)])
    assert river.isf([1, 0.8]).tolist() == [0, 0]
    assert river.cdf([-1, 0]).tolist() == [0, 0.2]
    assert river.sf([-1, 0]).tolist() == [1, 0.8]
    assert np.exp(river.log_pdf([0, 700])) == pytest.approx([0.2, 0.8 * np.exp(wet.log_pdf(700))])
    assert m.split_dry_years(river) == (0.2, wet)
    assert m.split_dry_years(wet) == (0, wet)
    assert m.distribution(river.family, river.parameters) == river


@pytest.mark.parametrize(
    ("family", "parameters", "words"),
    [
        ("gumbell", {}, "Did you mean gumbel"),
        ("gev", {"location": 1, "scale": 1, "xi": 0.1}, "location, scale, shape_k"),
        ("gumbel", {"location": 1, "scale": 0}, "scale of gumbel must be greater than zero"),
        ("gumbel", {"location": math.nan, "scale": 1}, "finite"),
        ("gumbel", {"location": "1", "scale": 1}, "must be a number"),
        ("gumbel", {"location": 1, "scale": 1, "dry_probability": 1}, "below 1"),
        ("double_gumbel", {**PARENTS["double_gumbel"].parameters, "p": 84}, "at most 1, but is 84"),
    ],
)
def test_bad_pins_say_what_is_wrong(family, parameters, words):
    with pytest.raises(InputError, match=words):
        m.distribution(family, parameters)
