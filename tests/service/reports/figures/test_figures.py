"""No lettering leaves its figure or runs over other lettering."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import pytest

from crecida.reports.document import Figure
from crecida.reports.figures.dam_section import dam_section, spread
from crecida.reports.figures.records import probability_paper, records
from crecida.reports.figures.sheet import FONT_PT, paint, text_width_pt
from crecida.reports.outlines import outline
from crecida.reports.translation import Wording
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples

ENGLISH, SPANISH = Wording("en_US"), Wording("es_MX")


def box(label):
    width_pt = text_width_pt(label.text) * label.size_pt / FONT_PT
    return label.x_pt, label.x_pt + width_pt, label.y_pt - 0.7 * label.size_pt, label.y_pt


def faults(drawing):
    boxes = [(label.text, box(label)) for label in drawing.labels]
    for text, (left, right, top, bottom) in boxes:
        if left < -0.5 or right > drawing.width_pt + 0.5 or top < 0 or bottom > drawing.height_pt:
            yield f"{text} is outside"
    for (first, a), (second, b) in combinations(boxes, 2):
        if a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]:
            yield f"{first} overlaps {second}"


@pytest.mark.parametrize(
    "example", [examples.passing_dam, examples.historical_station, examples.recording_gauge]
)
def test_spanish_lettering_fits(example):
    figures = [b for b in outline(example(), SPANISH).blocks() if isinstance(b, Figure)]
    assert len(figures) >= 2
    for figure in figures:
        assert list(faults(paint(figure.painter, SPANISH))) == [], figure.caption


@pytest.mark.parametrize(
    "level_m", [268.0, 270.0, 271.0, 287.0, 290.0, 290.75, 292.19, 297.0, 340.0]
)
@pytest.mark.parametrize("parapet_m", [None, 292.0])
def test_the_section_names_every_level_wherever_the_water_is(level_m, parapet_m):
    content = examples.failing_dam()
    base = replace(
        content.assessment.base,
        design_level_m=level_m,
        design_level_low_m=level_m - 2,
        design_level_high_m=level_m + 3,
    )
    dam = replace(content.dam, parapet_level_m=parapet_m)
    assessment = replace(content.assessment, scenarios=(base,))
    drawing = paint(partial(dam_section, dam=dam, assessment=assessment, height_pt=135), SPANISH)
    assert list(faults(drawing)) == []
    lettering = " ".join(label.text for label in drawing.labels)
    for words in ("NAMO 270.00 m", "NAME 290.00 m", "Corona 290.75 m", f"diseño {level_m:.2f} m"):
        assert words in lettering


def test_labels_are_spread_no_more_than_needed():
    assert spread([10, 50, 50, 90], 10, 0, 100) == [10, 45, 55, 90]
    assert spread([99, 100], 10, 0, 100) == [90, 100]


@pytest.mark.parametrize(
    ("painter", "expected"),
    [
        (records, {"Below the perception threshold", "Left out of the fit"}),
        (records, {"Peak flow (m³/s)"}),
        (probability_paper, {"Perception threshold", "Alternative: without history", "90% band"}),
        (probability_paper, {"Peak flow, log scale (m³/s)"}),
    ],
)
def test_history_is_drawn(painter, expected):
    drawing = paint(partial(painter, all_series=examples.historical_station().series), ENGLISH)
    common = {"Historical flood", "Known within bounds", "Greater than"}
    assert expected | common <= {label.text for label in drawing.labels}


def test_a_record_scaled_by_a_pinned_trend_is_not_called_observed():
    (peak,) = examples.historical_station().series
    pinned = replace(peak.frequency, notices=(Notice("info", "trend_pinned", Message("none")),))
    painter = partial(probability_paper, all_series=[replace(peak, frequency=pinned)])
    lettering = {label.text for label in paint(painter, ENGLISH).labels}
    assert "Observed, scaled by the trend" in lettering
    assert "Observed" not in lettering
