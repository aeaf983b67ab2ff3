"""`report` when something that it needs fails."""

import pytest

from crecida.pipeline.issuing import report
from crecida.pipeline.on_demand.report import issue_report
from crecida.pipeline.steps import series
from crecida_analysis.messages import CrecidaError, Message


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
