"""Windows, simulated by hiding what Python has only on POSIX systems."""

import json
import subprocess
import sys

import pytest
import typer.main

from crecida.cli.app import app
from tests.releases.release import releases, scratch_copy

WORKING = (
    "--version",
    "--help",
    "run --help",
    "db backup --help",
    "init new",
    "read data/el-salto.csv",
    "fit data/el-salto.csv --replicates 20",
    "idf data/la-loma.csv --replicates 20",
    "route dams/la-angostura.toml --peak 1500 --volume 90",
    "verify",
)
ARGUMENTS = {
    "import": "data/el-salto.csv",
    "report": "la-angostura",
    "review": "la-angostura --by Ana --decision approved",
    "acknowledge": "trend el-salto --by Ana --reason known",
    "plot": "el-salto --output paper.png",
    "sql": "x",
    "joint": "el-salto 1 1",
    "sample": "el-salto",
    "db backup": "copy.zip",
    "db restore": "crecida.toml",
}
SCRIPT = """
import contextlib, io, json, os, signal, socket, sys, time, traceback, warnings

import psutil  # first, since here it would load its Linux half; on Windows it has another

for name in "fcntl pwd grp resource termios tty pty syslog readline weasyprint".split():
    sys.modules[name] = None
for module, names in {
    os: "fork geteuid getegid getuid getgid chown fchmod setsid killpg sched_getaffinity",
    signal: "SIGHUP SIGQUIT SIGKILL SIGALRM SIGTTOU SIGPIPE SIGUSR1 alarm setitimer",
    socket: "AF_UNIX",
    time: "tzset",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
# Text that is opened without an encoding would be read as Windows-1252.
warnings.filterwarnings("error", category=EncodingWarning, module="crecida")

from crecida.cli import main

ends = {}
for line in sys.argv[1:]:
    sys.argv, out, err = ["crecida", *line.split()], io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main()
        except SystemExit as end:
            code = end.code or 0
        except Exception:
            code = traceback.format_exc()
    ends[line] = code, out.getvalue(), err.getvalue()
print(json.dumps(ends))
"""


def other_commands(group=None, prefix=""):
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from other_commands(command, f"{prefix}{name} ")
        elif not any(line.split()[0] == prefix + name and "--help" not in line for line in WORKING):
            yield f"{prefix}{name} {ARGUMENTS.get(prefix + name, '')}".strip()


@pytest.fixture(scope="module")
def ends():
    """How each command ended, and the names that they added to the workspace."""
    command = [sys.executable, "-X", "warn_default_encoding", "-c", SCRIPT]
    with scratch_copy(releases()[0].folder / "workspace") as scratch:
        before = set(scratch.root.iterdir())
        printed = subprocess.check_output([*command, *WORKING, *other_commands()], cwd=scratch.root)
        return json.loads(printed), [path.name for path in set(scratch.root.iterdir()) - before]


@pytest.mark.parametrize("line", WORKING)
def test_what_needs_no_database_works(ends, line):
    code, out, err = ends[0][line]
    assert code == 0, err
    assert out


@pytest.mark.parametrize("line", list(other_commands()))
def test_any_other_command_says_what_to_do(ends, line):
    code, out, err = ends[0][line]
    assert (code, out) == (2, "")
    assert err.startswith("crecida: This command needs Linux, so run it")
    assert err.count(".") == err.count("\n") == 1


def test_a_refused_command_writes_nothing(ends):
    assert ends[1] == ["new"]
