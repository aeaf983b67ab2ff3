"""Whether cycles are succeeding, and the figures behind `/metrics`; both read from the database."""

from collections.abc import Iterator
from datetime import timedelta

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from crecida.operations.workers import queue
from crecida.pipeline.standings import count_standings
from crecida.settings.sections.operations import ServiceSettings
from crecida.store.results.standings import STANDINGS
from crecida_analysis.messages import Message

_STATE = text("""
    SELECT (SELECT status FROM crecida_store.run WHERE status IN ('succeeded', 'failed')
            ORDER BY id DESC LIMIT 1) AS last_outcome,
           now() - least((SELECT min(due_at) FROM crecida_store.tick WHERE finished_at IS NULL),
                         (SELECT min(next_due_at) FROM crecida_store.schedule)) AS overdue,
           EXISTS (SELECT FROM crecida_store.last_seen WHERE topic = 'cycle') AS failing
""")

_GAUGES = (
    (
        "last_success_timestamp_seconds",
        "When a cycle last succeeded.",
        "SELECT extract(epoch FROM max(finished_at)) FROM crecida.runs WHERE status = 'succeeded'",
    ),
    (
        "last_cycle_duration_seconds",
        "How long the last successful cycle took.",
        """SELECT extract(epoch FROM finished_at - started_at) FROM crecida.runs
           WHERE status = 'succeeded' ORDER BY id DESC LIMIT 1""",
    ),
    (
        "next_due_timestamp_seconds",
        "When a schedule is next due.",
        "SELECT extract(epoch FROM min(next_due_at)) FROM crecida.schedules",
    ),
    (
        "stale_results",
        "Results that wait to be refreshed, or could not be.",
        "SELECT count(*) FROM crecida.results WHERE stale",
    ),
    (
        "alerts_waiting",
        "Alerts that an address has yet to accept.",
        "SELECT count(*) FROM crecida.alerts WHERE waiting",
    ),
    ("database_bytes", "Size of the database.", "SELECT pg_database_size(current_database())"),
)


def trouble(engine: Engine, settings: ServiceSettings) -> Message | None:
    """Why the service is unhealthy. Findings do not count: a bad station stops no cycle."""
    try:
        with engine.connect() as connection:
            state = connection.execute(_STATE).one()
    except DBAPIError:
        return Message("The database is not available.")
    if state.failing or state.last_outcome == "failed":
        return Message("The last cycle failed.")
    if state.overdue and state.overdue > timedelta(minutes=settings.cycle_grace_min):
        minutes = state.overdue.total_seconds() / 60
        return Message(
            "A cycle was due {minutes:,.0f} min ago and has not succeeded.", minutes=minutes
        )
    return None


def metrics(engine: Engine, settings: ServiceSettings, *, healthy: bool) -> Iterator[Metric]:
    yield GaugeMetricFamily("crecida_healthy", "1 when /healthz answers 200.", int(healthy))
    try:
        with engine.connect() as connection:
            stored = list(_stored_metrics(connection, settings))
    except DBAPIError:
        stored = []
    yield GaugeMetricFamily(
        "crecida_database_up", "1 when the database answers.", int(bool(stored))
    )
    yield from stored


def _stored_metrics(connection: Connection, settings: ServiceSettings) -> Iterator[Metric]:
    def counts(view: str, column: str) -> dict[str, int]:
        query = f"SELECT {column}, count(*) FROM crecida.{view} GROUP BY 1"
        return {row[0]: row[1] for row in connection.execute(text(query))}

    for name, meaning, query in _GAUGES:
        if (value := connection.scalar(text(query))) is not None:
            yield GaugeMetricFamily(f"crecida_{name}", meaning, float(value))
    workers = queue.count_workers(connection, settings.worker_timeout_s)
    yield GaugeMetricFamily("crecida_workers", "Workers alive, on every machine.", workers)
    computed = connection.scalar(text("SELECT sum(results_computed) FROM crecida.runs"))
    yield CounterMetricFamily("crecida_results_computed", "Results computed.", computed or 0)
    yield _labelled(
        CounterMetricFamily("crecida_cycles", "Cycles that have ended.", labels=["status"]),
        ("succeeded", "failed", "interrupted"),
        counts("runs", "status"),
    )
    yield _labelled(
        GaugeMetricFamily("crecida_jobs", "Jobs in the queue.", labels=["status"]),
        ("todo", "doing"),
        queue.count_jobs(connection),
    )
    yield _labelled(
        GaugeMetricFamily("crecida_findings", "Open findings.", labels=["severity"]),
        ("error", "warning", "info"),
        counts("findings", "severity"),
    )
    yield _labelled(
        GaugeMetricFamily(
            "crecida_dams",
            "Dams, by their base scenario. Only clear passes are within_name.",
            labels=["verdict"],
        ),
        STANDINGS,
        count_standings(connection),
    )


def _labelled(
    family: CounterMetricFamily | GaugeMetricFamily, labels: tuple[str, ...], counts: dict[str, int]
) -> Metric:
    for label in labels:
        family.add_metric([label], counts.get(label, 0))
    return family
