import pytest

from crecida.dams import load_dam
from crecida_analysis.messages import InputError
from crecida_analysis.reservoir import GammaShape, HermiteShape, Season
from tests.service.dams.files import CURVE, write_dam

SMALL = "elevation_m,storage_hm3,outflow_m3s\n100,1.0,0\n102,1.2,140\n103,1.3,260\n"
IN_THOUSANDS = "elevation_m,storage_hm3,outflow_m3s\n100,1000,0\n102,1600,140\n103,2000,260\n"
EVERYTHING = """
[hydrograph]
shape = "scaled"
file = "flood.csv"
base_flow_m3s = 4
[flow_duration]
days = 10
family = "gumbel"
[[given_hydrograph]]
id = "pmf"
file = "flood.csv"
[[season]]
id = "Invierno"
months = [11, 12, 1]
[[scenario]]
id = "winter"
season = "invierno"
initial_level_m = 101
outflow_factor = 0.5
[[scenario]]
id = "new-gates"
curve = "gates.csv"
"""


def codes(loaded):
    return {notice.code for notice in loaded.notices}


def test_the_least_that_a_dam_file_can_say(tmp_path):
    loaded = load_dam(write_dam(tmp_path))
    assert (loaded.id, loaded.title, loaded.station) == ("la-presa",) * 3
    assert loaded.dam.design_return_period_yr == 10_000
    assert loaded.dam.hydrograph == GammaShape(rule="volume_over_peak")
    assert codes(loaded) == {"default_design_period"}


def test_a_dam_file_with_everything(tmp_path):
    (tmp_path / "gates.csv").write_text(CURVE.replace("260", "400"))
    loaded = load_dam(write_dam(tmp_path, EVERYTHING, station='"00123"', criterion='"kendall"'))
    dam = loaded.dam
    assert (loaded.station, dam.criterion, dam.base_flow_m3s) == ("00123", "kendall", 4)
    assert dam.given_floods[0].hydrograph.volume_hm3 == pytest.approx(9.72)
    assert dam.seasons == (Season("Invierno", (11, 12, 1)),)
    winter, gates = dam.scenarios
    assert (winter.season, winter.initial_level_m) == ("Invierno", 101)
    assert [dam.pool(each).outflow_at(103) for each in (winter, gates)] == [130, 400]
    names = [path.name for path in loaded.files]
    assert names == ["la-presa.toml", "curve.csv", "flood.csv", "gates.csv"]


@pytest.mark.parametrize(
    ("keys", "shape"),
    [
        ("time_to_peak_h = 5", GammaShape(5.0)),
        ('time_to_peak = "method_1"', GammaShape(rule="method_1")),
        ('shape = "hermite"\norder = 5', HermiteShape(5)),
        ("channel_length_m = 330000\nchannel_drop_m = 2950", GammaShape.from_channel(330e3, 2950)),
    ],
)
def test_hydrograph_shapes(tmp_path, keys, shape):
    assert load_dam(write_dam(tmp_path, f"[hydrograph]\n{keys}")).dam.hydrograph == shape


def test_feet_acre_feet_and_cubic_feet(tmp_path):
    table = "elevation_ft,storage_acft,outflow_cfs\n1000,0,0\n1010,1000,1000\n"
    metres = dict.fromkeys(["namo_level_m", "name_level_m", "crest_level_m"])
    feet = {"namo_level_ft": 1000, "name_level_ft": 1005, "crest_level_ft": 1010}
    dam = load_dam(write_dam(tmp_path, table=table, **metres, **feet)).dam
    assert (dam.namo_level_m, dam.crest_level_m) == pytest.approx((304.8, 307.848))
    assert dam.curve.storage_hm3[1] == pytest.approx(1.2334818, rel=1e-6)
    assert dam.curve.outflow_m3s[1] == pytest.approx(28.316847, rel=1e-6)


@pytest.mark.parametrize(
    "table",
    [
        "Elevación (m);Capacidad (hm³);Descarga (m³/s)\n100;10,0;0\n101;11,0;50\n102;12,2;140\n"
        "103;13,6;260\n",
        "elevation_m,storage_m3,outflow_m3s\n103,13600000,260\n102,12200000,140\n"
        "101,11000000,50\n100,10000000,0\n",
    ],
    ids=["in Spanish", "in cubic metres, from the top down"],
)
def test_the_same_curve_written_otherwise(tmp_path, table):
    curve = load_dam(write_dam(tmp_path, table=table)).dam.curve
    assert curve.storage_hm3 == pytest.approx([10, 11, 12.2, 13.6])
    assert curve.outflow_m3s == pytest.approx([0, 50, 140, 260])


def test_a_weir_needs_no_outflow_column(tmp_path):
    table = "elevation_m,storage_hm3\n90,0\n91,0\n100,10\n104,18\n"
    weir = "[weir]\ncrest_level_m = 100\nlength_m = 30\ncoefficient = 2.1"
    curve = load_dam(write_dam(tmp_path, weir, table)).dam.curve
    assert curve.bottom_m == 91
    assert curve.outflow_at([99, 101, 104]) == pytest.approx([0, 63, 504], abs=0.01)


@pytest.mark.parametrize(
    ("keys", "stated", "period_yr", "code"),
    [
        ('size = "small"\nloss_of_life = "moderate"', None, 1000, None),
        ('height_m = 10\nloss_of_life = "none"', None, 10_000, None),
        ('size = "medium"\nloss_of_life = "moderate"', 500, 500, "design_period_below_class"),
        (
            'size = "large"\nloss_of_life = "considerable"\nhurricanes = true',
            None,
            10_000,
            "probable_maximum_flood_missing",
        ),
    ],
)
def test_the_class_gives_the_design_period(tmp_path, keys, stated, period_yr, code):
    table = SMALL if "small" in keys else CURVE
    path = write_dam(tmp_path, f"[classification]\n{keys}", table, design_return_period_yr=stated)
    loaded = load_dam(path)
    assert loaded.dam.design_return_period_yr == period_yr
    assert codes(loaded) == ({code} if code else set())


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"table": CURVE.replace("13.6", "13.0")}, "curve_narrows"),
        ({"namo_level_m": 101}, "drawn_down_before_flood"),
        ({"tables": '[hydrograph]\ntime_to_peak = "method_2"'}, "time_to_peak_for_comparison"),
        ({"tables": "[hydrograph]\nbase_flow_m3s = 200"}, "base_flow_exceeds_outflow"),
        ({"tables": "[weir]\ncrest_level_m = 101\nlength_m = 5"}, "weir_added_to_table"),
        (
            {"tables": '[classification]\nsize = "small"\nloss_of_life = "none"'},
            "class_below_storage",
        ),
        ({"table": CURVE.replace("101,11.0,50\n102,12.2,140\n", "")}, "curve_too_coarse"),
        ({"table": IN_THOUSANDS}, "suspected_storage_unit"),
    ],
)
def test_what_is_odd_but_possible_gets_a_notice(tmp_path, change, code):
    assert code in codes(load_dam(write_dam(tmp_path, **change)))


def test_storage_in_thousands_is_read_under_the_heading_that_is_advised(tmp_path):
    table = IN_THOUSANDS.replace("storage_hm3", "storage (thousand m3)")
    assert load_dam(write_dam(tmp_path, table=table)).dam.curve.storage_hm3[0] == pytest.approx(1)


@pytest.mark.parametrize(("length_m", "severity"), [(25, "warning"), (250, "info")])
def test_a_spillway_given_both_as_a_table_and_as_a_weir_is_a_warning(tmp_path, length_m, severity):
    loaded = load_dam(write_dam(tmp_path, f"[weir]\ncrest_level_m = 100\nlength_m = {length_m}"))
    assert [n.severity for n in loaded.notices if n.code == "weir_added_to_table"] == [severity]


@pytest.mark.parametrize(("area_ha", "is_doubted"), [(100, False), (0.1, True)])
def test_the_areas_check_the_storage(tmp_path, area_ha, is_doubted):
    rows = "".join(f"{100 + m},{area_ha},{10 + m},{50 * m}\n" for m in range(4))  # a km² of water
    path = write_dam(tmp_path, table=f"elevation_m,area_ha,storage_hm3,outflow_m3s\n{rows}")
    assert ("suspected_storage_unit" in codes(load_dam(path))) == is_doubted


POND_IN_M3 = "elevation_m,storage_hm3,outflow_m3s\n100,1000,0\n103,9000,5\n"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name_level_m": 99.5}, r"line 3, key name_level_m: 99.50 m is below namo_level_m"),
        ({"crest_level_m": 101}, r"line 4, key crest_level_m"),
        ({"crest_level_m": 130}, r"key crest_level_m: 130.00 m is outside .* 100.00 to 103.00"),
        ({"namo_level_m": 90}, r"key namo_level_m: 90.00 m is outside"),
        ({"name_level_m": None}, r"key name_level_m: this key is required"),
        ({"name_level_ft": 335}, r"key name_level_ft: .*not both"),
        ({"name_levl_m": 102}, r'did you mean "name_level_m"'),
        ({"criterion": '"kendal"'}, r'did you mean "kendall"'),
        ({"criterion": '"given_hydrographs"'}, r"key criterion: .*given_hydrograph"),
        ({"design_return_period_yr": 1}, r"key design_return_period_yr"),
        ({"curve": '"gone.csv"'}, r'key curve: there is no file "gone.csv"'),
        ({"table": CURVE.replace("12.2", "10.2")}, r"curve.csv, line 4: the storage"),
        ({"table": CURVE.replace("260", "26")}, r"curve.csv, line 5: the outflow falls"),
        ({"table": CURVE.replace("102", "101")}, r"curve.csv, line 4: the elevation"),
        ({"table": CURVE.replace(",50", ",")}, r"curve.csv, line 3"),
        ({"table": CURVE.replace("0,0", "0e6,0")}, r"curve.csv, line 3: the storage"),
        ({"table": POND_IN_M3.replace("000,", "000000,")}, r"curve.csv, line 3: .*storage_m3"),
        ({"table": POND_IN_M3}, r"key curve: .*storage_m3"),
        ({"table": "elevation_m,storage_hm3\n100,1\n103,2\n"}, r"outflow_m3s"),
        ({"tables": "[hydrograph]\ntime_to_peak_h = -3"}, r"key hydrograph.time_to_peak_h"),
        ({"tables": "[hydrograph]\norder = 3"}, r'order needs shape = "hermite"'),
        ({"tables": '[hydrograph]\nshape = "scaled"'}, r"needs the file"),
        ({"tables": "[hydrograph]\nchannel_length_m = 330\nchannel_drop_m = 2950"}, r"in metres"),
        ({"tables": '[flow_duration]\nfamily = "gumble"'}, r'did you mean "gumbel"'),
        ({"tables": '[[scenario]]\nid = "Base"'}, r"key scenario\[1\].id"),
        ({"tables": '[[scenario]]\nid = "a"\ninitial_level_m = 9'}, r"line 7, key scenario\[1\]"),
        ({"tables": '[[scenario]]\nid = "a"\nseason = "wet"'}, r"\[\[season\]\]"),
        ({"tables": '[[season]]\nid = "a"\nmonths = [6, 10]'}, r"every month"),
    ],
)
def test_a_bad_dam_file_is_refused_with_its_key_or_line(tmp_path, change, words):
    with pytest.raises(InputError, match=words):
        load_dam(write_dam(tmp_path, **change))


@pytest.mark.parametrize(("crest_m", "warned"), [(102, True), (102.1, True), (102.5, False)])
def test_a_name_at_or_near_the_crest_is_a_finding(tmp_path, crest_m, warned):
    loaded = load_dam(write_dam(tmp_path, crest_level_m=crest_m))
    warnings = [str(n.message) for n in loaded.notices if n.severity == "warning"]
    assert [f"crest is {crest_m - 102:.2f} m" in text for text in warnings] == [True] * warned
