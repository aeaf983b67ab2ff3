import json
import socket
from datetime import UTC, datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from crecida.operations.monitoring.health import trouble
from crecida.operations.monitoring.http_server import Monitor
from crecida.operations.service import sources_due
from crecida.settings.model import Settings
from crecida.settings.sections.operations import ServiceSettings
from crecida.store.service.ticks import Tick
from tests.service.operations.harness import (
    Background,
    alert_receiver,
    crecida,
    is_gone,
    query,
    scalar,
    wait_for,
)
from tests.service.operations.network import add_year, is_working, make_network, write_settings


def metric(service, name, **labels):
    families = text_string_to_metric_families(service.get("/metrics")[1])
    samples = (sample for family in families for sample in family.samples)
    return next(s.value for s in samples if s.name == name and s.labels == labels)


def test_a_dropped_file_reaches_a_new_report_even_with_broken_settings(settled):
    root, url = settled.root, settled.url
    level = "SELECT design_level_m FROM dam_safety"
    level_before = scalar(url, level)
    with alert_receiver() as receiver:
        write_settings(root, more=f'[alerts]\nurls = ["{receiver.url}"]')
        with Background(root, "serve", "--workers", 1, url=url) as service:
            wait_for(lambda: service.events("cycle_done"))
            (root / "crecida.toml").write_text("[analisys]")
            add_year(root, peak_m3s=2500)
            wait_for(lambda: receiver.received)

            assert scalar(url, level) > level_before
            paths = query(
                url, "SELECT path FROM reports WHERE subject = 'presa' ORDER BY created_at"
            )
            assert len(paths) == 2
            assert (root / paths[-1][0]).read_bytes().startswith(b"%PDF")
            assert [alert["title"] for alert in receiver.received] == [
                "Crecida: Record flood at s0"
            ]
            errors = query(url, "SELECT code FROM findings WHERE severity = 'error'")
            assert errors == [("bad_settings",)]
            assert service.get("/healthz") == (200, '{"status": "ok"}\n')
            assert metric(service, "crecida_findings", severity="error") == 1
            assert metric(service, "crecida_dams", verdict="within_name") == 1
            assert metric(service, "crecida_workers") == 1

            helpers = service.helpers()
            assert service.stop() == 0
            assert all(map(is_gone, helpers))
    assert all("time" in json.loads(line) for line in service.lines)


def test_missed_ticks_run_once_and_a_failing_cycle_is_unhealthy_until_mended(settled):
    root, url = settled.root, settled.url
    query(
        url,
        """INSERT INTO crecida_store.schedule
        SELECT 'cycle', '0 2 1 1 *', t, t FROM make_timestamptz(
            extract(year FROM now() - interval '2 h')::int - 2, 1, 1, 2, 0, 0, 'UTC') t;
        ALTER TABLE crecida_store.target RENAME TO away""",
    )
    with alert_receiver() as receiver:
        yearly = 'cycle = "0 2 1 1 *"\nwatch_files = false'
        write_settings(root, schedule=yearly, more=f'[alerts]\nurls = ["{receiver.url}"]')
        with Background(root, "serve", "--workers", 0, url=url) as service:
            wait_for(lambda: len(service.events("cycle_error")) >= 2)
            assert service.get("/healthz")[0] == 503
            assert metric(service, "crecida_healthy") == 0
            query(url, "ALTER TABLE crecida_store.away RENAME TO target")
            wait_for(lambda: service.events("cycle_done"))
            assert service.get("/healthz")[0] == 200
    assert [alert["title"] for alert in receiver.received] == ["Crecida: A cycle failed"]
    assert query(url, "SELECT due_times, late_s > 2 * 365 * 86400 FROM ticks") == [(3, True)]
    succeeded = "SELECT count(*) FROM runs WHERE trigger = 'schedule' AND status = 'succeeded'"
    assert scalar(url, succeeded) == 1


def test_sigterm_in_mid_cycle_leaves_no_process_and_no_job(tmp_path, database_url):
    with Background(make_network(tmp_path), "run", "--workers", 1, url=database_url) as run:
        wait_for(lambda: is_working(database_url))
        helpers = run.helpers()
        assert run.stop() == 143
    assert helpers and all(map(is_gone, helpers))
    assert query(database_url, "SELECT status FROM runs") == [("interrupted",)]
    assert scalar(database_url, "SELECT count(*) FROM crecida_queue.procrastinate_jobs") == 0
    assert scalar(database_url, "SELECT count(*) FROM crecida_queue.procrastinate_workers") == 0


def test_an_idle_run_starts_no_worker_and_a_bad_file_makes_it_exit_1(settled):
    registered = "SELECT last_value FROM crecida_queue.procrastinate_workers_id_seq"
    before = scalar(settled.url, registered)
    done = crecida(settled.root, "run", url=settled.url)
    assert done.stdout == "Results computed: 0. Reports issued: 0.\n"
    assert scalar(settled.url, registered) == before

    (settled.root / "data/bad.csv").write_text("year,peak_m3s\n1990,many\n")
    done = crecida(settled.root, "run", "--no-reports", url=settled.url, exit_code=1)
    assert "bad.csv" in done.stderr


def test_an_overdue_cycle_is_unhealthy_after_the_grace(engine, database_url):
    assert trouble(engine, ServiceSettings()) is None
    query(
        database_url,
        "INSERT INTO crecida_store.tick (schedule, due_at, due_times)"
        " VALUES ('cycle', now() - interval '3 h', 1)",
    )
    assert "180 min ago" in str(trouble(engine, ServiceSettings()))
    assert trouble(engine, ServiceSettings(cycle_grace_min=240)) is None


def test_a_port_in_use_is_taken_when_it_frees(engine, caplog):
    with Monitor(engine) as monitor:
        with socket.create_server(("127.0.0.1", 0)) as rival:
            settings = ServiceSettings(port=rival.getsockname()[1])
            monitor.follow(settings)
            monitor.follow(settings)
        assert caplog.text.count("cannot listen") == 1
        monitor.follow(settings)
        socket.create_connection(("127.0.0.1", settings.port)).close()


@pytest.mark.parametrize(
    ("schedules", "pulled_before", "due"),
    [
        (["cycle"], {"web"}, ["data", "web"]),
        (["source:hourly"], {"web"}, ["hourly"]),
        (["files"], {"web"}, ["data"]),
        (["files"], set(), ["data", "web"]),
        (["cycle", "source:hourly"], {"web"}, None),
    ],
)
def test_a_source_with_a_schedule_is_pulled_on_that_alone(schedules, pulled_before, due):
    sources = [
        {"path": "data"},
        {"id": "web", "kind": "url", "url": "http://127.0.0.1/never-fetched.csv"},
        {"id": "hourly", "path": "telemetry", "schedule": "0 * * * *"},
    ]
    waiting = [Tick(0, name, datetime.now(UTC)) for name in schedules]
    assert sources_due(Settings.model_validate({"source": sources}), waiting, pulled_before) == due
