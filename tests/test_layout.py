"""The source stays easy to find one's way in."""

import inspect
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LISTS_OF_ONE_KIND = {"families", "formats", "cli"}
PUBLIC = [
    *(f"crecida_analysis.{name}" for name in ("marginals", "screening", "trends", "copulas")),
    *("crecida_analysis.reservoir", "crecida_analysis.idf", "crecida.readers", "crecida.dams"),
    *("crecida_analysis.regions", "crecida_analysis.frames"),
]


def test_no_folder_is_crowded_and_each_says_what_it_holds():
    files = [file for part in ("analysis", "service") for file in (ROOT / part).rglob("*.py")]
    sizes = Counter(file.parent for file in files)
    assert [f for f, size in sizes.items() if size > 15 and f.name not in LISTS_OF_ONE_KIND] == []
    assert [f for f in sizes if not (f / "__init__.py").read_bytes().startswith(b'"""')] == []


@pytest.mark.parametrize("module", PUBLIC)
def test_public_functions_name_each_parameter_in_their_docstrings(module):
    package = import_module(module)
    functions = [f for name in package.__all__ if inspect.isfunction(f := getattr(package, name))]
    assert functions
    unnamed = [
        f"{function.__name__}({parameter})"
        for function in functions
        for parameter in inspect.signature(function).parameters
        if not re.search(rf"`\*?{parameter}\b", function.__doc__ or "")
    ]
    assert unnamed == []
