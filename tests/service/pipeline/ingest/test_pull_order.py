"""A source with more addresses than its server will answer in one cycle."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.service.pipeline.ingest.agency import PEAKS, peaks_csv
from tests.service.pipeline.ingest.test_remote_sources import usgs_feature
from tests.service.pipeline.ingest.web_server import Answer

SITES = [f"0123456{number}" for number in range(6)]
OVER_QUOTA = Answer(status=429, headers={"Retry-After": 3600})


class Network:
    def __init__(self, kind, agency, server):
        self.agency, self.server, self.broken = agency, server, {}
        place = {"usgs": "base_url", "url": "url"}[kind] + f' = "{server.url}'
        place += '"' if kind == "usgs" else '/get?monitoring_location_id={station}"'
        agency.configure(f'[[source]]\nkind = "{kind}"\n{place}\nstations = {SITES}\nretries = 0')

    def pull(self, quota=100, refusal=OVER_QUOTA):
        """The numbers of the sites that were answered."""
        served = []

        def answer(request):
            site = dict(parse_qsl(urlsplit(request.path).query))["monitoring_location_id"]
            number = int(site[-1])
            if len(served) == quota:
                return refusal
            if number in self.broken:
                return self.broken[number]
            served.append(number)
            feature = usgs_feature(2000)
            feature["properties"]["monitoring_location_id"] = site
            return Answer(json.dumps({"features": [feature]}))

        self.server.answer = answer
        self.agency.pull()
        return served

    def held(self):
        return [number for number, site in enumerate(SITES) if self.agency.maxima(site)]


@pytest.fixture(params=["usgs", "url"])
def network(request, agency, server):
    return Network(request.param, agency, server)


@pytest.mark.parametrize(
    "refusal",
    [OVER_QUOTA, Answer(status=403), Answer(status=503, headers={"Retry-After": 3600})],
    ids=["429", "403", "503"],
)
def test_each_pull_goes_on_where_the_quota_ended_the_last(network, refusal):
    pulls = [network.pull(2, refusal) for _ in range(5)]
    assert pulls == [[0, 1], [2, 3], [4, 5], [0, 1], [2, 3]]
    assert network.held() == [0, 1, 2, 3, 4, 5]


def test_a_pull_with_no_quota_left_costs_no_site_its_turn(network):
    assert [network.pull(quota) for quota in (2, 0, 0, 2)] == [[0, 1], [], [], [2, 3]]


def test_a_site_that_was_not_asked_for_is_stale_and_not_gone(network, agency):
    network.pull()
    network.pull(quota=2)
    assert network.held() == [0, 1, 2, 3, 4, 5]
    assert not agency.findings("file_missing") and not agency.findings("value_withdrawn")
    stale = agency.rows("SELECT station FROM crecida.stations WHERE stale ORDER BY 1")
    assert stale == [(site,) for site in SITES[2:]]


def test_broken_addresses_do_not_block_those_behind_them(network):
    network.broken = dict.fromkeys((0, 1, 2), Answer(status=500))
    assert [network.pull() for _ in range(3)] == [[], [3, 4, 5], [3, 4, 5]]


def test_an_address_that_always_asks_for_a_pause_does_not_block_the_rest(network):
    network.broken = {0: Answer(status=503, headers={"Retry-After": 3600})}
    assert [network.pull() for _ in range(2)] == [[], [1, 2, 3, 4, 5]]


@pytest.mark.parametrize(
    "answer",
    [
        Answer(status=404),
        Answer(status=204),
        Answer('{"type":"FeatureCollection","features":[]}'),
        Answer(json.dumps({"features": [usgs_feature(2000)]})),
    ],
    ids=["404", "204", "no-features", "another-site"],
)
def test_a_site_that_the_server_has_lost_keeps_its_values(network, agency, answer):
    network.pull()
    network.broken = {3: answer}
    network.pull()
    assert network.held() == [0, 1, 2, 3, 4, 5]
    (error,) = agency.findings()
    assert SITES[3] in error


def test_a_usgs_page_must_have_the_features_that_it_announces(agency, server):
    agency.configure(f'[[source]]\nkind = "usgs"\nbase_url = "{server.url}"\nstations = ["1"]')
    server.will_answer(Answer(json.dumps({"features": [usgs_feature(2000)], "numberReturned": 2})))
    assert agency.pull().errors and not agency.stations()


def test_stations_in_a_parameter_that_looks_secret_are_kept_apart(agency, server):
    url = server.url + "/get?site_key={station}"
    agency.configure(f'[[source]]\nkind = "url"\nurl = "{url}"\nstations = ["a", "b"]')
    server.answer = lambda request: Answer(peaks_csv(PEAKS | {1998: ord(request.path[-1])}))
    for _ in range(2):
        assert not agency.pull().errors
        assert [agency.maxima(station).get(1998) for station in "ab"] == [97, 98]
