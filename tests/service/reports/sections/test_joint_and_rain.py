import pytest

from crecida.reports.document import Figure, Table
from crecida.reports.sections import joint, rain
from crecida.reports.translation import Wording
from crecida.reports.us_tables import us_table
from tests.service.reports import examples

TITLES = "Peak (m³/s)", "Volume (hm³)"


def tables(blocks):
    return {block.name: block for block in blocks if isinstance(block, Table)}


def test_the_short_form_exports_the_probabilities_and_draws_nothing():
    blocks = list(joint.event_blocks(Wording("en_US"), examples.station().joint, TITLES))
    assert not any(isinstance(block, Figure) for block in blocks)
    table = tables(blocks)["joint_probabilities"]
    assert (table.printed, len(table.rows)) == (False, 52)


def test_every_design_pair_has_the_period_of_its_row():
    analysis = examples.station().joint
    found = tables(joint.event_blocks(Wording("en_US"), analysis, TITLES, ("peak", "volume")))
    assert found["joint_probabilities"].printed
    assert len(found["design_pairs"].rows) == 15
    for row in found["design_pairs"].rows:
        period_yr, *values = (cell.data[0] for cell in row.cells)
        for at, kind in enumerate(("or", "kendall", "and")):
            periods = analysis.model.periods(*values[2 * at : 2 * at + 2])
            assert periods.by_kind()[kind] == pytest.approx(period_yr, rel=1e-3)


def test_the_corrected_intensities_are_converted_and_their_rise_is_not():
    idf = examples.recording_gauge().idf
    table = us_table(
        tables(rain.curve_blocks(Wording("en_US", units="us"), idf))["annual_exceedance"]
    )
    minutes, intensity, *_ = (cell.data[0] for cell in table.rows[0].cells)
    depth_mm, before_mm = idf.chosen.model.depth_mm(minutes, [2.541494, 2])[0]
    assert intensity == pytest.approx(depth_mm * 60 / minutes / 25.4)
    rise = [column.heading for column in table.columns].index("Rise (%)")
    assert table.rows[0].cells[rise].data[0] == pytest.approx(
        100 * (depth_mm / before_mm - 1), 1e-5
    )
    assert "(in/h)" in table.caption
