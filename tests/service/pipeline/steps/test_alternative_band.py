"""The band of a single fit that is only an alternative is computed when it is shown."""

import numpy as np
import pytest

from crecida.pipeline.on_demand.stored_content import stored_content
from crecida.store import codec
from crecida_analysis.marginals import (
    FrequencyOptions,
    Record,
    Threshold,
    analyse_frequency,
    with_pooled,
)
from crecida_analysis.marginals.analysis import analyse_without_band
from crecida_analysis.marginals.pooled.in_force import with_alternative_band
from tests.service.pipeline.small_network import FLOODS, floods_csv, set_up

YEARS = np.arange(1980, 2015)
PEAKS = np.random.default_rng(3).lognormal(5, 0.6, len(YEARS)).round(1)
RECORDS = {
    "plain": Record(YEARS, PEAKS),
    "dry years": Record(YEARS, np.where(YEARS % 9, PEAKS, 0)),
    "history": Record(YEARS, PEAKS, thresholds=(Threshold(1900, 1979, 900),)),
}


@pytest.mark.parametrize("replicates", [0, 10, 40])
@pytest.mark.parametrize("name", RECORDS)
def test_a_band_that_was_put_off_has_the_same_figures_and_notices(name, replicates):
    record, options = RECORDS[name], FrequencyOptions(replicates=replicates)
    at_once = with_pooled(analyse_frequency(record, options, seed=7))
    stored = codec.decode(codec.encode(with_pooled(analyse_without_band(record, options))))
    assert stored.quantiles[0].band_low is None
    later, notices = with_alternative_band(stored, seed=7)
    assert ("weak_band" in [notice.code for notice in notices]) == (replicates == 10)
    assert set(later.notices) == set(at_once.notices)
    assert codec.to_plain(later) | {"notices": 0} == codec.to_plain(at_once) | {"notices": 0}
    assert with_alternative_band(later, seed=8) == (later, ())


def test_a_report_under_edition_2_shows_the_band_that_edition_1_stored(bench):
    set_up(bench)
    bench.edit("crecida.toml", "station_replicates = 0", "station_replicates = 40")
    bench.write("data/rio.csv", floods_csv(FLOODS))
    which = {"variable": "peak", "return_period_yr": 1000}
    bench.run()
    stored = bench.one("single_fit_quantiles", **which)
    assert stored.band_low < stored.value < stored.band_high
    bench.edit("crecida.toml", "[analysis]", "edition = 2\n[analysis]")
    bench.run()
    assert bench.one("single_fit_quantiles", **which).band_low is None
    with bench.engine.connect() as connection:
        peaks = stored_content(connection, "rio", "station").series[0].frequency
    (shown,) = (each for each in peaks.quantiles if each.return_period_yr == 1000)
    assert (shown.band_low, shown.band_high) == (stored.band_low, stored.band_high)
