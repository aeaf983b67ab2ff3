"""Alembic's entry point. `crecida.store.admin.migrate` supplies the connection."""

from alembic import context
from sqlalchemy import text

connection = context.config.attributes["connection"]
for schema in ("crecida", "crecida_store", "crecida_queue"):
    # Not IF NOT EXISTS, which asks for CREATE on the database even when the schema is there.
    if connection.scalar(text("SELECT to_regnamespace(:name)"), {"name": schema}) is None:
        connection.execute(text(f"CREATE SCHEMA {schema}"))
context.configure(connection=connection, version_table_schema="crecida_store")
context.run_migrations()
