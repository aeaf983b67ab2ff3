"""A release's snapshot, and a scratch copy of its workspace to run commands in."""

import contextlib
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import pytest

from crecida.cli import main
from crecida.store.server.embedded import EmbeddedServer

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
# Where each folder of the repository is installed.
PACKAGES = {
    "service/crecida": "crecida",
    "analysis/crecida_analysis": "crecida_analysis",
    "migrations": "crecida/migrations",
    "templates": "crecida/templates",
}


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def version(self):
        return self.folder.name

    @property
    def backup(self):
        return self.folder / "backup.zip"

    @property
    def examples(self):
        return sorted(self.folder.glob("examples/*.py"))

    def read(self, name):
        return json.loads((self.folder / f"{name}.json").read_bytes())

    def unpack_code(self, folder):
        """The release's own source from the git history, as a folder for PYTHONPATH."""
        for source, package in PACKAGES.items():
            archive = git("archive", f"{self.read('release')['commit']}:{source}")
            with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
                tar.extractall(folder / package, filter="data")
        return folder


def releases():
    """Oldest first."""
    found = [Release(folder) for folder in HERE.glob("[0-9]*") if folder.is_dir()]
    return sorted(found, key=lambda release: [int(part) for part in release.version.split(".")])


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=CHECKOUT)


def has_history():
    return (CHECKOUT / ".git").exists() and b"false" in git("rev-parse", "--is-shallow-repository")


def migration_checksums():
    """Of every migration's Python and SQL, by its path. Each name starts with its revision."""
    return {
        f"{part}/{file.name}": hashlib.sha256(file.read_bytes()).hexdigest()
        for part in ("sql", "versions")
        for file in sorted((files("crecida.migrations") / part).iterdir(), key=str)
        if file.name[:4].isdigit()
    }


@dataclass(frozen=True)
class Scratch:
    root: Path

    def call(self, *arguments):
        """What a command printed, and its warnings. It runs in this process, which is quick."""
        out, err = io.StringIO(), io.StringIO()
        with (
            pytest.MonkeyPatch.context() as patch,
            contextlib.chdir(self.root),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as ending,
        ):
            patch.setattr(sys, "argv", ["crecida", *map(str, arguments)])
            main()
        assert not ending.value.code, f"crecida {arguments}: {err.getvalue()}"
        return out.getvalue(), err.getvalue()

    def output(self, *arguments):
        return self.call(*arguments)[0]

    def launch(self, *arguments, code=None):
        """A command in a process of its own. `code` is an earlier release's, unpacked."""
        done = subprocess.run(
            [sys.executable, "-m", "crecida", *map(str, arguments)],
            cwd=self.root,
            env=os.environ | ({"PYTHONPATH": str(code)} if code else {}),
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, f"crecida {arguments}: {done.stderr}"
        return done.stdout

    def sql(self, query):
        return json.loads(self.output("sql", "--json", query))


@contextlib.contextmanager
def scratch_copy(workspace):
    """Its embedded database, once started, is stopped when the block ends."""
    with tempfile.TemporaryDirectory(prefix="crecida-test-") as name:
        root = shutil.copytree(workspace, Path(name, "workspace"))
        for path in (Path(name), root, *root.rglob("*")):
            path.chmod(0o755 if path.is_dir() else 0o644)  # under root, PostgreSQL runs as nobody
        try:
            yield Scratch(root)
        finally:
            if cluster := EmbeddedServer(root).cluster():
                cluster.stop()
