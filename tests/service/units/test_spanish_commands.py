"""The terminal under `language = "es"`: sentences change, and what scripts read does not."""

import logging
import subprocess
import sys
from functools import partial

import pytest

from crecida.cli.units import follow_language
from crecida.operations.logs import configure_logging
from crecida.operations.monitoring import alerts
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message
from tests.service.dams.files import write_dam
from tests.service.workbench import command_line

SPANISH = '[agency]\nlanguage = "es"\n'
# A record whose largest flood, added below, stands far above the rest.
PEAKS = [310, 420, 380, 515, 290, 605, 450, 335, 720, 395, 480, 560, 365, 410, 530, 445, 300, 650]


@pytest.fixture
def crecida(capsys, tmp_path):
    yield partial(command_line, capsys, "--workspace", tmp_path)
    TERMINAL.language, TERMINAL.setting, TERMINAL.flag = "en", "si", None


@pytest.fixture
def floods(tmp_path):
    rows = (f"{1980 + at},{peak}\n" for at, peak in enumerate([*PEAKS, 4321.5]))
    (tmp_path / "rio.csv").write_text("year,peak_m3s\n" + "".join(rows))
    return tmp_path / "rio.csv"


def test_findings_are_in_spanish_and_json_and_csv_are_not(crecida, tmp_path, floods):
    commands = [
        ("fit", floods, "--json", "--replicates", 0),
        ("read", floods),
        ("route", write_dam(tmp_path), "--peak", 900, "--volume", 20, "--json"),
    ]
    english = [crecida(*command) for command in commands]
    (tmp_path / "crecida.toml").write_text(SPANISH + 'locale = "es_CO"\n')
    spanish = [crecida(*command) for command in commands]
    assert [(done.code, done.out) for done in spanish] == [
        (done.code, done.out) for done in english
    ]
    assert "warning: rio, peak: The value of 1998, 4,321.5 m³/s, stands far above" in english[0].err
    # The decimal point is that of the tables beside it, in any locale.
    assert "advertencia: rio, gasto pico: El valor de 1998, 4,321.5 m³/s, está" in spanish[0].err
    assert "warning" not in "".join(done.err for done in spanish)


def test_spanish_findings_take_us_units(crecida, tmp_path, floods):
    (tmp_path / "crecida.toml").write_text(SPANISH + 'units = "us"\n')
    said = crecida("fit", floods, "--replicates", 0).err
    assert "El valor de 1998, 152,612 cfs, está" in said  # 4,321.5 / 0.3048³


@pytest.mark.parametrize(
    ("keys", "flags", "top"),
    [
        ({}, (), "103.00 msnm"),
        ({"datum": '"m.s.n.m."'}, (), "103.00 msnm"),
        ({"datum": '"Banco local"'}, (), "103.00 m."),
        ({}, ("--units", "us"), "337.93 ft"),
    ],
)
def test_a_level_is_in_msnm_only_above_the_sea(crecida, tmp_path, keys, flags, top):
    (tmp_path / "crecida.toml").write_text(SPANISH)
    dam = write_dam(tmp_path, **keys)
    assert top in crecida("route", dam, "--inflow", tmp_path / "flood.csv", *flags).err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_broken_settings_file_is_refused_in_its_own_language(crecida, tmp_path, encoding):
    (tmp_path / "crecida.toml").write_text(SPANISH + "name = \n", encoding=encoding)
    done = crecida("run")
    assert done.code == 2
    assert "no es TOML válido" in done.err


def test_a_comment_sets_no_language(crecida, tmp_path):
    (tmp_path / "crecida.toml").write_text('[agency]\n# language = "es"\nname = \n')
    assert "is not valid TOML" in crecida("run").err


def test_the_environment_overrules_the_setting(crecida, tmp_path, monkeypatch):
    (tmp_path / "crecida.toml").write_text(SPANISH + "name = \n")
    monkeypatch.setenv("CRECIDA_LANGUAGE", "en")
    assert "is not valid TOML" in crecida("run").err
    monkeypatch.setenv("CRECIDA_LANGUAGE", "fr")
    assert "CRECIDA_LANGUAGE is 'fr'" in crecida("run").err


def test_a_sentence_with_no_spanish_stays_whole_in_english(crecida):
    follow_language("es")
    known = Message("Left out. {reason}", reason=Message("The year is not over."))
    assert TERMINAL.sentence(known) == "Se omitió. El año no ha terminado."
    older = Message("Left out. {reason}", reason=Message("An older {family}.", family="gev"))
    assert TERMINAL.sentence(older) == "Left out. An older gev."


def test_an_alert_is_spanish_from_a_command_and_english_in_a_services_log(
    crecida, capsys, monkeypatch
):
    follow_language("es")
    monkeypatch.setenv("CRECIDA_LOG_FORMAT", "text")
    for service, line in (
        (False, "advertencia: Dictámenes desactualizados"),
        (True, "warning: Stale verdicts"),
    ):
        configure_logging(service=service)
        alerts.logger.warning(alerts.Alert("verdict_stale", "dams", Message("")).title())
        assert line in capsys.readouterr().err


def test_logs_stay_in_english(crecida, capsys):
    follow_language("es")
    configure_logging()
    logging.getLogger("crecida").warning(Message("The last cycle failed."))
    assert capsys.readouterr().err == "warning: The last cycle failed.\n"


def test_help_waits_for_no_catalogue(tmp_path):
    (tmp_path / "crecida.toml").write_text(SPANISH)
    script = (
        "import sys; from crecida.cli.app import app;"
        "app(['run', '--help'], standalone_mode=False);"
        "assert not {'babel', 'numpy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
