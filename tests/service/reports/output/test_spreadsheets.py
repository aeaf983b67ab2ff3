import csv
import io
import zipfile

import pytest
from openpyxl import load_workbook

from crecida.reports.render import export_tables
from tests.service.reports import examples


def test_a_workbook_holds_unrounded_numbers_and_both_ends_of_each_band():
    content = examples.failing_dam()
    rendered = export_tables(content, examples.ENGLISH, "xlsx")
    book = load_workbook(io.BytesIO(rendered.data))
    heading, *rows = book["level_frequency"].values
    assert heading[1:4] == (
        "Reservoir level (m)",
        "90% band (m), lower end",
        "90% band (m), upper end",
    )
    for row, entry in zip(rows, content.assessment.base.level_frequency, strict=True):
        expected = entry.return_period_yr, entry.level_m, entry.band_low, entry.band_high
        assert row[:4] == pytest.approx(expected, rel=1e-14)
    floods = sum(len(scenario.design_floods) for scenario in content.assessment.scenarios)
    assert book["all_design_floods"].max_row == floods + 1
    assert [row[0] for row in book["contents"].values][2:] == book.sheetnames[1:]
    assert rendered.suffix == ".xlsx"
    assert export_tables(content, examples.ENGLISH, "xlsx").data == rendered.data


def csv_tables(content):
    archive = zipfile.ZipFile(io.BytesIO(export_tables(content, examples.SPANISH, "csv").data))
    return {
        name: list(csv.reader(io.StringIO(archive.read(name).decode("utf-8-sig"))))
        for name in archive.namelist()
    }


@pytest.mark.parametrize(
    "example",
    [
        examples.passing_dam,
        examples.station,
        examples.recording_gauge,
        examples.pair,
        examples.group,
    ],
)
def test_every_report_exports_rectangular_tables(example):
    tables = csv_tables(example())
    assert len(tables) > 8
    for name, rows in tables.items():
        assert len({len(row) for row in rows}) == 1, name


def test_negative_numbers_stay_numbers():
    assert csv_tables(examples.failing_dam())["change_effects.csv"][2][1] == "-0.17"


def test_the_summary_exports_every_finding():
    assert len(csv_tables(examples.network(finding_count=500))["findings.csv"]) == 501
