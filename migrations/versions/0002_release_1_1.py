"""The changes of release 1.1.0."""

from importlib.resources import files

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    scripts = (files("crecida.migrations") / "sql").iterdir()
    for script in sorted((s for s in scripts if s.name.startswith("0002_")), key=lambda s: s.name):
        sql = script.read_text(encoding="utf-8")
        op.get_bind().exec_driver_sql(sql, execution_options={"no_parameters": True})
