"""What a dam's report says of its place, its norm and its diversion works."""

from dataclasses import replace

import pytest

from crecida.dams import load_dam, load_inventory
from crecida.reports.document import Paragraph, Table
from crecida.reports.outlines import outline
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis import reservoir
from tests.service.dams.files import write_dam
from tests.service.reports import examples

WORDS = Wording("en_US")
CLASS = '[classification]\nloss_of_life = "moderate"\nsize = "medium"'
BUILT_IN = "is from Crecida's built-in table (Domínguez and others, 2003)"


def report(folder, agency_norm=None, tables="", **keys):
    dam = load_dam(write_dam(folder, tables, **keys), "la-presa.toml").dam
    content = replace(examples.undetermined_dam(), dam=dam, assessment=None)
    return outline(content, WORDS, agency=AgencySettings(norm=agency_norm))


def on_norm(document):
    """On the first page, and in the section."""
    (block,) = (b for b in document.blocks() if isinstance(b, Paragraph) and b.lead == "Norm")
    return dict(document.front["checks"])["Norm"], block.text


def table(document, name):
    (found,) = (b for b in document.blocks() if isinstance(b, Table) and b.name == name)
    return [[cell.text for cell in row.cells] for row in found.rows]


def test_a_named_norm_never_passes_for_the_source_of_a_built_in_period(tmp_path):
    for text in on_norm(report(tmp_path, "NMX-1", CLASS)):
        assert "names “NMX-1”" in text and "Class: medium dam" in text
        assert f"10,000 years, {BUILT_IN}" in text
        assert "has not checked this against that norm" in text


def test_a_dam_names_its_own_norm_and_period(tmp_path):
    document = report(tmp_path, "NMX-1", CLASS, norm='"Own"', design_return_period_yr=1000)
    first, full = on_norm(document)
    for text in first, full:
        assert "“Own”" in text and "NMX-1" not in text and BUILT_IN not in text
        assert "The dam's file sets the period, 1,000 years" in text
    assert "the built-in table has 1,000 to 10,000 years" in full
    assert "in a life of 50 years is 4.9%" in full  # 1 − 0.999⁵⁰


def test_with_no_class_and_no_period_no_table_is_claimed(tmp_path):
    for text in on_norm(report(tmp_path)):
        assert text.startswith("None is named. The dam file gives no design return period")
        assert "table" not in text


def test_the_place_and_the_basin(tmp_path):
    channel = "[hydrograph]\nchannel_length_m = 12500\nchannel_drop_m = 300"
    keys = {"river": '"Fuerte"', "state": '"Sinaloa"', "municipality": '"Choix"', "area_km2": 80}
    document = report(tmp_path, None, channel, hydrologic_region=10, **keys)
    assert (
        dict(table(document, "description")).items()
        >= {
            "Location": "Choix, Sinaloa",
            "River": "Fuerte",
            "Hydrologic region": "10",
            "Area at the dam": "80 km²",
            "Main channel": "12.5 km long, with a fall of 300 m",
        }.items()
    )


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Corriente", "Río Fuerte", "river", "Río Fuerte"),
        ("Cuenca", "Río Fuerte", "basin", "Río Fuerte"),
        ("Cuenca (km²)", "80", "area_km2", 80),
        ("Región hidrológica", "10", "hydrologic_region", "10"),
        ("Departamento", "Huila", "state", "Huila"),
        ("Descripción", "De tierra", "description", "De tierra"),
        ("Norma", "NMX-1", "norm", "NMX-1"),
        ("construction_yr", "2", "construction_yr", 2),
    ],
)
def test_they_are_columns_of_the_inventory(tmp_path, heading, cell, key, value):
    head = "dam,height_m,storage_hm3,namo_level_m,name_level_m,crest_level_m,weir.length_m"
    path = tmp_path / "inventory.csv"
    path.write_text(f"{head},{heading}\na,10,0.5,107,109,110,20,{cell}\n", encoding="utf-8")
    (dam,) = load_inventory(path, "inventory.csv").dams
    assert dam.keys[key] == value


def test_a_large_dam_gets_the_station_s_floods_of_50_and_100_years():
    content = examples.failing_dam()
    rows = table(outline(content, WORDS), "diversion")
    assert [row[1:3] for row in rows] == [["50", "5.9%"], ["100", "3.0%"]]  # 1 − 0.98³, 1 − 0.99³
    own = {q.return_period_yr: q for q in content.series[0].frequency.design_quantiles}
    for flood in content.assessment.diversion:
        quantile = own[flood.return_period_yr]
        assert (flood.peak_m3s, flood.band_low_m3s, flood.band_high_m3s) == pytest.approx(
            (quantile.value, quantile.band_low, quantile.band_high)
        )


def test_a_dam_of_unknown_size_gets_every_period_with_its_base_flow():
    curve = reservoir.ReservoirCurve([0.0, 10.0], [0.0, 5.0], [0.0, 90_000.0])
    dam = reservoir.Dam(curve, 1.0, 8.0, 9.0, base_flow_m3s=100.0, construction_yr=1)
    peak, volume, joint = examples.huites_floods()
    inputs = reservoir.FloodInputs(peak.frequency, volume.frequency, joint)
    floods = reservoir.assess_dam(dam, inputs, reservoir.DamOptions(replicates=0)).diversion
    assert [(f.return_period_yr, f.applies) for f in floods] == [
        (t, None) for t in (10, 25, 50, 100)
    ]
    assert floods[0].risk == pytest.approx(0.1)
    assert floods[0].peak_m3s == pytest.approx(peak.frequency.distribution.isf(0.1) + 100)


def test_every_period_has_its_risk_in_the_life():
    rows = table(outline(examples.failing_dam(), WORDS), "level_frequency")
    risks = {row[0]: row[-1] for row in rows}
    assert (risks["100"], risks["10,000"]) == ("39%", "0.5%")  # 1 − (1 − 1/T)⁵⁰
