"""The files of deploy/, read by the programs that they are written for."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from crecida.store.admin.migrate import ensure_current
from crecida.store.admin.read_only import run_read_only
from crecida.store.database import create_engine
from crecida_analysis.messages import InputError
from tests.service.operations.external import PROGRAMS, bundled_programs, login, postgres_server
from tests.service.operations.harness import query, scalar

DEPLOY = Path(__file__).parents[3] / "deploy"
PLAIN_ENVIRONMENT = {"PATH": os.environ["PATH"]}
VERIFIER = "SELECT rolpassword FROM pg_authid WHERE rolname = 'crecida'"


@pytest.fixture(params=["15", "pginstall", "pginstall18"])
def server(request, reachable_path):
    """A new server's superuser, and a function that runs the script as someone."""
    programs = PROGRAMS if request.param == "15" else bundled_programs(request.param)
    with postgres_server(reachable_path, programs) as url:
        query(url, "CREATE ROLE admin LOGIN CREATEDB CREATEROLE")

        def create(user, password):
            script = ["-X", "-f", DEPLOY / "create-database.sql"]
            return subprocess.run(
                [programs / "psql", *script, login(url, user, "postgres")],
                env={"CRECIDA_PASSWORD": password} if password else {},
                capture_output=True,
                text=True,
            )

        yield url, create


def test_an_administrator_who_is_no_superuser_makes_the_database_twice(server):
    url, create = server
    first = create("admin", "it's one")
    assert (first.returncode, first.stderr) == (0, "")
    engine = create_engine(login(url, "crecida", "crecida"))
    ensure_current(engine)
    before = scalar(url, VERIFIER)

    second = create("admin", "two")
    assert (second.returncode, second.stderr) == (0, "")
    assert scalar(url, VERIFIER) not in (before, None)
    assert run_read_only(engine, "SELECT count(*) FROM runs").rows == [(0,)]
    with pytest.raises(InputError, match="permission denied"):
        run_read_only(engine, "SELECT * FROM crecida_store.document")
    engine.dispose()
    powers = "SELECT rolsuper OR rolcreaterole OR rolcreatedb FROM pg_roles WHERE rolname = %s"
    assert scalar(url, powers, "crecida") is False
    may = "SELECT has_table_privilege('crecida_analyst', 'crecida.runs', 'SELECT')"
    assert scalar(login(url, "postgres", "crecida"), may)


@pytest.mark.parametrize("server", ["pginstall"], indirect=True)
def test_a_superuser_is_stopped_only_by_no_password_or_anothers_database(server):
    url, create = server
    assert "Set CRECIDA_PASSWORD" in create("postgres", None).stderr
    query(url, "CREATE DATABASE crecida OWNER admin")
    refused = create("postgres", "one")
    assert refused.returncode and "has another owner" in refused.stderr
    assert query(url, VERIFIER) == []

    query(url, "DROP DATABASE crecida")
    query(url, "CREATE ROLE crecida_analyst")  # as another of Crecida's databases would have
    assert [create("postgres", "one").returncode for _ in range(2)] == [0, 0]
    may = "SELECT has_function_privilege('crecida_analyst', 'lo_create(oid)', 'EXECUTE')"
    assert not scalar(login(url, "postgres", "crecida"), may)


def compose_command():
    """Neither `version` nor `config` speaks to an engine."""
    for words in (["docker-compose"], ["docker", "compose"]):
        if shutil.which(words[0]):
            asked = subprocess.run([*words, "version", "--short"], capture_output=True, text=True)
            if asked.returncode == 0 and not asked.stdout.startswith("1."):
                return words
    pytest.skip("Docker Compose 2 is not installed")


def test_compose_gives_the_sources_variables_to_the_service_alone(tmp_path):
    shutil.copy(DEPLOY / "compose.yaml", tmp_path)
    (tmp_path / ".env").write_text(
        "POSTGRES_PASSWORD=root-secret\nCRECIDA_PASSWORD=own\nCRECIDA_WORKSPACE=/cuenca\n"
        "AGENCY_TOKEN=token\nCRECIDA_LOG_LEVEL=debug\n"
    )
    shown = subprocess.check_output(
        [*compose_command(), "config", "--format", "json"], cwd=tmp_path, env=PLAIN_ENVIRONMENT
    )
    services = json.loads(shown)["services"]
    service, worker = (services[name]["environment"] for name in ("service", "worker"))
    assert (service.get("AGENCY_TOKEN"), worker.get("AGENCY_TOKEN")) == ("token", None)
    assert (service["PGPASSWORD"], worker["CRECIDA_LOG_LEVEL"]) == ("own", "debug")
    assert [name for name in services if "root-secret" in str(services[name])] == ["database"]
