import json
import os
import shutil
import socket
import stat
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from crecida.store.server import binaries
from crecida.store.server.embedded import EmbeddedServer
from crecida_analysis.messages import CrecidaError
from tests.service.operations.harness import crecida, is_gone, query, scalar, wait_for

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root hands the server to another user")


@pytest.fixture
def root(reachable_path):
    folder = reachable_path / "Cuenca del Río Fuerte $HOME 'año' 100%"
    folder.mkdir()
    (folder / "crecida.toml").touch()
    return folder


def running(root):
    return EmbeddedServer(root).cluster().server()


def test_a_command_leaves_no_server_except_db_url(root):
    answer = crecida(root, "sql", "SELECT count(*) AS n FROM runs", "--json")
    assert (json.loads(answer.stdout), answer.stderr) == ([{"n": 0}], "")
    assert not running(root)

    url = crecida(root, "db", "url").stdout.strip()
    analyst = crecida(root, "db", "url", "--analyst").stdout.strip()
    crecida(root, "db", "upgrade")
    assert scalar(url, "SHOW listen_addresses") == "127.0.0.1"
    with psycopg.connect(analyst) as connection:
        assert connection.execute("SELECT count(*) FROM runs").fetchone() == (0,)
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(url, password="wrong")
    assert stat.S_IMODE((root / ".crecida/postgres/server.json").stat().st_mode) == 0o600

    assert "has stopped" in crecida(root, "db", "stop").stdout
    assert not running(root)
    assert "No embedded" in crecida(root, "db", "stop").stdout


def test_the_last_user_stops_it_even_when_terminated(root):
    script = (
        "import sys, pathlib; from crecida.settings.workspace import Workspace\n"
        "from crecida.store.database import open_database\n"
        "with open_database(Workspace(pathlib.Path(sys.argv[1]))) as d: print(d.url, flush=True);"
        " input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", script, root], **pipes) as first,
        subprocess.Popen([sys.executable, "-c", script, root], **pipes) as second,
    ):
        url = first.stdout.readline().strip()
        assert second.stdout.readline().strip() == url
        with pytest.raises(CrecidaError, match="Another Crecida command"):
            EmbeddedServer(root).stop()
        first.kill()
        first.wait()
        assert scalar(url, "SELECT 1") == 1
        second.terminate()
        second.wait()
    assert not running(root)


def test_it_recovers_from_a_kill_a_taken_port_and_a_copy(root):
    server = EmbeddedServer(root)
    with server.in_use() as url:
        query(url, "CREATE TABLE public.kept AS SELECT 7 AS n")
        postmaster = running(root)
        postmaster.kill()
        wait_for(lambda: is_gone(postmaster))
        assert server.ensure_running() == url
        assert scalar(url, "SELECT n FROM public.kept") == 7

    copy = shutil.copytree(root, root.with_name("copy"))
    with socket.create_server(("127.0.0.1", urlsplit(url).port)), server.in_use() as moved:
        assert moved != url
        query(moved, "UPDATE public.kept SET n = 8")
        with EmbeddedServer(copy).in_use() as copied:
            assert scalar(copied, "SELECT n FROM public.kept") == 7

    (root / ".crecida/postgres/server.json").write_text("{")
    with pytest.raises(CrecidaError, match=r"server\.json, which holds"), server.in_use():
        pass
    shutil.rmtree(root)


@as_root
def test_a_private_workspace_keeps_its_permissions_and_its_data(root, monkeypatch, caplog):
    monkeypatch.setattr(binaries, "SYSTEM_FOLDER", root.with_name("system"))
    root.chmod(0o700)
    with EmbeddedServer(root).in_use() as url:
        query(url, "CREATE TABLE public.kept AS SELECT 7 AS n")
    assert str(root.with_name("system")) in caplog.text
    assert stat.S_IMODE(root.stat().st_mode) == 0o700

    moved = root.rename(root.with_name("moved"))
    with EmbeddedServer(moved).in_use():
        pass
    copy = shutil.copytree(moved, root.with_name("copy"))
    with EmbeddedServer(copy).in_use() as url:
        query(url, "UPDATE public.kept SET n = n + 1")
        assert scalar(url, "SELECT n FROM public.kept") == 8
    with EmbeddedServer(moved).in_use() as url:
        assert scalar(url, "SELECT n FROM public.kept") == 7


@as_root
def test_programs_that_nobody_cannot_reach_are_copied(root, tmp_path, monkeypatch):
    installed = binaries.programs_folder(binaries.Account(0, 0)).parents[1]
    tmp_path.chmod(0o700)
    package = tmp_path / installed.name
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copytree(installed / "pginstall", package / "pginstall")
    package.with_suffix(".libs").symlink_to(installed.with_suffix(".libs"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(binaries, "SYSTEM_FOLDER", root.with_name("system"))
    with EmbeddedServer(root).in_use():
        assert Path(running(root).cmdline()[0]).is_relative_to(root.with_name("system"))


@as_root
def test_an_ordinary_user_runs_it_and_root_can_join(root):
    account = binaries.Account(54321, 54321)
    if not account.can_enter(Path(binaries.__file__).parent) or not account.can_enter(
        binaries.programs_folder(binaries.Account(0, 0))
    ):
        pytest.skip("the installation is private to root")
    script = (
        "import os, pwd, sys, pathlib, encodings.idna, psycopg\n"
        "from crecida.store.server.embedded import EmbeddedServer\n"
        "user = pwd.getpwnam('daemon'); os.chown(sys.argv[1], user.pw_uid, user.pw_gid)\n"
        "os.setgroups([]); os.setgid(user.pw_gid); os.setuid(user.pw_uid)\n"
        "with EmbeddedServer(pathlib.Path(sys.argv[1])).in_use() as url:\n"
        "    psycopg.connect(url).close()"
    )
    subprocess.run([sys.executable, "-c", script, root], check=True)
    with EmbeddedServer(root).in_use():
        assert running(root).username() == "daemon"
