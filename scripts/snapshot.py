"""Records the committed release in tests/releases/, to hold later ones to it: `make snapshot`."""

import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from crecida import __version__
from tests.releases import interface, stored
from tests.releases.release import (
    CHECKOUT,
    HERE,
    Release,
    Scratch,
    git,
    migration_checksums,
    releases,
    scratch_copy,
)

# A file's last value is mistyped in the first cycle, so that the backup holds revisions.
MISTYPED = ("data/el-salto.csv", "data/rio-claro.csv")


def write_examples(folder: Path) -> None:
    folder.mkdir()
    for page in sorted((CHECKOUT / "docs").rglob("*.md")):
        if blocks := re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8")):
            origin = f"# From {page.relative_to(CHECKOUT)} of Crecida {__version__}.\n"
            example = folder / f"{page.stem.replace('-', '_')}_example.py"
            example.write_text(origin + "\n".join(blocks), encoding="utf-8")


def make_history(scratch: Scratch) -> None:
    right = {path: path.read_bytes() for path in map(scratch.root.joinpath, MISTYPED)}
    for path, data in right.items():
        path.write_bytes(data.rstrip() + b"9\n")
    scratch.launch("run", "--no-reports")
    for path, data in right.items():
        path.write_bytes(data)
    scratch.launch("run")


def record(release: Release, workspace: Path, commit: str) -> None:
    shutil.copytree(workspace, release.folder / "workspace")
    write_examples(release.folder / "examples")
    with scratch_copy(workspace) as scratch:
        scratch.output("db", "url")  # keeps the server up
        make_history(scratch)
        scratch.output("db", "backup", release.backup)
        described = {
            "release": {"commit": commit, "migrations": migration_checksums()},
            "modules": interface.defining_modules(),
            "stored": stored.describe(scratch),
            "interface": {
                name: describe(scratch, release.examples, interface.OUTPUTS)
                for name, describe in interface.SECTIONS.items()
            },
        }
    release.backup.chmod(0o644)
    for name, value in described.items():
        (release.folder / f"{name}.json").write_text(json.dumps(value, indent=1) + "\n")


def main() -> None:
    folder = HERE / __version__
    if folder.exists():
        sys.exit(f"{folder} exists, and a snapshot never changes. Raise the version first.")
    if git("status", "--porcelain"):
        sys.exit("Commit your changes first: the snapshot names the commit that made it.")
    for name in [name for name in os.environ if name.startswith(("CRECIDA_", "PG"))]:
        del os.environ[name]  # never the developer's own database or alert addresses
    workspace = Path(sys.argv[1]) if sys.argv[1:] else releases()[-1].folder / "workspace"
    with tempfile.TemporaryDirectory() as name:
        draft = Release(Path(name, __version__))
        record(draft, workspace, git("rev-parse", "HEAD").decode().strip())
        shutil.move(draft.folder, folder)
    size_kb = Release(folder).backup.stat().st_size / 1000
    print(f"Wrote {folder}, whose backup is {size_kb:,.0f} kB. Commit it.")


if __name__ == "__main__":
    main()
