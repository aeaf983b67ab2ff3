"""Reports under each estimate: one design value, with every other figure named an alternative."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crecida.reports.content import (
    DamLine,
    HouseStyle,
    NetworkChange,
    PriorSource,
    SettingChange,
    SummaryContent,
)
from crecida.reports.document import Figure, Paragraph
from crecida.reports.figures.sheet import paint
from crecida.reports.outlines import outline
from crecida.reports.render import export_tables, render_report
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis import marginals, reservoir
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples, pooled_examples
from tests.service.reports.figures.test_figures import faults
from tests.service.reports.reading import csv_tables, pages

WORDS = Wording("en_US")
EXPECTED = "it lies above the median, and it closes on the median as information grows"


def three_digits(value):
    return f"{float(f'{value:.3g}'):,.0f}"


@cache
def dam_pages(estimate):
    return pages(render_report(pooled_examples.dam(estimate), examples.ENGLISH))


def sheets(content):
    return csv_tables(export_tables(content, examples.ENGLISH, "csv").data)


def prose(content):
    blocks = outline(content, WORDS).blocks()
    return " ".join(f"{b.lead}. {b.text}" for b in blocks if isinstance(b, Paragraph))


def altered(content, base=None, **changes):
    scenarios = (replace(content.assessment.base, **(base or {})),)
    return replace(content, assessment=replace(content.assessment, scenarios=scenarios, **changes))


def test_page_one_names_its_estimate_and_gives_the_level_under_the_other():
    pooled, single = (
        pooled_examples.dam(name).assessment.base for name in ("pooled", "single_fit")
    )
    assert abs(pooled.design_level_m - single.design_level_m) > 0.1
    first = dam_pages("pooled")[0]
    assert f"raises the reservoir to {pooled.design_level_m:.2f} m" in first
    assert "The verdict rests on the expected value of the pooled estimate" in first
    assert f"As an alternative, the single fit gives {single.design_level_m:.2f} m" in first
    assert f"The median, an alternative, is {pooled.design_level_median_m:.2f} m" in first
    assert EXPECTED in first
    assert "bootstrap" not in " ".join(dam_pages("pooled"))

    first = dam_pages("single_fit")[0]
    assert f"raises the reservoir to {single.design_level_m:.2f} m" in first
    assert "The verdict rests on the single fit" in first
    assert f"the pooled estimate gives an expected level of {pooled.design_level_m:.2f} m" in first
    assert EXPECTED in first


@pytest.mark.parametrize("estimate", marginals.ESTIMATES)
def test_both_estimates_are_printed_whole_with_the_design_value_first(estimate):
    whole = " ".join(dam_pages(estimate)).replace("*", "")
    for series in pooled_examples.dam(estimate).series:
        analysis = series.frequency
        for q, fit in zip(analysis.pooled.quantiles, analysis.quantiles, strict=True):
            pooled = "{} {} – {} {}".format(
                *map(three_digits, (q.expected, q.band_low, q.band_high, q.median))
            )
            single = "{} {} – {}".format(
                *map(three_digits, (fit.value, fit.band_low, fit.band_high))
            )
            row = f"{pooled} {single}" if estimate == "pooled" else f"{single} {pooled}"
            assert f"{q.return_period_yr:,.0f} {row}" in whole


@pytest.mark.parametrize("estimate", marginals.ESTIMATES)
def test_every_sheet_has_one_design_value_for_a_quantity(estimate):
    content = pooled_examples.dam(estimate)
    peak, tables = content.series[0].frequency, sheets(content)
    design = (
        peak.pooled.quantiles[-1].expected if estimate == "pooled" else peak.quantiles[-1].value
    )
    assert float(tables["quantiles"][-1]["Peak flow (m³/s)"]) == design
    figures = dict(list(tables["estimates"][-1].items())[1:])
    unlabelled = [name for name in figures if not name.startswith(("Alternative: ", "90% band"))]
    assert [float(figures[name]) for name in unlabelled] == [design]

    def designs(name, column, **equal):
        rows = [row for row in tables[name] if equal.items() <= row.items()]
        assert {row["Role"] for row in rows} <= {"Design value", "Alternative"}
        return [row[column] for row in rows if row["Role"] == "Design value"]

    of_peak = {"Series": "Peak flow (m³/s)"}
    assert designs("runners_up", "10,000 years", **of_peak) == [str(design)]
    assert designs("candidates", "Single fit", **of_peak) == ["yes"] * (estimate != "pooled")
    assert designs("pooled", "Expected value", **of_peak)[-1:] == [str(design)] * (
        estimate == "pooled"
    )
    assert designs("criteria", "Level (m)") == [str(content.assessment.base.design_level_m)]
    assert float(tables["sensitivity"][0]["Level (m)"]) == content.assessment.alternative.level_m
    assert sum(float(row["Weight"]) for row in tables["family_weights"]) == pytest.approx(2)


def test_the_neighbours_and_the_envelope_are_measured_against_estimates_without_them():
    peak = pooled_examples.dam("pooled").series[0].frequency
    value = peak.design_quantiles[-1].value
    whole = " ".join(dam_pages("pooled")).replace("−", "-")
    alone = marginals.Pooling(area_km2=pooled_examples.HUITES_KM2)
    for opening, pooling in (
        ("the network's 24 stations teach", alone),
        ("largest floods, for 26,020 km²,", pooled_examples.NETWORK),
    ):
        without = marginals.estimate_pooled(peak.record, pooling).quantiles[-1].expected
        change = (
            f"{value / without - 1:+.0%} (the alternative without it is {three_digits(without)}"
        )
        assert f"{opening} moves it by {change}" in whole
    weight = peak.pooled.family_weights[marginals.POOLED_FAMILIES.index("double_gumbel")]
    assert f"double Gumbel {weight:.0%}" in whole
    assert "No neighbours inform it" in whole  # the volumes
    assert "old floods, with the years that they cover, would help" in whole


def test_a_station_in_spanish_says_what_history_did_and_asks_for_the_area():
    content = pooled_examples.historical_station("pooled")
    quantiles = content.series[0].frequency.pooled.quantiles
    first, *others = pages(render_report(content, examples.SPANISH))
    century = next(q for q in quantiles if q.return_period_yr == 100)
    assert f"unos {three_digits(century.expected)} m³/s una vez cada 100 años" in first
    assert f"10,000 {three_digits(quantiles[-1].expected)}*" in first
    assert "queda por encima de la mediana" in first
    rest, last = " ".join(others), quantiles[-1]
    assert f"histórica lo modifica en {last.expected / last.without_history - 1:+.0%}" in rest
    assert f"{three_digits(last.band_high)} {three_digits(last.without_history)}" in rest
    assert "indique el área de la cuenca" in rest
    assert "Gasto pico, ajuste único (alternativa)" in rest


def test_an_area_that_the_record_refutes_is_not_asked_for():
    peak = pooled_examples.pooled(
        examples.huites_floods()[0], "pooled", marginals.Pooling(area_km2=26)
    )
    text = prose(replace(examples.station(), series=(peak,), joint=None))
    assert "the record itself comes too near it" in text
    assert "give the basin's area" not in text


def test_a_pinned_series_keeps_its_single_fit_beside_a_pooled_one():
    peak, volume, _ = examples.huites_floods()
    record = peak.frequency.record
    pinned = examples.series(record.years, record.values, family="gumbel", replicates=0)
    both = tuple(pooled_examples.pooled(each, "pooled") for each in (pinned, volume))
    content = replace(examples.station(), series=both, joint=None)
    text = prose(content)
    assert "Peak flow: the pinned single fit gives the design values." in text
    assert "Flood volume: the expected values are the design values." in text
    row = sheets(content)["quantiles"][-1]
    assert float(row["Peak flow (m³/s)"]) == pinned.frequency.quantiles[-1].value
    assert float(row["Flood volume (hm³)"]) == both[1].frequency.pooled.quantiles[-1].expected


def test_the_durations_of_a_gauge_alone_give_no_design_value():
    gauge = examples.recording_gauge()
    rain = marginals.Pooling(marginals.RAIN_PRIOR, marginals.RAIN_PRIOR)
    series = tuple(pooled_examples.pooled(each, "pooled", rain) for each in gauge.series[:3])
    tables = sheets(replace(gauge, series=series))
    of_durations = ("runners_up", "candidates", "candidates_2", "pooled", "pooled_2")
    assert {row["Role"] for name in of_durations for row in tables[name]} == {"Alternative"}


@pytest.mark.parametrize(("variable", "designs"), [("peak", 2), ("rain", 0)])
def test_a_pair_gives_design_values_unless_they_are_the_idf_curves(variable, designs):
    (part,) = examples.pair().parts
    series = tuple(
        pooled_examples.pooled(replace(s, variable=variable), "pooled") for s in part.series
    )
    content = replace(examples.pair(), parts=(replace(part, series=series),))
    assert [row["Role"] for row in sheets(content)["runners_up"]].count("Design value") == designs
    assert "Estimate of each variable: pooled, expected." in prose(content)


@pytest.mark.parametrize(
    ("estimate", "other"), [("pooled", "single fit"), ("single_fit", "pooled, expected")]
)
def test_figures_draw_both_estimates_legibly(estimate, other):
    content = pooled_examples.dam(estimate)
    wanted = {"probability_paper", "level_frequency"}
    figures = [
        block
        for block in outline(content, WORDS).blocks()
        if isinstance(block, Figure) and block.painter.func.__name__ in wanted
    ]
    assert len(figures) == 2
    for figure in figures:
        lettering = {label.text for label in paint(figure.painter, WORDS).labels}
        assert {f"Alternative: {other}", "90% band"} <= lettering
        assert estimate != "pooled" or "Alternative: pooled, median" in lettering
        assert list(faults(paint(figure.painter, Wording("es_CO")))) == []


def test_a_pass_that_the_other_estimate_reverses_is_not_called_beyond_doubt():
    content = pooled_examples.dam("single_fit")
    clear = {"verdict": "within_name", "design_level_m": 285.0, "design_level_high_m": 289.0}
    clear |= {"ceilings": (), "reservations": ()}
    others = (replace(content.assessment.sensitivities[0], verdict="within_name"),)
    pages_by_verdict = {}
    for verdict, level_m in (("within_name", 287.0), ("exceeds_name", 290.5)):
        other = reservoir.AlternativeLevel("pooled", level_m, verdict, False)
        changed = altered(content, clear, alternative=other, sensitivities=others)
        pages_by_verdict[verdict] = outline(changed, WORDS).front
    agreed, reversed_ = pages_by_verdict.values()
    assert "reverses the outcome" in agreed["certainty"]
    assert agreed["remedies"] == ["No remedy is needed for the dam as it stands."]
    assert "reverses the outcome" not in reversed_["certainty"]
    assert "It does not pass under the alternative: pooled estimate." in reversed_["remedies"]
    assert "290.50 m (exceeds NAME)" in reversed_["estimates"]


def test_the_fullest_first_page_stays_one_page():
    content = pooled_examples.dam("pooled")
    setting = (SettingChange("key", "1", "2"),)
    changes = replace(
        examples.failing_dam().changes,
        network=(NetworkChange("peak", PriorSource(0), PriorSource(24)),),
        area=setting,
        estimates=setting,
        network_effect_m=0.3,
        area_effect_m=-1.2,
        estimate_effect_m=2.5,
        previous_estimate="single_fit",
    )
    codes = ("peak_from_daily_mean", "volume_from_daily_flows", "no_freeboard")
    crowded = replace(
        content,
        title="Presa Licenciado Adolfo López Mateos, El Humaya o El Varejonal, en Badiraguato",
        findings=tuple(Notice("warning", code, Message("none")) for code in codes),
        changes=changes,
        joint=None,
        pins=("x",),
        stale=True,
    )
    agency = AgencySettings(name="Organismo de Cuenca " * 5, language="es", locale="es_CO")
    first = pages(render_report(crowded, HouseStyle(agency)))[0]
    for words in ("Con qué estimación", "Red (1 cambio): +0,30 m", "Tenga presente", "del revisor"):
        assert words in first


def test_the_summary_marks_the_dams_that_rest_on_the_single_fit():
    line = DamLine("a", "Alta", "within_name", design_level_m=101.0, name_level_m=102.0)
    dams = (
        replace(line, estimate="pooled"),
        replace(
            line,
            title="Baja",
            design_level_m=99.0,
            alternative_level_m=103.0,
            alternative_verdict="exceeds_name",
        ),
    )
    content = SummaryContent(examples.issue("summary"), dams)
    (page,) = pages(render_report(content, examples.ENGLISH))
    for words in ("101.00 −1.00", "99.00§", "§ Rests on the single fit", EXPECTED):
        assert words in page
    assert "Baja As an alternative, the pooled estimate gives another verdict: exceeds NAME" in page
    other = "Alternative: level under the other estimate (m)"
    rows = [(row["Estimate"], row[other]) for row in sheets(content)["dams"]]
    assert rows == [("pooled estimate", ""), ("single fit", "103")]


@pytest.mark.parametrize("verdict", ["within_name", "overtops_crest"])
def test_a_record_flood_that_the_fits_lack_is_on_page_one_by_its_code(verdict):
    notice = Notice("warning", "record_flood_left_out", Message("In any words."))
    content = altered(examples.failing_dam(), {"verdict": verdict}, notices=(notice,))
    assert "In any words." in outline(content, WORDS).front["certainty"]


def test_a_verdict_by_q_d_t_gives_the_years_of_the_daily_flows():
    first, days = np.datetime64("1971-01-01"), 5479  # to the end of 1985
    flow_m3s = np.random.default_rng(5).lognormal(5, 1, days)
    daily = reservoir.DailyRecord(
        first, flow_m3s, year_start_month=1, usable_years=tuple(range(1971, 1986))
    )
    method = reservoir.FlowDurationMethod(days=5)
    dam = examples.huites_dam(criterion="flow_duration", flow_duration=method, scenarios=())
    content = examples.undetermined_dam()
    inputs = reservoir.FloodInputs(
        content.series[0].frequency,
        daily=daily,
        daily_pooling=marginals.Pooling(),
        daily_estimate="pooled",
    )
    assessment = reservoir.assess_dam(dam, inputs, reservoir.DamOptions(replicates=20))
    content = replace(content, dam=dam, assessment=assessment, findings=())
    page = pages(render_report(content, examples.ENGLISH))[0]
    assert "Station Huites · 15 years of daily flows, 1971–1985" in page
    assert "The record ends in 1985" in page
    assert "rests on the expected value of the pooled estimate" in page
    assert {row["Years of daily flows"] for row in sheets(content)["flow_duration"]} == {"15"}
