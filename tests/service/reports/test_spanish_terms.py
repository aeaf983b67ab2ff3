"""One Spanish term for one thing, in every catalogue."""

import re

import pytest
from babel.messages.pofile import read_po

from tests.service.reports.phrases import ROOT

# What to write, and what not to. The source works say gasto pico, doble Gumbel and embalse.
TERMS = {
    "gasto pico": r"gastos? (máximos?|de pico)\b|caudal",
    "réplicas": r"remuestreos|remuestras?\b|\bsorteos",
    "incertidumbre": r"certeza|\bla duda\b",
    "el agua rebasa la corona": r"desbord|pas[ae]r? sobre la corona|la presa (no )?rebasa",
    "rebasa el NAME": r"dentro del NAME|(excede|supera|sobrepasa) el NAME",
    "plausible": r"creíble|verosímil",
    "doble Gumbel": r"Gumbel doble",
    "embalse": r"\bvasos?\b",
    "vertedor": r"vertedero|aliviadero",
    "bordo libre": r"borde libre",
    "avenida de diseño": r"(crecida|creciente)s? de diseño",
    "obra de desvío": r"obras? de (desviación|derivación)",
    "ascenso del oleaje": r"\bremonte",
    "plano de referencia": r"\bdatum\b(?!`| =)|banco de nivel",
    "msnm": r"m\.s\.n\.m|m s\. ?n\. ?m",
    "fila": r"rengl[oó]n",
    "opción, since an ajuste is a fit": r"ajustes? `",
    "una vez cada": r"una vez en [{\d(]",
    "periodo": r"período",
    "solo": r"\bsólo",
    "seudoverosimilitud": r"pseudovero",
    "separador decimal": r"signo decimal",
}
# In any sentence, these placeholders are lengths or differences of level, and those elevations.
LENGTHS = "allowance|depth|drop|freeboard|gain|height|length|move|rise|room|spare|change"
ELEVATIONS = "level|design|top|bottom|sill"
# They quote a file that is refused, or levels whose datum is in doubt.
ON_ANY_DATUM = (
    "The recorded levels do not suit",
    "In the months of floods, {count",
    "The recorded pool was never",
    "{level:,.2f} m is ",
    "the sill, at",
)


@pytest.fixture(scope="module")
def entries():
    found = []
    for path in sorted((ROOT / "templates/locale/es").glob("*.po")):
        with path.open(encoding="utf-8") as stream:
            found += [(path.name, entry.id, entry.string) for entry in read_po(stream) if entry.id]
    return found


@pytest.mark.parametrize("term", TERMS)
def test_no_catalogue_has_another_word_for(entries, term):
    faults = [
        f"{file}: {spanish}"
        for file, _, spanish in entries
        if re.search(TERMS[term], re.sub(r"\{\w+", "{", spanish), re.IGNORECASE)
    ]
    assert not faults, f"Write “{term}”:\n" + "\n".join(faults)


def test_an_elevation_is_in_msnm_and_a_difference_in_metres(entries):
    def wrong(english, spanish):
        if re.search(rf"\{{({LENGTHS})(:[^}}]*)?\}} msnm", spanish):
            return True
        in_metres = re.search(rf"\{{({ELEVATIONS})(:[^}}]*)?\}} m(?![\w³²])", spanish)
        is_heading = re.search(r"^(?!Change).*\b(level|elevation) \(m\)", english, re.IGNORECASE)
        if is_heading and "(msnm)" not in spanish:
            return True
        return in_metres and not english.startswith(ON_ANY_DATUM)

    faults = [f"{file}: {spanish}" for file, english, spanish in entries if wrong(english, spanish)]
    assert not faults, "\n".join(faults)
