"""Create, start and stop one PostgreSQL data folder."""

import shutil
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from crecida.store.server.binaries import MAJOR_VERSION, Account, programs_folder
from crecida_analysis.messages import CrecidaError, Message

USER = "crecida"
DATABASE = "crecida"

_LARGEST_LOG_BYTES = 1 << 20
_PATIENCE_S = 600.0  # recovery after a crash can be long
_OPTIONS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "max_connections": "300",
    "shared_buffers": "256MB",
    "work_mem": "32MB",
    # Containers give /dev/shm only 64 MB, and the workers already use every core.
    "dynamic_shared_memory_type": "mmap",
    "max_parallel_workers_per_gather": "0",
    "log_checkpoints": "off",
    "log_min_error_statement": "panic",
}


@dataclass(frozen=True)
class Cluster:
    folder: Path
    log: Path

    @property
    def exists(self) -> bool:
        return (self.folder / "PG_VERSION").exists()

    def create(self, password: str) -> None:
        """Made under another name and then renamed, so that it is there whole or not at all."""
        account = Account.for_cluster(self.folder)
        programs = programs_folder(account)
        draft = self.folder.with_name(self.folder.name + ".new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        account.take_over(draft)
        initdb: list[str | Path] = [programs / "initdb", "-D", draft, "-U", USER]
        _run(account, [*initdb, "--encoding=UTF8", "--locale=C", "--no-sync", "--auth=reject"])
        (draft / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        script = (
            f"ALTER ROLE {USER} PASSWORD '{password}'\n"
            f"CREATE DATABASE {DATABASE} STRATEGY FILE_COPY\n"
        )
        single_user = ["--single", "-F", "-c", "exit_on_error=on"]
        _run(account, [programs / "postgres", *single_user, "-D", draft, "postgres"], script)
        _run(account, [*initdb, "--sync-only"])
        draft.rename(self.folder)

    def start(self, port: int) -> None:
        self._check_version()
        account = Account.for_cluster(self.folder)
        account.take_over(self.folder)
        command: list[str | Path] = [programs_folder(account) / "postgres", "-D", self.folder]
        command += [f"--{name}={value}" for name, value in {**_OPTIONS, "port": port}.items()]
        if self.log.exists() and self.log.stat().st_size > _LARGEST_LOG_BYTES:
            self.log.replace(self.log.with_suffix(".old"))
        deadline = time.monotonic() + 15
        while True:
            # The file may name a process id that has been reused. PostgreSQL still refuses to
            # start, through its shared memory, while any process of the old server lives.
            (self.folder / "postmaster.pid").unlink(missing_ok=True)
            with self.log.open("ab") as log:
                written = log.tell()
                server = account.launch(command, log)
            try:
                if self.wait_until_ready(server):
                    return
            except BaseException:
                server.send_signal(signal.SIGINT)  # it may have no pid file yet to be stopped by
                raise
            said = self.log.read_bytes()[written:].decode(errors="replace")
            if "shared memory block" not in said or time.monotonic() > deadline:
                raise _failure(said)
            time.sleep(0.2)

    def wait_until_ready(self, launched: subprocess.Popen[bytes] | None = None) -> bool:
        """False when no server is running, or it exits instead."""
        deadline = time.monotonic() + _PATIENCE_S
        while launched.poll() is None if launched else self.server():
            if self._pid_file()[7:8] == ["ready"]:
                return True
            if time.monotonic() > deadline:
                raise _failure(self.log.read_text(errors="replace"))
            time.sleep(0.005)
        return False

    def stop(self) -> bool:
        """Whether there was a server to stop."""
        server = self.server()
        if server is None:
            return False
        with suppress(psutil.NoSuchProcess):
            for request in (signal.SIGINT, signal.SIGQUIT):  # a fast shutdown, then an immediate
                server.send_signal(request)
                deadline = time.monotonic() + 60
                while server.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                    time.sleep(0.005)
            with suppress(psutil.TimeoutExpired):
                server.wait(0)  # reaps it, if this process started it
        return True

    def server(self) -> psutil.Process | None:
        try:
            process = psutil.Process(int(self._pid_file()[0]))
            arguments = process.cmdline()
            ours = self.folder.samefile(arguments[arguments.index("-D") + 1])
        except (IndexError, ValueError, OSError, psutil.Error):
            return None
        return process if ours else None

    def _pid_file(self) -> list[str]:
        try:
            text = (self.folder / "postmaster.pid").read_text(errors="replace")
        except FileNotFoundError:
            return []
        return [line.strip() for line in text.splitlines()]

    def _check_version(self) -> None:
        found = (self.folder / "PG_VERSION").read_text().strip()
        if found != MAJOR_VERSION:
            raise CrecidaError(
                "embedded_version",
                Message(
                    "{folder} was made by PostgreSQL {found} and this Crecida embeds {expected}."
                    " Run `crecida db backup` with the release that made it, and restore the"
                    " backup into a new workspace.",
                    folder=str(self.folder),
                    found=found,
                    expected=MAJOR_VERSION,
                ),
            )


def _run(account: Account, command: list[str | Path], script: str = "") -> None:
    with account.launch(command, subprocess.PIPE, stdin=subprocess.PIPE) as process:
        said, _ = process.communicate(script.encode())
    if process.returncode:
        raise _failure(said.decode(errors="replace"))


def _failure(said: str) -> CrecidaError:
    return CrecidaError(
        "database_unavailable",
        Message(
            "The embedded database did not start. Check that the disk has room, or set"
            " CRECIDA_DATABASE_URL to a PostgreSQL server. PostgreSQL said: {said}",
            said=" ".join(said.strip().splitlines()[-4:]),
        ),
    )
