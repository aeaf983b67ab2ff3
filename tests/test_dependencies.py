"""What pyproject.toml says about other people's packages."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from scripts.check_lowest import lowest

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
ALLOWED = {
    each.name: each.specifier for each in map(Requirement, PROJECT["project"]["dependencies"])
}


def test_the_lowest_version_is_the_lower_bound():
    assert lowest("psycopg[binary,pool]<4,>=3.2.1") == "psycopg[binary,pool]==3.2.1"
    assert lowest("a==1.0; python_version >= '3.12'") == "a==1.0; python_version >= '3.12'"
    with pytest.raises(ValueError, match="lower bound"):
        lowest("tzdata; python_version >= '3.12'")


def test_every_dependency_has_a_lower_bound():
    for requirement in PROJECT["project"]["dependencies"]:
        assert "==" in lowest(requirement)


@pytest.mark.parametrize(
    ("name", "release"),
    [("typer", "0.18.0"), ("weasyprint", "68.0"), ("weasyprint", "68.1")],
    ids=["crashes on --version", "drops figures", "floods the log"],
)
def test_releases_that_are_known_to_fail_are_not_allowed(name, release):
    assert release not in ALLOWED[name]


@pytest.mark.parametrize(("name", "next_one"), [("numba", "0.{minor}"), ("weasyprint", "{major}")])
def test_a_package_whose_private_parts_are_patched_is_allowed_only_as_far_as_tested(name, next_one):
    tested = Version(version(name))
    assert next_one.format(major=tested.major + 1, minor=tested.minor + 1) not in ALLOWED[name]


def test_mypy_is_given_only_names_of_modules():
    listed = [name for each in PROJECT["tool"]["mypy"]["overrides"] for name in each["module"]]
    assert [name for name in listed if not re.fullmatch(r"[\w.*]+", name)] == []
