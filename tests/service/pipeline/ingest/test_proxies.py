"""Proxies and certificate authorities, as the environment gives them. All are on loopback."""

import base64
import logging
import os
import select
import shutil
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer

import httpx
import pytest

from tests.service.pipeline.ingest.agency import PEAKS, peaks_csv
from tests.service.pipeline.ingest.test_remote_sources import SECRET, TABLE, everything_said
from tests.service.pipeline.ingest.web_server import Answer, serving


@pytest.fixture
def fetch(agency, monkeypatch, caplog):
    """Pulls two addresses and then a folder, and gives the words of each error."""
    caplog.set_level(logging.DEBUG)
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)
    agency.write("data/rio.csv", peaks_csv(PEAKS))

    def pull(url, more="", **environment):
        source = f'kind = "url"\nurl = "{url}/{{station}}.csv"\nstations = ["a", "b"]\nretries = 0'
        agency.configure(f"[[source]]\n{source}\n{more}\n[[source]]")
        with monkeypatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, str(value))
            errors = [str(failed.error) for failed in agency.pull().errors]
        assert agency.maxima("rio") == PEAKS
        assert errors or agency.maxima("b") == PEAKS
        assert SECRET not in everything_said(agency, caplog)
        return errors

    return pull


@pytest.fixture
def origin(server):
    server.will_answer(Answer(TABLE))
    return server


@pytest.fixture
def proxy():
    with serving() as running:
        running.will_answer(Answer(TABLE))
        yield running


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """Of 127.0.0.1, and its own authority. The key is beside it."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    folder = tmp_path_factory.mktemp("authority")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out ca.pem"
    names = "-subj /CN=agency -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{command} {names}".split(), cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem"


@pytest.fixture
def secure(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, certificate.with_name("key.pem"))
    with serving(context) as running:
        running.will_answer(Answer(TABLE))
        yield running


@contextmanager
def tunnel_to(server):
    """A SOCKS 5 and CONNECT proxy that leads to one server, whichever is asked for."""

    class Handler(StreamRequestHandler):
        rbufsize = 0

        def handle(self):
            if self.rfile.read(1) == b"\5":
                self.rfile.read(self.rfile.read(1)[0])
                self.wfile.write(b"\5\0")
                self.rfile.read(10)
                self.wfile.write(b"\5\0\0\1" + bytes(6))
            else:
                while self.rfile.readline().strip():
                    pass
                self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            tunnel.uses += 1
            with socket.create_connection(server.server_address) as far:
                other = {far: self.request, self.request: far}
                while data := (end := select.select(list(other), [], [])[0][0]).recv(65536):
                    other[end].sendall(data)

    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as tunnel:
        tunnel.uses, tunnel.place = 0, f"127.0.0.1:{tunnel.server_address[1]}"
        threading.Thread(target=tunnel.serve_forever, args=(0.01,)).start()
        try:
            yield tunnel
        finally:
            tunnel.shutdown()


def test_a_proxy_is_given_its_password(fetch, origin, proxy):
    address = proxy.url.replace("//", f"//ana:{SECRET}@")
    assert not fetch(origin.url, HTTP_PROXY=address, NO_PROXY="fd00::/8")
    assert not origin.requests and proxy.requests[0].path == origin.url + "/a.csv"
    credentials = proxy.requests[0].headers["Proxy-Authorization"].split()[1]
    assert base64.b64decode(credentials).decode() == f"ana:{SECRET}"


def test_a_range_in_no_proxy_is_reached_directly(fetch, origin, proxy):
    assert not fetch(origin.url, HTTP_PROXY=proxy.url, NO_PROXY="fd00::/8, 127.0.0.0/8")
    assert not proxy.requests


@pytest.mark.parametrize(
    ("entry", "exempt", "proxied"),
    [
        ("agency.example", "https://gauges.agency.example", "https://noagency.example"),
        ("Agency.Example", "https://agency.example", "https://example"),
        (".agency.example", "https://gauges.agency.example", "https://agency.example"),
        ("*.agency.example", "https://gauges.agency.example", "https://agency.example"),
        ("agency.example:443", "https://agency.example", "https://agency.example:8443"),
        ("http://agency.example", "http://agency.example", "https://agency.example"),
        ("fd00::/8", "http://[fd12::1]", "http://[2001:db8::1]"),
        ("[::1]:80", "http://[::1]", "http://[::1]:81"),
        ("192.0.2.0/25", "http://192.0.2.7", "http://192.0.2.200"),
        ("[,<local>,a:b,,::1", "http://[::1]", "http://agency.example"),
    ],
)
def test_the_entries_of_no_proxy(monkeypatch, entry, exempt, proxied):
    from crecida.sources import network, secrets

    monkeypatch.setattr(network, "getproxies", lambda: {"all": "proxy.example", "no": entry})
    variable = network.Network(secrets.Secrets()).proxy_variable  # which connects to nothing
    assert (variable(httpx.URL(exempt)), variable(httpx.URL(proxied))) == (None, "ALL_PROXY")


def test_a_mistake_that_has_no_bearing_on_an_address_does_not_fail_it(fetch, origin, tmp_path):
    unusable = origin.url.replace("http", "socks4")
    assert not fetch(origin.url, NO_PROXY="fd00::/8")
    assert not fetch(origin.url, HTTPS_PROXY=unusable, SSL_CERT_FILE=tmp_path / "none.pem")
    assert not fetch(origin.url, ALL_PROXY=unusable, NO_PROXY="127.0.0.1")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("socks5://ana:{secret}@{place}", "needs the package socksio"),
        ("socks4://ana:{secret}@{place}", "not the address of a proxy"),
        ("http://ana:{secret}@{place}x", "not the address of a proxy"),
    ],
)
def test_an_unusable_proxy_is_one_error_and_is_not_bypassed(
    fetch, origin, proxy, monkeypatch, address, cause
):
    monkeypatch.setitem(sys.modules, "socksio", None)
    address = address.format(secret=SECRET, place=proxy.url.removeprefix("http://"))
    (error,) = fetch(origin.url, ALL_PROXY=address)
    assert "ALL_PROXY" in error and cause in error
    assert not origin.requests


def test_a_refusal_names_the_proxy(fetch, origin, proxy):
    proxy.will_answer(Answer(status=407))
    error, _ = fetch(origin.url, HTTP_PROXY=proxy.url.replace("//", f"//ana:{SECRET}@"))
    assert "(through the proxy in HTTP_PROXY) answered 407" in error


def test_a_socks_proxy(fetch, origin):
    pytest.importorskip("socksio")
    with tunnel_to(origin) as tunnel:
        assert not fetch(origin.url, ALL_PROXY=f"socks5://{tunnel.place}")
    assert tunnel.uses == 2
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"socks5://127.0.0.1:{mute.getsockname()[1]}"
        assert "no whole reply" in fetch(origin.url, "timeout_s = 0.2", ALL_PROXY=address)[0]


def test_an_agencys_own_authority(fetch, secure, certificate):
    error, _ = fetch(secure.url)
    assert "is not trusted" in error and "SSL_CERT_FILE" in error
    assert not fetch(secure.url, SSL_CERT_FILE=certificate)
    with tunnel_to(secure) as tunnel:
        assert not fetch(secure.url, SSL_CERT_FILE=certificate, HTTPS_PROXY=tunnel.place)
    assert tunnel.uses == 2


@pytest.mark.parametrize(
    ("variable", "name"),
    [("SSL_CERT_FILE", "none.pem"), ("SSL_CERT_FILE", "key.pem"), ("SSL_CERT_DIR", "none")],
)
def test_unreadable_certificates_are_one_error(fetch, secure, certificate, variable, name):
    (error,) = fetch(secure.url, **{variable: certificate.with_name(name)})
    assert variable in error and name in error
