import gzip
import json
import logging
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import psycopg
import pytest

from crecida.pipeline.ingest.health import review_sources
from tests.service.pipeline.ingest.agency import PEAKS, peaks_csv
from tests.service.pipeline.ingest.web_server import Answer, serving

TABLE = peaks_csv(PEAKS)
SECRET = "s3cr3t-t0ken"


def use_url(agency, url, more=""):
    agency.configure(f'[[source]]\nkind = "url"\nid = "web"\nurl = "{url}"\n{more}')


def everything_said(agency, caplog):
    tables = ("finding", "source", "source_file", "annual_maximum")
    return caplog.text + str([agency.rows(f"SELECT * FROM crecida_store.{t}") for t in tables])


def test_a_pattern_fetches_each_station_and_then_only_what_changed(agency, server):
    def answer(request):
        if "gone" in request.path:
            return Answer(status=404)
        unchanged = request.headers["If-None-Match"] == '"v1"'
        return Answer(status=304) if unchanged else Answer(TABLE, headers={"ETag": '"v1"'})

    server.answer = answer
    use_url(agency, server.url + "/get?id={station}", 'stations = ["007", "gone", "Río A&B"]')
    assert "404 Not Found" in str(agency.pull().errors[0].error)
    assert agency.maxima("007") == agency.maxima("Río A&B") == PEAKS
    assert server.requests[2].path == "/get?id=R%C3%ADo%20A%26B"
    assert agency.pull().unchanged == 2
    assert len(server.requests) == 6  # a 404 is not retried


@pytest.mark.parametrize(
    "answer",
    [
        Answer("<!DOCTYPE html><html><body>Mantenimiento</body></html>"),
        Answer(""),
        Answer("year,peak_m3s\n"),
        Answer(TABLE[:-14], headers={"Content-Length": len(TABLE)}),
        Answer(TABLE[:-4], headers={"Content-Length": None}),
        Answer(peaks_csv(dict(list(PEAKS.items())[:4]))),
        Answer(gzip.compress(TABLE.encode())[:-20]),
        Answer(TABLE, headers={"Content-Length": 10**12}),
        Answer(TABLE, status=500),
        Answer(TABLE[:25], status=206),
        Answer(status=302, headers={"Location": "/rio.csv"}),
        Answer(TABLE, pause_s=0.05),
    ],
)
def test_a_bad_reply_deletes_nothing(agency, server, answer):
    use_url(agency, server.url + "/rio.csv")
    server.will_answer(Answer(TABLE))
    agency.pull()
    use_url(agency, server.url + "/rio.csv", "retries = 0\ntimeout_s = 1.0")
    server.will_answer(answer)
    assert len(agency.pull().errors) == 1
    assert agency.maxima("rio") == PEAKS
    assert server.url in agency.findings()[0]
    server.will_answer(Answer(TABLE))
    assert not agency.pull().errors and not agency.findings()


def test_a_row_removed_on_the_server_is_withdrawn(agency, server):
    use_url(agency, server.url + "/rio.csv")
    server.will_answer(Answer(TABLE), Answer(TABLE.replace("1993,298.0\n", "")))
    agency.pull()
    assert agency.pull().files[0].withdrawn == 1


def test_a_row_added_with_no_last_newline_is_no_truncation(agency, server):
    use_url(agency, server.url + "/rio.csv")
    cut = Answer(TABLE + "1998,1", headers={"Content-Length": None})
    server.will_answer(Answer(TABLE), Answer(TABLE + "1998,150"), cut)
    assert [bool(agency.pull().errors) for _ in range(3)] == [False, False, True]
    assert agency.maxima("rio")[1998] == 150


def test_retry_after_is_honoured(agency, server):
    use_url(agency, server.url + "/rio.csv")
    server.will_answer(Answer(status=429, headers={"Retry-After": 1}), Answer(TABLE))
    assert not agency.pull().errors
    first, second = server.requests
    assert second.received_at - first.received_at >= 1


@pytest.mark.parametrize("delay", ["7200", "Fri, 31 Dec 2100 23:59:59 GMT"])
def test_a_server_that_asks_for_a_long_pause_is_left_alone(agency, server, delay):
    use_url(agency, server.url + "/{station}.csv", 'stations = ["a", "b"]')
    server.will_answer(Answer(status=503, headers={"Retry-After": delay}))
    assert len(agency.pull().errors) == 2
    assert len(server.requests) == 1


def test_retries_are_bounded_and_a_long_outage_is_silence(agency, server):
    more = 'stations = ["a", "b", "c", "d", "e"]\nretries = 2\nmax_retry_wait_s = 0'
    use_url(agency, server.url + "/{station}.csv", more)
    server.will_answer(Answer(status=502))
    assert len(agency.pull().errors) == 5
    assert len(server.requests) == 3 * 3
    assert not agency.findings("source_silent")
    review_sources(agency.engine, agency.settings.source, datetime.now(UTC) + timedelta(days=4))
    assert "web has failed" in agency.findings("source_silent")[0]


def test_a_source_with_nothing_new_goes_silent(agency):
    agency.configure("[[source]]\nsilent_after_days = 10")
    agency.write("data/a.csv", TABLE)
    agency.pull()
    for days, expected in [(9, 0), (11, 1)]:
        later = datetime.now(UTC) + timedelta(days=days)
        review_sources(agency.engine, agency.settings.source, later)
        assert len(agency.findings("source_silent")) == expected


def test_secrets_reach_their_server_and_nothing_else(agency, server, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    headers = 'headers = { X-Token = "${AGENCY_TOKEN}" }\nretries = 0'
    use_url(agency, server.url + "/rio.csv?key=${AGENCY_TOKEN}", headers)
    monkeypatch.delenv("AGENCY_TOKEN", raising=False)
    assert "AGENCY_TOKEN is not set" in str(agency.pull().errors[0].error)
    monkeypatch.setenv("AGENCY_TOKEN", SECRET)
    with serving() as mirror:
        mirror.will_answer(Answer(TABLE))
        moved = Answer(status=302, headers={"Location": mirror.url + "/copy.csv"})
        server.will_answer(moved, Answer(f"year,peak_m3s\n1990,{SECRET}\n"))
        assert not agency.pull().errors
    assert agency.pull().errors
    assert server.requests[0].headers["X-Token"] == SECRET
    assert server.requests[0].path.endswith(SECRET)
    assert "X-Token" not in mirror.requests[0].headers
    assert SECRET not in everything_said(agency, caplog)


def test_a_secret_written_into_the_address_is_not_stored(agency, server, caplog):
    url = server.url.replace("//", f"//ana:{SECRET}@") + f"/rio.csv?api_key={SECRET}"
    use_url(agency, url)
    server.will_answer(Answer(TABLE))
    agency.pull()
    assert server.requests[0].headers["Authorization"].startswith("Basic ")
    assert agency.maxima("rio") == PEAKS
    assert SECRET not in everything_said(agency, caplog)


def usgs_feature(water_year):
    properties = {"monitoring_location_id": "USGS-01234567", "parameter_code": "00060"}
    properties |= {"time": f"{water_year - 1}-11-05", "water_year": water_year}
    properties |= {"year": water_year - 1, "month": 11, "day": 5, "qualifier": None}
    properties |= {"value": str(water_year - 1000), "unit_of_measure": "ft^3/s"}
    return {"type": "Feature", "id": str(water_year), "geometry": None, "properties": properties}


def usgs_pages(next_root, second_page=None):
    def answer(request):
        start = int(dict(parse_qsl(urlsplit(request.path).query)).get("cursor", 0))
        if start and second_page:
            return second_page
        features = [usgs_feature(year) for year in range(2000, 2005)[start : start + 2]]
        links = [{"rel": "next", "href": f"{next_root}/next?cursor={start + 2}"}]
        page = {"type": "FeatureCollection", "features": features, "links": links}
        return Answer(json.dumps(page | {"timeStamp": str(request.received_at)}))

    return answer


@pytest.fixture
def usgs(agency, server, monkeypatch):
    monkeypatch.setenv("USGS_KEY", SECRET)
    agency.configure(
        f'[[source]]\nkind = "usgs"\nbase_url = "{server.url}/v1"\nstations = ["01234567"]\n'
        'api_key = "${USGS_KEY}"\nretries = 0'
    )
    server.answer = usgs_pages(server.url)
    assert not agency.pull().errors
    return {year: pytest.approx((year - 1000) * 0.3048**3) for year in range(2000, 2005)}


def test_usgs_peaks_are_read_page_by_page(agency, server, usgs):
    assert agency.maxima("01234567") == usgs
    first = urlsplit(server.requests[0].path)
    assert first.path == "/v1/collections/peaks/items"
    wanted = {"monitoring_location_id": "USGS-01234567", "parameter_code": "00060"}
    assert wanted.items() <= dict(parse_qsl(first.query)).items()
    assert [request.headers["X-Api-Key"] for request in server.requests] == [SECRET] * 4
    assert agency.pull().unchanged == 1


@pytest.mark.parametrize("page", [Answer(status=500), Answer('{"features": ['), Answer("[]")])
def test_a_bad_usgs_page_deletes_nothing(agency, server, usgs, page):
    server.answer = usgs_pages(server.url, page)
    assert agency.pull().errors
    assert agency.maxima("01234567") == usgs


def test_a_next_page_on_another_server_is_not_followed(agency, server, usgs):
    with serving() as other:
        server.answer = usgs_pages(other.url)
        assert "another server" in str(agency.pull().errors[0].error)
    assert not other.requests


@pytest.fixture
def hydrometry(empty_database_url, monkeypatch):
    monkeypatch.setenv("AGENCY_DB", empty_database_url)
    with psycopg.connect(empty_database_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE gastos (clave text, anio integer, gasto numeric)")
        for row in [*PEAKS.items(), (1998, None)]:
            connection.execute("INSERT INTO gastos VALUES ('0042', %s, %s)", row)
        yield connection


def use_query(agency, query, more=""):
    source = 'kind = "sql"\nid = "db"\nurl = "${AGENCY_DB}"\nretries = 0'
    agency.configure(f'[[source]]\n{source}\nquery = """{query}"""\n{more}')


QUERY = "SELECT clave AS station, anio AS year, gasto AS peak_m3s FROM gastos"


def test_a_query_is_read_like_a_table(agency, hydrometry):
    use_query(agency, QUERY + " WHERE clave LIKE '00%' AND clave <> ':x' ORDER BY anio::int;")
    assert not agency.pull().errors
    assert agency.pull().unchanged == 1
    hydrometry.execute("UPDATE gastos SET gasto = 1.5 WHERE anio = 1990")
    agency.pull()
    assert agency.maxima("0042") == PEAKS | {1990: 1.5}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        (QUERY + " WHERE false", "no rows"),
        (QUERY + "_old", "does not exist"),
        (QUERY + ", pg_sleep(20)", "timeout"),
        ("DELETE FROM gastos RETURNING *", "was not run"),
    ],
)
def test_a_failed_query_deletes_nothing_on_either_side(agency, hydrometry, query, cause):
    use_query(agency, QUERY)
    agency.pull()
    use_query(agency, query, "timeout_s = 1.0")
    assert cause in str(agency.pull().errors[0].error)
    assert agency.maxima("0042") == PEAKS
    assert hydrometry.execute("SELECT count(*) FROM gastos").fetchone() == (9,)


def test_a_wrong_password_is_not_repeated(agency, empty_database_url, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    address = f"postgresql://ana:{SECRET}@{empty_database_url.rpartition('@')[2]}"
    for url in (address, address.replace("://", ":/")):
        monkeypatch.setenv("AGENCY_DB", url)
        use_query(agency, QUERY)
        assert agency.pull().errors
        assert SECRET not in everything_said(agency, caplog)
