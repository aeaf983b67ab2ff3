"""An inventory, as agencies keep it and spreadsheets save it."""

import json
from datetime import date

import openpyxl
import pytest

from crecida.dams import load_dam, load_inventory
from crecida_analysis.messages import InputError
from tests.service.dams.files import CURVE, INFLOW
from tests.service.workbench import command_line

HEAD = "dam,height_m,storage_hm3,namo_level_m,name_level_m,crest_level_m,weir.length_m"
A, B = "a,10,0.5,107,109,110,20", "b,12,0.75,208,210.5,212,35"
SPANISH = (
    "Presa;Nombre;Municipio;Latitud;Longitud;Área de la cuenca (km²);Altura (m);"
    "Capacidad (miles de m³);NAMO;NAME;Corona;Longitud del vertedor;Estación climatológica;"
    "Número de curva;Tiempo de concentración (min);Pérdida de vidas;Huracanes;Fecha de batimetría\n"
    "007;El Saúz;Tapachula;14°30'00\" N;92°15'00\" O;12,5;10;1.250;1.207;1.209,5;1.210;20;cima;78;"
    "90;Moderada;Sí;25/03/2019\n"
)
SPANISH_KEYS = {
    "title": "El Saúz",
    "municipality": "Tapachula",
    "latitude_deg": 14.5,
    "longitude_deg": -92.25,
    "area_km2": 12.5,
    "height_m": 10,
    "storage_hm3": 1.25,
    "namo_level_m": 1207,
    "name_level_m": 1209.5,
    "crest_level_m": 1210,
    "weir": {"length_m": 20},
    "catchment": {"rain": "cima", "curve_number": 78, "time_of_concentration_h": 1.5},
    "classification": {"loss_of_life": "moderate", "hurricanes": True},
    "survey_date": "2019-03-25",
}
CURVES = (
    "Presa,Elevación (m),Capacidad (hm³),Descarga (m³/s)\n"
    "a,107,0.5,0\na,109,0.8,100\na,111,1.2,300\nB,208,0.75,0\nB,213,1.5,600\n"
)


@pytest.fixture
def read(tmp_path):
    def read(*lines, encoding="utf-8"):
        (tmp_path / "inventory.csv").write_text("\n".join(lines) + "\n", encoding=encoding)
        return load_inventory(tmp_path / "inventory.csv", "inventory.csv")

    return read


def keys(inventory):
    return {dam.id: dam.keys for dam in inventory.dams}


def said(inventory):
    return " ".join(f"{each.severity}: {each.message}" for each in inventory.notices)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_spanish_inventory(read, encoding):
    inventory = read("Inventario de presas;;", "", SPANISH, "Fuente: la oficina", encoding=encoding)
    assert keys(inventory) == {"007": SPANISH_KEYS}
    assert "not used" not in said(inventory) and "Fuente" in said(inventory)


def test_a_workbook_with_grouped_headings_and_a_sheet_of_curves(tmp_path):
    dams = [
        ["Inventario"],
        ["Clave", "Niveles (ft)", None, None, "Vertedor", None, "Levantamiento", "Dique"],
        [None, "NAMO", "NAME", "Corona", "Longitud (m)", "Tipo", None, "Longitud del vertedor"],
        [12, 100, 105, 110, 20.125, "libre", date(2019, 3, 4), 1],
    ]
    curves = [["Clave", "Cota (m)", "Capacidad (hm3)"], [12, 30, 1], [None, 34, 2.125]]
    path = workbook(tmp_path / "Inventario.xlsx", Notas=[["Ninguna"]], Presas=dams, Curvas=curves)
    (file,) = load_inventory(path).dams
    assert (file.id, file.dam.screening_curve) == ("12", False)
    assert (file.dam.namo_level_m, file.dam.curve.weir.length_m) == (30.48, 20.125)
    assert file.dam.curve.storage_hm3.tolist() == [1, 2.125]
    assert (file.keys["spillway"], file.keys["survey_date"]) == ("libre", "2019-03-04")


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("name", "La Boca", {"title": "La Boca"}),
        ("NAME", "LA BOCA", {"title": "LA BOCA"}),
        ("Longitud de la corona (ft)", "1000", {"crest_length_m": 304.8}),
        ("Drainage area (sq mi)", "10", {"area_km2": pytest.approx(25.89988)}),
        ("area_km2", "1200 ha", {"area_km2": 12}),
        ("Cuenca", "Río Coatán", {"basin": "Río Coatán"}),
        ("Área del embalse (ha)", "12", {}),
        ("Ancho de corona (m)", "4", {}),
        ("Talud aguas arriba", "2:1", {}),
        ("Longitud del cauce (km)", "12", {}),
        ("NAMINO", "102", {}),
        ("Gasto de diseño (m3/s)", "85", {"original_design_flood_m3s": 85}),
        ("Capacidad del vertedor (m3/s)", "113", {"spillway_capacity_m3s": 113}),
        ("Periodo de retorno (años)", '"10,000.0"', {"design_return_period_yr": 10_000}),
        ("classification.loss_of_life", "None", {"classification": {"loss_of_life": "none"}}),
        ("volume_window", "5", {"volume_window": 5}),
        ("Estación", "12.0", {"station": "12"}),
        ("survey_date", "43549", {"survey_date": "2019-03-25"}),
        ("survey_date", "03/04/2019", {"survey_date": "03/04/2019"}),
        ("survey_date", "1998", {"survey_date": "1998"}),
        ("life_yr", "S/D", {}),
        ("life_yr", '"1,250"', {"life_yr": 1250}),
        ("base_flow_m3s", "3", {"hydrograph": {"base_flow_m3s": 3}}),
        ("# life_y", "10", {}),
        ("Scenario.Shut.Outflow Factor", "0", {"scenario": ({"id": "Shut", "outflow_factor": 0},)}),
    ],
)
def test_one_more_column(read, heading, cell, expected):
    plain = keys(read(HEAD, A))["a"]
    assert keys(read(f"{HEAD},{heading}", f"{A},{cell}"))["a"] == plain | expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name_level_m", "NAME"),
        ("name_level_m", "Name"),
        ("name_level_m", "N.A.M.E. (msnm)"),
        ("storage_hm3", "NAMO (hm³)"),
        ("weir.length_m", "Spillway length (m) m"),
        ("weir.length_m", "WEIR_LENGTH_M"),
        ("dam", "Nombre de la presa"),
    ],
)
def test_another_heading_for_the_same_key(read, old, new):
    assert keys(read(HEAD.replace(old, new), A, B)) == keys(read(HEAD, A, B))


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("desing_return_period_yr", "100", "design_return_period_yr"),
        ("Periodo de retorno adoptado", "100", "design_return_period_yr"),
        ("Perdida de bidas", "moderada", "classification.loss_of_life"),
        ("wind.fech", "3", "wind.fetch"),
        ("outflow_factor", "3", "scenario.ID.outflow_factor"),
        ("scenario.shut.outflow", "0.5", "scenario.ID.outflow_factor"),
        ("Área (ha)", "300", "area_km2"),
        ("Área de la cuenca", "300", "states no unit"),
        ("life_yr", "fifty", "not a number"),
        ("life_yr", "0", "1 or more"),
        ("owner", "#REF!", "spreadsheet's error"),
        ("floods", "lluvai", "not known"),
        ("curve", "gone.csv", "no file"),
    ],
)
def test_a_doubtful_cell_refuses_its_dam_alone(read, heading, cell, cause):
    inventory = read(f"{HEAD},{heading}", f"{A},", f"{B},{cell}")
    assert list(keys(inventory)) == ["a"]
    assert f"line 3, column “{heading}”" in str(inventory.refused["b"])
    assert cause in str(inventory.refused["b"])


def test_cresta_is_read_only_where_the_other_headings_settle_it(read):
    mexican = "Presa,Altura,Vol. NAMO (hm3),NAMO,NAME,Corona,Longitud de la cresta"
    colombian = "Presa,Altura,Volumen (hm3),NAMO,NAME,Cota de la cresta,Longitud del rebosadero"
    assert keys(read(mexican, A)) == keys(read(HEAD, A))
    assert read(colombian, A).refused["a"].code == "unknown_column"
    assert read(f"{colombian},Umbral", f"{A},107").dams[0].dam.crest_level_m == 110


def test_a_number_that_nothing_settles_is_not_guessed(read):
    inventory = read(HEAD.replace(",", ";"), "a;10;1.250;107;109;110;20")
    assert "thousands separator" in str(inventory.refused["a"])


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Longitud oeste", "92.5", -92.5),
        ("Longitud", "W 92 30 00", -92.5),
        ("longitude_deg", "92.5", 92.5),
        ("Longitud", "92.5", None),
        ("Longitud", "14.5 N", None),
        ("Longitud", "92°75'00 O", None),
    ],
)
def test_longitudes(read, heading, cell, expected):
    inventory = read(f"{HEAD},Latitud,{heading}", f"{A},15,{cell}")
    assert [dam.longitude_deg for dam in inventory.dams] == ([expected] if expected else [])


@pytest.mark.parametrize(
    "row",
    [
        "b,12,0,75,208,210.5,212,35,x",
        "b,12,0,75,208,210.5,212,35,",
        "b,12,208,210.5,212,35,x",
        'b,12,0.75,208,210.5,212,35,"open',
    ],
)
def test_a_row_that_splits_wrongly_stops_no_other(read, row):
    inventory = read(f"{HEAD},owner", f"{A},", row, f'c{A[1:]},"two\nlines"', f"d{A[1:]},")
    assert list(keys(inventory)) == ["a", "c", "d"] and "line 3" in str(inventory.refused["b"])


def test_ids_are_text_and_none_is_taken_for_a_total(read):
    ids = ["Media Luna", "Las Fuentes", "N-1", "../x", "=1+1", "1.5"]
    rows = (f"{dam}{A[1:]}" for dam in ids)
    assert list(keys(read(HEAD, *rows, HEAD, B, "Total,,1.25,,,,"))) == [*ids, "b"]


@pytest.mark.parametrize("dam", ["", "#REF!", "1.23457E+11", "2024-03-12", "-"])
def test_a_row_with_no_usable_id_is_an_error(read, dam):
    inventory = read(HEAD, f"{dam}{A[1:]}", B)
    assert list(keys(inventory)) == ["b"]
    assert "error: inventory.csv, line 2, column “dam”" in said(inventory)


@pytest.mark.parametrize(("first", "second"), [("Peña", "PENA"), ("007", "7")])
def test_neither_of_two_rows_for_one_dam_is_used(read, first, second):
    inventory = read(HEAD, first + A[1:], B, second + A[1:])
    assert list(keys(inventory)) == ["b"] and inventory.refused[first].code == "repeated_dam"


def test_two_columns_for_one_key_are_refused(read):
    with pytest.raises(InputError, match="both give namo_level_m"):
        read(f"{HEAD},NAMO", f"{A},107")


def test_a_dams_own_file_overrides_its_row_key_by_key(read, tmp_path):
    (tmp_path / "flood.csv").write_text(INFLOW)
    (tmp_path / "A.toml").write_text(
        'name_level_ft = 355\nlife_yr = 30\n[weir]\ncoefficient = 1.7\n[[scenario]]\nid = "SHUT"\n'
        "initial_level_m = 108\n"
    )
    more = "life_yr,scenario.shut.outflow_factor,given_hydrograph.pmf.file"
    (file,) = read(f"{HEAD},{more}", f"{A},never,0.5,flood.csv").dams
    dam = file.dam
    assert (file.id, dam.name_level_m, dam.life_yr) == ("A", pytest.approx(108.204), 30)
    assert (dam.curve.weir.length_m, dam.curve.weir.coefficient) == (20, 1.7)
    assert [(s.id, s.initial_level_m, s.outflow_factor) for s in dam.scenarios] == [
        ("SHUT", 108, 0.5)
    ]
    assert [flood.id for flood in dam.given_floods] == ["pmf"]
    assert load_dam(tmp_path / "A.toml").keys == file.keys
    (tmp_path / "A.toml").write_text("\n[weir]\ncoefficient = 9")
    assert "A.toml, line 3, key weir.coefficient" in str(read(HEAD, A).refused["A"])


def test_a_row_can_be_loaded_by_its_id(read, tmp_path):
    read(HEAD, A, B)
    assert load_dam(tmp_path / "b").dam.crest_level_m == 212


@pytest.mark.parametrize("file", ["curvas.csv", "named.csv"])
def test_a_long_table_gives_each_dam_its_own_curve(read, tmp_path, file):
    more = ("", "") if file == "curvas.csv" else (",curve", f",{file}")
    lines = HEAD + more[0], A + more[1], B + more[1]
    (tmp_path / file).write_text(CURVES, encoding="utf-8")
    a, b = (each.dam for each in read(*lines).dams)
    assert (a.curve.outflow_at(109), b.curve.outflow_at(210.5)) == (100, 300)
    (tmp_path / file).write_text(CURVES.replace("0.8", "0.4"), encoding="utf-8")
    inventory = read(*lines)
    assert list(keys(inventory)) == ["b"] and "line 3" in str(inventory.refused["a"])


@pytest.mark.parametrize(
    "curves",
    [
        "",
        CURVE,
        CURVES.partition("\n")[0],
        CURVES.replace("\na,", "\nla-bocas,"),
        CURVES.replace("\na,", "\n,").replace("\nB,", "\n,"),
        CURVES.replace("\na,109", "\n,109").replace("\na,", "\nla-boca,"),
    ],
)
def test_a_damaged_table_of_curves_does_not_leave_a_dam_to_a_screening(read, tmp_path, curves):
    (tmp_path / "curves.csv").write_text(curves, encoding="utf-8")
    assert list(read(HEAD, f"la-boca{A[1:]}").refused) == ["la-boca"]


def test_read_shows_each_dam(read, tmp_path, capsys):
    read(HEAD, A, B.replace("35", "wide"))
    finished = command_line(capsys, "read", tmp_path / "inventory.csv", "--json")
    a, b = json.loads(finished.out)
    assert (finished.code, a["weir.length_m"], a["screening_curve"]) == (1, 20, True)
    assert a["outflow_at_name_m3s"] == pytest.approx(40 * 2**1.5, rel=1e-3)
    assert "line 3" in b["error"] and "line 3" in finished.err


def test_a_tables_keys_may_be_dotted_in_spanish(read):
    head = (
        "area_km2,cuenca.lluvia,cuenca.número_de_curva,cuenca.tiempo_de_concentracion_min,"
        "viento.velocidad_kmh,viento.fetch_km,viento.profundidad_media_m,viento.talud,"
        "clasificación.pérdida_de_vidas"
    )
    found = keys(read(f"{HEAD},{head}", f"{A},12,cima,80,90,100,2,10,2.5,moderada"))["a"]
    assert found["catchment"] == {
        "rain": "cima",
        "curve_number": 80,
        "time_of_concentration_h": 1.5,
    }
    assert found["wind"] == {
        "speed_kmh": 100,
        "fetch_km": 2,
        "mean_depth_m": 10,
        "upstream_slope": 2.5,
    }
    assert found["classification"] == {"loss_of_life": "moderate"}
    assert not read(f"{HEAD},clasificacion.ciclon", f"{A},sí").dams


@pytest.mark.parametrize(
    "heading", ["Hazard", "Hazard potential", "Hazard class", "Riesgo", "Nivel de peligro"]
)
def test_other_hazard_classes_are_warned_of_once_and_never_converted(read, heading):
    inventory = read(f"{HEAD},{heading}", f"{A},High", f"{B},bajo")
    (warning,) = [each for each in inventory.notices if each.severity == "warning"]
    assert f"“{heading}”" in str(warning.message)
    assert "classification.loss_of_life with none, moderate or considerable" in str(warning.message)
    assert [dam.dam.description.loss_of_life for dam in inventory.dams] == [None, None]


def test_a_hazard_column_is_only_noted_once_a_class_is_given(read, tmp_path):
    assert "warning" not in said(read(f"{HEAD},Seismic hazard", f"{A},High"))
    for word in ("ninguna", "moderada", "considerable"):
        classed = read(f"{HEAD},Riesgo,Pérdida de vidas", f"{A},alto,{word}")
        assert classed.dams and "warning" not in said(classed)
    (tmp_path / "a.toml").write_text('[classification]\nloss_of_life = "none"\n')
    assert "warning" not in said(read(f"{HEAD},Hazard", f"{A},Low"))
