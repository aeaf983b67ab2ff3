"""A reply is read to its end, or not at all."""

import gzip
import zlib

import brotli
import pytest

from tests.service.pipeline.ingest.agency import PEAKS, peaks_csv
from tests.service.pipeline.ingest.test_remote_sources import use_url
from tests.service.pipeline.ingest.web_server import Answer

TABLE = (peaks_csv(PEAKS) + "1998,2995\n").encode()
WHOLE = PEAKS | {1998: 2995}
HALF = TABLE.index(b"1994")
# At level 0 the text stands in the stream as it is, so that a cut can be put within a number.
GZIP, ZLIB = gzip.compress(TABLE, 0), zlib.compress(TABLE, 0)
RAW = ZLIB[2:-4]
MEMBERS = gzip.compress(TABLE[:HALF]) + gzip.compress(TABLE[HALF:], 0)


def cut(packed):
    return packed[: packed.index(b"2995") + 2]


def pulled(agency, server, body, encoding=None, **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    use_url(agency, server.url + "/rio.csv", "retries = 0")
    server.will_answer(Answer(body, headers={"Content-Encoding": encoding, **headers}))
    return "".join(str(failed.error) for failed in agency.pull().errors)


WHOLE_REPLIES = {
    "gzip": (GZIP, "gzip"),
    "two-members": (MEMBERS, "gzip"),
    "padded": (GZIP + bytes(8), "X-GZIP"),
    "deflate": (ZLIB, "deflate"),
    "raw-deflate": (RAW, "deflate"),
    "two-deflates": (zlib.compress(TABLE[:HALF]) + zlib.compress(TABLE[HALF:]), "deflate"),
    "twice": (gzip.compress(ZLIB), "deflate, gzip"),
    "brotli": (brotli.compress(TABLE), "br"),
    "mislabelled": (TABLE, "UTF-8"),
}
DAMAGED_REPLIES = {
    "gzip": (cut(GZIP), "gzip"),
    "no-checksum": (GZIP[:-8], "gzip"),
    "wrong-checksum": (GZIP.replace(b"2995", b"2095"), "gzip"),
    "second-member": (cut(MEMBERS), "gzip"),
    "deflate": (cut(ZLIB), "deflate"),
    "raw-deflate": (cut(RAW), "deflate"),
    "inner": (gzip.compress(cut(ZLIB)), "deflate, gzip"),
    "brotli": (brotli.compress(TABLE)[:-2], "br"),
}


@pytest.mark.parametrize("case", WHOLE_REPLIES)
def test_a_compressed_reply_is_read_to_its_end(agency, server, case):
    assert not pulled(agency, server, *WHOLE_REPLIES[case])
    assert agency.maxima("rio") == WHOLE


@pytest.mark.parametrize("case", DAMAGED_REPLIES)
def test_a_damaged_compressed_reply_stores_nothing(agency, server, case):
    error = pulled(agency, server, *DAMAGED_REPLIES[case])
    assert agency.maxima("rio") == {}
    assert "damaged or cut short" in error


def test_a_cut_stream_is_asked_for_again(agency, server):
    use_url(agency, server.url + "/rio.csv", "max_retry_wait_s = 0")
    headers = {"Content-Encoding": "gzip", "Content-Length": None}
    server.will_answer(Answer(cut(GZIP), headers=headers), Answer(GZIP, headers=headers))
    assert not agency.pull().errors
    assert agency.maxima("rio") == WHOLE


@pytest.mark.parametrize(
    ("body", "encoding", "length"),
    [
        (TABLE, None, len(TABLE) - 3),  # as when characters are counted instead of bytes
        (TABLE, None, HALF),
        (GZIP, "gzip", len(cut(GZIP))),
        (MEMBERS, "gzip", len(gzip.compress(TABLE[:HALF]))),
    ],
    ids=["in-a-number", "between-lines", "gzip", "between-members"],
)
def test_a_reply_longer_than_announced_stores_nothing(agency, server, body, encoding, length):
    error = pulled(agency, server, body, encoding, Content_Length=length)
    assert agency.maxima("rio") == {}
    assert f"more than the {length} bytes" in error


def test_a_line_end_after_the_announced_length_is_harmless(agency, server):
    assert not pulled(agency, server, TABLE + b"\r\n", Content_Length=len(TABLE))
    assert agency.maxima("rio") == WHOLE


def test_a_compressed_reply_is_held_to_the_size_limit(agency, server, monkeypatch):
    monkeypatch.setattr("crecida.sources.bodies.MAX_FILE_BYTES", 1 << 20)
    body = zlib.compress(TABLE + b"\n" * (2 << 20))
    assert "limit of 1 MiB" in pulled(agency, server, body, "deflate")
