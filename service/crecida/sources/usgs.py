"""Annual peaks and daily mean flows from the USGS Water Data OGC API, page by page."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Any

import httpx

from crecida.readers import read_bytes
from crecida.readers.files.limits import MAX_JSON_BYTES, check_bytes
from crecida.settings.sections.sources import UsgsSource
from crecida.sources.deliveries import Delivery, Outcome, SourceError, Turns
from crecida.sources.secrets import Secrets
from crecida.sources.web import WebClient, same_server
from crecida_analysis.messages import Message

_DISCHARGE = {"parameter_code": "00060"}
_FILTERS = {"peaks": _DISCHARGE, "daily": _DISCHARGE | {"statistic_id": "00003"}}


def fetch_usgs(source: UsgsSource, turns: Turns) -> Iterator[Outcome]:
    """Each record is fetched whole: a query for what changed would not show what was removed."""
    secrets = Secrets()
    base_url = secrets.fill(source.base_url).rstrip("/")
    headers = {"X-Api-Key": source.api_key} if source.api_key else {}
    # Without the agency's prefix the API finds nothing.
    sites = dict.fromkeys(s.upper() if "-" in s else f"USGS-{s}" for s in source.stations)
    urls = {}
    for site in sites:
        for collection in source.collections:
            query = {"f": "json", "monitoring_location_id": site, **_FILTERS[collection]}
            query["limit"] = str(source.page_size)
            url = f"{base_url}/collections/{collection}/items?{httpx.QueryParams(query)}"
            urls[f"{site}/{collection}"] = url
    with closing(WebClient(source, secrets, headers)) as client:
        yield from client.in_turn(
            urls, turns, lambda url, location: _delivery(location, _features(client, url, location))
        )


def _delivery(location: str, features: Iterable[Any]) -> Delivery:
    """The features alone, in one order: pages come unordered and carry the time of the request."""
    texts = sorted(json.dumps(item, sort_keys=True, separators=(",", ":")) for item in features)
    body = ('{"type":"FeatureCollection","features":[' + ",\n".join(texts) + "]}").encode()
    sha256 = hashlib.sha256(body).hexdigest()
    return Delivery(location, sha256, sha256, partial(read_bytes, body, location, None))


def _features(client: WebClient, url: str, location: str) -> Iterator[Any]:
    visited, size = {url}, 0
    while True:
        body = client.get(url, location).body or b""
        check_bytes(location, size := size + len(body), MAX_JSON_BYTES)
        try:
            page = json.loads(body)
            features = list(page["features"])
            if page.get("numberReturned") not in (None, len(features)):
                raise ValueError("the page lacks features that it announces")
            links = [link["href"] for link in page.get("links") or () if link.get("rel") == "next"]
            following = httpx.URL(url).join(links[0]) if links and features else None
        except (ValueError, LookupError, TypeError, AttributeError, httpx.InvalidURL):
            message = Message(
                "{address} sent something other than a whole page of GeoJSON features. Nothing"
                " was removed.",
                address=location,
            )
            raise SourceError("bad_reply", message) from None
        yield from features
        if following is None:
            return
        if str(following) in visited or not same_server(httpx.URL(url), following):
            message = Message(
                "{address}: the link to the next page leads to another server or back to an"
                " earlier page, and was not followed. Nothing was removed.",
                address=location,
            )
            raise SourceError("bad_reply", message)
        visited.add(url := str(following))
