import pytest

from crecida.settings.model import Settings
from crecida.settings.toml_file import parse_toml
from crecida_analysis.messages import InputError


def parse(toml):
    return parse_toml(toml, "crecida.toml", Settings)


@pytest.mark.parametrize(
    ("toml", "named"),
    [
        ('[[source]]\nkind = "ftp"', "folder"),
        ('[[source]]\npth = "x"', "path"),
        ("[[source]]\n[[source]]", "own `id`"),
        ('[[source]]\nid = "import"', "crecida import"),
        ('[[source]]\nschedule = "daily"', "schedule"),
        ('[[source]]\nkind = "url"\nurl = "datos.csv"', "https://"),
        ('[[source]]\nkind = "url"\nurl = "https://example.org/{station}"', "stations"),
        ('[[source]]\nkind = "usgs"\nstations = [3335500]', "stations"),
        ("[series]\nvolume_window_days = 60", "odd"),
        ("[[station.a.exclude]]\nyear = 1990", "reason"),
        ('[[station.a.exclude]]\nreason = "x"', "year or from_date"),
        ('[station.a]\nsum_of = ["Río", "rio"]', "twice"),
    ],
)
def test_a_bad_setting_is_explained(toml, named):
    with pytest.raises(InputError) as refusal:
        parse(toml)
    assert named in str(refusal.value)


def test_a_new_password_does_not_make_a_new_source():
    table = '[[source]]\nkind = "sql"\nurl = "postgresql://ana:{}@db/x"\nquery = "SELECT 1"'
    assert len({parse(table.format(word)).source[0].source_id for word in "ab"}) == 1


def test_a_station_overrides_only_what_it_sets():
    settings = parse("[series]\nyear_start_month = 10\n[station.a]\nmin_completeness = 0.0")
    own = settings.for_station("A").series_settings(settings.series)
    assert (own.year_start_month, own.min_completeness, own.volume_window_days) == (10, 0, 61)


def test_addresses_that_differ_before_an_at_sign_are_two_sources():
    table = '[[source]]\nkind = "url"\nurl = "https://{}example.org/{}@29037020.data"\n'
    flows, rain = parse(table.format("", "Q_MEDIA_D") + table.format("", "PTPM_CON")).source
    assert flows.source_id != rain.source_id
    old, new = (parse(table.format(f"ana:{word}@", "Q")).source[0].source_id for word in "ab")
    assert old == new
