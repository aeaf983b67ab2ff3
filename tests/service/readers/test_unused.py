"""Whatever a file holds, or its options say, and is not used, is named."""

import io

import openpyxl
import pytest

from crecida.maxima.stations import annual_maxima
from crecida.readers import read_numbers
from crecida.settings.sections.series import StationSeriesSettings
from tests.service.readers.reading_helpers import by_year, codes, read, workbook, zipped

FLOODS = [["year", "peak_m3s"], [1990, 5], [1991, 7]]
MONTHS = "ene,feb,mar,abr,may,jun,jul,ago,sep,oct,nov,dic"
DAYS = "".join(f"1990-01-0{day},{day + 2},{{}}\n" for day in range(1, 6))


def said(reading, code):
    (notice,) = (notice for notice in reading.notices if notice.code == code)
    assert notice.severity == "info"
    return str(notice.message)


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("year,peak_m3s,observer\n1990,5,Ana\n1991,7,Ana\n", "observer"),
        ("year,peak_m3s,notes,source\n1990,5,washed out,CFE\n", "notes, source"),
        ("year,peak_m3s,latitude,basin\n1990,5,26.8,Fuerte\n", "latitude, basin"),
        ("year,peak_m3s,duration_h\n1990,5,30\n1991,7,41\n", "duration_h"),
        ("year,flow_m3s,volume_hm3,duration_h\n1990,5,1,30\n1991,7,2,41\n", "duration_h"),
        ("year,day,hour,peak_m3s\n1990,12,6,5\n", "day, hour"),
        ("year,storm,peak_m3s\n1990,Paul,5\n", "storm"),
        ("year,n,peak_m3s\n1990,365,5\n1991,200,7\n", "n"),
        ("year,peak_m3s,evap_mm,observer\n1990,5,900,Ana\n", "evap_mm, observer"),
        ("date,flow_m3s,usable\n" + DAYS.replace("{}", "no"), "usable"),
        ("date,flow_m3s,volume_hm3\n" + DAYS.replace("{}", "3"), "volume_hm3"),
        ("station,name,altitude,owner\na,Alto,1200,CFE\n", "altitude, owner"),
        (f"Gastos máximos (m3/s)\naño,{MONTHS},anual\n1990,{'5,' * 12}9\n", "anual"),
    ],
)
def test_a_column_that_is_not_used_is_named(text, unused):
    assert said(read(text), "unused_columns").endswith(f"columns that are not used: {unused}.")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (",year,peak_m3s\n0,1990,5\n1,1991,7\n2,1992,6\n", {}),
        ("year,peak_m3s,notes,\n1990,5,,\n1991,7,-,\n", {}),
        ("year,peak_m3s,notes\n1890,50,histórico\n1991,7,\n", {}),
        ("year,peak_m3s,observer\n1990,5,Ana\n", {"columns": {"Observer": "ignore"}}),
        ("station,name,latitude,longitude,year,peak_m3s\na,Alto,26,-108,1990,5\n", {}),
        ("year,month,day,peak_m3s,flags,usable\n1990,8,1,5,estimated,true\n", {}),
        ("year,peak_m3s\n1990,5\n# checked, 2020\nyear,peak_m3s\n1991,7\nSource: CFE\n", {}),
    ],
)
def test_what_is_used_or_empty_or_ignored_on_purpose_is_not(text, options):
    assert codes(read(text, **options)) == []


def test_rows_with_numbers_that_are_left_out_are_named():
    reading = read("year,peak_m3s\n1990,5\n#1991,700\n1992,6\nMáximo,6\n")
    assert by_year(reading) == {1990: 5, 1992: 6}
    assert said(reading, "rows_left_out").endswith("2, on lines 3, 5.")


def test_a_second_description_of_a_station_is_named():
    reading = read("station,latitude\na,26.8\nb,20\na,26.8\na,28.6\n")
    assert said(reading, "rows_left_out").endswith("on lines 5.")
    assert "2 (a, b)" in said(annual_maxima(reading), "stations_without_values")


def test_sheets_and_members_that_are_not_read_are_named():
    sheets = workbook(Floods=FLOODS, Old=FLOODS, Notes=[["Ask the district"]], Blank=[])
    book = openpyxl.load_workbook(io.BytesIO(sheets))
    book["Old"].sheet_state = "hidden"
    book.save(hidden := io.BytesIO())
    assert said(read(hidden.getvalue(), "a.xlsx"), "unused_parts").endswith(": [Old], [Notes].")
    chosen = read(sheets, "a.xlsx", sheet="Old")
    assert said(chosen, "unused_parts").endswith(": [Floods], [Notes].")
    archive = zipped({"a.csv": "year,peak_m3s\n1990,5\n", "scan.pdf": "%PDF", ".DS_Store": "x"})
    assert said(read(archive, "a.zip"), "unused_parts").endswith(": scan.pdf.")


def test_what_a_table_of_numbers_leaves_is_named(tmp_path):
    curve = [["elevation_m", "storage_hm3", "year", "gates"], [1, 2, 1975, "shut"], [2, 3, 1975]]
    (path := tmp_path / "dam.xlsx").write_bytes(workbook(Curve=curve, Floods=FLOODS, Blank=[]))
    table = read_numbers(path, ("elevation_m", "storage_hm3"))
    assert said(table, "unused_columns").endswith(": year, gates.")
    assert said(table, "unused_parts").endswith(": [Floods].")


def test_the_variables_that_an_agency_format_skips_are_named():
    smn = "ESTACION : 1001\nFECHA PRECIP EVAP TMAX TMIN\n25/01/1990 3 4 25 9\n26/01/1990 0 4 25 9\n"
    assert said(read(smn, "1001.txt"), "unused_columns").endswith(": EVAP, TMAX, TMIN.")
    bandas = "pk_fecha,pk_hora,ngasto,nescala\n1990-01-25,6,30,1.5\n1990-01-26,6,40,1.7\n"
    assert said(read(bandas, "HD10037.csv"), "unused_columns").endswith(": nescala.")


def test_a_year_that_is_accepted_in_vain_is_named():
    own = StationSeriesSettings(accept=[{"year": 1909, "reason": "the flood was gauged"}])
    maxima = annual_maxima(read("year,peak_m3s\n1990,5\n"), stations={"gauge": own})
    (notice,) = maxima.notices
    assert (notice.severity, notice.code) == ("warning", "idle_setting")
    assert "accept 1909" in str(notice.message)
