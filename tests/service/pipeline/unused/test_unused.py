"""Whatever is put in a workspace, or set in its settings, and is not used, becomes a finding."""

from dataclasses import replace

import numpy as np
import pytest

from crecida.pipeline.ingest import import_files, pull
from crecida.pipeline.plan.replan import replan
from crecida.settings.sections.idf import IdfSettings
from crecida_analysis.idf import analyse_idf
from tests.service.pipeline.small_network import FLOODS, floods_csv, set_up
from tests.service.readers.reading_helpers import workbook
from tests.service.workbench import published_file

PEAKS = "year,peak_m3s\n1990,5\n1991,7\n"
DAILY = "date,flow_m3s\n" + "".join(f"1990-01-{day:02},{day}\n" for day in range(1, 32))


def review(bench, code):
    """The findings of one code after a pull and a plan, which is all that these need."""
    settings = bench.workspace.load_settings()
    pull(bench.engine, bench.workspace, settings)
    replan(bench.engine, bench.workspace, settings)
    return sorted((f.subject, f.severity, f.message) for f in bench.rows("findings", code=code))


def files(bench):
    found = review(bench, "unused_files")
    return [
        (subject, severity, text.split("(")[1].split(")")[0]) for subject, severity, text in found
    ]


def keys(bench):
    found = review(bench, "idle_setting")
    return [
        (subject, severity, text.partition(": no effect")[0]) for subject, severity, text in found
    ]


def test_a_workbook_in_dams_is_named_until_a_dam_uses_it(bench):
    bench.add_huites()
    rows = [line.split(",") for line in published_file("huites_reservoir.csv").split()]
    (bench.root / "dams/presas.xlsx").write_bytes(workbook(Curva=rows))
    for name in ("norte/oviachic.toml", "plano.pdf", "README.md", "~$presas.xlsx", ".DS_Store"):
        bench.write(f"dams/{name}", "x")
    assert files(bench) == [
        ("dams/", "info", "dams/plano.pdf"),
        ("dams/", "warning", "dams/norte/oviachic.toml, dams/presas.xlsx"),
    ]
    bench.edit("dams/huites.toml", "huites.csv", "presas.xlsx")
    assert files(bench)[1][2] == "dams/huites.csv, dams/norte/oviachic.toml"


def test_the_files_of_a_broken_dam_and_those_behind_a_link_are_in_use(bench):
    bench.add_huites()
    (bench.root / "dams/huites.csv").rename(bench.root / "dams/survey.csv")
    (bench.root / "dams/huites.csv").symlink_to("survey.csv")
    bench.write("dams/new.toml", 'curve = "new.csv"\nname_level_m =')
    bench.write("dams/new.csv", "x")
    assert files(bench) == []


def test_what_a_source_passes_over_is_one_note_unless_another_reads_it(bench):
    bench.settle('[[source]]\nignore = ["old", "sur"]\ninclude = ["*.csv"]\n')
    bench.append("crecida.toml", '[[source]]\npath = "data/sur"\n')
    for name in ("a.csv", "b.txt", "old/c.csv", "sur/d.csv", "readme_e.csv", "f.csv.part", "LEEME"):
        bench.write(f"data/{name}", PEAKS)
    bench.write("data/presa.toml", "name_level_m = 290")
    assert files(bench) == [
        ("data", "info", "data/b.txt, data/old, data/readme_e.csv"),
        ("data", "warning", "data/presa.toml"),
    ]


def test_files_outside_every_source_are_named_unless_imported(bench):
    bench.settle('[[source]]\npath = "share"\n')
    for name in ("share/a.csv", "data/b.csv", "c.csv", "datos/d.csv", "e.csv", "reports/f.csv"):
        bench.write(name, PEAKS)
    bench.write("presa.toml", "name_level_m = 290")
    bench.write("pyproject.toml", "")
    settings = bench.workspace.load_settings()
    import_files(bench.engine, bench.workspace, settings, [bench.root / "e.csv"])
    assert files(bench) == [
        ("data/", "warning", "data/b.csv"),
        ("workspace", "info", "c.csv, datos/d.csv"),
        ("workspace", "warning", "presa.toml"),
    ]


def test_a_template_that_replaces_nothing_is_named(bench):
    bench.write("templates/signature.html", '{% include "seal.html" %}')
    for name in ("seal.html", "firma.html", "es/dam.html", "seal.png"):
        bench.write(f"templates/{name}", "x")
    assert files(bench) == [
        ("templates/", "info", "templates/seal.png"),
        ("templates/", "warning", "templates/es/dam.html, templates/firma.html"),
    ]


def test_peak_factor_is_named_where_peaks_are_measured(bench):
    bench.write("data/a.csv", PEAKS)
    bench.write("data/a-daily.csv", DAILY.replace("date", "station,date").replace("\n1", "\na,1"))
    bench.settle("[series]\npeak_factor = 1.2\n[station.a]\npeak_factor = 1.3\n")
    own = ("a", "warning", "station.a.peak_factor")
    assert keys(bench) == [own, ("crecida.toml", "warning", "series.peak_factor")]
    bench.write("data/b.csv", DAILY)
    assert keys(bench) == [own]
    bench.append("crecida.toml", "[station.b]\npeak_factor = 1.4\n")
    assert keys(bench) == [own, ("crecida.toml", "warning", "series.peak_factor")]


def test_a_reading_option_is_named_only_if_no_file_of_its_source_uses_it(bench):
    bench.settle('[[source]]\nunit = "cfs"\nsheet = "Q"\n')
    bench.write("data/a.csv", PEAKS)
    assert keys(bench) == [("data", "warning", "sheet"), ("data", "warning", "unit")]
    bench.write("data/b.csv", PEAKS.replace("_m3s", ""))
    assert keys(bench) == keys(bench) == [("data", "warning", "sheet")]


def test_a_station_that_is_only_described_is_named(bench):
    bench.write("data/a.csv", PEAKS)
    bench.write("data/stations.csv", "station,latitude,longitude\na,26,-108\nhuitez,27,-108\n")
    ((_, severity, message),) = review(bench, "stations_without_values")
    assert (severity, message[-11:]) == ("info", "1 (huitez).")


def test_keys_of_models_that_do_nothing_are_named(bench):
    bench.add_huites()
    bench.write("data/rain.csv", published_file("tapachula_rain_maxima.csv"))
    bench.append("dams/huites.toml", "[flow_duration]\npeak_factor = 1.4\n")
    bench.settle(
        "coincidence_days = 5\ncopula_criterion = 'bic'\n"
        "[idf]\nscaling_offset = false\none_hour_ratio = 0.4\n"
        "[station.rain.idf]\ncopula_marginal = 'exponential'\nfixed_interval_factor = 1.13\n"
        "[station.huites.peak]\nfamily = 'gev'\nmethod = 'l_moments'\ncriterion = 'aicc'\n"
        "[station.huites.volume]\nfamily = 'gev'\ncriterion = 'aicc'\n"
        "[station.huites.copula]\nfamily = 'joe'\ntheta = 2\nmethod = 'kendall_tau'\n"
    )
    assert keys(bench) == [
        ("crecida.toml", "info", "analysis.coincidence_days"),
        ("crecida.toml", "warning", "idf.scaling_offset"),
        ("huites", "warning", "flow_duration"),
        ("huites", "warning", "station.huites.copula.method"),
        ("huites", "warning", "station.huites.peak.criterion"),
        ("rain", "warning", "station.rain.idf.copula_marginal"),
    ]


def test_residual_skew_is_named_where_no_trend_model_is_computed(bench):
    bench.write("data/a.csv", published_file("neponset_peaks.csv"))
    bench.settle("[station.a.peak]\nfamily = 'gumbel'\ntrend = false\nresidual_skew = true\n")
    bench.run()
    assert keys(bench) == [("a", "warning", "residual_skew")]


def test_a_threshold_that_covers_only_gauged_years_is_named(bench):
    set_up(bench)
    bench.write("data/rio.csv", floods_csv(FLOODS))
    span = "[[station.rio.threshold]]\nfrom_year = {}\nto_year = {}\npeak_m3s = 2000\n"
    bench.append("crecida.toml", span.format(1992, 2001) + span.format(1950, 1991))
    bench.run()
    assert keys(bench) == [("rio", "warning", "threshold")]
    assert "for 1992–2001." in bench.one("findings", code="idle_setting").message


def test_alert_events_are_named_while_there_is_no_address(bench, monkeypatch):
    bench.settle('[alerts]\nevents = ["cycle_failed"]\n')
    assert keys(bench) == [("crecida.toml", "warning", "alerts.events")]
    monkeypatch.setenv("CRECIDA_ALERT_URLS", "json://127.0.0.1/never-called")
    assert keys(bench) == []


def test_reading_options_of_a_usgs_source_are_named(bench):
    source = 'kind = "usgs"\nstations = ["1"]\nencoding = "cp1252"\nunit = "m3/s"\n'
    bench.settle(f"[[source]]\n{source}")
    replan(bench.engine, bench.workspace, bench.workspace.load_settings())
    assert bench.one("findings", code="idle_setting").message.startswith("unit, encoding: no eff")


def test_the_example_network_has_nothing_unused(bench):
    from crecida.example import write_example

    bench.workspace.settings_file.unlink()
    write_example(bench.workspace)
    assert files(bench) == []
    quiet = {"idle_setting", "unused_columns", "rows_left_out", "stations_without_values"}
    assert not quiet & {finding.code for finding in bench.rows("findings")}


@pytest.mark.parametrize("methods", [None, ()])
@pytest.mark.parametrize("durations", [(1440,), (60,), (60, 1440), (10, 30, 60, 1440)])
def test_an_idf_key_is_heeded_exactly_where_it_changes_a_curve(durations, methods):
    from crecida.settings.idle_pins import heeded_idf

    years, minutes = (grid.ravel() for grid in np.meshgrid(np.arange(1990, 2010), durations))
    depths = np.random.default_rng(1).gumbel(10, 2, years.size) * minutes / (minutes + 20) ** 0.7
    idf = IdfSettings(methods=methods)
    usual = idf.options(confidence=0.9, replicates=0, min_years=10)

    def curves(options):
        analysis = analyse_idf(years, minutes, depths, options)
        return [each.depth_mm.tolist() for each in analysis.curves]

    changes = {
        "one_hour_ratio": 0.5,
        "duration_ratios": ((5, 0.2), (30, 0.6)),
        "fixed_interval_factor": 1.13,
        "regression_offset_min": 10.0,
        "scaling_offset": False,
        "copula_marginal": "exponential",
    }
    before = curves(usual)
    acting = {key for key, to in changes.items() if curves(replace(usual, **{key: to})) != before}
    assert heeded_idf(idf, durations) & changes.keys() == acting
