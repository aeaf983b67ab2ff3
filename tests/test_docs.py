"""The manual is current, its links lead somewhere, and its examples run."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from crecida.settings.model import Settings
from crecida.settings.toml_file import parse_toml
from scripts.write_docs import DOCS, page

PAGES = sorted([*DOCS.rglob("*.md"), *DOCS.parent.glob("*.md")])


def blocks(path, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", path.read_text(encoding="utf-8"))


def pages_with(language):
    return pytest.mark.parametrize(
        "path", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.mark.parametrize("name", ["views.md", "settings.md", "commands.md", "findings.md"])
def test_generated_pages_are_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == page(name), "run `make docs`"


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_files(path):
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", path.read_text(encoding="utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []


@pages_with("python")
def test_python_examples_run(path, tmp_path, monkeypatch, database_url):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    names = {}
    for block in blocks(path, "python"):
        exec(compile(block, str(path), "exec"), names)
    assert len(names) > 1


@pages_with("toml")
def test_settings_examples_are_valid(path):
    from crecida.dams import DamSettings

    for block in blocks(path, "toml"):
        keys = tomllib.loads(block).keys()
        if keys <= Settings.model_fields.keys():
            parse_toml(block, path.name, Settings)
        else:
            assert keys <= DamSettings.model_fields.keys()


@pytest.mark.parametrize("name", ["tutorial.md", "inicio.md"])
def test_the_tutorials_can_be_followed(name, reachable_path):
    script = "\n".join(b for b in blocks(DOCS / name, "sh") if "crecida serve" not in b)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-e", "-c", script],
        cwd=reachable_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    reports = {pdf.name.rsplit("-", 2)[0] for pdf in reachable_path.glob("*/reports/*-dam-*.pdf")}
    assert reports == {"la-angostura-dam-001", "la-angostura-dam-002", "el-jaguey-dam-001"}
    printed = " ".join((done.stdout + done.stderr).split())
    quoted = [line for block in blocks(DOCS / name, "text") for line in block.splitlines()]
    assert quoted
    assert [line for line in quoted if " ".join(line.split()) not in printed] == []
