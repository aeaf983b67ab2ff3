"""Every result's tables."""

import dataclasses
import inspect
import json
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import get_args
from unittest.mock import MagicMock

import numpy as np
import pandas as pd
import pytest

from crecida.pipeline.steps.copula_inputs import copula_rows
from crecida.pipeline.steps.dams.rows import dam_rows
from crecida.pipeline.steps.idf import idf_rows
from crecida.store import codec
from crecida.store.results.views import VIEWS
from crecida_analysis import copulas, idf, marginals, regions, reservoir, screening, trends
from crecida_analysis.frames import to_frame
from crecida_analysis.frames.tables.declare import DECLARED
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Flood, FrequencyOptions, Record, Threshold
from crecida_analysis.messages import InputError, Message
from tests.analysis.idf.gauges import gauge
from tests.analysis.reservoir.cases import TWO_PEAKS, floods, river, valley_dam
from tests.analysis.reservoir.history.rivers import storms
from tests.analysis.reservoir.operation.reservoirs import operated

YEARS = np.arange(1961, 2001)
PERIODS_YR = (2, 10, 100)
OPTIONS = FrequencyOptions(PERIODS_YR, replicates=50)
# Models, batches of them and priors, which are evaluated and not read.
NOT_RESULTS = {"Copula", "CopulaBatch", "Evidence", "Family", "FitBatch", "PlausibleFits", "Prior"}
NOT_RESULTS |= {"TrendModel", "Notice", "RankedFlood"}  # the last two come as lists, for `to_frame`


def wrapped(annotation):
    return [annotation, *(kind for inner in get_args(annotation) for kind in wrapped(inner))]


def test_whatever_a_public_function_returns_has_tables():
    modules = (copulas, idf, marginals, regions, reservoir, screening, trends)
    public = [getattr(module, name) for module in modules for name in module.__all__]
    functions = [*filter(inspect.isfunction, public), reservoir.Pool.route, regions.IndexModel.at]
    functions += [copulas.JointModel.periods, copulas.GroupModel.periods]
    returned = {k for f in functions for k in wrapped(inspect.signature(f).return_annotation)}
    results = {k for k in returned if dataclasses.is_dataclass(k) and k.__name__ not in NOT_RESULTS}
    assert len(results) > 25
    assert [kind for kind in results | DECLARED.keys() if not issubclass(kind, HasTables)] == []
    assert [kind for kind in results if kind not in DECLARED and holds_rows(kind)] == []


def holds_rows(kind):
    types = [str(field.type) for field in dataclasses.fields(kind) if field.name != "doubts"]
    return any("ndarray" in name or name.startswith("tuple") for name in types)


def test_a_table_named_after_a_view_has_that_views_columns():
    views = {view.name: set(view.columns) for view in VIEWS}
    extra = {
        (name, column)
        for tables in DECLARED.values()
        for name, table in tables.items()
        if name in views
        for column in table.dtypes.keys() - views[name]
    }
    assert extra <= {("design_hydrographs", "storage_hm3"), ("annual_maxima", "historic")}


@cache
def frequency():
    peaks = floods(40, 1)[0]
    record = Record(YEARS, peaks, (Flood(1930, 2500, 2500, True),), (Threshold(1900, 1960, 2000),))
    return marginals.with_pooled(marginals.analyse_frequency(record, OPTIONS))


@cache
def rain():
    options = idf.IdfOptions(return_periods_yr=PERIODS_YR, replicates=20, estimate="pooled")
    return idf.analyse_idf(*gauge(1, 25), options)


def overtopped_dam():
    return valley_dam(
        given_floods=(reservoir.GivenFlood("storm", "A storm", TWO_PEAKS),),
        scenarios=(reservoir.Scenario("stuck", "Stuck gates", outflow_factor=0.05),),
        area_km2=900,
        parapet_level_m=valley_dam().crest_level_m + 0.5,
        crest_length_m=200,
        wind=reservoir.Wind(80, 2, 15, 2.5),
    )


@cache
def dam():
    inputs = replace(river(), station="upstream", station_area_km2=800)
    options = reservoir.DamOptions(PERIODS_YR, replicates=20)
    return reservoir.assess_dam(overtopped_dam(), inputs, options)


def of_series():
    peaks = floods(40, 1)[0]
    plain = marginals.analyse_frequency(Record(YEARS, peaks), OPTIONS)
    trend = trends.analyse_trends(YEARS, peaks, PERIODS_YR)
    yield from (plain, frequency(), frequency().record, frequency().pooled, trend)
    yield from (marginals.goodness_of_fit(plain), marginals.compare_l_moments(plain))
    yield screening.screen(np.delete(YEARS, 5), np.delete(peaks, 5))
    yield replace(trend, skipped={"gamma": Message("No fit.")})
    yield trends.trend_curves(plain, trend)
    yield trends.trend_design(YEARS, peaks, trend.best_family, 2020, PERIODS_YR, replicates=50)


def of_regions():
    records = {f"g{n}": Record(YEARS, floods(40, n)[0] * (n + 1)) for n in range(12)}
    ratios = [regions.station_ratios(name, record.values) for name, record in records.items()]
    gauges = [
        regions.RegionGauge(name, 20 + n % 4 / 5, -100 + n / 9, 100 * (n + 1), record)
        for n, (name, record) in enumerate(records.items())
    ]
    model = regions.fit_index_model(gauges, "peak")
    index = model.at(20.3, -99.5, area_km2=300)
    yield from (regions.analyse_region(ratios, 50), model, index, regions.estimate_regional(index))
    yield regions.backtest(records, options=FrequencyOptions(family="gumbel"))


def of_pairs():
    joint, (x, y) = river().joint, floods(40, 1)
    values = np.column_stack([x, y * 12, (x + 12 * y + floods(40, 2)[0]) / 3])
    options = copulas.JointOptions(replicates=0)
    group = copulas.analyse_group(YEARS, values, [joint.model.x] * 3, options)
    yield from (joint, joint.curves[0], joint.probabilities, joint.model.periods(900, 80))
    yield from (group, group.events, copulas.design_pair(joint.model, "and", 100, x=700))


def of_rain():
    gauges = [idf.GaugeRecord(f"g{n}", 5 + n, *gauge(n, 25)) for n in range(3)]
    yield idf.analyse_ungauged(gauges, idf.IdfOptions(return_periods_yr=PERIODS_YR, replicates=0))
    yield from (rain(), rain().chosen, idf.design_storm(rain().chosen, 10, 60, 10))


def of_dams():
    options = reservoir.DamOptions(PERIODS_YR, replicates=0)
    recorded = reservoir.assess_dam(*operated(*storms(20), days=2), options)
    yield from (dam(), dam().base, dam().base.design_flood.routed, TWO_PEAKS)
    yield from (recorded, recorded.base.hindcast, recorded.as_operated, recorded.as_operated.starts)


@pytest.mark.parametrize("results", [of_series, of_regions, of_pairs, of_rain, of_dams])
def test_tables_are_typed_and_filled_and_leave_the_result_as_it_was(results):
    declared, given = defaultdict(set), defaultdict(set)
    for result in results():
        stored = codec.encode(result)
        for frame in result.tables.values():
            assert "object" not in map(str, frame.dtypes)
            assert json.loads(json.dumps(frame.attrs))["result"] == type(result).__name__
        for name, table in DECLARED.get(type(result), {}).items():
            declared[name].update(table.dtypes)
            given[name].update(*table.rows(result))
        assert codec.encode(result) == stored
    # A column that no row names would be null for ever.
    assert {name: lost for name in declared if (lost := declared[name] - given[name])} == {}


def assert_same_columns(tables, stored):
    """`stored` has the rows that the service writes, by view."""
    for view, whole in stored.items():
        frame = tables[view].reset_index()
        rows = [{name: row[name] for name in row.keys() & set(frame)} for row in whole]
        sizes = [max(np.size(cell) for cell in row.values()) for row in rows]
        assert len(frame) == sum(sizes), view
        for name in set(frame) & {name for row in rows for name in row}:
            cells = [np.broadcast_to(r.get(name), n) for r, n in zip(rows, sizes, strict=True)]
            expected = [str(x) if isinstance(x, Message) else x for c in cells for x in c.tolist()]
            assert [None if pd.isna(x) else x for x in frame[name]] == expected, (view, name)


def test_tables_hold_what_the_service_stores():
    def by_view(rows):
        return {table.view.name: list(made) for table, made in rows.items()}

    stored = by_view(dam_rows(dam(), overtopped_dam(), MagicMock(), None, None))
    del stored["dams"]
    assert_same_columns(dam().tables, stored)
    assert_same_columns(rain().tables, by_view(idf_rows(rain())))
    assert_same_columns(river().joint.tables, {"copula_fits": list(copula_rows(river().joint))})


def test_design_values_are_those_of_the_estimate_in_force():
    pooled, single = frequency(), replace(frequency(), estimate="single_fit")
    assert pooled.tables["quantiles"].value[100] == pooled.pooled.quantiles[2].expected
    assert single.tables["quantiles"].value[100] == single.distribution.isf(0.01)
    assert set(pooled.tables["single_fit_quantiles"].role) == {"alternative"}
    assert set(single.tables["pooled_quantiles"].role) == {"alternative"}
    assert pooled.tables["quantiles"].attrs["estimate"] == "pooled"
    assert pooled.tables["ranked_record"].loc[1, "value"] == max(2500, *pooled.record.values)


def test_each_cell_of_a_grid_lies_under_its_own_labels():
    curves, effect = rain().chosen, rain().record_length
    depths = rain().tables["depths"]
    np.testing.assert_equal(depths.depth_mm.unstack().to_numpy(), curves.depth_mm)
    assert depths.intensity_mm_h[30, 10] == pytest.approx(2 * depths.depth_mm[30, 10])
    lengths = rain().tables["idf_record_length"].depth_mm
    np.testing.assert_equal(
        lengths[effect.record_years[0]].unstack().to_numpy(), effect.depth_mm[0]
    )
    surface = dam().tables["level_surface"].level_m.unstack()
    np.testing.assert_equal(surface.to_numpy(), dam().surface.level_m)
    assert surface.columns.tolist() == dam().surface.peak_m3s.tolist()


def test_a_dams_rows_are_by_scenario():
    safety, stuck = dam().tables["dam_safety"], dam().scenarios[1]
    assert safety.design_level_m.to_dict() == {s.id: s.design_level_m for s in dam().scenarios}
    assert safety.crest_return_period_yr["stuck"] == stuck.mark("crest").return_period_yr
    levels = dam().tables["level_frequency"]
    assert levels.loc[("stuck", 100), "band_high"] == stuck.level_frequency[2].band_high


def test_levels_that_no_water_would_reach_are_marked():
    unknown_crest = replace(overtopped_dam(), crest_length_m=None)
    options = reservoir.DamOptions(PERIODS_YR, replicates=0)
    levels = reservoir.assess_dam(unknown_crest, river(), options).tables["level_frequency"]
    far = levels.level_m.map(unknown_crest.is_far_over_crest).tolist()
    assert levels.far_over_crest.tolist() == far
    assert set(far) == {True, False}
    assert set(dam().tables["level_frequency"].far_over_crest) == {False}


def test_a_table_with_no_rows_keeps_its_columns():
    empty, full = river().peak.tables["pooled_quantiles"], frequency().tables["pooled_quantiles"]
    assert empty.empty
    assert empty.dtypes.equals(full.dtypes)


def test_tables_list_their_names():
    assert "marginal_fits" in repr(frequency().tables)
    with pytest.raises(KeyError, match="ranked_record"):
        frequency().tables["ranks"]


def test_a_list_of_parts_becomes_a_frame():
    marks = to_frame(dam().base.marks)
    assert marks.name.tolist() == ["name", "crest", "parapet"]
    assert marks.level_m.tolist() == list(overtopped_dam().marks.values())
    assert to_frame(dam().notices).message.tolist() == [str(n.message) for n in dam().notices] != []
    with pytest.raises(InputError, match="tables"):
        to_frame(dam())
