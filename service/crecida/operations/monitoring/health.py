"""Whether cycles are succeeding, and the figures behind `/metrics`; both read from the database."""

from collections.abc import Iterator
from datetime import timedelta

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from crecida.settings.sections.operations import ServiceSettings
from crecida.store.results.overview.standings import STANDINGS, count_standings
from crecida.store.reviews import STATES, count_states, review_states
from crecida.store.service import queue
from crecida.store.service.status import count_by, cycle_state, service_figures
from crecida_analysis.messages import Message

_GAUGES = {
    "last_success_timestamp_seconds": "When a cycle last succeeded.",
    "last_cycle_duration_seconds": "How long the last successful cycle took.",
    "next_due_timestamp_seconds": "When a schedule is next due.",
    "stale_results": "Results that wait to be refreshed, or could not be.",
    "alerts_waiting": "Alerts that an address has yet to accept.",
    "database_bytes": "Size of the database.",
}


def trouble(engine: Engine, settings: ServiceSettings) -> Message | None:
    """Why the service is unhealthy. Findings do not count: a bad station stops no cycle."""
    try:
        with engine.connect() as connection:
            state = cycle_state(connection)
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
    figures = service_figures(connection)
    for name, meaning in _GAUGES.items():
        if (value := figures[name]) is not None:
            yield GaugeMetricFamily(f"crecida_{name}", meaning, float(value))
    workers = queue.count_workers(connection, settings.worker_timeout_s)
    yield GaugeMetricFamily("crecida_workers", "Workers alive, on every machine.", workers)
    computed = figures["results_computed"] or 0
    yield CounterMetricFamily("crecida_results_computed", "Results computed.", computed)
    yield _labelled(
        CounterMetricFamily("crecida_cycles", "Cycles that have ended.", labels=["status"]),
        ("succeeded", "failed", "interrupted"),
        count_by(connection, "runs", "status"),
    )
    yield _labelled(
        GaugeMetricFamily("crecida_jobs", "Jobs in the queue.", labels=["status"]),
        ("todo", "doing"),
        queue.count_jobs(connection),
    )
    yield _labelled(
        GaugeMetricFamily("crecida_findings", "Open findings.", labels=["severity"]),
        ("error", "warning", "info"),
        count_by(connection, "findings", "severity"),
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
    reviews = review_states(connection)
    yield _labelled(
        GaugeMetricFamily("crecida_reviews", "Dams with a report, by review.", labels=["state"]),
        STATES,
        count_states(reviews),
    )
    yield GaugeMetricFamily(
        "crecida_material_changes",
        "Dams that have changed materially since their approval.",
        sum(review.material for review in reviews.values()),
    )


def _labelled(
    family: CounterMetricFamily | GaugeMetricFamily, labels: tuple[str, ...], counts: dict[str, int]
) -> Metric:
    for label in labels:
        family.add_metric([label], counts.get(label, 0))
    return family
