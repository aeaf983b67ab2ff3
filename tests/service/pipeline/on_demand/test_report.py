"""`report`: what it brings up to date, and what it does when something that it needs fails."""

import openpyxl
import pytest

from crecida.pipeline.issuing import report
from crecida.pipeline.on_demand.report import issue_report
from crecida.pipeline.steps import series
from crecida_analysis.messages import CrecidaError, Message
from tests.service.pipeline.small_network import FLOODS, floods_csv, set_up_clear_pass


def refuse(*_):
    raise CrecidaError("passing_fault", Message("It failed."))


def test_a_failed_fit_is_given_as_the_reason(bench, monkeypatch):
    bench.add_huites(dam=False)
    monkeypatch.setattr(series, "run", refuse)
    with pytest.raises(CrecidaError, match="It failed"):
        issue_report(bench.engine, bench.workspace, "huites")


def test_a_report_that_succeeds_closes_the_last_failure(bench, monkeypatch):
    bench.add_huites(dam=False)
    bench.settle('[reports]\nstations = "all"')
    with monkeypatch.context() as patch:
        patch.setattr(report, "run", refuse)
        assert [error.notice.code for error in bench.run(reports=True).errors] == ["passing_fault"]
    (path,), errors = issue_report(bench.engine, bench.workspace, "huites")
    assert path.exists()
    assert errors == []


def test_the_index_follows_a_dams_report_that_is_issued_on_demand(bench):
    set_up_clear_pass(bench)
    bench.run(reports=True)
    bench.write("data/rio.csv", floods_csv(FLOODS | {1998: (20000, 2000)}))
    (pdf,), _ = issue_report(bench.engine, bench.workspace, "presa")
    index = (bench.root / "reports/index.html").read_text(encoding="utf-8")
    assert pdf.name in index
    assert "Dams that do not pass: 1 of 1." in index


def test_the_tables_of_a_dam_say_how_firmly_it_passes(bench):
    set_up_clear_pass(bench)
    bench.run()
    bench.append("data/rio.csv", "rio,2010,much,30\n")
    (_, workbook), _ = issue_report(bench.engine, bench.workspace, "presa", tables="xlsx")
    rows = openpyxl.load_workbook(workbook)["scenarios"].values
    assert "Passed, but stale" in {cell for row in rows for cell in row}
