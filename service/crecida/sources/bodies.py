"""The body of a reply, unpacked and checked to its end.

httpx's own decoders accept a stream that is cut short, and stop after the first member of a gzip.
"""

import gzip
import io
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import httpx

from crecida.readers.files.limits import MAX_FILE_BYTES, MIB, check_bytes
from crecida.sources.deliveries import SourceError
from crecida.sources.retries import PassingError
from crecida_analysis.messages import Message

ACCEPTED_ENCODINGS = "gzip, deflate"
_PIECE_BYTES = 1024  # of packed data at a time, so that the size limit is met before memory ends
_COMPARED_BYTES = 64


class Wire:
    """Sees every read from a client's connections, through httpcore's `trace` extension.

    httpx times each read by itself, and a SOCKS greeting not at all; and it drops in silence
    whatever follows the announced length.
    """

    def __init__(self) -> None:
        self._deadline = 0.0
        self._tail = b""

    def start(self, timeout_s: float) -> None:
        self._deadline = time.monotonic() + timeout_s

    def trace(self, event: str, details: Mapping[str, Any]) -> None:
        if event.endswith((".connect_tcp.complete", ".start_tls.complete")):
            stream = details["return_value"]
            stream.read = self._watching(stream.read)

    def ends_with(self, body: bytes) -> bool:
        """Whether nothing but white space was seen after the body."""
        seen, end = self._tail.rstrip(), body[-2 * _COMPARED_BYTES :].rstrip()
        return seen.endswith(end) or end.endswith(seen)

    def _watching(self, read: Callable[[int, float], bytes]) -> Callable[..., bytes]:
        def watched(max_bytes: int, timeout: float | None = None) -> bytes:
            if (left_s := self._deadline - time.monotonic()) <= 0:
                raise httpx.ReadTimeout("the reply trickles in")
            data = read(max_bytes, left_s)
            self._tail = (self._tail + data[-_COMPARED_BYTES:])[-_COMPARED_BYTES:]
            return data

        return watched


def whole_body(response: httpx.Response, wire: Wire, location: str) -> bytes:
    announced = response.headers.get("Content-Length", "")
    if announced.isdecimal():
        check_bytes(location, int(announced), MAX_FILE_BYTES)
    body = _gathered(response.iter_raw(), location)
    if announced and "Transfer-Encoding" not in response.headers and not wire.ends_with(body):
        message = Message(
            "{address} sent more than the {size:,} bytes that it announced, so its reply would be"
            " cut short. Nothing was removed. The server's Content-Length must be corrected.",
            address=location,
            size=len(body),
        )
        raise SourceError("truncated_reply", message)
    for encoding in reversed(response.headers.get_list("Content-Encoding", split_commas=True)):
        # Other words, such as "identity" or a mistaken "UTF-8", name no compression.
        if body and (unpack := _UNPACKERS.get(encoding.lower())):
            try:
                body = _gathered(unpack(body), location)
            except (OSError, EOFError, zlib.error):
                message = Message(
                    "{address} sent a compressed reply ({encoding}) that is damaged or cut short."
                    " Nothing was removed.",
                    address=location,
                    encoding=encoding,
                )
                raise PassingError("truncated_reply", message) from None
        elif encoding.lower() in ("zstd", "compress"):
            message = Message(
                "{address} sent a reply compressed with {encoding}, which cannot be read. Nothing"
                " was removed. If the source's `headers` have Accept-Encoding, remove it.",
                address=location,
                encoding=encoding,
            )
            raise SourceError("bad_reply", message)
    return body


def _gathered(pieces: Iterator[bytes], location: str) -> bytes:
    whole = io.BytesIO()
    for piece in pieces:
        whole.write(piece)
        check_bytes(location, whole.tell(), MAX_FILE_BYTES)
    return whole.getvalue()


def _gunzipped(packed: bytes) -> Iterator[bytes]:
    with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
        while piece := stream.read(MIB):
            yield piece


def _inflated(packed: bytes) -> Iterator[bytes]:
    """With zlib's wrapper (RFC 1950) or, as some servers send it, without."""
    is_wrapped = packed[0] & 0x0F == zlib.DEFLATED and int.from_bytes(packed[:2]) % 31 == 0
    position = 0
    while position < len(packed):
        stream = zlib.decompressobj(zlib.MAX_WBITS if is_wrapped else -zlib.MAX_WBITS)
        while not stream.eof:
            if not (piece := packed[position : position + _PIECE_BYTES]):
                raise EOFError
            yield stream.decompress(piece)
            position += len(piece) - len(stream.unused_data)


def _unbrotlied(packed: bytes) -> Iterator[bytes]:
    """Sent only if a source's own headers ask for it. The package comes with WeasyPrint."""
    import brotli  # type: ignore[import-untyped]

    stream = brotli.Decompressor()
    try:
        for position in range(0, len(packed), _PIECE_BYTES):
            yield stream.process(packed[position : position + _PIECE_BYTES])
    except brotli.error as error:
        raise OSError from error
    if not stream.is_finished():
        raise EOFError


_UNPACKERS = {"gzip": _gunzipped, "x-gzip": _gunzipped, "deflate": _inflated, "br": _unbrotlied}
