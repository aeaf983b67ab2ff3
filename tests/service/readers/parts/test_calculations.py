from datetime import date, timedelta

import pytest

from tests.service.readers.reading_helpers import by_year, codes, read, refusal, workbook, zipped

HUITES = {2001: 120.5, 2002: 340, 2003: 95, 2004: 210, 2005: 188}
NOVILLO = {2001: 33, 2002: 61, 2003: 27.5, 2004: 90, 2005: 45}
RANKED = sorted(HUITES.values(), reverse=True)


def data(peaks, heading="Qmax (m3/s)"):
    return [("Año", heading), *peaks.items()]


def with_ranks(peaks):
    ranked = enumerate(sorted(peaks.items(), key=lambda item: -item[1]), 1)
    return [("Año", "Qmax (m3/s)", "m", "Tr"), *((y, q, m, 6 / m) for m, (y, q) in ranked)]


CALCULATIONS = {
    "Cuantiles": [("Tr", "Q (m3/s)"), (10, 380), (100, 620), (1000, 850), (2000, 910)],
    "Hoja2": [("m", "Qmax (m3/s)", "Tr"), *((m, q, 6 / m) for m, q in enumerate(RANKED, 1))],
    "Lista": [("Qmax (m3/s)",), *((q,) for q in RANKED)],
    "Gumbel": with_ranks(HUITES),
    "Ordenados": [("Año", "Qmax (m3/s)"), *zip(HUITES, RANKED, strict=True)],
    "Análisis": data(HUITES),
    "LP3": [("n", "Qmax (m3/s)"), (1, 401.2), (2, 300.7), (3, 222.1)],
    "Frecuencia": [
        ("Año", "Qmax (m3/s)", "Qmax (m3/s)", "Probabilidad"),
        *((y, q, r, 0.5) for (y, q), r in zip(HUITES.items(), RANKED, strict=True)),
    ],
    "Ajuste": [("Parámetro", "Valor"), ("alfa", 75.2), ("beta", 147.3)],
}


@pytest.mark.parametrize("name", CALCULATIONS)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_sheet_of_calculations_is_named_and_is_no_station(name, is_first):
    sheets = [("Datos", data(HUITES)), (name, CALCULATIONS[name])]
    reading = read(workbook(**dict(sheets[::-1] if is_first else sheets)), "a.xlsx")
    assert [(v.station, v.year, v.value) for v in reading.maxima] == [
        ("a", *item) for item in HUITES.items()
    ]
    (notice,) = reading.notices
    assert notice.code == "calculations_left_out" and f"[{name}]" in str(notice.message)


def test_stations_are_read_beside_all_kinds_of_calculation():
    reading = read(workbook(Huites=data(HUITES), **CALCULATIONS, Novillo=data(NOVILLO)), "a.xlsx")
    assert {value.station for value in reading.maxima} == {"Huites", "Novillo"}
    assert (by_year(reading, station="Huites"), by_year(reading, station="Novillo")) == (
        HUITES,
        NOVILLO,
    )


def test_a_station_may_rank_its_own_floods_and_have_any_name():
    book = workbook(**{"El Retorno": with_ranks(HUITES), "Pearson Creek": with_ranks(NOVILLO)})
    reading = read(book, "a.xlsx")
    assert by_year(reading, station="El Retorno") == HUITES
    assert by_year(reading, station="Pearson Creek") == NOVILLO


@pytest.mark.parametrize("layout", [data, with_ranks])
def test_a_sheet_of_data_with_one_bad_cell_is_never_dropped(layout):
    rows = layout(NOVILLO)
    rows[2] = (rows[2][0], "6l", *rows[2][2:])
    error = refusal(workbook(Huites=layout(HUITES), Novillo=rows), "a.xlsx")
    assert (error.code, error.needs) == ("bad_number", ())
    assert "--sheet" in str(error) and "“Huites”: values of peak: 5." in str(error)


def test_fitted_values_by_year_never_join_a_stations_record():
    fitted = {year + 10: peak for year, peak in NOVILLO.items()}
    book = workbook(Datos=data(HUITES), Gumbel=data(fitted))
    error = refusal(book, "a.xlsx", station="Huites")
    assert error.code == "unclear_sheet" and "--sheet" in str(error)
    assert by_year(read(book, "a.xlsx", skip_sheets=["gumbel"])) == HUITES


def test_the_needs_are_those_of_the_data_and_not_of_the_cover():
    book = workbook(
        Portada=[("Estudio 7",)], Cuantiles=CALCULATIONS["Cuantiles"], Datos=data(HUITES, "Qmax")
    )
    error = refusal(book, "a.xlsx")
    assert str(error).startswith("a.xlsx [Datos], line 1")
    assert [need.setting for need in error.needs] == ["unit"]


def test_the_members_of_an_archive_are_treated_alike():
    def text(rows):
        return "".join(",".join(map(str, row)) + "\n" for row in rows)

    members = {"huites.csv": text(data(HUITES)), "x/gumbel.csv": text(with_ranks(HUITES))}
    reading = read(zipped(members), "a.zip")
    assert {value.station for value in reading.maxima} == {"huites"}
    assert codes(reading) == ["calculations_left_out"]
    archive = zipped(members | {"x/b.csv": "year,peak_m3s\n1990,1O\n"})
    assert "“x/b.csv”: a refusal" in str(refusal(archive, "a.zip"))
    assert by_year(read(archive, "a.zip", skip_sheets=["x/b.csv"])) == HUITES


@pytest.mark.parametrize("layout", [data, with_ranks])
def test_stations_that_look_alike_are_both_read_though_their_values_are_equal(layout):
    rising = {2001: 100, 2002: 200, 2003: 300}
    reading = read(workbook(A=layout(rising), B=layout(rising)), "a.xlsx")
    assert by_year(reading, station="A") == by_year(reading, station="B") == rising


def test_a_long_series_is_not_taken_to_hold_the_floods_of_a_smaller_river():
    days = [(date(2001, 1, 1) + timedelta(n), n) for n in range(400)]
    floods = [("Año", "Qmax (m3/s)", "Tr"), (2001, 33, 2), (2002, 61, 6), (2003, 27, 1.2)]
    book = workbook(Huites=[("Fecha", "Q (m3/s)"), *days], Novillo=[*floods, (2004, "4S", 3)])
    assert refusal(book, "a.xlsx").code == "bad_number"


def test_the_fit_of_a_series_is_left_out():
    days = [(date(2001, 1, 1) + timedelta(n), n / 2) for n in range(1095)]
    fit = with_ranks({2001: 182, 2002: 364.5, 2003: 547})
    reading = read(workbook(Diario=[("Fecha", "Q (m3/s)"), *days], Gumbel=fit), "a.xlsx")
    assert (len(reading.series), reading.maxima) == (1, ())
    assert codes(reading) == ["calculations_left_out"]


def test_a_faulty_sheet_with_dates_in_words_is_not_taken_to_have_no_years():
    floods = [("Fecha", "Qmax (m3/s)", "Tr"), ("3 de mayo de 2001", 33, 2)]
    book = workbook(Huites=data(HUITES), Novillo=[*floods, ("9 de julio de 2002", "6l", 3)])
    assert refusal(book, "a.xlsx").code == "bad_number"
