"""Alembic migrations. A released one is never edited, and none imports the declared tables.

Migration 0002 is the model, and CONTRIBUTING.md gives the rules.
"""

from importlib.resources import files


def run_script(name: str) -> None:
    """Run a file of `sql/` as it is written, in the migration's transaction."""
    from alembic import op  # slow to import, and every command lists this package

    script = (files(__name__) / "sql" / name).read_text(encoding="utf-8")
    op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
