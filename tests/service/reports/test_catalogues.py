"""Every sentence that a user may be shown has its Spanish."""

import ast
from collections import defaultdict
from string import Formatter
from typing import get_args

import pytest
from babel.messages.pofile import read_po

from crecida.records import UNITS, Flag
from crecida.reports.glossary import GLOSSARY
from crecida.reports.translation import catalogue
from crecida_analysis import copulas, idf, marginals, reservoir
from crecida_analysis.messages import Severity
from tests.service.reports.phrases import ROOT, phrases, source_calls


def placeholders(template):
    return {field[1:] for field in Formatter().parse(template) if field[1] is not None}


def test_every_template_is_a_literal_that_is_given_its_values():
    faults = []
    for place, template, keywords in source_calls():
        if not isinstance(template, ast.Constant):
            faults.append(f"{place}: the template is not a literal")
        elif None not in keywords:
            names = {name for name, _, _ in placeholders(template.value)}
            faults += [f"{place}: no value for {name}" for name in names - set(keywords)]
    assert not faults, "\n".join(faults)


def test_every_template_has_spanish():
    missing = [
        f"{place}: {text}" for text, place in phrases().items() if text not in catalogue("es")
    ]
    assert not missing, "\n".join(missing)


def test_spanish_has_the_same_placeholders():
    faults = [
        english
        for english, spanish in catalogue("es").items()
        if placeholders(english) != placeholders(spanish)
    ]
    assert not faults, "\n".join(faults)


def test_no_translation_outlives_its_english():
    unused = catalogue("es").keys() - phrases().keys()
    assert not unused, "\n".join(sorted(unused))


def test_catalogues_do_not_contradict_each_other():
    translations = defaultdict(dict)
    for path in (ROOT / "templates/locale/es").glob("*.po"):
        with path.open(encoding="utf-8") as stream:
            for entry in read_po(stream, abort_invalid=True):
                if entry.id:
                    translations[entry.id][entry.string] = path.name
    assert {text: found for text, found in translations.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("kind", "ids"),
    [
        ("family", [*marginals.FAMILIES, *copulas.FAMILIES]),
        ("method", [*marginals.METHODS, *copulas.METHODS, *idf.IDF_METHODS]),
        ("criterion", [*copulas.CRITERIA, *get_args(reservoir.Criterion)]),
        ("verdict", get_args(reservoir.Verdict)),
        ("pick", get_args(reservoir.Pick)),
        ("variable", UNITS),
        ("flag", (~Flag(0)).names()),
        ("severity", get_args(Severity)),
    ],
)
def test_every_id_has_its_words(kind, ids):
    assert set(ids) <= GLOSSARY[kind].keys()
