import io
import json
import logging
import re
import subprocess
import sys

import pytest

from crecida.operations.logs import configure_logging
from crecida.operations.workers.progress import progress_bar
from crecida.pipeline.tasks import Task
from crecida_analysis.messages import InputError, Message
from tests.service.operations.harness import command, crecida, environment
from tests.service.workbench import command_line

logger = logging.getLogger("crecida.test")
HOSTILE = Message("{stage}: {count:,} to do.", stage="Río %s\x1b[2J", count=1200)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_service_logs_one_json_object_a_line(capsys):
    configure_logging(service=True)
    logger.error(HOSTILE, exc_info=ValueError("two\nlines"), extra={"event": "e", "run_id": 7})
    (line,) = capsys.readouterr().err.splitlines()
    record = json.loads(line)
    assert (record["level"], record["event"], record["run_id"]) == ("error", "e", 7)
    assert record["message"] == str(HOSTILE)
    assert "ValueError" in record["traceback"]


def test_a_command_logs_sentences_with_no_traceback_or_escape(capsys):
    configure_logging()
    logger.warning(HOSTILE, exc_info=ValueError())
    assert capsys.readouterr().err == "warning: Río %s [2J: 1,200 to do.\n"


def test_an_unknown_level_is_refused(monkeypatch):
    monkeypatch.setenv("CRECIDA_LOG_LEVEL", "loud")
    with pytest.raises(InputError, match="debug, info"):
        configure_logging()


def test_a_terminal_gets_a_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar([Task("dam", name) for name in "abc"]) as show_left:
        show_left(2)
    assert re.search(r"Routing floods.*1/3.*3/3", sys.stderr.getvalue(), re.DOTALL)


def test_json_on_a_terminal_has_no_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("CRECIDA_LOG_FORMAT", "json")
    configure_logging()
    with progress_bar([Task("dam", "a")]):
        pass
    assert json.loads(sys.stderr.getvalue())["event"] == "stage_started"


def test_with_json_logs_a_run_writes_no_plain_line_to_the_log(bench, database_url, monkeypatch):
    monkeypatch.setenv("CRECIDA_LOG_FORMAT", "json")
    bench.settle('[[pair]]\nid = "p"\nstations = ["a", "b"]\n')
    arguments = (bench.root, "run", "--no-reports")
    joined = subprocess.run(
        command(*arguments),
        env=environment(database_url),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    records = [json.loads(line) for line in joined.stdout.splitlines()]
    assert joined.returncode == 1
    assert ("p", "unknown_station") in [(r.get("subject"), r.get("code")) for r in records]
    assert (records[-1]["event"], records[-1]["results_computed"]) == ("cycle_done", 0)

    apart = crecida(*arguments, url=database_url, exit_code=1)
    assert apart.stdout == "Results computed: 0. Reports issued: 0.\n"
    assert all(json.loads(line) for line in apart.stderr.splitlines())


@pytest.mark.parametrize("name", ["run", "serve", "worker"])
def test_with_json_logs_a_refusal_is_a_record(tmp_path, monkeypatch, capsys, name):
    monkeypatch.setenv("CRECIDA_LOG_FORMAT", "json")
    finished = command_line(capsys, "--workspace", tmp_path, name)
    assert (finished.code, json.loads(finished.err)["code"]) == (2, "no_workspace")
