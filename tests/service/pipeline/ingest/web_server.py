"""A web server on loopback that answers as a test tells it to."""

import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Answer:
    """A header set to None is left out. `pause_s` comes before each byte of the body."""

    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    pause_s: float = 0


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.received_at = time.monotonic()
        self.server.requests.append(self)
        answer = self.server.answer(self)
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        self.send_response(answer.status)
        for name, value in {"Content-Length": len(body), **answer.headers}.items():
            if value is not None:
                self.send_header(name, str(value))
        with suppress(ConnectionError):
            self.end_headers()
            for part in [bytes([byte]) for byte in body] if answer.pause_s else [body]:
                time.sleep(answer.pause_s)
                self.wfile.write(part)

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    def __init__(self, tls):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.requests = []

    def will_answer(self, *answers):
        """In turn, and the last one from then on."""
        waiting = list(answers)
        self.answer = lambda _: waiting.pop(0) if len(waiting) > 1 else waiting[0]


@contextmanager
def serving(tls=None):
    with _Server(tls) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
