import io
import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from crecida.cli.app import app
from crecida.verification.checks import data, published
from tests.analysis.idf.gauges import gauge


def idf(path, table, *flags):
    table.to_csv(path, index=False)
    return CliRunner().invoke(app, ["idf", str(path), *flags])


def recording(seed=1, years=20):
    columns = ("year", "duration_min", "depth_mm")
    return pd.DataFrame(dict(zip(columns, gauge(seed, years), strict=True))).round(0)


def test_the_table_of_tapachula_is_bells(tmp_path):
    result = idf(tmp_path / "tapachula.csv", data("tapachula_rain_maxima.csv"), "--replicates", "0")
    assert result.exit_code == 0
    lines = result.stdout.splitlines()
    assert lines[0] == "tapachula: gumbel_bell, intensity in mm/h"
    (case,) = [c for c in published("fuentes-palacios-2013")["check"] if c["id"] == "bell_idf"]
    assert lines[3].split()[:4] == ["5", *(f"{i:.1f}" for i in case["recomputed"][0][:3])]
    assert lines[3].endswith("derived")


def test_depths_and_intensities_print_the_same_csv(tmp_path):
    depths = recording()
    intensities = depths.assign(intensity_mm_h=depths.depth_mm * 60 / depths.duration_min)
    tables = depths, intensities.drop(columns="depth_mm")
    one, other = (idf(tmp_path / "a.csv", t, "--csv", "--replicates", "20").stdout for t in tables)
    assert one == other
    rows = pd.read_csv(io.StringIO(one))
    assert set(rows.method[rows.chosen]) == {"scaling_gev"}
    assert np.all((rows.band_low <= rows.intensity_mm_h) & (rows.intensity_mm_h <= rows.band_high))


def test_json_and_all_carry_the_formulas(tmp_path):
    flags = "--method", "regression", "--regression-offset-min", "fitted", "--replicates", "0"
    printed = json.loads(idf(tmp_path / "a.csv", recording(), "--json", *flags).stdout)
    (regression,) = [m for m in printed["gauges"][0]["methods"] if m["method"] == "regression"]
    k, m, c, n, _ = regression["coefficients"].values()
    cell = next(cell for cell in printed["curves"] if cell["chosen"])
    assert c > 0
    assert cell["intensity_mm_h"] == pytest.approx(k * 2**m / (10 + c) ** n)
    tables = idf(tmp_path / "a.csv", recording(), "--all", *flags).stdout
    assert regression["formula"] in tables
    assert tables.count("Largest difference from regression") == 6


def test_a_design_storm_is_csv(tmp_path):
    flags = "--storm-period-yr", "2", "--storm-duration-min", "60", "--storm-step-min", "10"
    result = idf(tmp_path / "a.csv", data("tapachula_rain_maxima.csv"), *flags)
    storm = pd.read_csv(io.StringIO(result.stdout))
    assert storm.end_min.tolist() == [10, 20, 30, 40, 50, 60]
    bell = (0.35 * np.log(2) + 0.76) * (0.54 * 60**0.25 - 0.5) * 124.749
    assert storm.cumulative_mm.iloc[-1] == pytest.approx(bell, abs=0.01)
    assert storm.depth_mm.idxmax() == 2


def test_one_short_gauge_does_not_stop_the_other(tmp_path):
    both = pd.concat([recording().assign(station="long"), recording(2, 4).assign(station="short")])
    result = idf(tmp_path / "a.csv", both, "--replicates", "0")
    assert result.exit_code == 1
    assert "long: scaling_gev" in result.stdout
    assert "short: The record has 4 usable years" in result.stderr


@pytest.mark.parametrize(
    "flags",
    [
        ("--method", "gumble"),
        ("--storm-period-yr", "5"),
        ("--json", "--csv"),
        ("--min-years", "50"),
    ],
)
def test_bad_usage_exits_2(tmp_path, flags):
    result = idf(tmp_path / "a.csv", recording(), *flags)
    assert (result.exit_code, result.stdout) == (2, "")


def test_both_estimates_are_shown_and_the_flag_chooses(tmp_path):
    path = tmp_path / "a.csv"
    plain = json.loads(idf(path, recording(), "--json").stdout)
    pooled = json.loads(idf(path, recording(), "--json", "--estimate", "pooled").stdout)
    assert [each["gauges"][0]["estimate"] for each in (plain, pooled)] == ["single_fit", "pooled"]
    assert [cell["expected_mm"] for cell in plain["gauges"][0]["pooled"]] == [
        cell["depth_mm"] for cell in pooled["curves"] if cell["chosen"]
    ]
    single, expected = "a: scaling_gev, intensity in mm/h", "a: pooled, expected intensity in mm/h"
    for flags, design, other in [
        ((), single, expected),
        (("--estimate", "pooled"), expected, single),
    ]:
        lines = idf(path, recording(), *flags).stdout.splitlines()
        assert lines[0] == f"{design} (90% band)"
        assert f"{other} (90% band), an alternative" in lines
    pinned = idf(path, recording(), "--estimate", "pooled", "--method", "gumbel")
    assert pinned.stdout.startswith("a: gumbel,")
    assert "--estimate" in pinned.stderr
    assert idf(path, recording(), "--estimate", "poled").exit_code == 2


@pytest.mark.parametrize(
    ("settings", "method", "warned"),
    [("edition = 2", "pooled", False), ("", "scaling_gev", False), ("[", "scaling_gev", True)],
)
def test_a_workspace_gives_the_default_estimate(tmp_path, monkeypatch, settings, method, warned):
    (tmp_path / "crecida.toml").write_text(settings)
    monkeypatch.chdir(tmp_path)
    result = idf(tmp_path / "a.csv", recording())
    assert result.stdout.startswith(f"a: {method},")
    assert ("Give --estimate" in result.stderr) == warned


def test_the_gauges_of_a_file_are_its_network(tmp_path):
    def rarest_mm(gauges):
        table = pd.concat(gauges)
        flags = "--json", "--replicates", "0", "--return-periods-yr", "1000"
        printed = json.loads(idf(tmp_path / "a.csv", table, *flags).stdout)
        (own,) = [each for each in printed["gauges"] if each["station"] == "a"]
        return own["pooled"][0]["expected_mm"]

    columns = ("year", "duration_min", "depth_mm")
    own = recording().assign(station="a")
    mild = [
        pd.DataFrame(dict(zip(columns, gauge(i, 40, [60], shape_k=0.2), strict=True)))
        .round(1)
        .assign(station=f"mild{i}")
        for i in range(12)
    ]
    assert rarest_mm([own, *mild]) < 0.9 * rarest_mm([own])


def test_annual_exceedances_stand_beside_the_table_and_correct_a_storm(tmp_path):
    def printed(*flags):
        return idf(tmp_path / "a.csv", recording(), "--replicates", "0", *flags)

    def table(*flags):
        return pd.read_csv(io.StringIO(printed(*flags).stdout))

    both = table("--csv", "--annual-exceedance")
    annual = both[both.series == "annual_maximum"].drop(columns="series")
    pd.testing.assert_frame_equal(annual, table("--csv"))
    cell = "series == 'annual_exceedance' and chosen and duration_min == 60 & return_period_yr == 2"
    (depth_mm,) = both.query(cell).depth_mm
    storm = "--storm-duration-min", "60", "--storm-step-min", "10", "--storm-period-yr"
    for flags in ("2", "--annual-exceedance"), ("2.541494",):
        assert table(*storm, *flags).depth_mm.sum() == pytest.approx(depth_mm)
    assert "mm/h, by annual exceedances" in printed("--annual-exceedance").stdout
    assert printed("--annual-exceedance", "--return-periods-yr", "50").exit_code == 2
