import pytest

from crecida.operations.monitoring.alerts import Alerts
from crecida.pipeline.decisions.acknowledge import Choice, record_acknowledgement
from crecida.settings.model import Settings
from crecida.store.findings import Finding, open_findings, replace_findings
from crecida_analysis.messages import InputError, Message, Notice
from tests.service.operations.harness import alert_receiver

WHO = ("--by", "Engineer A", "--reason", "=<i>Not data</i>\x1b[2J")


def raise_findings(bench, *subjects, words="quiet", severity="warning"):
    notice = Notice(severity, "source_silent", Message("{cause}", cause=words))
    with bench.engine.begin() as connection:
        replace_findings(connection, "test", [Finding(subject, notice) for subject in subjects])


def acknowledge(bench, code="source_silent", *subjects, undo=False, reason="Known", **narrower):
    with bench.engine.begin() as connection:
        choice = Choice(code, subjects, **narrower)
        return record_acknowledgement(connection, choice, "Engineer A", reason, undo)


def listed(bench):
    with bench.engine.connect() as connection:
        found = open_findings(connection, acknowledged=False)
    return [each.subject for each in found if each.notice.code == "source_silent"]


def test_an_acknowledged_error_leaves_the_lists_and_still_fails_the_run(crecida, bench):
    error, count = bench.one("findings", severity="error"), len(bench.rows("findings"))
    opening = error.message[:40]
    assert f"[{error.code}]" in crecida("status").out
    assert crecida("acknowledge", error.code, *WHO).code == 2  # for no subject
    assert crecida("acknowledge", error.code, error.subject, *WHO).code == 0
    assert "already" in crecida("acknowledge", error.code, "--all", *WHO).out

    assert len(bench.rows("findings")) == count
    row = bench.one("findings", acknowledged=True)
    assert (row[:8], row.acknowledged_by, row.acknowledged_reason) == (error[:8], *WHO[1::2])
    status, run = crecida("status").out, crecida("run", "--workers", 1)
    assert "Findings: 1 error" in status
    assert (run.code, "Reports issued: 0" in run.out) == (1, True)
    for printed in (status, run.err):
        assert opening not in printed
        assert "not listed: 1." in printed
    summary = " ".join(bench.pages("network", "network"))
    assert "Errors: 1" in summary
    assert "Acknowledged findings" in summary
    assert "what could not be processed" not in summary
    assert "<i>Not" not in (bench.root / "reports/index.html").read_text()
    printed = crecida("acknowledge", "--list").out
    assert (opening in printed, "=<i>Not data</i> [2J" in printed) == (True, True)

    acknowledge(bench, error.code, undo=True)
    assert opening in crecida("status").out
    assert [row.action for row in bench.rows("acknowledgements")] == ["acknowledged", "undone"]


def test_a_refit_keeps_an_acknowledgement_and_the_dams_report_its_findings(bench):
    before = bench.rows("findings", subject="huites")
    for code in {row.code for row in before}:
        acknowledge(bench, code, "Huites")
    bench.edit("dams/huites.toml", "Río Fuerte", "Fuerte")
    bench.run(reports=True, force=True)
    after = bench.rows("findings", subject="huites")
    assert max(row.raised_at for row in after) > max(row.raised_at for row in before)
    assert [row.acknowledged for row in after] == [True] * len(before)
    assert len(bench.rows("reports", kind="dam")) == 2
    assert "Open findings, the most serious first" in " ".join(bench.pages("huites"))


def test_a_finding_returns_when_it_changes_or_comes_back_and_a_new_one_is_not_covered(bench):
    raise_findings(bench, "a", "b")
    assert len(acknowledge(bench)) == 2
    raise_findings(bench, "a", "b", "c")
    assert listed(bench) == ["c"]
    raise_findings(bench, "a", "c")
    raise_findings(bench, "a", "b", "c")
    assert listed(bench) == ["b", "c"]
    for change in ({"severity": "error"}, {"severity": "error", "words": "silent"}):
        raise_findings(bench, "a", **change)
        assert listed(bench) == ["a"]
        acknowledge(bench, "source_silent", "a")
        assert listed(bench) == []


@pytest.mark.parametrize(
    ("arguments", "more", "words"),
    [
        (["source_silen"], {}, 'Did you mean "source_silent"'),
        (["source_silent", "north", "nort"], {}, 'Did you mean "north"'),
        ([], {"variable": "peak"}, "None of these"),
        ([], {"containing": "%"}, "None of these"),
        ([], {"reason": " "}, "Say why"),
        ([], {"reason": "a\0"}, "NUL"),
    ],
)
def test_a_slip_is_refused_and_acknowledges_nothing(bench, arguments, more, words):
    raise_findings(bench, "north")
    with pytest.raises(InputError, match=words):
        acknowledge(bench, *arguments, **more)
    assert bench.rows("acknowledgements") == []


def test_an_alert_that_is_still_owed_is_dropped_once_its_finding_is_acknowledged(bench):
    raise_findings(bench, "a", "b")
    with alert_receiver() as receiver:
        settings = Settings.model_validate({"alerts": {"urls": [receiver.url]}})
        receiver.refusing = True
        Alerts(bench.engine).cycle_succeeded(settings)
        acknowledge(bench, "source_silent", "a")
        receiver.refusing = False
        Alerts(bench.engine).cycle_succeeded(settings)
    assert [alert["title"] for alert in receiver.received] == ["Crecida: Silent source: b"]
