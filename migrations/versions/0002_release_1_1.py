"""Release 1.1.0: missing files keep their place, and a verdict says how firmly it stands."""

from crecida.migrations import run_script

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_script("0002_release_1_1.sql")
