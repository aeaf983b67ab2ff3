import pytest

from tests.service.pipeline.ingest.agency import Agency
from tests.service.pipeline.ingest.sql_servers import running_mysql
from tests.service.pipeline.ingest.web_server import serving


@pytest.fixture
def agency(engine, tmp_path):
    return Agency(engine, tmp_path / "agencia ñ")


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def mysql_socket():
    with running_mysql() as socket:
        yield socket
