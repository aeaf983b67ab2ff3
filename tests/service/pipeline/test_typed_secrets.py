import pytest

from crecida.pipeline.configuration import current_settings

SQL = '[[source]]\nkind = "sql"\nquery = "SELECT 1"\nurl = "{}"\n'.format
WEB = '[[source]]\nkind = "url"\nurl = "{}"\n'.format
USGS = '[[source]]\nkind = "usgs"\nstations = ["1"]\n'
ALERT = '[alerts]\nurls = ["{}"]\n'.format


def findings(bench, settings):
    """The settings are only read: no source is pulled and no alert sent."""
    bench.settle(settings)
    current_settings(bench.engine, bench.workspace)
    return bench.rows("findings")


def test_a_typed_secret_is_named_by_its_key_and_never_repeated(bench):
    for settings, place in [
        (SQL("postgresql://ana:hunter2@127.0.0.1/d"), "source[1].url"),
        (SQL("postgresql://ana:a/hunter2@${HOST}/d"), "source[1].url"),
        (SQL("mssql+pyodbc:///?odbc_connect=UID%3Dana%3BPWD%3Dhunter2"), "source[1].url"),
        (WEB("https://127.0.0.1/a.csv?year=1&api_key=hunter2"), "source[1].url"),
        (WEB("https://hunter2@127.0.0.1/a.csv"), "source[1].url"),
        (WEB("${SITE}") + 'headers = { Authorization = "Bearer hunter2" }', "Authorization"),
        (USGS + 'api_key = "hunter2"', "source[1].api_key"),
        (ALERT("json://ana:hunter2@127.0.0.1/"), "alerts.urls[1]"),
        (ALERT("gotify://127.0.0.1/hunter2"), "alerts.urls[1]"),
        ('# url = "postgresql://ana:hunter2@127.0.0.1/d"', "line 4"),
    ]:
        found = findings(bench, settings)
        assert [(row.severity, row.code) for row in found] == [("warning", "typed_secret")], place
        assert place in found[0].message
        assert "hunter2" not in str(found)
    assert findings(bench, "") == []


def test_a_secret_in_the_environment_is_no_finding(bench):
    for settings in [
        SQL("postgresql://ana:${PASSWORD}@127.0.0.1:5432/d?sslkey=/etc/ana.key"),
        SQL("postgresql://ana@127.0.0.1/d"),
        WEB("https://127.0.0.1:8080/Q@21.data?token=${TOKEN}&design=1&author=ana"),
        WEB("${SITE}") + 'headers = { Authorization = "Bearer ${TOKEN}", Accept = "text/csv" }',
        USGS + 'api_key = "${USGS_API_KEY}"',
        ALERT("json://127.0.0.1/crecida"),
    ]:
        assert findings(bench, settings) == [], settings


@pytest.mark.parametrize(
    "mistake",
    [
        '[alerts]\nurls = "json://ana:hunter2@127.0.0.1/"',
        USGS + 'api_key = ["hunter2"]',
        'source = "postgresql://ana:hunter2@127.0.0.1/d"',
    ],
)
def test_a_refusal_of_the_settings_repeats_no_secret(bench, mistake):
    findings(bench, "")
    bench.write("crecida.toml", mistake)
    current_settings(bench.engine, bench.workspace)
    assert "hunter2" not in bench.one("findings", code="bad_settings").message
