"""Files that release 1.0.0 read rightly, and that newer words and rules must leave alone."""

import pytest

from tests.service.readers.reading_helpers import by_year, codes, read, refusal, workbook

ROWS = "1990,120.5,61\n1991,340,27.5\n"


@pytest.mark.parametrize(
    "name",
    ["El Posto", "El Aporte", "LAS COTAS", "La Chuva", "Yield Creek", "Soma", "Vento", "Fonte"],
)
@pytest.mark.parametrize(
    ("headings", "kind"),
    [
        ("año,Huites (m3/s),{} (m3/s)", ("peak", None)),
        ("Lluvia máxima en 24 h (mm)\naño,Huites,{}", ("rain", 1440)),
    ],
)
def test_a_known_word_may_name_a_station(name, headings, kind):
    reading = read(f"{headings.format(name)}\n{ROWS}")
    assert by_year(reading, *kind, "Huites") == {1990: 120.5, 1991: 340}
    assert by_year(reading, *kind, name) == {1990: 61, 1991: 27.5}
    assert codes(reading) == ["columns_are_stations"]


@pytest.mark.parametrize(
    "heading", ["Volumen De Los Aportes (hm3)", "LOS APORTES ANUALES (hm3)", "Los aportes (hm3)"]
)
def test_an_article_does_not_make_a_flood_of_runoff(heading):
    assert "runoff" in str(refusal(f"año,{heading}\n1990,900\n1991,700\n1992,800\n"))


def test_wind_beside_rain_or_alone_is_no_gauge():
    reading = read("ano,Chuva 24 h (mm),Vento,UR\n1990,61,3,80\n1991,27.5,4,75\n")
    assert [value.value for value in reading.maxima] == [61, 27.5]
    assert refusal("Lluvia máxima en 24 h (mm)\nano,Vento\n1990,3\n1991,4\n").code == "no_data"


def test_a_constant_level_beside_flows_is_left_out_with_a_warning():
    text = "año,Qmax (m3/s),Cota (m)\n1990,500,251.2\n1991,700,251.2\n"
    (warning,) = (notice for notice in read(text).notices if notice.severity == "warning")
    assert warning.code == "column_assumed" and "“Cota (m)”" in str(warning.message)
    levels = read(text, columns={"Cota (m)": "level_m"})
    assert by_year(levels, "level") == {1990: 251.2, 1991: 251.2}
    assert codes(levels) == codes(read(text, columns={"Cota (m)": "ignore"})) == []


def test_a_sheet_named_pearson_is_a_station_with_a_warning():
    huites, pearson = {1990: 120, 1991: 340, 1992: 95}, {1990: 33, 1991: 61, 1992: 27}
    headings = ("Año", "Qmax (m3/s)")
    book = workbook(Huites=[headings, *huites.items()], Pearson=[headings, *pearson.items()])
    reading = read(book, "a.xlsx")
    assert by_year(reading, station="Huites") == huites
    assert by_year(reading, station="Pearson") == pearson
    assert "unclear_sheet" in codes(reading)


def test_a_unit_that_agrees_with_hydat_is_not_idle():
    text = "ID,PARAM,Date,Value,SYM\n05ZZ001,1,1990-01-01,20.1,\n05ZZ001,1,1990-01-02,20.2,\n"
    assert read(text).format == "hydat"
    assert "unit" in read(text, unit="m3/s").heeded
    assert "unit" not in read(text, unit="cfs").heeded
