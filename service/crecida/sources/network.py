"""The proxy and the certificate authorities that the environment gives for an address.

httpx reads the same variables, but all at once: one that it cannot use fails every request, even a
request that it has no bearing on.
"""

import os
import ssl
from contextlib import suppress
from importlib.util import find_spec
from ipaddress import ip_address, ip_network
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies

import httpx

from crecida.sources.deliveries import SourceError
from crecida.sources.secrets import Secrets
from crecida_analysis.messages import Message

_DEFAULT_PORTS = {"http": 80, "https": 443}
_LAST_PORT = 65_535


class Network(httpx.BaseTransport):
    """Sends each request directly or through its proxy."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets
        self._proxies = getproxies()
        self._transports: dict[tuple[str, str | None], httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        return self.transport(request.url).handle_request(request)

    def close(self) -> None:
        for transport in self._transports.values():
            transport.close()

    def proxy_variable(self, url: httpx.URL) -> str | None:
        """The name of the variable that holds the proxy of this address, if it has one."""
        if any(_exempts(entry.strip(), url) for entry in self._proxies.get("no", "").split(",")):
            return None
        kind = next((kind for kind in (url.scheme, "all") if self._proxies.get(kind)), None)
        return kind and f"{kind.upper()}_PROXY"

    def transport(self, url: httpx.URL) -> httpx.HTTPTransport:
        """Raises SourceError if the environment gives this address something unusable."""
        route = url.scheme, (variable := self.proxy_variable(url))
        if route not in self._transports:
            trusts_none = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            self._transports[route] = httpx.HTTPTransport(
                verify=_authorities() if url.scheme == "https" else trusts_none,
                proxy=self._proxy(variable) if variable else None,
            )
        return self._transports[route]

    def _proxy(self, variable: str) -> httpx.Proxy:
        """No message quotes the variable's value, which may hold a password."""
        address = self._proxies[variable.removesuffix("_PROXY").lower()].strip()
        try:
            proxy = httpx.Proxy(address if "://" in address else f"http://{address}")
        except (ValueError, httpx.InvalidURL):
            proxy = None
        if proxy is None or not proxy.url.host or not 0 <= (proxy.url.port or 0) <= _LAST_PORT:
            message = Message(
                "The environment variable {name} is not the address of a proxy. It should look"
                " like http://user:password@host:3128, or begin with https://, socks5:// or"
                " socks5h://. Nothing was removed.",
                name=variable,
            )
            raise SourceError("bad_proxy", message)
        if proxy.url.scheme.startswith("socks") and find_spec("socksio") is None:
            message = Message(
                "The environment variable {name} names a SOCKS proxy, which needs the package"
                " socksio. Install it with pip where Crecida is installed, or list the server in"
                " NO_PROXY. Nothing was removed.",
                name=variable,
            )
            raise SourceError("bad_proxy", message)
        self._secrets.add(proxy.auth[1] if proxy.auth else None)
        return proxy


def _exempts(entry: str, url: httpx.URL) -> bool:
    """Whether one entry of NO_PROXY covers the address. Names are not resolved."""
    if entry == "*":
        return True
    with suppress(ValueError):
        return ip_address(url.host) in ip_network(entry, strict=False)
    try:
        place = urlsplit(entry if "://" in entry else f"all://{entry}")
        name, port = (place.hostname or "").lstrip("*"), place.port
    except ValueError:
        return False  # a range of addresses, or nothing that could match
    if not name or place.scheme not in ("all", url.scheme):
        return False
    is_named = url.host == name or url.host.endswith("." + name.removeprefix("."))
    return is_named and port in (None, url.port or _DEFAULT_PORTS.get(url.scheme))


def _authorities() -> ssl.SSLContext:
    variable = "SSL_CERT_FILE" if os.environ.get("SSL_CERT_FILE") else "SSL_CERT_DIR"
    path = os.environ.get(variable, "")
    try:
        if variable == "SSL_CERT_DIR" and path:
            Path(path.split(os.pathsep)[0]).stat()  # OpenSSL would just trust nobody
        return httpx.create_ssl_context()
    except OSError as error:
        message = Message(
            "No certificates can be read from {path}, which the environment variable {name} names"
            " ({cause}). Nothing was removed. Point it at certificates in PEM form, or unset it.",
            name=variable,
            path=path,
            cause=getattr(error, "reason", None) or error.strerror or type(error).__name__,
        )
        raise SourceError("bad_certificates", message) from None
