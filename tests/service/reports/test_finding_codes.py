"""Every code that can become a finding has a title and an action."""

import re
from collections import Counter

import pytest
import typer.main

from crecida.cli.app import app
from crecida.reports.finding_codes import TOPICS, action_of, codes_of, title_of
from crecida.reports.translation import translate
from tests.service.reports.phrases import ROOT
from tests.service.reports.raised_codes import raised_codes

LISTED = [code for topic in TOPICS for codes in codes_of(topic) for code in codes.split()]
# What these raise stops a command or is printed by it, and is never stored.
COMMANDS = tuple(
    f"service/crecida/{folder}"
    for folder in (
        *("cli/", "example/", "verification/", "store/admin/", "store/server/"),
        *("pipeline/on_demand/", "pipeline/decisions/", "reports/plot.py"),
    )
)
COMPUTED = {
    "f'unknown_{setting}'": [],  # found by the calls of require_known
    "f'flood_above_{name}'": [
        "flood_above_world_envelope",
        "flood_above_network_envelope",
        "flood_above_probable_maximum_flood",
        "flood_above_given_flood",
    ],
}


@pytest.fixture(scope="module")
def sources():
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for folder in ("analysis", "service")
        for path in (ROOT / folder).rglob("*.py")
        if path.parent.name != "finding_codes"
    }


@pytest.fixture(scope="module")
def raised(sources):
    return {
        code: modules
        for written, modules in raised_codes(sources).items()
        for code in COMPUTED.get(written, [written])
    }


def test_every_code_has_an_entry(raised):
    missing = [
        f"{code}: {min(modules)}"
        for code, modules in raised.items()
        if code not in LISTED and not all(module.startswith(COMMANDS) for module in modules)
    ]
    assert not missing, "Add to reports/finding_codes:\n" + "\n".join(missing)


def test_every_entry_has_a_code(raised):
    assert set(LISTED) - raised.keys() == set()


def test_no_code_is_listed_twice():
    assert [code for code, count in Counter(LISTED).items() if count > 1] == []


def test_codes_are_found_however_they_are_passed():
    source = """
class Refusal(CrecidaError): ...
class Worse(Refusal): ...
def _say(place, kind): return Notice("info", kind, text)
def relay(code): return _say(1, code)
def pairs(): yield "yielded", text
def work(error):
    Notice("info", "plain", text)
    Notice(severity="info", message=text, code="keyword")
    Worse("either" if error else "or", text)
    relay("relayed")
    chosen, text = "assigned", 1
    Refusal(chosen, text)
    for each, text in pairs():
        Refusal(each, text)
    Refusal(error.code, text)
    Refusal(f"no_{error}", text)
    print("no_code", text)
"""
    found = raised_codes({"one": source, "other": "_say(1, 'of_a_namesake')"})
    expected = {"plain", "keyword", "either", "or", "relayed", "assigned", "yielded"}
    assert found.keys() == expected | {"f'no_{error}'"}


def test_actions_name_only_what_exists(sources):
    known = set(re.findall(r"\w+", " ".join(sources.values())))
    commands = typer.main.get_command(app)
    for code in LISTED:
        quoted = re.findall(r"`(.+?)`", str(action_of(code)))
        assert re.findall(r"`(.+?)`", translate(action_of(code), "es")) == quoted, code
        for name in quoted:
            assert set(re.findall(r"\w+", name)) <= known, code
            if name.startswith("crecida "):
                _, command, *flags = name.split()
                parameters = commands.get_command(None, command).params
                assert set(flags) <= {flag for each in parameters for flag in each.opts}, code


def test_titles_and_actions_are_in_the_readers_language():
    assert translate(title_of("crest_overflow"), "en") == "Water flows over the crest"
    assert translate(title_of("crest_overflow"), "es") == "El agua rebasa la corona"
    assert translate(action_of("no_area"), "es") == "Indique `area_km2`."


def test_a_code_that_is_not_listed_is_its_own_title():
    assert translate(title_of("old_{code}"), "es") == "old_{code}"
    assert action_of("old_{code}") is None
