"""A flood that the fits leave out still counts against a dam's pass."""

from datetime import date, timedelta

import pytest

from tests.service.pipeline.small_network import cycle, set_up_clear_pass

HEADING = "station,year,peak_m3s,volume_hm3,flags\n"
# 900 hm³ is 30 times what the reservoir holds, so it must let out nearly the peak, and at its NAME
# it lets out 3,200 m³/s.
GREAT = "9000,900"


def days(first, *flows):
    rows = (f"rio,{first + timedelta(day)},{flow}\n" for day, flow in enumerate(flows))
    return "station,date,flow_m3s\n" + "".join(rows)


@pytest.fixture
def bench(bench):
    set_up_clear_pass(bench)
    return bench


@pytest.mark.parametrize(
    ("year", "table"),
    [
        (2006, f"{HEADING}rio,2006,{GREAT},incomplete"),
        (1960, f"{HEADING}rio,1960,{GREAT},historic"),
        (1980, f"{HEADING}rio,1980,{GREAT},opportunistic"),
        (1961, "station,year,peak_m3s\nrio,1961,>9000"),
        (2007, "station,year,max_daily_m3s\nrio,2007,9000"),
        (2008, days(date(2008, 1, 1), 20, 9000, 4000, 50)),
        (date.today().year, days(date.today() - timedelta(2), 20, 30, 9000)),
    ],
    ids=["incomplete", "historic", "opportunistic", "bound", "daily", "gauge lost", "running"],
)
def test_one_that_exceeds_the_name_is_a_reservation(bench, year, table):
    bench.write("data/more.csv", table)
    cycle(bench)
    assert "observed_flood" in bench.one("dam_safety").reservations
    assert str(year) in bench.one("findings", code="observed_flood_exceeds_name").message


def test_the_first_page_names_it_until_an_engineer_excludes_it(bench):
    bench.write("data/more.csv", f"{HEADING}rio,1980,{GREAT},opportunistic")
    cycle(bench, reports=True)
    assert "the flood of 1980 would exceed the NAME" in bench.pages("presa")[0]
    bench.append("crecida.toml", '[[station.rio.exclude]]\nyear = 1980\nreason = "Another river"')
    cycle(bench)
    assert bench.one("dam_safety").standing == "within_name"


@pytest.mark.parametrize(("peak_m3s", "reservations"), [(1500, "warning"), (900, None)])
def test_one_that_the_dam_holds_matters_if_it_beats_the_record(bench, peak_m3s, reservations):
    bench.write("data/more.csv", f"{HEADING}rio,2006,{peak_m3s},40,incomplete")
    cycle(bench)
    assert bench.one("dam_safety").reservations == reservations
    assert len(bench.rows("findings", code="record_flood_left_out")) == bool(reservations)


def test_a_historic_flood_that_the_fit_uses_is_not_left_out(bench):
    bench.write("data/more.csv", f"{HEADING}rio,1960,1500,,historic")
    span = "from_year = 1900\nto_year = 1989\npeak_m3s = 1200"
    bench.append("crecida.toml", f"[[station.rio.threshold]]\n{span}")
    cycle(bench)
    assert bench.one("dam_safety").standing == "within_name"


def test_ordinary_days_of_the_running_year_assess_nothing_again(bench):
    first = date.today() - timedelta(3)
    bench.write("data/more.csv", days(first, 20, 30, 25))
    cycle(bench)
    bench.write("data/more.csv", days(first, 20, 30, 25, 700))
    assert bench.run().results_computed == 0
