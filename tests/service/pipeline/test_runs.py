import weakref

import pytest
from sqlalchemy import event, text

from crecida.pipeline.cycle import recorded_run
from crecida.pipeline.issuing.publish import write_whole
from crecida.store.locks import Lock, holding
from tests.service.operations.harness import query


def failed_run(bench, work, raising):
    with (
        pytest.raises(raising),
        holding(bench.engine, Lock.CYCLE),
        recorded_run(bench.engine, "manual"),
    ):
        work()
    return bench.one("runs")


def test_a_folder_that_cannot_be_written_is_recorded_with_its_path(bench):
    bench.write("reports", "A file in the folder's place stops even root.")
    run = failed_run(bench, lambda: write_whole(bench.workspace.reports / "a.pdf", b""), OSError)
    assert run.status == "failed"
    assert f"{bench.workspace.reports} cannot be used: File exists" in run.error


def test_a_crash_is_recorded_without_a_password_or_what_cannot_be_stored(bench):
    def crash():
        raise ValueError("postgresql://ana:hunter2@127.0.0.1/año \0 \udcff")

    run = failed_run(bench, crash, ValueError)
    assert "hunter2" not in run.error
    assert "ValueError" in run.error and "127.0.0.1/año" in run.error


def test_what_filled_the_memory_is_let_go_so_that_the_run_can_be_recorded(bench):
    class Hoard:
        pass

    held = weakref.WeakSet()

    def fill():
        held.add(hoard := Hoard())
        raise MemoryError(id(hoard))

    @event.listens_for(bench.engine, "before_cursor_execute")
    def needs_memory(*_):
        if held:
            raise MemoryError

    with pytest.raises(MemoryError), recorded_run(bench.engine, "manual"):
        fill()
    event.remove(bench.engine, "before_cursor_execute", needs_memory)
    assert bench.one("runs").status == "failed"
    assert "ran out of memory" in bench.one("runs").error


def test_a_run_whose_process_is_gone_is_not_shown_as_running(bench, database_url):
    with holding(bench.engine, Lock.CYCLE) as lock, recorded_run(bench.engine, "manual"):
        assert bench.one("runs").status == "running"
        backend = lock.scalar(text("SELECT pg_backend_pid()"))
        query(database_url, "SELECT pg_terminate_backend(%s, 60000)", backend)
        assert bench.one("runs").status == "interrupted"
