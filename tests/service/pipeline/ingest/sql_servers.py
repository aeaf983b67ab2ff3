"""An agency's own database, of each kind that a `sql` source opens read-only."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass
class Archive:
    """`connection` is its owner's, and commits each statement."""

    dialect: str
    url: str
    connection: object

    def run(self, statement):
        cursor = self.connection.cursor()
        cursor.execute(statement)
        return list(cursor.fetchall()) if cursor.description else None


def _program(*names):
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/libexec"])
    return next(filter(None, (shutil.which(name, path=path) for name in names)), None)


@contextmanager
def running_mysql():
    """A MariaDB or MySQL server in a temporary folder, with no network. Gives its socket."""
    if not (server := _program("mariadbd", "mysqld")):
        pytest.skip("neither MariaDB nor MySQL is installed")
    pymysql = pytest.importorskip("pymysql")
    with tempfile.TemporaryDirectory(prefix="crecida-test-") as name:
        socket, log = f"{name}/socket", Path(name, "log")
        options = ["--no-defaults", f"--datadir={name}/data", f"--tmpdir={name}"]
        options += ["--user=root"] if os.geteuid() == 0 else []
        if installer := _program("mariadb-install-db"):
            install = [installer, *options, "--auth-root-authentication-method=normal"]
        else:
            install = [server, *options, "--initialize-insecure"]
        subprocess.run(install, check=True, capture_output=True)
        options += ["--skip-networking", f"--socket={socket}", "--loose-mysqlx=OFF"]
        process = subprocess.Popen([server, *options, f"--log-error={log}"])
        try:
            for _ in range(1200):
                assert process.poll() is None, log.read_text()
                try:
                    pymysql.connect(unix_socket=socket, user="root").close()
                    break
                except pymysql.OperationalError:
                    time.sleep(0.1)
            yield socket
        finally:
            process.kill()
            process.wait()
