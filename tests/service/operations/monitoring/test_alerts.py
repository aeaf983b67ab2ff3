import socket

import pytest

from crecida.operations.monitoring.alerts import Alerts
from crecida.settings.model import Settings
from crecida.store.database import create_engine
from crecida.store.findings import Finding, replace_findings
from crecida_analysis.messages import InputError, Message, Notice
from tests.service.operations.harness import alert_receiver, query


def settings_for(*receivers, language="en", **alerts):
    urls = [receiver.url for receiver in receivers]
    return Settings.model_validate(
        {"alerts": {"urls": urls, **alerts}, "agency": {"language": language}}
    )


def titles(receiver):
    return [alert["title"].removeprefix("Crecida: ") for alert in receiver.received]


def set_silence(engine, days):
    notice = Notice("warning", "source_silent", Message("{cause}", cause=f"{days} days"))
    with engine.begin() as connection:
        replace_findings(connection, "test", [Finding("sih", notice)] if days else [])


def test_a_verdict_is_sent_each_time_that_it_worsens_and_only_then(settled):
    engine = create_engine(settled.url)
    told = []
    with alert_receiver() as receiver:
        for verdict in (
            *("within_name", "exceeds_name", "exceeds_name", "overtops_crest"),
            *("exceeds_name", "within_name", "undetermined"),
        ):
            query(settled.url, "UPDATE crecida_store.dam_safety SET verdict = %s", verdict)
            Alerts(engine).cycle_succeeded(settings_for(receiver, language="es"))
            told.append(len(receiver.received))
    assert told == [0, 1, 1, 2, 2, 2, 3]
    assert "presa" in receiver.received[0]["title"]
    assert "Dictamen" in receiver.received[0]["message"]


def test_a_silence_is_one_alert_until_it_ends(engine):
    with alert_receiver() as receiver:
        for days in (3, 4, 5, 0, 3):
            set_silence(engine, days)
            Alerts(engine).cycle_succeeded(settings_for(receiver))
    assert titles(receiver) == ["Silent source: sih"] * 2


def test_an_address_that_was_down_is_told_later_and_the_others_once(engine, database_url):
    set_silence(engine, 3)
    with alert_receiver() as up, alert_receiver() as down:
        for down.refusing in (True, True, False, False):
            Alerts(engine).cycle_succeeded(settings_for(down, up))
            assert query(database_url, "SELECT waiting FROM alerts") == [(down.refusing,)]
    assert titles(up) == titles(down) == ["Silent source: sih"]


def test_events_that_are_not_wanted_are_recorded_and_not_sent(engine, database_url):
    set_silence(engine, 3)
    with alert_receiver() as receiver:
        Alerts(engine).cycle_succeeded(settings_for(receiver, events=["cycle_failed"]))
    assert receiver.received == []
    assert query(database_url, "SELECT event, waiting FROM alerts") == [("source_silent", False)]


def test_failures_in_a_row_are_one_alert_across_processes(engine, monkeypatch):
    with alert_receiver() as receiver:
        monkeypatch.setenv("CRECIDA_ALERT_URLS", receiver.url)
        for fails in (True, True, False, True):
            if fails:
                Alerts(engine).cycle_failed(settings_for(), "why")
            else:
                Alerts(engine).cycle_succeeded(settings_for())
    assert titles(receiver) == ["A cycle failed"] * 2


def test_a_failure_is_sent_once_when_the_database_is_what_failed():
    with alert_receiver() as receiver, socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        alerts = Alerts(create_engine(f"postgresql://127.0.0.1:{unlistening.getsockname()[1]}/d"))
        for _ in range(2):
            alerts.cycle_failed(settings_for(receiver), "why")
    assert titles(receiver) == ["A cycle failed"]


def test_a_bad_address_is_refused_without_being_repeated(engine, monkeypatch):
    monkeypatch.setenv("CRECIDA_ALERT_URLS", "nonsense://hunter2@127.0.0.1")
    with pytest.raises(InputError, match="number 1") as caught:
        Alerts(engine)
    assert "hunter2" not in str(caught.value)
