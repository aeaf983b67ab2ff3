"""Findings name the unit of every figure, and the datum of every level."""

import pytest

from crecida.reports.translation import Wording, translate
from crecida.store import codec
from crecida.store.findings import open_findings
from crecida.units.datum import levels_are_above_sea
from crecida.units.sentences import on_local_datum, with_units
from crecida.units.unstated import ABOUT, NAMED
from crecida_analysis.messages import Message
from tests.service.reports.phrases import phrases
from tests.service.units.test_spanish_commands import PEAKS

IMPOSSIBLE = Message("It holds the observed value {value:,.7g} to be impossible.", value=1234.5)
REMEDY = Message(
    "Start floods at {level:,.2f} m, {drop:,.2f} m lower, which gives up {storage:,.6g} hm³ of"
    " storage.",
    level=304.8,
    drop=3.048,
    storage=1.0,
)


@pytest.mark.parametrize(
    ("column", "si", "us"),
    [
        ("peak_m3s", "4,321.5 m³/s", "152,612 cfs"),
        ("flood_volume_hm3", "4,321.5 hm³", "3,503,497 acre-ft"),
    ],
)
def test_the_view_and_an_alert_give_the_unit(bench, engine, column, si, us):
    rows = (f"{1980 + at},{value}\n" for at, value in enumerate([*PEAKS, 4321.5]))
    bench.write("data/rio.csv", f"year,{column}\n" + "".join(rows))
    bench.run()
    said = [row.message for row in bench.rows("findings") if "4,321.5" in row.message]
    assert said
    assert all(si in text for text in said), said
    with engine.connect() as connection:
        findings = [each for each in open_findings(connection) if si in str(each.notice.message)]
    assert len(findings) == len(said)
    for finding in findings:
        bare = finding.notice.message.values["words"]  # as an alert has it, without its variable
        assert f"{si} " in translate(bare, "es").replace(f"{si},", f"{si} ")
        assert us in translate(bare, "es", units="us")
        assert si not in translate(bare, "en", units="us")


@pytest.mark.parametrize(
    ("variable", "unit"), [("mean_flow", "m³/s"), ("rain", "mm"), ("level", "m")]
)
def test_a_message_of_an_earlier_release_gets_its_unit_when_shown(variable, unit):
    stored = codec.from_plain(codec.to_plain(IMPOSSIBLE))
    assert Wording("es_CO").message(stored, variable).endswith(f"observado 1.234,5 {unit}.")


def test_no_unit_is_guessed_or_written_twice():
    assert str(with_units(IMPOSSIBLE)) == "It holds the observed value 1,234.5 to be impossible."
    twice = with_units(with_units(IMPOSSIBLE, "rain"), "peak")
    assert str(twice) == "It holds the observed value 1,234.5 mm to be impossible."
    assert Wording("en_US").message(twice, "peak") == str(twice)


def test_a_sentence_may_be_about_another_variable_than_its_result():
    volumes = Message("This dam's volumes, of {days} days: {cause}", days=5, cause=IMPOSSIBLE)
    assert "1,234.5 hm³" in str(with_units(volumes, "peak"))


def test_every_sentence_that_names_a_variable_exists():
    templates = phrases()
    assert [o for o in (*ABOUT, *NAMED) if not any(t.startswith(o) for t in templates)] == []


def test_an_elevation_and_a_difference_in_one_sentence():
    assert "304.80 msnm, 3.05 m más abajo" in translate(REMEDY, "es")
    assert "1,000.00 ft, 10.00 ft más abajo" in translate(REMEDY, "es", units="us")
    assert "304.80 m, 3.05 m más abajo" in translate(on_local_datum(REMEDY), "es")
    assert "304.80 m, 3.05 m más abajo" in Wording("es_MX", above_sea=False).message(REMEDY)
    assert str(on_local_datum(REMEDY)) == str(REMEDY)


@pytest.mark.parametrize(
    ("datum", "bottom_m", "height_m", "above_sea"),
    [
        (None, 100, 20, True),
        (None, 0, None, False),
        (None, 5, 110, False),  # the crest is as high as the dam is tall
        ("msnm", 0, None, True),
        ("m s. n. m. (INEGI)", 100, None, True),
        ("Nivel medio del mar", 100, None, True),
        ("NAVD88", 100, None, True),
        ("Mean sea level", 100, None, True),
        ("Banco de nivel 3", 100, None, False),
        ("Local; 100.00 = 1,532.10 msnm", 100, None, False),
        ("no referido al nivel del mar", 100, None, False),
    ],
)
def test_which_levels_are_above_the_sea(datum, bottom_m, height_m, above_sea):
    assert levels_are_above_sea(datum, bottom_m, 110, height_m) is above_sea
