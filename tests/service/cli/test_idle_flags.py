"""A flag that does nothing is named on stderr, and changes nothing else."""

import pytest

from tests.service.dams.files import write_dam
from tests.service.workbench import command_line, published_file

DAILY = "date,flow_m3s\n" + "".join(f"1990-01-{day:02},{day}\n" for day in range(1, 32))
QUICK = "--replicates 0"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_dam(tmp_path)
    for name, text in {
        "floods": published_file("huites_floods.csv"),
        "peaks": published_file("neponset_peaks.csv"),
        "rain": published_file("tapachula_rain_maxima.csv"),
        "gauges": published_file("coatzacoalcos_floods.csv"),
        "daily": DAILY,
        "dated": "date,peak_m3s\n1990-11-03,5\n",
        "bare": "year,Avenida\n1990,5\n",
        "hourly": "time,rain_mm\n" + "".join(f"1990-01-01 0{h}:00,{h}\n" for h in range(9)),
    }.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("read floods.csv", "--peak-factor 1.3"),
        ("read floods.csv", "--volume-window-days 11"),
        ("read floods.csv", "--min-completeness 0.5"),
        ("read floods.csv", "--year-start-month 10"),
        ("read floods.csv", "--unit cfs"),
        ("read floods.csv", "--variable rain"),
        ("read floods.csv", "--duration-min 60"),
        ("read floods.csv", "--sheet Datos"),
        ("read floods.csv", "--column Qp=ignore"),
        ("read floods.csv", "--date-order mdy"),
        ("read gauges.csv", "--station huites"),
        ("read daily.csv --volume-rule none", "--volume-window-days 11"),
        ("read daily.csv", "--rain-durations-min 60"),
        (f"fit peaks.csv --family gumbel {QUICK}", "--copula-method kendall_tau"),
        (f"fit peaks.csv --family gumbel --method moments {QUICK} --json", "--peak-factor 2"),
        (f"idf rain.csv {QUICK}", "--simple-scaling"),
        (f"idf rain.csv {QUICK}", "--regression-offset-min 10"),
        (f"idf rain.csv {QUICK}", "--storm-peak-position 0.3"),
        (f"idf rain.csv {QUICK}", "--confidence 0.8"),
        ("route la-presa.toml --inflow flood.csv", "--unit cfs"),
    ],
)
def test_an_idle_flag_is_named(capsys, command, flag):
    without = command_line(capsys, *command.split())
    given = command_line(capsys, *command.split(), *flag.split())
    assert (given.code, given.out) == (0, without.out)
    assert f"{flag.split()[0]}: no effect" in given.err
    assert "no effect" not in without.err


@pytest.mark.parametrize(
    "command",
    [
        "read daily.csv --peak-factor 1.3 --volume-window-days 3 --min-completeness 0",
        "read dated.csv --year-start-month 10 --station huites --unit m3/s --variable peak",
        "read bare.csv --column avenida=peak --unit cfs --delimiter , --missing x",
        f"idf rain.csv {QUICK} --one-hour-ratio 0.4 --fixed-interval-factor 1.13",
        f"idf rain.csv {QUICK} --method regression --regression-offset-min 10",
    ],
)
def test_a_flag_that_acts_is_not(capsys, command):
    done = command_line(capsys, *command.split())
    assert done.code == 0
    assert "no effect" not in done.err


def test_only_the_durations_that_the_step_cannot_give_are_named(capsys):
    done = command_line(capsys, "read", "hourly.csv", "--rain-durations-min", "30,60,90,120")
    assert "warning: --rain-durations-min: no effect for 30, 90." in done.err


def test_a_criterion_beside_a_pin_is_named(capsys):
    pins = "--family gumbel --method moments --criterion eea --copula joe --copula-criterion rmse"
    done = command_line(capsys, "fit", "floods.csv", *pins.split(), *QUICK.split())
    assert "warning: --criterion: no effect on the choice" in done.err
    assert "warning: --copula-criterion: no effect on the choice" in done.err


def test_import_names_what_it_did_not_use(capsys, tmp_path, database_url, monkeypatch):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    (tmp_path / "crecida.toml").touch()
    (tmp_path / "a.csv").write_text("year,peak_m3s,observer\n1990,5,Ana\n")
    done = command_line(capsys, "import", "a.csv", "--unit", "cfs", "--station", "huites")
    assert done.code == 0
    assert "columns that are not used: observer." in done.err
    assert "--unit: no effect" in done.err
    assert "--station" not in done.err
    done = command_line(capsys, "import", "a.csv", "--withdraw", "--station", "huites")
    assert "--station: no effect" in done.err
