"""The record of each cycle."""

from dataclasses import dataclass

from sqlalchemy import Connection, func, select

from crecida.store.results.tables import report, result, run


@dataclass
class RunRecord:
    """A row of `runs`; the counts are filled in when it ends."""

    id: int
    last_result_id: int
    last_report_id: int
    results_computed: int = 0
    reports_issued: tuple[str, ...] = ()


def start_run(connection: Connection, trigger: str) -> RunRecord:
    """The caller holds the cycle lock, so any run still marked as running has died."""
    connection.execute(run.update().where(run.c.status == "running").values(status="interrupted"))
    started = run.insert().values(status="running", trigger=trigger).returning(run.c.id)
    results, reports = (connection.scalar(select(func.max(t.c.id))) or 0 for t in (result, report))
    return RunRecord(connection.execute(started).scalar_one(), results, reports)


def finish_run(connection: Connection, record: RunRecord, status: str, error: str | None) -> None:
    computed = select(func.count()).where(result.c.id > record.last_result_id)
    issued = select(report.c.path).where(report.c.id > record.last_report_id)
    record.results_computed = connection.execute(computed).scalar_one()
    record.reports_issued = tuple(connection.scalars(issued.order_by(report.c.path)))
    counts = {
        "results_computed": record.results_computed,
        "reports_issued": len(record.reports_issued),
    }
    ended = run.update().values(status=status, error=error, finished_at=func.clock_timestamp())
    connection.execute(ended.where(run.c.id == record.id), counts)
