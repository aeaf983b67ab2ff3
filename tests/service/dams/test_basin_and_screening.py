"""The keys of a dam with no gauge, and of one with no survey."""

import pytest

from crecida.dams import load_dam
from crecida_analysis.messages import InputError
from tests.service.dams.files import write_dam

CATCHMENT = '[catchment]\nrain = "cima"\ncurve_number = 80\ntime_of_concentration_h = 3\n'
PLACE = {"latitude_deg": 15, "longitude_deg": -92}
UNSURVEYED = dict.fromkeys(("curve", "namo_level_m", "name_level_m", "crest_level_m"))
SMALL = UNSURVEYED | {"height_m": 10, "storage_hm3": 0.49, "freeboard_m": 1}
WEIR = "[weir]\nlength_m = 20\ndepth_m = 3\n"


def codes(file, severity="warning"):
    return {notice.code for notice in file.notices if notice.severity == severity}


def test_a_dam_is_placed_and_described(tmp_path):
    keys = {"owner": '"Ejido"', "type": '"earth"', "survey_date": "2019-03-25", "height_m": 16}
    tables = f'{CATCHMENT}[classification]\nloss_of_life = "none"'
    file = load_dam(write_dam(tmp_path, tables, area_km2=12, floods='"rain"', **PLACE, **keys))
    assert (file.rain, file.latitude_deg, file.names_station) == ("cima", 15, False)
    assert (file.dam.floods, file.dam.catchment.curve_number) == ("rain", 80)
    told = file.dam.description
    assert (told.owner, told.dam_type, told.survey_date) == ("Ejido", "earth", "2019-03-25")
    assert (told.size, told.loss_of_life, told.longitude_deg) == ("medium", "none", -92)


def test_a_channel_gives_kirpichs_time(tmp_path):
    table = "[catchment]\ncurve_number = 80\nchannel_length_m = 5000\nchannel_drop_m = 100"
    file = load_dam(write_dam(tmp_path, table, area_km2=12))
    hours = 5000**1.15 / (3085 * 100**0.385)  # as Ramírez Salazar (2019) writes it
    assert file.dam.catchment.time_of_concentration_h == pytest.approx(hours)
    assert file.rain is None and "idle_setting" in codes(file, "info")


@pytest.mark.parametrize(
    ("tables", "keys", "at"),
    [
        (CATCHMENT, {}, "key area_km2"),
        ("", {"latitude_deg": 15}, "key longitude_deg"),
        ("", {"latitude_deg": 0, "longitude_deg": 0}, "key latitude_deg"),
        ("", {"floods": '"rain"', "area_km2": 5}, "key floods"),
        ("", {"floods": '"region"', **PLACE}, "key floods"),
        (CATCHMENT, {"floods": '"rain"', "area_km2": 5, "criterion": '"and"'}, "key criterion"),
        ("[catchment]\ncurve_number = 80", {"area_km2": 5}, "catchment.time_of_concentration_h"),
        (f"{CATCHMENT}channel_length_m = 900\nchannel_drop_m = 9", {"area_km2": 5}, "not both"),
        ('[classification]\nloss_of_life = "none"\nheight_m = 9', {"height_m": 12}, "not both"),
        ("[classification]\nhurricanes = true", {}, "classification.loss_of_life"),
        (
            "[catchment]\ncurve_number = 80\nchannel_length_m = 200\nchannel_drop_m = 50",
            {"area_km2": 5},
            "gives a time of concentration of 0.0318 h",
        ),
        ("", SMALL, "lacks weir.length_m"),
        ("[weir]\nlength_m = 20", SMALL, "give the NAMO"),
        (WEIR, SMALL | {"storage_hm3": 490_000 / 1000}, "too large for a screening"),
        ("[weir]\nlength_m = 20\ncrest_level_m = 1507", SMALL, "key crest_level_m"),
        (WEIR, SMALL | {"namo_level_m": 7, "crest_level_m": 1510}, "not above the bed"),
        (WEIR, SMALL | {"freeboard_m": 4}, "must rise"),
    ],
)
def test_contradictions_are_refused_with_their_key(tmp_path, tables, keys, at):
    with pytest.raises(InputError, match=at):
        load_dam(write_dam(tmp_path, tables, **keys))


def test_rain_stands_in_for_a_missing_probable_maximum_flood(tmp_path):
    group = '[classification]\nloss_of_life = "considerable"\nsize = "large"\nhurricanes = true\n'
    assert "probable_maximum_flood_missing" in codes(load_dam(write_dam(tmp_path, group)))
    file = load_dam(write_dam(tmp_path, group + CATCHMENT, area_km2=12))
    assert file.dam.needs_probable_maximum_flood and not codes(file)


@pytest.mark.parametrize("bed_m", [0, 1500])
def test_a_screening_curve_is_a_parabola_with_a_weir(tmp_path, bed_m):
    keys = SMALL | ({"crest_level_m": bed_m + 10} if bed_m else {})
    file = load_dam(write_dam(tmp_path, WEIR, **keys))
    dam = file.dam
    assert dam.screening_curve and not codes(file)
    assert (dam.namo_level_m, dam.name_level_m, dam.crest_level_m) == tuple(
        bed_m + height_m for height_m in (7, 9, 10)
    )
    assert dam.curve.storage_at([bed_m + 7, bed_m + 9]) == pytest.approx([0.49, 0.81], rel=1e-3)
    assert dam.curve.outflow_at(bed_m + 9) == pytest.approx(2 * 20 * 2**1.5, rel=1e-3)


def test_a_capacity_is_the_outflow_at_the_name(tmp_path):
    dam = load_dam(
        write_dam(tmp_path, namo_level_m=7, **_less_namo(), spillway_capacity_m3s=80)
    ).dam
    assert dam.curve.outflow_at([7, 7.5, 9]) == pytest.approx([0, 10, 80], rel=1e-3)


def _less_namo():
    return {key: value for key, value in SMALL.items() if key != "namo_level_m"}


@pytest.mark.parametrize(("capacity_m3s", "name_m"), [(None, 10), (40, 8)])
def test_a_name_that_is_not_given_is_a_warning(tmp_path, capacity_m3s, name_m):
    keys = SMALL | {"freeboard_m": None, "spillway_capacity_m3s": capacity_m3s}
    file = load_dam(write_dam(tmp_path, WEIR, **keys))
    assert file.dam.name_level_m == pytest.approx(name_m) and "name_assumed" in codes(file)


def test_a_total_capacity_is_held_at_the_name(tmp_path):
    tables = f"{WEIR}[classification]\nstorage_hm3 = 0.81"
    dam = load_dam(write_dam(tmp_path, tables, **SMALL | {"storage_hm3": None})).dam
    assert dam.curve.storage_at(7) == pytest.approx(0.49, rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "keys", "code"),
    [
        (WEIR, SMALL | {"height_m": 20}, "screening_not_small"),
        ("", {"storage_hm3": 1}, "storage_differs"),
        ("", {"spillway_capacity_m3s": 50}, "capacity_differs"),
        ("", {"freeboard_m": 2}, "freeboard_differs"),
        ("", {"area_exponent": 0.6}, "idle_setting"),
        (
            '[classification]\nloss_of_life = "none"\nsize = "medium"',
            {"height_m": 40, "design_return_period_yr": 1000},
            "class_below_storage",
        ),
    ],
)
def test_what_does_not_fit_is_a_warning(tmp_path, tables, keys, code):
    assert codes(load_dam(write_dam(tmp_path, tables, **keys))) == {code}


@pytest.mark.parametrize(
    ("storage_hm3", "size", "at_name"),  # the NAME holds (13 / 11)² times as much as the NAMO
    [(1.0, "small", None), (1.1, "medium", "1.54"), (50, "large", "69.8")],
)
def test_a_screening_dam_is_small_only_if_its_class_is(tmp_path, storage_hm3, size, at_name):
    tables = f'{WEIR}[classification]\nloss_of_life = "none"'
    keys = SMALL | {"height_m": 14, "storage_hm3": storage_hm3}
    file = load_dam(write_dam(tmp_path, tables, **keys))
    said = [str(each.message) for each in file.notices if each.code == "screening_not_small"]
    assert file.dam.description.size == size
    assert [f"14.0 m and {at_name}" in text for text in said] == ([True] if at_name else [])


def test_a_spillways_length_alone_is_not_added_to_a_curve_with_outflow(tmp_path):
    assert load_dam(write_dam(tmp_path, "[weir]\nlength_m = 50")).dam.curve.outflow_at(102) == 140
