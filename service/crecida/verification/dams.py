"""Hydrographs, routing and level frequency at Huites dam, against Ramírez Salazar (2019)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida.verification.checks import Check, check_of, data, published
from crecida.verification.copulas import published_model
from crecida_analysis.copulas import JointModel
from crecida_analysis.numerics.roots import solve
from crecida_analysis.reservoir import (
    Dam,
    GammaShape,
    HermiteShape,
    Hydrograph,
    HydrographShape,
    JointFloods,
    ReservoirCurve,
    diversion_dam_period_range_yr,
    diversion_period_range_yr,
    kirpich_concentration_time_h,
    life_risk,
    storage_from_area_hm3,
)
from crecida_analysis.reservoir.assessment.design_floods import ISOLINE_POINTS, picked_flood

_WORK = "ramirez-salazar-2019"
_SHOWN_INPUTS = (
    "period", "level", "peak", "volume", "tp", "time", "step", "isoline", "pick", "works",
    "irrigated_ha",
)  # fmt: skip


def checks() -> Iterator[Check]:
    yield from _gamma_hydrographs()
    yield from _design_hydrograph()
    yield from _earlier_studies()
    yield from _routing_steps()
    yield from _design_pairs()
    yield from _isolines()
    yield from _time_to_peak()
    yield from _level_frequency()
    yield from _most_likely_flood()
    yield from _overflow()
    yield _storage_from_areas()
    yield from _diversion_periods()


@cache
def huites_dam() -> Dam:
    dam = published(_WORK)["model"]["huites_dam"]
    return Dam(
        curve=ReservoirCurve(*data("huites_reservoir.csv").to_numpy(float).T),
        namo_level_m=dam["initial_level_m"],
        name_level_m=dam["name_m"],
        crest_level_m=dam["crest_m"],
        parapet_level_m=dam["parapet_m"],
        hydrograph=GammaShape(dam["time_to_peak_h"]),
    )


@cache
def huites_model() -> JointModel:
    """The thesis's own margins and copula."""
    model = published_model("Huites")
    return JointModel.of_flood(model.x, model.y, model.copula)


def _table(name: str, part: str = "published") -> dict[str, Any]:
    table: dict[str, Any] = published(_WORK)[part][name]
    return table


def _check(topic: str, row: dict[str, Any], obtained: ArrayLike) -> Check:
    inputs = ", ".join(f"{key} {row[key]}" for key in _SHOWN_INPUTS if key in row)
    case = f"{topic}: {row['name']}" + (f" ({inputs})" if inputs else "")
    return check_of(_WORK, case.replace("_", " "), row, obtained)


def _level_m(peak: float, volume: float, shape: HydrographShape | None = None) -> float:
    dam = huites_dam()
    return replace(dam, hydrograph=shape or dam.hydrograph).pool().route(peak, volume).max_level_m


def _gamma_hydrographs() -> Iterator[Check]:
    shapes = {"method1": GammaShape(rule="method_1"), "method2": GammaShape(rule="method_2")}
    for row in _table("gamma_hydrographs")["values"]:
        shape = GammaShape(row["tp"]) if "tp" in row else shapes[row["name"][:7]]
        time_to_peak_h, exponent = map(float, shape.parameters(row["peak"], row["volume"]))
        lag_h = time_to_peak_h / exponent
        obtained: dict[str, ArrayLike] = {
            "method1_lag_tp": [lag_h, time_to_peak_h],
            "method2_shape_scale_tp": [exponent + 1, lag_h, time_to_peak_h],
            "known_tp_shape_scale": [exponent + 1, lag_h],
            "method3_centroid_time": time_to_peak_h + lag_h,
        }
        yield _check("Gamma hydrograph", row, obtained[row["name"]])


def _design_hydrograph() -> Iterator[Check]:
    table = _table("huites_design_hydrograph")
    channel = table["inputs"]["channel_length_m"], table["inputs"]["drop_m"]
    flood = table["inputs"]["peak"], table["inputs"]["volume"]
    shape = GammaShape.from_channel(*channel)
    time_to_peak_h, exponent = map(float, shape.parameters(*flood))
    for row in table["values"]:
        obtained: dict[str, ArrayLike] = {
            "tc_tp": [kirpich_concentration_time_h(*channel), time_to_peak_h],
            "centroid_time": time_to_peak_h * (1 + 1 / exponent),
            "inflow": shape.flow_at(row.get("time", 0.0), *flood),
        }
        yield _check("Huites design hydrograph", row, obtained[row["name"]])


def _earlier_studies() -> Iterator[Check]:
    for row in _table("and_isolines_ramirez_aldama_2000")["values"]:
        if row["name"] == "level":
            level_m = _level_m(row["peak"], row["volume"], GammaShape(row["tp"]))
            yield _check("Huites, flood of Ramírez and Aldama", row, level_m)
    hermite = replace(huites_dam(), hydrograph=HermiteShape(3)).pool()
    for row in _table("and_isolines_arganis_2013")["values"]:
        if row["name"] != "volume":
            routed = hermite.route(row["peak"], row["volume"])
            times_h = [routed.time_h[routed.inflow_m3s.argmax()], routed.time_h[-1]]
            obtained = routed.max_level_m if row["name"] == "level" else times_h
            yield _check("Huites, Hermitian flood of Arganis and others", row, obtained)


def _routing_steps() -> Iterator[Check]:
    """The thesis takes its ordinates every tp/12 but routes them 2.1263 h apart."""
    dam, inputs = huites_dam(), _table("huites_design_hydrograph")["inputs"]
    assert isinstance(dam.hydrograph, GammaShape)
    steps = np.arange(61, dtype=np.float64)
    time_h = steps * published(_WORK)["model"]["huites_dam"]["time_to_peak_h"] / 12
    ordinates = dam.hydrograph.flow_at(time_h, inputs["peak"], inputs["volume"])
    routed = dam.pool().route_hydrograph(Hydrograph(2.1263 * steps, ordinates))
    series = {"storage": routed.storage_hm3, "level": routed.level_m, "outflow": routed.outflow_m3s}
    for row in _table("huites_routing_steps")["values"]:
        obtained = np.interp(2.1263 * row["step"], routed.time_h, series[row["name"]])
        yield _check("Huites routing", row, obtained)


def _design_pairs() -> Iterator[Check]:
    rows, pool = _table("huites_routing_of_design_pairs")["values"], huites_dam().pool()
    floods = {
        row["period"]: pool.route(row["peak"], row["volume"]) for row in rows if "peak" in row
    }
    for row in rows:
        routed = floods[row["period"]]
        obtained = routed.max_level_m if row["name"] == "level" else routed.max_outflow_m3s
        yield _check("Huites design flood", row, obtained)


def _isolines() -> Iterator[Check]:
    model, pool = huites_model(), huites_dam().pool()
    for row in _table("huites_worst_pair_claim")["values"]:
        isoline = model.isoline("kendall", row["period"], ISOLINE_POINTS)
        flood = picked_flood(pool, isoline, "mildest" if "lowest" in row["name"] else "worst")
        yield _check("Huites Kendall isoline", row, _level_m(*flood))
    for row in _table("isolines_of_10000_years", "not_in_print")["values"]:
        if row["isoline"] == "none":
            flood = float(model.x.isf(1e-4)), float(model.y.isf(1e-4))
        elif row["pick"] == "u_equals_v":
            flood = _diagonal_flood(model, row["isoline"], 10_000)
        else:
            isoline = model.isoline(row["isoline"], 10_000, ISOLINE_POINTS)
            flood = picked_flood(pool, isoline, "mildest" if row["pick"] == "lowest" else "worst")
        shown = {key: value for key, value in row.items() if key not in ("peak", "volume")}
        yield _check("Huites, 10,000 years", shown, _level_m(*flood))


def _diagonal_flood(model: JointModel, kind: str, period_yr: float) -> tuple[float, float]:
    """The flood of an isoline whose peak and volume are equally rare."""

    def miss(log_exceedance: Any, _: object = None) -> Any:
        exceedance = np.exp(log_exceedance)
        periods = model.periods(model.x.isf(exceedance), model.y.isf(exceedance))
        return np.log(periods.by_kind()[kind] / period_yr)

    low, high = np.log([[0.1 / period_yr], [100 / period_yr]])
    exceedance = np.exp(solve(miss, (low, high), (miss(low), miss(high)), 1e-7)[0])
    return float(model.x.isf(exceedance)), float(model.y.isf(exceedance))


def _time_to_peak() -> Iterator[Check]:
    table = _table("huites_time_to_peak_sensitivity")
    flood = table["inputs"]["peak"], table["inputs"]["volume"]
    shapes = {
        "tp_method1": GammaShape(rule="method_1"),
        "tp_method2": GammaShape(rule="method_2"),
        "tp_three_quarters_of_volume_over_peak": GammaShape(rule="volume_over_peak"),
    }
    for row in table["values"]:
        if row["name"] == "level":
            yield _check("Huites, time to peak", row, _level_m(*flood, GammaShape(row["tp"])))
        else:
            yield _check("Huites, time to peak", row, shapes[row["name"]].parameters(*flood)[0])
    for row in _table("huites_period_of_name")["values"]:
        if row["name"] == "risk_percent":
            risks = [100 * life_risk(period, 50) for period in row["periods"]]
            yield _check("Huites, life of 50 years", row, risks)


def _level_frequency() -> Iterator[Check]:
    dam, floods = huites_dam(), JointFloods(huites_model())
    surveyed = replace(dam, curve=_with_surveyed_storage(dam.curve, dam.name_level_m))
    for name, topic, pool in (
        ("level_exceedance", "Huites level frequency", dam.pool()),
        ("level_by_period", "Huites level frequency", dam.pool()),
        ("with_surveyed_storage", "Huites level frequency, surveyed storage", surveyed.pool()),
    ):
        for row in _table(name, "not_in_print")["values"]:
            if row["name"] == "level":
                obtained = floods.levels_m(pool, np.array([row["period"]], float))
            else:
                obtained = floods.exceedance(pool, np.array([row["level"]]))
            yield _check(topic, row, obtained[0])


def _most_likely_flood() -> Iterator[Check]:
    pool, floods = huites_dam().pool(), JointFloods(huites_model())
    for row in _table("most_likely_flood", "not_in_print")["values"]:
        (level_m,) = floods.levels_m(pool, np.array([row["period"]], float))
        flood = floods.most_likely_flood(pool, level_m, row["period"])
        assert flood is not None
        obtained = flood[("peak", "volume").index(row["name"])]
        yield _check("Huites, most likely flood of the design level", row, obtained)


def _overflow() -> Iterator[Check]:
    table = _table("overflow", "not_in_print")
    inputs = table["inputs"]
    dam = replace(huites_dam(), crest_length_m=inputs["crest_length_m"], solid_parapet=True)
    overflow = dam.pool().route(inputs["peak"], inputs["volume"]).overflow
    for row in table["values"]:
        yield _check("Huites, flow over the parapet", row, getattr(overflow, row["name"]))


def _storage_from_areas() -> Check:
    survey = data("huites_reservoir_1975_survey.csv")
    obtained = storage_from_area_hm3(survey.elevation_m, survey.area_ha / 100)
    (row,) = _table("surveyed_storage")["values"]
    return check_of(_WORK, "Huites, storage from the surveyed areas", row, obtained)


def _diversion_periods() -> Iterator[Check]:
    for row in _table("diversion_periods")["values"]:
        if "works" in row:
            yield _check("Design periods", row, diversion_period_range_yr(row["works"]))
        else:
            yield _check("Design periods", row, diversion_dam_period_range_yr(row["irrigated_ha"]))


def _with_surveyed_storage(curve: ReservoirCurve, above_m: float) -> ReservoirCurve:
    survey = data("huites_reservoir_1975_survey.csv")
    surveyed_hm3 = np.interp([above_m, *curve.elevation_m], survey.elevation_m, survey.storage_hm3)
    raised_hm3 = curve.storage_at(above_m) + surveyed_hm3[1:] - surveyed_hm3[0]
    storage_hm3 = np.where(curve.elevation_m > above_m, raised_hm3, curve.storage_hm3)
    return replace(curve, storage_hm3=storage_hm3)
