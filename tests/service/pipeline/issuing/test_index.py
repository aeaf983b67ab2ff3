import json

import pytest
from sqlalchemy import text

from crecida.pipeline.issuing.index import gather_index
from crecida.reports.index.content import Place
from crecida.store.reviews import report_to_review, save_review
from tests.service.workbench import THESIS_MODEL, published_file

PLACE = "[station.huites]\nlatitude_deg = 26.84\nlongitude_deg = -108.37\n"
RING = [[-109, 26], [-108, 26], [-108, 27], [-109, 26]]
FILES = ("index.html", "dams.geojson", "stations.geojson")


def read(bench, name="index.html"):
    return (bench.root / "reports" / name).read_text(encoding="utf-8")


def only_feature(bench, name):
    (feature,) = json.loads(read(bench, f"{name}.geojson"))["features"]
    return feature


def gathered(bench):
    with bench.engine.connect() as connection:
        return gather_index(connection)


def writes(bench):
    with bench.engine.connect() as connection:
        rows = connection.execute(text("SELECT name, xmin::text FROM crecida_store.document")).all()
    return sorted(rows), [(bench.root / "reports" / name).stat().st_mtime_ns for name in FILES]


def test_the_page_follows_the_outline_and_the_reviews_and_an_idle_cycle_writes_nothing(bench):
    bench.add_huites(dam=False)
    bench.settle(PLACE + THESIS_MODEL)
    bench.write("dams/d.csv", "elevation_m,storage_hm3,outflow_m3s\n270,2400,0\n300,5100,160000\n")
    levels = "namo_level_m = 270\nname_level_m = 290\ncrest_level_m = 292\n"
    bench.write("dams/d.toml", f'station = "huites"\ncurve = "d.csv"\n{levels}')
    assert bench.run(reports=True).errors == ()
    dam, station = only_feature(bench, "dams"), only_feature(bench, "stations")["properties"]
    assert dam["geometry"]["coordinates"] == [-108.37, 26.84]
    assert (dam["properties"]["placed_at"], dam["properties"]["review"]) == ("station", "awaiting")
    design = bench.one("quantiles", variable="peak", return_period_yr=100)
    years = [row.year for row in bench.rows("annual_maxima", variable="peak")]
    assert station["peak_100yr_m3s"] == pytest.approx(design.value)
    assert (station["years"], station["last_year"]) == (len(years), max(years))

    bench.write("outline.geojson", json.dumps({"type": "Polygon", "coordinates": [RING]}))
    assert bench.run(reports=True).reports_issued == ()
    assert '<path class="area"' in read(bench)
    assert bench.one("reports", kind="network").path.removeprefix("reports/") in read(bench)
    bench.run(reports=True)
    before = writes(bench)
    bench.run(reports=True)
    assert writes(bench) == before
    (bench.root / "reports/dams.geojson").unlink()
    bench.run(reports=True)
    assert only_feature(bench, "dams") == dam

    with bench.engine.begin() as connection:
        save_review(connection, report_to_review(connection, "d"), "Reviewer", "approved", None)
    bench.run(reports=True)
    assert 'data-review="approved"' in read(bench)

    bench.edit("outline.geojson", "-108", "486017")
    assert bench.run(reports=True).errors == ()
    assert bench.one("findings", subject="outline.geojson").code == "outline_unreadable"
    assert '<path class="area"' not in read(bench) and "486017" in read(bench)

    (bench.root / "outline.geojson").unlink()
    bench.append("dams/d.toml", "latitude_deg = 26.9\nlongitude_deg = -108.4\n")
    bench.run()
    assert not bench.rows("findings", subject="outline.geojson")
    assert gathered(bench).dam_places == {"d": Place(26.9, -108.4)}


def test_a_station_with_no_result_moves_on_the_map(bench):
    bench.write("data/huites.csv", "year,peak_m3s\n1990,100\n1991,200\n")
    bench.settle(PLACE)
    bench.run(reports=True)
    bench.edit("crecida.toml", "26.84", "25.5")
    bench.run(reports=True)
    station = only_feature(bench, "stations")
    assert station["geometry"]["coordinates"] == [-108.37, 25.5]
    assert (station["properties"]["years"], station["properties"]["peak_100yr_m3s"]) == (2, None)


def test_rain_is_listed_by_the_design_curve_and_not_by_an_alternative(bench):
    bench.write("data/tapachula.csv", published_file("tapachula_rain_maxima.csv"))
    bench.run()
    (line,) = gathered(bench).stations
    at = {"duration_min": line.duration_min, "return_period_yr": 100}
    design = bench.one("idf_curves", chosen=True, **at)
    assert (line.variable, line.value) == ("rain", design.depth_mm)
    assert (line.band_low, line.band_high) == (design.band_low_mm, design.band_high_mm)
