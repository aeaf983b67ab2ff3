"""`crecida init`: a new workspace."""

from pathlib import Path
from typing import Annotated

import typer

from crecida.cli.common import printable, workspace_of
from crecida.settings.workspace import Workspace


def init(
    context: typer.Context,
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="Its folder. By default, the current workspace."),
    ] = None,
) -> None:
    """Make a workspace with commented settings. Files that exist are left as they are."""
    from crecida.example import write_blank

    workspace = Workspace(folder.resolve()) if folder else workspace_of(context)
    existed = workspace.settings_file.exists()
    write_blank(workspace)
    print(printable(f"{workspace.root} is {'already' if existed else 'now'} a workspace."))
    print("Put data files in data/ and dams in dams/ (see dams/README.md); then: crecida run")
