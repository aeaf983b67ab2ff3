from typing import get_args

import pytest
from pydantic import ValidationError

from crecida.settings.sections.idf import IdfMethod, IdfSettings
from crecida_analysis.idf import IDF_METHODS, IdfOptions

SHARED = {"confidence": 0.9, "replicates": 200, "min_years": 10}


def test_defaults_and_names_are_the_librarys():
    assert IdfSettings().options(**SHARED) == IdfOptions()
    assert get_args(IdfMethod) == IDF_METHODS


def test_a_gauge_overrides_only_the_keys_that_it_sets():
    network = IdfSettings(one_hour_ratio=0.5, fixed_interval_factor=1.13, return_periods_yr=(10,))
    own = IdfSettings(
        one_hour_ratio=0.35, regression_offset_min="fitted", duration_ratios={"15": 0.5}
    )
    options = network.overridden_by(own).options(**SHARED, return_periods_yr=(2, 5))
    assert options == IdfOptions(
        (10,), fixed_interval_factor=1.13, regression_offset_min=None, duration_ratios=((15, 0.5),)
    )


def test_falling_ratios_are_refused_on_loading():
    with pytest.raises(ValidationError, match="must rise"):
        IdfSettings(duration_ratios={5: 0.5, 10: 0.4})
