"""HTTP with time limits, size limits and retries, which never logs or forwards a secret."""

import logging
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial

import httpx

from crecida import __version__
from crecida.settings.sections.sources import RemoteSource
from crecida.sources.bodies import ACCEPTED_ENCODINGS, Wire, whole_body
from crecida.sources.deliveries import Failure, Outcome, SourceError, Turns
from crecida.sources.network import Network
from crecida.sources.retries import PassingError, with_retries
from crecida.sources.secrets import Secrets
from crecida_analysis.messages import CrecidaError, Message

_HEADERS = {"User-Agent": f"crecida/{__version__}", "Accept-Encoding": ACCEPTED_ENCODINGS}
_MAX_REDIRECTS = 5
_PASSING_STATUSES = frozenset({408, 425, 429, 500, 502, 503, 504})
_QUOTA_STATUSES = frozenset({403, 429})
# After this many addresses in a row fail so, the server is down and the rest are not tried.
_MAX_FAILURES_IN_A_ROW = 3
_NEVER = datetime.min.replace(tzinfo=UTC)

# These log each address in full, query string and all.
logging.getLogger("httpx").setLevel(logging.WARNING)
logging.getLogger("httpcore").setLevel(logging.WARNING)


@dataclass(frozen=True)
class Reply:
    """`body` is None when the server says that the copy held is still current."""

    body: bytes | None
    headers: httpx.Headers

    @property
    def is_framed(self) -> bool:
        """Whether a dropped connection would have been told from the end of the body."""
        return "Content-Length" in self.headers or "Transfer-Encoding" in self.headers


class WebClient:
    """`headers` go only to the server that was asked, never to one that it redirects to."""

    def __init__(self, source: RemoteSource, secrets: Secrets, headers: Mapping[str, str]) -> None:
        self._source = source
        self._secrets = secrets
        self._headers = {name: secrets.fill(value) for name, value in headers.items()}
        self._network = Network(secrets)
        self._client = httpx.Client(
            timeout=source.timeout_s, headers=_HEADERS, transport=self._network, trust_env=False
        )
        self._wire = Wire()
        self._failures_in_a_row = 0
        self._last_status: int | None = None
        self._has_answered = False

    def close(self) -> None:
        self._client.close()

    def in_turn(
        self, urls: Mapping[str, str], turns: Turns, fetch: Callable[[str, str], Outcome]
    ) -> Iterator[Outcome]:
        """An outcome of `fetch(url, location)` for every location, the longest unasked first.

        So a pull that a quota or an outage cuts short is taken up where it ended.
        """
        with suppress(httpx.InvalidURL, UnicodeError):
            # A mistake in the environment is one error of the source, not one for each address.
            self._network.transport(httpx.URL(next(iter(urls.values()))))
        for place, location in enumerate(sorted(urls, key=lambda name: turns.get(name, _NEVER))):
            if self._failures_in_a_row >= _MAX_FAILURES_IN_A_ROW:
                message = Message(
                    "{address} was not tried, since the server is failing or asks for a pause.",
                    address=location,
                )
                yield Failure(location, SourceError("not_tried", message), postponed=True)
                continue
            try:
                yield fetch(urls[location], location)
            except CrecidaError as error:
                yield Failure(location, error, self._is_postponed(error, is_first=place == 0))

    def _is_postponed(self, error: CrecidaError, *, is_first: bool) -> bool:
        """Whether the address keeps its place. One that would always block the others does not."""
        if self._last_status in _QUOTA_STATUSES:
            return not (is_first and self._has_answered)  # its pages alone exceed the quota
        return isinstance(error, PassingError) and bool(error.retry_after_s) and not is_first

    def get(self, url: str, location: str, conditions: Mapping[str, str] | None = None) -> Reply:
        """`location` is the name of the address in messages."""
        try:
            reply = with_retries(partial(self._try, url, location, conditions or {}), self._source)
        except PassingError as error:
            self._failures_in_a_row += _MAX_FAILURES_IN_A_ROW if error.retry_after_s else 1
            raise
        self._failures_in_a_row, self._has_answered = 0, True
        return reply

    def _try(self, url: str, location: str, conditions: Mapping[str, str]) -> Reply:
        self._wire.start(self._source.timeout_s)
        self._last_status = proxy = None
        try:
            first = target = httpx.URL(url)
            for _ in range(_MAX_REDIRECTS + 1):
                own = self._headers if same_server(first, target) else {}
                proxy = self._network.proxy_variable(target)
                with self._client.stream(
                    "GET",
                    target,
                    headers={**own, **conditions},
                    extensions={"trace": self._wire.trace},
                ) as response:
                    if response.next_request is None:
                        self._last_status = response.status_code
                        name = _named(location, proxy)
                        return _reply(response, self._wire, location, name, bool(conditions))
                    target = response.next_request.url
                    if same_server(first, target):
                        target = target.copy_with(userinfo=first.userinfo)
            raise httpx.TooManyRedirects(f"more than {_MAX_REDIRECTS} redirects")
        except CrecidaError:
            raise
        except Exception as error:  # not all are httpx's own: socksio's come through as they are
            raise self._failure(error, _named(location, proxy)) from None

    def _failure(self, error: Exception, name: str | Message) -> SourceError:
        if isinstance(error, httpx.TimeoutException):
            message = Message(
                "{address} gave no whole reply within {seconds:g} s. Nothing was removed.",
                address=name,
                seconds=self._source.timeout_s,
            )
            return PassingError("source_timeout", message)
        if distrust := _distrust(error):
            message = Message(
                "The certificate of {address} is not trusted: {cause}. Nothing was removed. If"
                " your agency has its own certificate authority, name its file in the environment"
                " variable SSL_CERT_FILE.",
                address=name,
                cause=self._secrets.hide(distrust.verify_message).rstrip("."),
            )
            return PassingError("source_unreachable", message)
        message = Message(
            "{address} could not be fetched: {cause}. Nothing was removed.",
            address=name,
            cause=self._secrets.hide(str(error)).rstrip(".") or type(error).__name__,
        )
        is_passing = isinstance(error, httpx.NetworkError | httpx.RemoteProtocolError)
        return (PassingError if is_passing else SourceError)("source_unreachable", message)


def same_server(first: httpx.URL, other: httpx.URL) -> bool:
    """The same origin, or the same host after an upgrade to HTTPS."""
    upgraded = (first.scheme, other.scheme, first.port) == ("http", "https", None)
    same_scheme = first.scheme == other.scheme or upgraded
    return same_scheme and (first.host, first.port) == (other.host, other.port)


def _named(location: str, proxy: str | None) -> str | Message:
    """The fault may be the proxy's, and whoever reads of it may not know that there is one."""
    if proxy is None:
        return location
    return Message("{address} (through the proxy in {name})", address=location, name=proxy)


def _distrust(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error


def _reply(
    response: httpx.Response, wire: Wire, location: str, name: str | Message, conditional: bool
) -> Reply:
    if response.status_code == httpx.codes.NOT_MODIFIED and conditional:
        return Reply(None, response.headers)
    if response.status_code != httpx.codes.OK:
        message = Message(
            "{address} answered {status} {phrase}. Nothing was removed.",
            address=name,
            status=response.status_code,
            phrase=httpx.codes.get_reason_phrase(response.status_code),
        )
        if response.status_code in _PASSING_STATUSES:
            asked_s = _retry_after_s(response.headers.get("Retry-After", ""))
            raise PassingError("source_refused", message, asked_s)
        raise SourceError("source_refused", message)
    body = whole_body(response, wire, location)
    start = body[:512].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if not body.strip():
        message = Message("{address} sent an empty reply. Nothing was removed.", address=location)
        raise SourceError("empty_reply", message)
    if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
        message = Message(
            "{address} sent a web page instead of data, perhaps an error or a login form. Nothing"
            " was removed.",
            address=location,
        )
        raise SourceError("html_reply", message)
    return Reply(body, response.headers)


def _retry_after_s(header: str) -> float | None:
    """RFC 9110, section 10.2.3: seconds, or a date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    moment = moment.replace(tzinfo=moment.tzinfo or UTC)
    return max(0.0, (moment - datetime.now(UTC)).total_seconds())
