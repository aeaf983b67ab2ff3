"""One table, written in the many ways in which people and spreadsheets write it."""

import csv
import io
import random
from datetime import date, timedelta

import pytest
from pytest import approx

from crecida_analysis.messages import InputError
from tests.service.readers.reading_helpers import (
    CFS,
    by_time,
    by_year,
    codes,
    only_series,
    read,
    refusal,
    workbook,
)

SPANISH_MONTHS = [
    "ene",
    "feb",
    "mar",
    "abr",
    "may",
    "jun",
    "jul",
    "ago",
    "sep",
    "oct",
    "nov",
    "dic",
]
DATES = (
    "{:%Y-%m-%d}".format,
    "{:%Y/%m/%d} 00:00:00".format,
    "{:%Y%m%d}".format,
    "{:%d/%m/%Y}".format,
    "{:%d.%m.%Y}".format,
    "{0.month}/{0.day}/{0.year} 12:00:00 AM".format,
    "{:%d-%b-%Y}".format,
    "{:%B %d, %Y}".format,
    lambda day: f"{day.day} de {SPANISH_MONTHS[day.month - 1]}. de {day.year}",
    lambda day: str((day - date(1899, 12, 30)).days),
)
FLOWS = (("peak_m3s", 1), ("Qmáx (m³/s)", 1), ("Gasto máximo [m3/s]", 1), ("Peak (cfs)", CFS))
VOLUMES = (("volume_hm3", 1), ("Volumen (miles de m³)", 1e-3), ("Vol (Mm3)", 1))


def written(rng, headings, rows):
    """The bytes of a table in a random dialect, and its decimal mark."""
    mark, grouping = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")])
    spell_date, case = rng.choice(DATES), rng.choice([str, str.upper, str.lower])
    missing = rng.choice(["", "-", "Nulo", "S/D", "-9999", "NA"])
    is_workbook = rng.random() < 0.1

    def cell(value):
        if value is None or isinstance(value, int | str) or is_workbook:
            return missing if value is None else value
        if isinstance(value, date):
            return spell_date(value)
        return f"{value:,}".removesuffix(".0").translate({ord(","): grouping, ord("."): mark})

    order = rng.sample(range(len(headings)), len(headings))
    total = ["Total", *[""] * (len(headings) - 2), 12345.5]
    body = [[cell(row[i]) for i in order] for row in [*rows, *[total] * rng.randint(0, 1)]]
    body.insert(rng.randrange(len(body)), rng.choice([[], [""] * len(headings)]))
    titles = [["Comisión del Río, año 2020"], ["Fecha:", "01/02/2020"], []][: rng.randint(0, 3)]
    lines = [
        *titles,
        [case(headings[i]) for i in order],
        *body,
        *[["Fuente: archivo"]] * rng.randint(0, 1),
    ]
    if is_workbook:
        return workbook(Hoja1=lines), mark
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
    ).writerows(lines)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    return text.getvalue().encode(encoding), mark


def amounts(rng, count):
    decimals = rng.randint(0, 3)
    values = [round(rng.lognormvariate(6, 1.5), decimals) + 0.0 for _ in range(count)]
    return [None if place and rng.random() < 0.1 else v for place, v in enumerate(values)]


def read_or_settle(data, mark):
    """A file may be ambiguous in its decimal mark, and then the setting must settle it."""
    try:
        return read(data)
    except InputError as error:
        assert error.code == "ambiguous_decimal", error
        return read(data, decimal=mark)


@pytest.mark.parametrize("seed", range(20))
def test_random_flood_tables_read_back(seed):
    rng = random.Random(seed)
    for _ in range(15):
        years = range(1940, 1940 + rng.randint(25, 60))
        days = [date(year, 1, 20) + timedelta(rng.randrange(330) * (year > 1940)) for year in years]
        peaks, volumes = amounts(rng, len(years)), amounts(rng, len(years))
        (flow, per_flow), (volume, per_volume) = rng.choice(FLOWS), rng.choice(VOLUMES)
        headings = [rng.choice(["year", "Año"]), rng.choice(["date", "Fecha"]), flow, volume]
        rows = list(zip(years, days, peaks, volumes, strict=True))
        reading = read_or_settle(*written(rng, headings, rows))
        assert by_year(reading) == approx({y: q * per_flow for y, _, q, _ in rows if q is not None})
        assert by_year(reading, "volume") == approx(
            {y: v * per_volume for y, _, _, v in rows if v is not None}
        )
        assert all(v.observed_on == str(days[v.year - 1940]) for v in reading.maxima)
        assert [notice.code for notice in reading.notices] in ([], ["rows_left_out"])  # the total


@pytest.mark.parametrize("seed", range(20))
def test_random_daily_series_read_back(seed):
    rng = random.Random(seed)
    for _ in range(5):
        start = date(1930, 1, 1) + timedelta(rng.randrange(30_000))
        days = [start + timedelta(i) for i in range(rng.choice([40, 400, 2500]))]
        rows = list(zip(days, amounts(rng, len(days)), strict=True))[:: rng.choice([1, -1])]
        heading, factor = rng.choice([("Caudal medio diario (m³/s)", 1), ("flow_cfs", CFS)])
        series = only_series(read_or_settle(*written(rng, ["Fecha", heading], rows)), "mean_flow")
        expected = {str(day): flow * factor for day, flow in sorted(rows) if flow is not None}
        assert list(by_time(series)) == list(expected)
        assert abs(series.values - list(expected.values())).max() < 1e-9


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1990;1,234\n1991;5,5", 1.234),
        ("1990;1,234\n1991;5.5", 1234),
        ("1990;1.234\n1991;1.000.000", 1234),
        ("1990;1.234\n1991;0.125", 1.234),
        ("1990;1 234,5", 1234.5),
        ("1990;1,2345E+03", 1234.5),
        ("1.990;1.234,0", 1234),
    ],
)
def test_other_numbers_settle_the_decimal_mark(rows, expected):
    assert by_year(read(f"year;peak_m3s\n{rows}"))[1990] == expected


@pytest.mark.parametrize(
    "text",
    [
        'year,peak_m3s\n1990,"1,234"\n1991,870\n',
        "year;peak_m3s\n1990;1,234\n",
        "year;peak_m3s\n1990;1.234\n1991;870\n",
        "year,peak_m3s\n1990,1.234\n1989,870\n"
        + "".join(f"{y},2.{y - 1500}\n" for y in range(1991, 2000)),
    ],
)
def test_a_lone_separator_is_ambiguous(text):
    error = refusal(text)
    assert "line 2" in str(error) and "--decimal" in str(error)
    assert {by_year(read(text, decimal=mark))[1990] for mark in ".,"} == {1.234, 1234}


def test_a_point_between_commas_is_a_decimal_point():
    assert by_year(read("year,peak_m3s\n1990,1.234\n")) == {1990: 1.234}


def test_day_and_month_are_never_guessed():
    text = "date,flow_m3s\n03/04/2001,1\n04/04/2001,2\n"
    assert "--date-order" in str(refusal(text)) and "03/04/2001" in str(refusal(text))
    assert next(iter(by_time(only_series(read(text, date_order="dmy"))))) == "2001-04-03"
    assert next(iter(by_time(only_series(read(text, date_order="mdy"))))) == "2001-03-04"
    assert "line 5" in str(refusal(text + "13/04/2001,1\n04/14/2001,1\n"))


def test_dates_half_converted_by_a_spreadsheet():
    rows = [f"2001-{day:02}-01,1" if day <= 12 else f"{day}/01/2001,1" for day in range(1, 32)]
    assert refusal("\n".join(["date,flow_m3s", *rows])).code == "swapped_dates"


def test_years_of_two_digits():
    days = [date(1999, 12, 1) + timedelta(i) for i in range(60)]
    reading = read("date,flow_m3s\n" + "".join(f"{day:%d/%m/%y},1\n" for day in days))
    assert list(by_time(only_series(reading))) == list(map(str, days))
    assert codes(reading) == ["century_assumed"]
    year_first = "date,flow_m3s\n" + "".join(f"{day:%y/%m/%d},1\n" for day in days[31:])
    assert refusal(year_first).code == "ambiguous_date"
    assert next(iter(by_time(only_series(read(year_first, date_order="ymd"))))) == "2000-01-01"


@pytest.mark.parametrize(
    "text",
    [
        "year   peak_m3s\n----   --------\n1990   5\n1991  70\n",
        "# made by NumPy\n# year,peak_m3s\n1.99e+03,5\n# 1992,3\n1.991e+03,70\n",
        'sep=;\n"Año";"Gasto\nmáximo";\n;(m3/s);\n1990;5;\n1991;70;\nPromedio;37,5;\nN;2;\n;;\n',
        "Presa X\nyear,peak_m3s\n1990,5\n\fPresa X\nyear,peak_m3s\n1991,70\n* Ver anexo\n",
        "Gastos (m3/s)\nAltitud,1200\nAño,2020\n\naño,gasto\n1990,5\n1991,70\n",
        ',year,peak_m3s,notes\n0,1990,5,"a, ""b""\nc"\n1,1991,70,\n',
    ],
)
def test_untidy_tables(text):
    assert by_year(read(text)) == {1990: 5, 1991: 70}


@pytest.mark.parametrize(
    ("rows", "code", "line"),
    [
        ("1990,12,5,3\n", "bad_row", 2),
        ("1990,5,\nEstación Dos,,\n1991,6,\n", "bad_row", 3),
        ("1990,5,\nl991,6,\n", "bad_cell", 3),
        ("1990,5,\n,6,\n", "bad_year", 3),
        ("1990,5,\nN/A,6,\n", "bad_year", 3),
        ("1990,5,\n#REF!,6,\n", "bad_cell", 3),
        ("1990,5,\n91,6,\n", "bad_year", 3),
        ("1990,1O5,\n", "bad_number", 2),
        ("1990,105²,\n", "bad_number", 2),
        ("1990,inf,\n", "bad_number", 2),
        ("1990,1e999,\n", "bad_number", 2),
        ("1990,#DIV/0!,\n", "bad_number", 2),
        ('1990,5.5,\n1991,"6,5",\n', "mixed_decimal", 3),
        ('1990,5,"\n1991,6,\n1992,7,"\n1993,8,\n', "bad_quotes", 2),
        ("1990,5,a\n1991,6", "truncated_file", 3),
    ],
)
def test_a_bad_row_is_named(rows, code, line):
    error = refusal("year,peak_m3s,notes\n" + rows)
    assert error.code == code
    assert f"gauge.csv, line {line}:" in str(error)


@pytest.mark.parametrize("text", ["", " \n\n", "year,peak_m3s\n", "year,peak_m3s\n1990,\n"])
def test_an_empty_file_is_an_error(text):
    assert refusal(text).code == "no_data"
