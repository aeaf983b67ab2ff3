import json
import math
import re
import subprocess
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from crecida.reports.content import DamLine, Finding, HouseStyle, SummaryContent
from crecida.reports.finding_codes import action_of, title_of
from crecida.reports.index.content import IndexContent, Place, Shape, StationLine
from crecida.reports.index.frame import HEIGHT, WIDTH, frame_of
from crecida.reports.index.geojson import geojson_files
from crecida.reports.index.map import network_map
from crecida.reports.index.outline import MOST_VERTICES, read_outline
from crecida.reports.render import render_index
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida.store.acknowledgements import Acknowledged
from crecida_analysis.messages import InputError, Message, Notice
from tests.service.reports import examples
from tests.service.reports.index.networks import nation
from tests.service.reports.phrases import ROOT

WORDS = Wording("en_US")
RING = [[-104, 20], [-100, 20], [-100, 24], [-104, 24], [-104, 20]]
POLYGON = {"type": "Polygon", "coordinates": [RING]}


def page_of(dams=(), index=None, style=examples.ENGLISH, **more):
    summary = SummaryContent(examples.issue("s"), tuple(dams), **more)
    return render_index(summary, style, index).data.decode()


def test_each_standing_has_its_own_mark_and_the_worst_is_on_top():
    dams = [
        DamLine("a", "", "overtops_crest"),
        DamLine("b", "", "within_name", stale=True),
        DamLine("c", "", "within_name"),
        DamLine("d", "", "within_name", reservations=("waves",)),
        DamLine("e", "", "exceeds_name"),
    ]
    index = IndexContent(dam_places=dict.fromkeys("abcd", Place(20, -100, of_station=True)))
    marks = re.findall(r"#mark-(\w+)", network_map(WORDS, dams, index).drawing)
    assert marks == ["within_name", "with_reservations", "stale_pass", "overtops_crest"]
    page = page_of(dams, index)
    assert "not on the map: 1." in page and "drawn at their station: 4." in page
    assert "There is no map" in page_of(dams)


def test_one_place_is_in_the_middle_even_at_a_pole():
    for place in (Place(4.6, -74.1), Place(90, 0), Place(0, 180)):
        assert frame_of([place], ()).point(place) == pytest.approx((WIDTH / 2, HEIGHT / 2))


def test_the_scale_holds_in_both_directions():
    """At 60°, a degree of longitude is half one of latitude, which is 60 nautical miles."""
    places = [Place(59.5, 10), Place(60.5, 10), Place(60, 9), Place(60, 11)]
    south, north, west, east = map(frame_of(places, ()).point, places)
    assert east[0] - west[0] == pytest.approx(south[1] - north[1])
    index = IndexContent([StationLine(str(n), place=place) for n, place in enumerate(places)])
    for units, degree in (("si", 60 * 1.852), ("us", 60 * 1.15078)):
        across = network_map(Wording("en_US", units=units), [], index).across
        assert across * (south[1] - north[1]) / WIDTH == pytest.approx(degree, rel=1e-3)


def test_places_and_an_outline_stay_together_across_the_antimeridian():
    west, east = Place(-17, 178), Place(-17, -179)
    ring = [[177, -18], [-178, -18], [-178, -16], [177, -16], [177, -18]]
    frame = frame_of([west, east], [Shape(True, [ring])])
    assert frame.longitude_deg % 360 == pytest.approx(179.5)
    xs = frame.line(ring)[:, 0]
    assert 0 < xs[0] < frame.point(west)[0] < frame.point(east)[0] < xs[1] < WIDTH


def test_a_longitude_without_its_sign_is_named_and_shrinks_nothing():
    near = {"a": Place(20, -100), "b": Place(24, -104), "c": Place(22, -99)}
    places = near | {"lost": Place(22, 102)}
    assert frame_of(list(places.values()), ()) == frame_of(list(near.values()), ())
    dams = [DamLine(name, "", "overtops_crest") for name in places]
    assert '"#dam-lost">lost</a> 22°N 102°E' in page_of(dams, IndexContent(dam_places=places))


def test_an_outline_elsewhere_is_said_to_be():
    index = IndexContent([StationLine("a", place=Place(4, -74))], outline=[Shape(True, [RING])])
    assert "lies outside this map" not in page_of(index=index)
    swapped = [Shape(True, [[[4, -74], [5, -74], [5, -73], [4, -74]]])]
    assert "lies outside this map" in page_of(index=replace(index, outline=swapped))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_kind_of_outline_is_read(encoding):
    geometries = [
        {"type": "MultiPolygon", "coordinates": [[[[*vertex, 0] for vertex in RING]]]},
        {"type": "GeometryCollection", "geometries": [POLYGON]},
        {"type": "LineString", "coordinates": RING[:2]},
        {"type": "Point", "coordinates": RING[0]},
        None,
    ]
    features = [{"type": "Feature", "geometry": g, "properties": {"n": "Río"}} for g in geometries]
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    area, line = Shape(True, [RING]), Shape(False, [RING[:2]])
    assert read_outline(text.encode(encoding)) == [area, area, line]


def test_a_large_outline_keeps_its_area():
    angles = np.linspace(0, math.tau, 100_000)
    ring = np.column_stack([5 * np.cos(angles) - 100, 5 * np.sin(angles) + 20]).tolist()
    (shape,) = read_outline(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    x, y = np.array(shape.lines[0]).T
    assert len(x) <= MOST_VERTICES
    assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == pytest.approx(25 * math.pi, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1 is not valid JSON"),
        ('{"type":\n"Polygon",', "line 2 is not valid JSON"),
        ("[1]", "structure"),
        ('{"type": "Topology"}', "structure"),
        ('{"type": "LineString", "coordinates": [[1, NaN], [2, 3]]}', "structure"),
        ('{"type": "Polygon", "coordinates": [[1, 2], [2, 3]]}', "structure"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no polygon and no line"),
        ('{"type": "LineString", "coordinates": [[486017, 2148700], [1, 2]]}', "486017, 2148700"),
        ('{"type": "LineString", "coordinates": [[20, -100], [21, -101]]}', "swapped"),
    ],
)
def test_a_bad_outline_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_outline(text.encode())


def test_us_units_convert_the_page_but_not_the_geojson():
    """10,000 cfs is 283.168 m³/s, and 1,000 ft is 304.8 m."""
    line = StationLine("a", variable="peak", value=283.168, band_low=141.584, band_high=566.337)
    dam = DamLine("d", "", "within_name", design_level_m=304.8, name_level_m=307.848)
    index, style = IndexContent([line]), HouseStyle(AgencySettings(units="us"))
    page = page_of([dam], index, style).replace("\N{NO-BREAK SPACE}", " ")
    for words in ("10,000 cfs", "5,000 – 20,000", "Design level (ft)", ">1,000.00", ">−10.00"):
        assert words in page
    files = geojson_files(SummaryContent(examples.issue("s")), index)
    assert '"peak_100yr_m3s":283.168' in files["stations.geojson"]


def test_geojson_has_longitude_first_and_no_level_that_is_unreal():
    dams = (
        DamLine("a", "", "overtops_crest", design_level_m=378.0, highest_credible_level_m=293.0),
        DamLine("b", "", "within_name", 100, 288.0, 290.0, overtopping_period_yr=math.inf),
    )
    index = IndexContent(dam_places={"a": Place(26.8, -108.4)})
    text = geojson_files(SummaryContent(examples.issue("s"), dams), index)["dams.geojson"]
    a, b = json.loads(text, parse_constant=pytest.fail)["features"]
    assert (a["geometry"], b["geometry"]) == (
        {"type": "Point", "coordinates": [-108.4, 26.8]},
        None,
    )
    assert (a["properties"]["design_level_m"], a["properties"]["far_over_crest"]) == (None, True)
    assert b["properties"]["over_name_m"] == -2
    assert '"design_return_period_yr":100.0' in text


def test_findings_have_titles_and_the_acknowledged_are_apart():
    def finding(subject):
        return Finding(subject, Notice("warning", "outline_unreadable", Message("{x}", x="why")))

    known = Acknowledged(finding("known"), "<i>me</i>", "<i>seen</i>", datetime.now(UTC))
    page = page_of(style=examples.SPANISH, findings=(finding("new"),), acknowledged=(known,))
    still_open, _, folded = page.partition('<details class="acknowledged">')
    spanish = Wording("es_MX")
    assert spanish.message(title_of("outline_unreadable")) in still_open
    assert spanish.message(action_of("outline_unreadable")) in re.sub("</?code>", "`", still_open)
    assert "<b>new</b>" in still_open and "<b>known</b>" not in still_open
    assert "<b>known</b>" in folded and "&lt;i&gt;seen" in folded and "<i>" not in page


def test_an_agencys_copy_of_the_first_releases_template_still_works():
    commit = json.loads((ROOT / "tests/releases/1.0.0/release.json").read_text())["commit"]
    command = ["git", "show", f"{commit}:templates/index.html"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    if shown.returncode:
        pytest.skip("the release is not in this copy's git history")
    summary, index = nation(12, 5, 30)
    page = render_index(summary, HouseStyle(overrides={"index.html": shown.stdout}), index)
    for words in (b"Presa El Ejemplo 11", b"<code>logo_format</code>", b'href="00004.pdf"'):
        assert words in page.data
