"""Exports of ANA's HidroWeb."""

import calendar
from datetime import datetime

import pytest

from crecida.maxima.stations import annual_maxima
from crecida.readers import read_file
from crecida.readers.files import limits
from crecida.records import ACCUMULATED, Flag
from tests.service.readers.formats.monthly_fixtures import delimited, hidroweb, hidroweb_rows
from tests.service.readers.reading_helpers import (
    by_time,
    codes,
    only_series,
    read,
    refusal,
    workbook,
    zipped,
)
from tests.shared import shared_path

CHECKED = {"NivelConsistencia": 2}
AT_SEVEN = {"MediaDiaria": 0, "Hora": "01/01/1900 07:00:00"}
AT_FIVE = {"MediaDiaria": 0, "Hora": "01/01/1900 17:00:00"}


def flows(may="01/05/2011", february="01/02/2011"):
    return hidroweb_rows("Vazao", (may, {1: 248.501, 31: 42.38}), (february, {28: 1606.097}))


EXPORT = delimited(flows(), ";", ",")
SAVED = {
    "latin-1": EXPORT.replace("\n", "\r\n").encode("latin-1"),
    "points": delimited(flows(), ";"),
    "header of 2001": "".join(
        line if line[0].isdigit() else "//" + line.replace("31Status", "31Status;")
        for line in EXPORT.splitlines(keepends=True)
    ),
    "joined": delimited(flows()[:-1] + flows()[:4] + flows()[-1:], ";", ","),
    "commas": delimited([row[:71] for row in flows()], ","),
    "month first": delimited(flows("5/1/2011", "2/1/2011"), "\t"),
    "workbook": workbook(A=flows(datetime(2011, 5, 1), datetime(2011, 2, 1))),
    "workbook with swapped dates": workbook(A=flows(datetime(2011, 1, 5), datetime(2011, 1, 2))),
    "zip": zipped({"vazoes_C_09999001.zip": zipped({"vazoes.csv": EXPORT.encode("latin-1")})}),
}


@pytest.mark.parametrize("kind", SAVED)
def test_however_it_was_saved(kind):
    reading = read(SAVED[kind])
    series = only_series(reading, "mean_flow", "09999001")
    assert by_time(series) == {"2011-02-28": 1606.097, "2011-05-01": 248.501, "2011-05-31": 42.38}
    assert (reading.format, codes(reading)) == ("ana_hidroweb", [])


def test_a_checked_month_replaces_the_raw_one_whole():
    text = hidroweb(
        "Vazao",
        ("01/05/2011", {1: 5, 2: 9000}),
        ("01/05/2011", {1: (6, 2)}, CHECKED),
        ("01/06/2011", {1: (7, 3)}),
        ("01/06/2011", {}, CHECKED),
    )
    series = only_series(read(text))
    assert by_time(series) == {"2011-05-01": 6, "2011-06-01": 7}
    assert series.flags.tolist() == [Flag.ESTIMATED, Flag.ESTIMATED | Flag.PROVISIONAL]


def test_readings_at_an_hour_are_no_daily_means():
    months = [
        ("01/05/2011", {1: 955, 2: -20}, AT_SEVEN),
        ("01/05/2011", {1: 1085, 2: -30}, AT_FIVE),
        ("01/05/2011", {1: 1020, 2: -25}),
    ]
    levels = read(hidroweb("Cota", *months))
    assert by_time(only_series(levels)) == {"2011-05-01": 10.85, "2011-05-02": -0.2}
    assert not levels.notices
    reading = read(hidroweb("Vazao", *months))
    assert by_time(only_series(reading, "mean_flow")) == {"2011-05-01": 1020}
    assert by_time(only_series(reading, "peak")) == {"2011-05-01": 1085}


@pytest.mark.parametrize(
    "days", [{9: None, 10: (90, 4)}, {9: (None, 4), 10: 90}, {9: (0, 4), 10: (90, 4)}]
)
def test_accumulated_rain_is_no_maximum_of_one_day(days):
    months = {m: dict.fromkeys(range(1, calendar.monthrange(2011, m)[1] + 1), 0) for m in (3, 4)}
    months[3] |= days | {20: 60}
    reading = read(hidroweb("Chuva", *((f"01/{m:02}/2011", v) for m, v in months.items())))
    series = only_series(reading)
    assert series.values[series.flags & ACCUMULATED == ACCUMULATED].tolist() == [90]
    assert [v.value for v in annual_maxima(reading).values if v.duration_min == 1440] == [60]


def test_blank_dry_and_unknown_statuses():
    text = hidroweb(
        "Vazao",
        ("01/05/2011", {1: (None, 4), 2: (0, 4), 3: (8, 0), 4: (0, 7)}),
        ("01/06/2011", dict.fromkeys(range(1, 32), (0, 0))),
    )
    reading = read(text)
    assert by_time(only_series(reading)) == {"2011-05-02": 0, "2011-05-03": 8, "2011-05-04": 0}
    assert codes(reading) == ["unknown_qualifier"]


def test_a_month_twice_or_a_day_that_does_not_exist_costs_no_record():
    text = hidroweb("Chuva", ("01/02/2011", {1: 10, 30: 77}), ("01/02/2011", {1: 0, 2: 3}))
    reading = read(text)
    assert by_time(only_series(reading)) == {"2011-02-01": 10, "2011-02-02": 3}
    assert codes(reading) == ["impossible_dates", "repeated_months"]
    assert "77 mm" in str(reading.notices[0].message)


def test_the_printed_maximum_stands_in_only_for_a_month_with_no_days():
    text = hidroweb(
        "Chuva",
        ("01/02/2011", {}, {"Maxima": 41.7000007629395, "DiaMaxima": 23}),
        ("01/03/2011", {5: 30}, {"Maxima": 300, "DiaMaxima": 5}),
    )
    reading = read(text)
    assert by_time(only_series(reading)) == {"2011-02-23": 41.7, "2011-03-05": 30}
    assert codes(reading) == ["maximum_above_days"]


def test_decimal_commas_that_a_spreadsheet_took_for_thousands():
    rows = hidroweb_rows("Vazao", ("01/05/2011", {1: 248501, 2: "42,38", 3: 8851}))
    rows[-1][rows[3].index("Minima")] = 8851
    assert refusal(workbook(A=rows)).code == "mixed_decimal"


def test_gaugings_in_the_archive_are_no_series():
    gaugings = "EstacaoCodigo;NivelConsistencia;Data;Cota;Vazao;AreaMolhada\n1;1;13/05/2011;9;8;7\n"
    reading = read(zipped({"Vazoes.csv": EXPORT, "ResumoDescarga.csv": gaugings}))
    assert len(reading.series) == 1
    assert "Gaugings" in str(reading.notices[0].message)


def test_settings_that_describe_a_plain_table_are_kept_to():
    months = [(f"2011-{m:02}-01", {17: m}, {"Maxima": m}) for m in range(1, 13)]
    options = {"columns": {"Data": "date"}, "variable": "rain", "unit": "mm"}
    reading = read(hidroweb("Chuva", *months), **options)
    assert [(v.station, v.year, v.value) for v in reading.maxima] == [("gauge", 2011, 12)]
    error = refusal(hidroweb("Chuva", *months, ("2011-08-01", {}, {"Maxima": 1})), **options)
    assert "different value for 2011-08" in str(error)
    assert "Without the setting `columns`" in str(error)


def test_each_day_counts_as_a_row_for_the_limit():
    days = ";".join(f"Chuva{day:02}" for day in range(1, 32))
    row = "1;1;01/01/2011" + ";" * 31 + "\n"
    text = f"EstacaoCodigo;NivelConsistencia;Data;{days}\n" + row * (limits.MAX_ROWS // 31 + 1)
    assert refusal(text).code == "too_large"


@pytest.mark.parametrize(
    ("name", "station", "day", "largest"),
    [
        ("chuvas_C_00540114-excerpt.csv", "00540114", "2020-03-25", 125),
        ("chuvas_C_02453055-excerpt.csv", "02453055", "1962-01-23", 101.6),
        ("vazoes_C_88641000-excerpt.csv", "88641000", "2019-10-31", 2302.838),
        ("vazoes_T_64659000-excerpt.txt", "64659000", "2014-06-07", 2818.853),
        ("cotas_C_88641000-excerpt.csv", "88641000", "2019-10-31", 10.85),
        ("VAZOES-excerpt.TXT", "10100000", "1995-04-13", 46995.05),
    ],
)
def test_real_exports_agree_with_their_printed_maxima(name, station, day, largest):
    reading = read_file(shared_path(f"formats/ana-hidroweb/{name}"))
    values = by_time(only_series(reading, station=station))
    assert max(values.items(), key=lambda item: item[1]) == (day, largest)
    assert not reading.notices
