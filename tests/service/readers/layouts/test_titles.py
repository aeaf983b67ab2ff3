import pytest

from tests.service.readers.reading_helpers import (
    by_time,
    by_year,
    codes,
    only_series,
    read,
    refusal,
    workbook,
)

VALUES = {1990: 120, 1991: 340}
MONTHS = "Ene;Feb;Mar;Abr;May;Jun;Jul;Ago;Sep;Oct;Nov;Dic"


def annual(title, heading):
    return f"{title}\nAño;{heading}\n1990;120\n1991;340\n"


def monthly(title):
    return f"{title}\nAño;{MONTHS}\n1990;1;2;3;4;5;6;7;80;9;10;11;12\n"


def daily(title, heading, values=range(1, 21)):
    rows = "".join(f"1990-01-{day:02};{value}\n" for day, value in enumerate(values, 1))
    return f"{title}\nFecha;{heading}\n{rows}"


@pytest.mark.parametrize(
    ("title", "heading", "options"),
    [
        ("", "Gasto mínimo 7 días (m3/s)", {}),
        ("", "Gasto medio mensual máximo (m3/s)", {}),
        ("", "Volumen anual (miles de m3)", {}),
        ("", "Volumen (M m3)", {}),
        ("", "Lluvia 24 h (0.1 mm)", {}),
        ("", "Lluvia total anual (mm)", {"duration_min": 1440}),
        ("", "Gasto medio anual (m3/s)", {"duration_min": 1440}),
        ("Gastos máximos", "Volumen anual (hm3)", {}),
        ("Volúmenes de escurrimiento anual", "Volumen (hm3)", {}),
        ("Gastos mínimos diarios (m3/s)", "Gasto", {}),
        ("Valores medios anuales", "Caudal (m3/s)", {}),
        ("Valores medios anuales", "Caudal (m3/s)", {"variable": "peak"}),
        ("Niveles y caudales medios anuales", "Caudal (m3/s)", {}),
        ("Caudales medios anuales, elevación 1200 m", "Caudal (m3/s)", {}),
        ("Evaporación máxima en 24 h (mm)", "Valor", {}),
        ("Extracciones máximas (m3/s)", "Valor", {"variable": "peak"}),
    ],
)
def test_what_is_not_a_flood_gives_no_maxima(title, heading, options):
    assert refusal(annual(title, heading), **options).code == "no_data"


@pytest.mark.parametrize(
    ("title", "heading", "variable", "duration_min"),
    [
        ("Gastos medios diarios máximos anuales", "Qmax (m3/s)", "mean_flow", 1440),
        ("Gastos medios diarios máximos anuales", "Gasto pico (m3/s)", "peak", None),
        ("Gastos máximos de 3 días", "Gasto (m3/s)", "mean_flow", 4320),
        ("Crecientes anuales", "Volumen anual (hm3)", "volume", None),
        ("Volúmenes máximos anuales", "Volumen (hm3)", "volume", None),
        ("Volúmenes anuales", "flood_volume_hm3", "volume", None),
        ("CAUDALES MAXIMOS (m3/seg)\nELEVACION 1200 m.s.n.m", "Valor", "peak", None),
        ("Gasto medio: 120 m3/s", "Gasto (m3/s)", "peak", None),
        ("Estación El Viento", "Valor (m3/s)", "peak", None),
    ],
)
def test_a_title_completes_the_heading(title, heading, variable, duration_min):
    reading = read(annual(title, heading))
    assert by_year(reading, variable, duration_min) == VALUES
    assert reading.notices == ()


@pytest.mark.parametrize(
    ("title", "options"),
    [
        ("Precipitación total mensual (mm)", {"variable": "rain", "duration_min": 1440}),
        ("Precipitación media mensual (mm)", {"duration_min": 1440}),
        ("Precipitación mensual (mm)", {"duration_min": 1440}),
        ("Caudales medios mensuales (m3/s)", {"variable": "peak"}),
        ("Caudales (m3/s)", {"duration_min": 1440}),
    ],
)
def test_a_sources_settings_do_not_turn_monthly_totals_into_maxima(title, options):
    assert refusal(monthly(title), **options).code == "not_daily"


def test_settings_settle_monthly_values_that_the_title_does_not():
    assert by_year(read(monthly("Caudales del Magdalena Medio (m3/s)"), variable="peak")) == {
        1990: 80
    }
    for title, options in (
        ("Lluvia (mm)", {"duration_min": 1440}),
        ("Lluvia máxima en 24 h (mm)", {"variable": "rain"}),
    ):
        assert by_year(read(monthly(title), **options), "rain", 1440) == {1990: 80}


@pytest.mark.parametrize(
    ("title", "options", "setting"),
    [
        ("Caudales máximos (l/s)", {"unit": "m3/s"}, "`unit`"),
        ("Lluvia máxima en 1 hora (mm)", {"duration_min": 1440}, "`duration_min`"),
        ("Lluvia máxima en 24 h", {"unit": "m3/s", "variable": "peak"}, "`variable`"),
    ],
)
def test_a_title_and_a_setting_must_agree(title, options, setting):
    error = refusal(annual(title, "Valor"), **options)
    assert error.code == "title_disagrees" and setting in str(error)


@pytest.mark.parametrize(
    ("title", "heading", "options"),
    [
        ("Precipitación en décimas de mm", "Lluvia", {}),
        ("Precipitación en décimas de mm", "Lluvia", {"unit": "mm"}),
        ("Gastos en miles de m3/s", "Gasto", {}),
        ("Elevación: 1200 msnm", "Valor", {}),
        ("Cota cero: 950.2 msnm", "Nivel", {}),
        ("Precipitación", "Valor", {"unit": "m3/s"}),
        ("Intensidades", "Valor", {"unit": "mm", "variable": "rain"}),
        ("", "Gasto (m3/h)", {"unit": "m3/s"}),
    ],
)
def test_a_unit_that_is_not_the_values_is_not_taken(title, heading, options):
    assert refusal(daily(title, heading), **options).code == "no_unit"


def test_daily_minima_are_no_series():
    assert refusal(daily("Caudales mínimos diarios (m3/s)", "Caudal")).code == "no_data"


def test_the_values_tell_whether_accumulated_rain_is_a_curve():
    curve = read(daily("Lluvia acumulada (mm)", "Lluvia", range(0, 60, 3)))
    assert set(by_time(only_series(curve)).values()) == {3}
    depths = read(daily("Lluvia acumulada (mm)", "Lluvia", [0, 7, 2, 0]))
    assert list(by_time(only_series(depths)).values()) == [0, 7, 2, 0]


def test_a_sheet_of_minima_is_no_station():
    headings = ["Año", "Caudal (m3/s)"]
    book = workbook(Máximos=[headings, [1990, 50]], Mínimos=[headings, [1990, 5]])
    reading = read(book, "huites.xlsx")
    assert [(v.station, v.value) for v in reading.maxima] == [("huites", 50)]
    assert codes(reading) == ["part_left_out"]
