"""The keys of a dam file, and the parts of its tables, that do nothing are named."""

import pytest

from crecida.dams import load_dam
from tests.service.dams.files import CURVE, INFLOW, write_dam
from tests.service.readers.reading_helpers import workbook

GIVEN = '[[given_hydrograph]]\nid = "pmf"\nfile = "flood.csv"\n'
SEASON = '[[season]]\nid = "winter"\nmonths = [12, 1]\n'


def said(path, code="idle_setting"):
    return [(n.severity, str(n.message)) for n in load_dam(path).notices if n.code == code]


@pytest.mark.parametrize(
    ("tables", "keys", "severity", "start"),
    [
        (SEASON, {}, "warning", "season: no effect for winter."),
        ('[reading]\nunit = "ft"', {}, "warning", "reading.unit: no effect"),
        ('[reading]\nsheet = "2020"', {}, "warning", "reading.sheet: no effect"),
        ('[reading.units]\ncota = "ft"', {}, "warning", "reading.units: no effect for cota."),
        (GIVEN + 'reading.unit = "cfs"', {}, "warning", "given_hydrograph[1].reading.unit: no"),
        ('[[scenario]]\nid = "a"\nreading.decimal = "."', {}, "warning", "scenario[1].reading: no"),
        (
            '[classification]\nloss_of_life = "none"\nsize = "medium"\nhurricanes = true',
            {"design_return_period_yr": 1000},
            "info",
            "classification.hurricanes: no effect",
        ),
        ("", {"pick": '"most_likely"'}, "info", "pick: no effect on the verdict"),
        (
            "[hydrograph]\nbase_flow_m3s = 20\n" + GIVEN,
            {"criterion": '"given_hydrographs"'},
            "warning",
            "hydrograph.base_flow_m3s: no effect on the verdict",
        ),
    ],
)
def test_a_key_with_no_effect_is_named(tmp_path, tables, keys, severity, start):
    ((found, text),) = said(write_dam(tmp_path, tables, **keys))
    assert (found, text[: len(start)]) == (severity, start)


def test_keys_that_act_are_not(tmp_path):
    (tmp_path / "old.csv").write_text(CURVE.replace("elevation_m", "Z0"))
    tables = '[reading]\ncolumns.Z0 = "elevation_m"\n[hydrograph]\nbase_flow_m3s = 1\n' + SEASON
    tables += '[[scenario]]\nid = "a"\ncurve = "old.csv"\nseason = "Winter"'
    assert said(write_dam(tmp_path, tables, criterion='"kendall"', pick='"most_likely"')) == []


def test_only_the_sheets_that_no_key_reads_are_named(tmp_path):
    curve, flood = ([line.split(",") for line in text.split()] for text in (CURVE, INFLOW))
    (tmp_path / "dam.xlsx").write_bytes(workbook(Curve=curve, PMF=flood, Gates=[["a", 1]]))
    path = write_dam(tmp_path, GIVEN.replace("flood.csv", "dam.xlsx"), curve='"dam.xlsx"')
    ((_, text),) = said(path, "unused_parts")
    assert text.endswith("not used: [Gates].")


def test_the_empty_rows_of_a_survey_are_named(tmp_path):
    table = CURVE.replace("\n100,", "\n80,0,0\n85,0,0\n90,0,0\n100,")
    ((_, text),) = said(write_dam(tmp_path, table=table), "rows_left_out")
    assert text.endswith("left out: 2.")
