"""The HTTP server behind `/healthz` and `/metrics`."""

import json
import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from typing import Any

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector
from sqlalchemy import Engine

from crecida.operations.monitoring.health import metrics, trouble
from crecida.settings.sections.operations import ServiceSettings
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

_Reply = tuple[HTTPStatus, str, bytes]


class Monitor(Collector, AbstractContextManager["Monitor"]):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.failing = False  # what the service knows, when a full disk keeps it from recording it
        self._settings = ServiceSettings()
        self._server: _Server | None = None
        self._address: tuple[str, int] | None = None
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def __exit__(self, *_: object) -> None:
        self._close()

    def follow(self, settings: ServiceSettings) -> None:
        """Listen where the settings say. A port in use stops no cycle: it is tried at each call,
        so a second service on one machine takes it over when the first ends."""
        self._settings = settings
        address = (settings.host, settings.port)
        moved, self._address = address != self._address, address
        if moved:
            self._close()
        if self._server:
            return
        try:
            self._server = _Server(address, self._reply)
        except (OSError, UnicodeError) as error:
            if moved:
                message = Message(
                    "/healthz and /metrics cannot listen on {host} port {port}: {cause}. Cycles run"
                    " without them; set host and port in [service].",
                    host=settings.host,
                    port=settings.port,
                    cause=str(error),
                )
                logger.warning(message, extra={"event": "not_listening"})
            return
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        port = self._server.server_address[1]
        logger.info(
            Message(
                "/healthz and /metrics are on {host} port {port}.", host=settings.host, port=port
            ),
            extra={"event": "listening", "port": port},
        )

    def collect(self) -> Iterator[Metric]:
        return metrics(self._engine, self._settings, healthy=self._trouble() is None)

    def _trouble(self) -> Message | None:
        unrecorded = Message("The last cycle failed.") if self.failing else None
        return trouble(self._engine, self._settings) or unrecorded

    def _reply(self, path: str) -> _Reply:
        if path == "/metrics":
            kind = "text/plain; version=0.0.4; charset=utf-8"
            return HTTPStatus.OK, kind, generate_latest(self._registry)
        if path != "/healthz":
            return HTTPStatus.NOT_FOUND, "text/plain", b"Try /healthz or /metrics.\n"
        reason = self._trouble()
        body = {"status": "unhealthy", "reason": str(reason)} if reason else {"status": "ok"}
        status = HTTPStatus.SERVICE_UNAVAILABLE if reason else HTTPStatus.OK
        return status, "application/json", json.dumps(body).encode() + b"\n"

    def _close(self) -> None:
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None


class _Server(ThreadingHTTPServer):
    def __init__(self, address: tuple[str, int], reply: Callable[[str], _Reply]) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self.reply = reply
        super().__init__(address, _Handler)

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # without HTTPServer's look-up of the host's name

    def handle_error(self, request: Any, client_address: Any) -> None:
        logger.debug("A monitoring request failed.", exc_info=True)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        status, kind, body = self.server.reply(self.path.partition("?")[0])
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    do_HEAD = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """A probe every few seconds would drown the log."""
