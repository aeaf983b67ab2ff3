"""Every public function that takes a path takes it in any of its forms."""

import os

import pytest

from crecida.dams import load_dam, read_curve, read_hydrograph
from crecida.readers import read_file, read_numbers
from crecida_analysis.messages import InputError
from tests.service.dams.files import write_dam


class Place:
    """Nothing but an os.PathLike: its `str` is not its path."""

    def __init__(self, path):
        self.path = path

    def __fspath__(self):
        return self.path


@pytest.fixture(
    params=[str, Place, lambda name: Place(os.fsencode(name))], ids=["str", "like", "bytes"]
)
def path_to(request, tmp_path, monkeypatch):
    write_dam(tmp_path)
    (tmp_path / "Álamos.csv").write_text("year,peak_m3s\n1990,120\n1991,340\n")
    monkeypatch.chdir(tmp_path)
    return request.param


def test_read_file(path_to):
    maxima = read_file(path_to("Álamos.csv")).maxima
    assert [(m.station, m.value) for m in maxima] == [("Álamos", 120), ("Álamos", 340)]


def test_read_numbers(path_to):
    table = read_numbers(path_to("curve.csv"), ["elevation_m"])
    assert table.columns["elevation_m"].tolist() == [100, 101, 102, 103]


def test_read_curve(path_to, tmp_path):
    # The check of the areas names the file, so it needs the path again.
    (tmp_path / "areas.csv").write_text(
        "elevation_m,storage_hm3,outflow_m3s,area_ha\n100,10,0,1\n101,11,50,1\n"
    )
    curve, (notice,) = read_curve(path_to("areas.csv"))
    assert curve.outflow_m3s.tolist() == [0, 50]
    assert str(notice.message).startswith("areas.csv: ")


def test_read_hydrograph(path_to, tmp_path):
    flood, _ = read_hydrograph(path_to("flood.csv"))
    assert flood.flow_m3s.max() == 900
    (tmp_path / "backwards.csv").write_text("time_h,inflow_m3s\n0,0\n2,300\n1,0\n")
    with pytest.raises(InputError, match=r"^backwards\.csv, line 4") as caught:
        read_hydrograph(path_to("backwards.csv"))
    assert caught.value.code == "bad_hydrograph"


def test_load_dam(path_to):
    loaded = load_dam(path_to("la-presa.toml"))
    assert (loaded.id, loaded.dam.name_level_m) == ("la-presa", 102)
    assert [file.name for file in loaded.files] == ["la-presa.toml", "curve.csv"]


@pytest.mark.parametrize(
    "read",
    [read_file, read_curve, read_hydrograph, load_dam, lambda path: read_numbers(path, ["time_h"])],
)
def test_a_missing_file_is_named(path_to, read):
    with pytest.raises(InputError, match=r"^absent\.csv") as caught:
        read(path_to("absent.csv"))
    assert caught.value.code == "unreadable_file"
