"""What the USGS says of a value is used or named."""

import pytest

from crecida.records import Flag
from tests.service.readers.formats.agency_fixtures import ogc_page
from tests.service.readers.reading_helpers import read

PEAK = {"water_year": 1913, "year": 1913, "month": 3, "day": 26, "value": "190000"}
DAY = {"statistic_id": "00003", "time": "2020-01-02", "value": "12.5"}


def said(reading):
    return {notice.code: str(notice.message) for notice in reading.notices}


@pytest.mark.parametrize("feature", [PEAK, DAY], ids=["peak", "day"])
def test_an_unknown_qualifier_is_named(feature):
    more = {"qualifier": ["ESTIMATED", "BACKWATER"], "approval_status": "Working"}
    assert said(read(ogc_page(feature | more)))["unknown_qualifier"].endswith("BACKWATER, Working.")


def test_a_known_qualifier_is_used():
    reading = read(ogc_page(PEAK | {"qualifier": ["OPPORTUNISTIC"], "peak_since": None}))
    assert reading.maxima[0].flags == Flag.OPPORTUNISTIC and not reading.notices


@pytest.mark.parametrize("since", [1828, "1828", "1828-01-01"])
def test_peak_since_is_named(since):
    notices = said(read(ogc_page(PEAK | {"peak_since": since})))
    assert "1913-03-26 is the highest since 1828" in notices["highest_since"]


def test_a_peak_since_that_is_no_year_is_named():
    assert (
        "settlement"
        in said(read(ogc_page(PEAK | {"peak_since": "settlement"})))["unknown_qualifier"]
    )


def test_a_flood_with_no_flow_is_named():
    notices = said(read(ogc_page(PEAK, {"water_year": 1881, "value": None})))
    assert "line 2: floods with no flow were left out: 1" in notices["stage_only"]


def test_a_second_statistic_of_the_stage_is_named():
    mean = DAY | {"parameter_code": "00065", "unit_of_measure": "ft"}
    page = ogc_page(mean, mean | {"time": "2020-01-03"}, mean | {"statistic_id": "00001"})
    assert "00065/00001" in said(read(page))["unused_parameter"]
