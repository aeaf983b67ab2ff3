import csv
import io
import json
import os
import re
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pytest
from pypdf import PdfReader

from crecida.cli.common import print_notices
from crecida.cli.status import print_verdicts
from crecida_analysis.messages import Message, Notice
from tests.service.reports.reading import csv_tables, unreal_at_huites
from tests.service.workbench import THESIS_MODEL, command_line, published_file


@pytest.fixture
def crecida(bench, database_url, monkeypatch, capsys):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    return lambda *arguments: command_line(capsys, "--workspace", bench.root, *arguments)


def test_the_demo_runs_on_its_own_server_and_a_second_time_computes_nothing(
    reachable_path, tmp_path
):
    folder = reachable_path / "demostración del río"
    environment = os.environ | {"TMPDIR": str(tmp_path)}

    def run(*arguments):
        command = [sys.executable, "-m", "crecida", *map(str, arguments)]
        return subprocess.check_output(command, text=True, env=environment)

    printed = run("demo", folder)
    (pdf,) = (folder / "reports").glob("huites-dam-*.pdf")
    assert str(pdf) in printed
    assert "one-gate-shut" in printed
    (invented,) = (folder / "reports").glob("invented-dam-*.pdf")
    first = " ".join(PdfReader(invented).pages[0].extract_text().split())
    for words in ("An invented dam", "judged by the rain on its basin", "Only a screening"):
        assert words in first
    assert list(tmp_path.iterdir()) == []
    assert "Results computed: 0. Reports issued: 0." in run("--workspace", folder, "run")
    status = json.loads(run("--workspace", folder, "status", "--json"))
    assert (status["stations"], status["last_run"]["status"]) == (13, "succeeded")

    run("--workspace", folder, "report", "huites", "--tables", "csv")
    (archive,) = (folder / "reports").glob("huites-dam-*.zip")
    (summary,) = (folder / "reports").glob("network*.pdf")
    text = " ".join(page.extract_text() for f in (pdf, summary) for page in PdfReader(f).pages)
    text = " ".join(text.split()).replace("30.0 m long", "")  # the invented dam's weir
    assert unreal_at_huites(text, csv_tables(archive.read_bytes())) == []
    assert not re.search(r"(?<![\d,.])(29[4-9]|[3-9]\d\d)\.\d\d?(†| –)", text)


def test_the_demo_keeps_out_of_an_agencys_folder_and_database(crecida, bench, tmp_path):
    refused = crecida("demo")
    assert (refused.code, list(bench.workspace.data.iterdir())) == (2, [])
    bench.run()
    refused = crecida("demo", tmp_path / "new")
    assert refused.code == 2
    assert "serves another workspace" in refused.err


def test_init_makes_a_workspace_and_overwrites_nothing(tmp_path, capsys):
    missing = command_line(capsys, "--workspace", tmp_path / "w", "status")
    assert (missing.code, "crecida init" in missing.err) == (2, True)
    assert command_line(capsys, "--workspace", tmp_path / "w", "init").code == 0
    assert (tmp_path / "w" / "data").is_dir()
    (tmp_path / "w" / "crecida.toml").write_text("# mine")
    assert command_line(capsys, "init", tmp_path / "w").code == 0
    assert (tmp_path / "w" / "crecida.toml").read_text() == "# mine"


def test_import_loads_the_good_files_and_marks_results_stale(crecida, bench):
    bench.add_huites()
    bench.run()
    bench.write("inbox/huites.csv", "year,peak_m3s,volume_hm3\n1993,2200,700\n")
    bench.write("inbox/torn.csv", "year,peak_m3s\n2001,5\n2002,seven\n")
    done = crecida("import", *sorted((bench.root / "inbox").iterdir()))
    assert done.code == 1
    assert "2 added" in done.out
    assert "torn.csv, line 3" in done.err
    assert bench.rows("annual_maxima", station="torn") == []
    status = crecida("status")
    assert "(stale)" in status.out
    assert "torn.csv" in status.out
    assert crecida("import", bench.root / "inbox/absent.csv").code == 2


def test_the_sentences_of_joint_are_in_spanish_and_its_json_is_not(crecida, bench):
    bench.add_huites(dam=False)
    bench.settle(THESIS_MODEL)
    bench.run()
    bench.append("crecida.toml", '[agency]\nlanguage = "es"\n')
    assert "advertencia: el modelo ajustado" in crecida("joint", "huites", 2e5, 1e9).err
    missed = ("joint", "huites", "--return-period-yr", 100, "--peak", 100, "--kind", "or")
    assert "La curva no baja hasta este valor" in crecida(*missed).out
    assert "The curve does not come down" in crecida(*missed, "--json").out


def test_joint_and_sample_answer_from_the_stored_model(crecida, bench):
    bench.add_huites(dam=False)
    bench.settle(THESIS_MODEL)
    bench.run()
    # ramirez-salazar-2019.toml, huites_kendall_isolines.
    periods = json.loads(crecida("joint", "Huites", 30269, 5694.62, "--json").out)[
        "return_periods_yr"
    ]
    found = [periods[kind] for kind in ("or", "and", "kendall")]
    assert found == pytest.approx([2600.41, 6815.4, 5000.01], abs=5)
    assert "5,000" in crecida("joint", "huites", 30269, 5694.62).out
    absurd = crecida("joint", "huites", 2e5, 1e9)
    assert "over 1,000,000" in absurd.out
    assert "a bound of the model" in absurd.err
    for bad in (["huites", 1], ["huites", "nan", 1], ["huitez", 1, 2]):
        assert crecida("joint", *bad).code == 2

    printed = crecida("sample", "huites", "--size", 20_000, "--seed", 3).out
    heading, *rows = csv.reader(io.StringIO(printed))
    assert (heading, len(rows)) == (["peak_m3s", "volume_hm3"], 20_000)
    assert np.mean(np.array(rows, float)[:, 0] > 8655.2) == pytest.approx(0.1, abs=0.007)
    assert crecida("sample", "huites", "--size", 20_000, "--seed", 3).out == printed


def test_fit_prints_what_a_run_stores(crecida, bench):
    bench.write("data/don-martin.csv", published_file("don_martin_floods.csv"))
    bench.run()
    fitted = json.loads(
        crecida("fit", bench.root / "data/don-martin.csv", "--replicates", 20, "--json").out
    )
    for marginal in fitted["marginals"]:
        stored = bench.rows("quantiles", variable=marginal["variable"])
        assert [(q["value"], q["band_high"]) for q in marginal["quantiles"]] == [
            (row.value, row.band_high) for row in stored
        ]
    assert fitted["copulas"][0]["theta"] == bench.one("copula_fits", chosen=True).theta


def test_an_error_names_its_subject_once(capsys):
    located = Notice("error", "bad_number", Message("data/a.csv, line 3: not a number"))
    print_notices([located], "data/a.csv")
    print_notices([located], "data")
    assert capsys.readouterr().err.splitlines() == [
        "error: data/a.csv, line 3: not a number",
        "error: data: data/a.csv, line 3: not a number",
    ]


@pytest.mark.parametrize(
    ("years", "band", "printed"),
    [(9960, (170, 6.2e6), "9,960 (170 to over 1,000,000)"), (1e9, (1e9, 1e9), "(over 1,000,000)")],
)
def test_status_rounds_periods_as_the_reports_do(capsys, years, band, printed):
    dam = defaultdict(lambda: None, dam="a", verdict="exceeds_name", extrapolated=False)
    dam |= {"name_level_m": 290, "design_return_period_yr": 1e4, "name_return_period_yr": years}
    dam["name_band_low"], dam["name_band_high"] = band
    print_verdicts([dam])
    assert printed in capsys.readouterr().out
