"""The L-moment ratio diagram chooses a family, and the family's L-moment fit goes with it."""

from dataclasses import replace

import numpy as np
import pytest

from crecida.verification.checks import data
from crecida_analysis.marginals import (
    FAMILIES,
    Flood,
    FrequencyOptions,
    Record,
    Threshold,
    analyse_frequency,
)

FLOODS = data("don_martin_floods.csv")
PEAKS, VOLUMES = (Record(FLOODS.year, FLOODS[name]) for name in ("peak_m3s", "volume_hm3"))


def by_diagram(record, replicates=0, **options):
    criterion, periods = "l_moment_distance", (100, 10_000)
    return analyse_frequency(
        record,
        FrequencyOptions(
            return_periods_yr=periods, replicates=replicates, criterion=criterion, **options
        ),
    )


def named(candidate):
    return candidate.family, candidate.method


def test_don_martin_has_the_articles_peak():
    # Campos-Aranda (2022), Table 3. Its Γ(1 + k) is 1% off, and its shape is approximate.
    chosen = by_diagram(PEAKS).chosen
    assert named(chosen) == ("gev", "l_moments")
    assert chosen.quantiles[-1] == pytest.approx(31_224, rel=0.005)


def test_a_family_whose_l_moment_fit_excludes_a_value_is_passed_over():
    # The lognormal lies nearest, and the article too adopts the Pareto (Table 4).
    analysis = by_diagram(VOLUMES)
    assert named(analysis.chosen) == ("generalized_pareto", "l_moments")
    assert analysis.chosen.quantiles == pytest.approx((864, 6397), abs=0.5)


def test_runners_up_are_l_moment_fits():
    runners_up = {each.family: each for each in by_diagram(PEAKS).runners_up}
    assert runners_up["generalized_logistic"].quantiles[-1] == pytest.approx(34_449, rel=2e-4)
    assert runners_up["log_pearson3"].method == runners_up["lognormal"].method == "l_moments"


@pytest.mark.parametrize("family", ["gev", "gumbel", "gamma", "lognormal", "log_pearson3"])
def test_a_pinned_family_takes_its_l_moment_fit(family):
    analysis = by_diagram(PEAKS, family=family)
    assert analysis.chosen.method == "l_moments"
    assert "takes its L-moment fit" in str(analysis.reason)


def test_a_pinned_family_with_no_admissible_l_moment_fit_says_what_chose():
    analysis = by_diagram(VOLUMES, family="lognormal3")
    assert analysis.chosen.method == "maximum_likelihood"
    assert "No admissible fit stands" in str(analysis.reason) and "EEA" in str(analysis.reason)


def test_a_pinned_method_stands():
    assert named(by_diagram(PEAKS, method="moments").chosen) == ("gev", "moments")


def test_a_family_with_no_l_moment_fit_competes_with_its_own_fits():
    assert "l_moments" not in FAMILIES["double_gumbel"].methods
    analysis = by_diagram(PEAKS, families=("gumbel", "double_gumbel"))
    own = [each for each in analysis.candidates if each.family == "double_gumbel"]
    assert analysis.chosen == min(own, key=lambda each: each.criteria.l_moment_distance)


def test_the_band_repeats_no_contest_of_methods():
    free = by_diagram(PEAKS, 50, families=("gumbel",))
    pinned = by_diagram(PEAKS, 50, family="gumbel", method="l_moments")
    np.testing.assert_allclose(free.curve.band_high, pinned.curve.band_high)


def test_a_censored_record_follows_the_default_rule():
    history = (Flood(1900, 6000, 6000, historic=True),), (Threshold(1880, 1929, 5000),)
    record = Record(PEAKS.years, PEAKS.values, *history)
    analysis = by_diagram(record)
    default = analyse_frequency(record, replace(analysis.options, criterion="default"))
    assert analysis.candidates == default.candidates
    assert analysis.runners_up == default.runners_up
    assert "setting_not_applied" in {notice.code for notice in analysis.notices}
