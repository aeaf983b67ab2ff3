"""A PostgreSQL of the test's own, run from the system's binaries as an agency would run it."""

import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest

from crecida.store.server.binaries import Account, programs_folder
from tests.service.operations.harness import query, wait_for

PROGRAMS = Path("/usr/lib/postgresql/15/bin")
PASSWORD = "only-for-tests"


def bundled_programs(release="pginstall"):
    """Those of the embedded server, or of a later PostgreSQL that the same package brings."""
    return programs_folder(Account.for_cluster(Path("/"))).parents[1] / release / "bin"


@contextmanager
def postgres_15(folder, namespace=None, address=""):
    """Gives the URL, by Unix socket, of a database whose owner is no superuser."""
    with postgres_server(folder, PROGRAMS, namespace, address) as administrator:
        query(administrator, f"CREATE ROLE agency LOGIN CREATEROLE PASSWORD '{PASSWORD}'")
        query(administrator, "CREATE DATABASE floods OWNER agency")
        yield login(administrator, "agency", "floods")


def login(url, user, database):
    return f"postgresql://{user}@{url.partition('@')[2].rpartition('/')[0]}/{database}"


@contextmanager
def postgres_server(folder, programs, namespace=None, address=""):
    """Gives the superuser's URL, by Unix socket. The server listens on the network only when given
    a namespace and an address in it."""
    if not (programs / "postgres").exists():
        pytest.skip(f"PostgreSQL is not installed in {programs}")
    data = folder / "postgres"
    data.mkdir(mode=0o700)
    account = Account.for_cluster(data)
    account.take_over(data)
    initdb = [programs / "initdb", "-D", data, "-U", "postgres", "-E", "UTF8", "--no-sync"]
    assert account.launch(initdb, subprocess.DEVNULL).wait() == 0
    (data / "pg_hba.conf").write_text("local all all trust\nhost all all samenet scram-sha-256\n")
    postgres = [programs / "postgres", "-D", data, "-k", data, "-h", address, "-F"]
    if namespace:
        as_user = ["setpriv", f"--reuid={account.uid}", f"--regid={account.gid}", "--clear-groups"]
        command = ["ip", "netns", "exec", namespace, *as_user, *postgres]
        server = subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd="/")
    else:
        server = account.launch(postgres, subprocess.DEVNULL)
    try:
        socket = quote(str(data), safe="")
        administrator = f"postgresql://postgres@{socket}/postgres"
        wait_for(lambda: query(administrator, "SELECT 1"), 60)
        yield administrator
    finally:
        server.send_signal(signal.SIGQUIT)
        server.wait()
