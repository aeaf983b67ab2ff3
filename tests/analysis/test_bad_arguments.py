"""An argument outside its range is refused by name, and never gives a plausible answer."""

from math import inf, nan

import numpy as np
import pytest

from crecida_analysis import copulas, idf, marginals, reservoir, screening, trends
from crecida_analysis.messages import CrecidaError

YEARS = np.arange(1970, 2010)
PEAKS = np.random.default_rng(1).gumbel(500, 100, YEARS.size)
VOLUMES = PEAKS * np.random.default_rng(2).uniform(0.7, 1.3, YEARS.size)
GUMBEL = marginals.distribution("gumbel", {"location": 500, "scale": 100})


def first_is(value, values):
    return np.r_[value, values[1:]]


def joint(years):
    return copulas.analyse_joint(years, PEAKS, VOLUMES, GUMBEL, GUMBEL)


def trend():
    return trends.trend_model(YEARS, PEAKS, "gev")


def frequency(seed):
    options = marginals.FrequencyOptions(families=("gumbel",))
    return marginals.analyse_frequency(marginals.Record(YEARS, PEAKS), options, seed=seed)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: reservoir.dam_size(nan, 10), "storage_hm3"),
        (lambda: reservoir.dam_size(1, -40), "height_m"),
        (lambda: reservoir.design_period_range_yr("Large", "none"), "Did you mean large"),
        (lambda: reservoir.design_period_range_yr("large", "many"), "loss_of_life"),
        (lambda: reservoir.life_risk(nan, 50), "return_period_yr"),
        (lambda: reservoir.life_risk(100, -1), "life_yr"),
        (lambda: reservoir.kirpich_concentration_time_h(1e4, 0), "channel_drop_m"),
        (lambda: reservoir.kirpich_concentration_time_h(-1, 100), "channel_length_m"),
        (lambda: idf.distance_km(-108, 26, 27, -108), "latitude_deg"),
        (lambda: idf.distance_km(26, -108, 27, nan), "other_longitude_deg"),
        (lambda: screening.screen(YEARS, PEAKS, significance=5), "significance"),
        (lambda: joint(first_is(nan, YEARS)), "whole number"),
        (lambda: copulas.common_years(first_is(1970.5, YEARS), YEARS), "whole number"),
        (lambda: copulas.joint_plotting_positions(first_is(nan, PEAKS), VOLUMES), "finite"),
        (lambda: copulas.joint_plotting_positions(PEAKS[1:], VOLUMES), "same length"),
        (lambda: copulas.empirical_upper_tail(PEAKS[1:], VOLUMES), "same length"),
        (lambda: copulas.kendall_tau(PEAKS, VOLUMES, "c"), "variant"),
        (lambda: trend().quantiles([2020], [1]), "return_periods_yr"),
        (lambda: trend().quantiles([2020], [inf]), "return_periods_yr"),
        (lambda: trend().quantiles([nan], [100]), "years"),
        (lambda: trend().at(nan), "years"),
        (lambda: trends.trend_replicates(YEARS, PEAKS, "gev", 2020, replicates=0, seed=0), "repl"),
        (lambda: trends.trend_design(YEARS, PEAKS, "gev", 2020, [100], seed=-1), "seed"),
        (lambda: frequency(seed=-1), "seed"),
    ],
)
def test_it_is_refused(call, named):
    with pytest.raises(CrecidaError, match=named):
        call()
