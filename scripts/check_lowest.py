"""Runs the demo with each dependency at its lower bound in pyproject.toml: `make lowest-check`.

Exact versions are asked for, and not the lowest that resolve, so a bound that conflicts with
another fails here. It needs only the standard library.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
TESTS = (
    "tests/analysis/test_kernels.py",
    "tests/service/reports/output/test_pdf.py",
    "tests/service/cli/test_without_posix.py",
)


def lowest(requirement: str) -> str:
    specifiers, semicolon, marker = requirement.partition(";")
    name = re.match(r"[\w.-]+(\[.*\])?", specifiers)
    bound = re.search(r"[>=]= *([\w.]+)", specifiers)
    if not (name and bound):
        raise ValueError(f'Give "{requirement}" a lower bound with >= in pyproject.toml.')
    return f"{name[0]}=={bound[1]}{semicolon}{marker}"


def requirements() -> list[str]:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [lowest(requirement) for requirement in project["dependencies"]]


def run(*command: str | Path, folder: Path) -> None:
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("CRECIDA_", "PYTHONPATH"))
    }
    if code := subprocess.run(command, cwd=folder, env=environment).returncode:
        sys.exit(f"At the lowest versions, exit {code} from: {' '.join(map(str, command))}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scratch.chmod(0o755)  # under root, PostgreSQL runs as nobody
        # A copy, since building leaves files beside the source.
        source, built = scratch / "source", shutil.ignore_patterns("__pycache__", "*.egg-info")
        for part in ("analysis", "service", "migrations", "templates"):
            shutil.copytree(CHECKOUT / part, source / part, ignore=built)
        for part in ("pyproject.toml", "README.md"):
            shutil.copy(CHECKOUT / part, source)
        python, crecida = scratch / "venv/bin/python", scratch / "venv/bin/crecida"
        run(sys.executable, "-m", "venv", "venv", folder=scratch)
        install = ("-m", "pip", "install", "-q", "--no-compile", "--only-binary", ":all:")
        run(python, *install, *requirements(), "pypdf", "pytest", source, folder=scratch)
        run(crecida, "--version", folder=scratch)
        run(crecida, "demo", "demo", folder=scratch)
        reports = sorted(scratch.glob("demo/reports/*.pdf"))
        run(python, "-m", "scripts.check_figures", *reports, folder=CHECKOUT)
        run(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *TESTS, folder=CHECKOUT)


if __name__ == "__main__":
    main()
