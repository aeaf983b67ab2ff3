"""Release 1.1.0: missing files keep their place, and a verdict says how firmly it stands."""

from importlib.resources import files

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    script = (files("crecida.migrations") / "sql/0002_release_1_1.sql").read_text(encoding="utf-8")
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
