"""A workspace's own PostgreSQL: started by the first process that needs it, stopped by the last.

Every user holds a shared lock on `users.lock`, which the system releases however the process
ends. Starting and stopping take turns through `control.lock`.
"""

import json
import logging
import os
import secrets
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO

from crecida.store.server.binaries import Account, system_folder
from crecida.store.server.cluster import DATABASE, USER, Cluster
from crecida_analysis.messages import CrecidaError, Message

with suppress(ImportError):  # on Windows, `fit` imports this module and never uses it
    import fcntl

logger = logging.getLogger(__name__)

# Below the ports that systems hand to outgoing connections, so a restart finds its port free.
_PORTS = range(20_000, 32_000)


@dataclass(frozen=True)
class _State:
    password: str
    port: int
    elsewhere: str | None = None
    """The data folder, when it cannot be in the workspace."""


class EmbeddedServer:
    def __init__(self, workspace_root: Path) -> None:
        self.folder = workspace_root.resolve() / ".crecida" / "postgres"
        self._state_file = self.folder / "server.json"
        self._keep_file = self.folder / "keep-running"

    @contextmanager
    def in_use(self) -> Iterator[str]:
        """The server's URL, good until the block ends."""
        with self._control():
            users = (self.folder / "users.lock").open("a")
            fcntl.flock(users, fcntl.LOCK_SH)
        with users:
            try:
                yield self.ensure_running(may_change_port=True)
            finally:
                if self.folder.exists():
                    with self._control():
                        if _is_last(users) and not self._keep_file.exists():
                            self._stop()
                        fcntl.flock(users, fcntl.LOCK_UN)

    def ensure_running(self, *, may_change_port: bool = False) -> str:
        with self._control():
            state = self._own_state()
            cluster = self._cluster(state)
            if not cluster.exists:
                cluster.create(state.password)
            if not cluster.wait_until_ready():
                if may_change_port:
                    self._keep_file.unlink(missing_ok=True)
                    if not _is_free(state.port):
                        state = self._save(replace(state, port=_free_port()))
                cluster.start(state.port)
        return f"postgresql://{USER}:{state.password}@127.0.0.1:{state.port}/{DATABASE}"

    def keep_running(self) -> None:
        """Leave the server up after its last user, until `stop`."""
        with self._control():
            self._keep_file.touch()

    def stop(self) -> bool:
        """Whether a server was running. Refuses to pull it from under another command."""
        if not self.folder.exists():
            return False
        with self._control(), (self.folder / "users.lock").open("a") as users:
            self._keep_file.unlink(missing_ok=True)
            if not _is_last(users):
                raise CrecidaError(
                    "database_in_use",
                    Message(
                        "Another Crecida command is using the embedded database, which will stop"
                        " when that command ends."
                    ),
                )
            return self._stop()

    def cluster(self) -> Cluster | None:
        state = _read_state(self._state_file)
        return self._cluster(state) if state else None

    def _stop(self) -> bool:
        state = _read_state(self._state_file)
        return state is not None and not self._is_copy(state) and self._cluster(state).stop()

    def _cluster(self, state: _State) -> Cluster:
        return Cluster(Path(state.elsewhere or self.folder / "data"), self.folder / "server.log")

    @contextmanager
    def _control(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with (self.folder / "control.lock").open("a") as control:
                fcntl.flock(control, fcntl.LOCK_EX)
                yield
        except OSError as error:
            raise CrecidaError(
                "database_unavailable",
                Message(
                    "The embedded database cannot use {path}: {cause}. Run Crecida as the user who"
                    " made the workspace, on a disk with room, or set CRECIDA_DATABASE_URL.",
                    path=str(error.filename or self.folder),
                    cause=error.strerror or str(error),
                ),
            ) from error

    def _own_state(self) -> _State:
        state = _read_state(self._state_file)
        inside = self.folder / "data"
        if state is None and inside.exists():
            raise _damaged(self._state_file)
        state = state or self._save(_State(secrets.token_hex(24), _free_port()))
        if state.elsewhere:
            return self._claim(state, Path(state.elsewhere))
        if Account.for_cluster(inside).can_enter(self.folder):
            return state
        return self._move_out(state)

    def _move_out(self, state: _State) -> _State:
        """Give this workspace a data folder of its own in the system's, with any data it has."""
        source = self._cluster(state)
        if source.server():
            raise CrecidaError(
                "database_in_use",
                Message(
                    "This workspace was copied or moved while its database in {folder} was"
                    " running. Run `crecida db stop` in the original, then try again.",
                    folder=str(source.folder),
                ),
            )
        target = system_folder("clusters") / secrets.token_hex(8)
        _owner_file(target).write_bytes(os.fsencode(self.folder))
        if source.exists:
            shutil.copytree(source.folder, target)
        moved = self._save(replace(state, elsewhere=str(target)))
        if source.exists and not state.elsewhere:
            shutil.rmtree(source.folder)
        if not source.exists:
            self._cluster(moved).create(state.password)
        logger.warning(
            Message(
                "PostgreSQL cannot run as root and the user nobody cannot reach this workspace, so"
                " its database is kept in {folder}. Use `crecida db backup` to copy it.",
                folder=str(target),
            )
        )
        return moved

    def _claim(self, state: _State, data: Path) -> _State:
        """A workspace that was moved keeps its data; a copy of one gets a copy."""
        owner = _owner_file(data)
        if not owner.exists():
            raise CrecidaError(
                "database_missing",
                Message(
                    "This workspace's database was kept in {folder}, which is gone. Delete {state}"
                    " to start an empty one, and then use `crecida db restore`.",
                    folder=str(data),
                    state=str(self.folder),
                ),
            )
        if self._is_copy(state):
            return self._move_out(state)
        if owner.read_bytes() != os.fsencode(self.folder):
            owner.write_bytes(os.fsencode(self.folder))
        return state

    def _is_copy(self, state: _State) -> bool:
        if not state.elsewhere or not (owner := _owner_file(Path(state.elsewhere))).exists():
            return False
        original = Path(os.fsdecode(owner.read_bytes()))
        theirs = _read_state(original / self._state_file.name)
        return (
            original != self.folder and theirs is not None and theirs.elsewhere == state.elsewhere
        )

    def _save(self, state: _State) -> _State:
        draft = self._state_file.with_suffix(".new")
        with open(draft, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            json.dump(asdict(state), file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._state_file)
        return state


def _read_state(path: Path) -> _State | None:
    try:
        return _State(**json.loads(path.read_bytes()))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError):
        raise _damaged(path) from None


def _damaged(path: Path) -> CrecidaError:
    return CrecidaError(
        "database_missing",
        Message(
            "{path}, which holds the embedded database's password, is missing or damaged. Put it"
            " back, or move its folder away and use `crecida db restore`.",
            path=str(path),
        ),
    )


def _owner_file(data: Path) -> Path:
    return data.with_suffix(".workspace")


def _is_last(users: IO[str]) -> bool:
    try:
        fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def _free_port() -> int:
    while not _is_free(port := secrets.choice(_PORTS)):
        pass
    return port
