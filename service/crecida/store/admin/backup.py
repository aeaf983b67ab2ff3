"""A backup is a ZIP file: a manifest, and each table of `crecida_store` in COPY's text format.

Unlike pg_dump's files, it needs no client programs and restores into an older server than it came
from. The schema is not in it: restoring migrates to the backup's revision, loads, and migrates on.
A database that is already past that revision keeps its tables and views; see `_migrated`.
"""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import psycopg
from psycopg import sql
from sqlalchemy import Connection, Engine

from crecida import __version__
from crecida.store.admin.migrate import current_revision, refuse_if_newer, upgrade
from crecida.store.bulk import driver_of
from crecida.store.locks import Lock, holding, lock_transaction
from crecida.store.schema import STORE
from crecida_analysis.messages import InputError, Message

_FORMAT = "crecida-backup-1"
_MANIFEST = "manifest.json"
_BLOCK_BYTES = 1 << 20
_WORTH_KEEPING = ("result", "report", "station")
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError),
    *(psycopg.DataError, psycopg.IntegrityError, psycopg.errors.UndefinedColumn),
)


def back_up(engine: Engine, path: Path) -> int:
    """Write one consistent snapshot, even while cycles run, and return its number of rows."""
    _check_destination(path)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with (
                holding(engine, Lock.MIGRATION),  # a restore's TRUNCATE would show in the snapshot
                engine.connect().execution_options(isolation_level="REPEATABLE READ") as connection,
            ):
                rows = _write(connection, file)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return rows


def restore(engine: Engine, path: Path, *, replace: bool = False) -> int:
    """Load a backup in one transaction, and return its number of rows."""
    try:
        with zipfile.ZipFile(path) as archive, engine.begin() as connection:
            manifest = _read_manifest(archive)
            refuse_if_newer(manifest["revision"])
            lock_transaction(connection, Lock.CYCLE)
            lock_transaction(connection, Lock.MIGRATION)
            present = current_revision(connection)
            refuse_if_newer(present)
            if not replace:
                _refuse_if_holding_data(driver_of(connection))
            if present is None or present <= manifest["revision"]:
                return _fill(connection, archive)
            with _migrated(connection, archive) as (migrated, rows):
                _fill(connection, migrated)
            return rows
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        message = Message(
            "{path} is not a Crecida backup, or is damaged ({cause}). Nothing was changed.",
            path=str(path),
            cause=str(error).partition("\n")[0],
        )
        raise InputError("bad_backup", message) from error


def _check_destination(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(
            "bad_destination",
            Message("The folder {folder} does not exist.", folder=str(path.parent)),
        )
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    try:
        with zipfile.ZipFile(path) as archive:
            _read_manifest(archive)
    except (zipfile.BadZipFile, OSError, KeyError, ValueError):
        raise InputError(
            "bad_destination",
            Message(
                "{path} exists and is not a Crecida backup. Give another name.", path=str(path)
            ),
        ) from None


def _write(connection: Connection, file: IO[bytes]) -> int:
    tables: dict[str, Any] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        revision = current_revision(connection)
        if revision is None:
            raise InputError(
                "empty_database", Message("The database holds nothing of Crecida's to back up.")
            )
        driver = driver_of(connection)
        for table, columns in _columns(driver).items():
            cursor = driver.cursor()
            with (
                archive.open(f"{table}.copy", "w", force_zip64=True) as member,
                cursor.copy(_copy_statement(table, columns, sql.SQL("TO STDOUT"))) as copy,
            ):
                block = bytearray()
                for row in copy:
                    block += row
                    if len(block) > _BLOCK_BYTES:
                        member.write(block)
                        block.clear()
                member.write(block)
            tables[table] = {"columns": columns, "rows": cursor.rowcount}
        sequences = driver.execute(
            "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = %s", (STORE,)
        )
        manifest = {
            "format": _FORMAT,
            "crecida": __version__,
            "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "revision": revision,
            "tables": tables,
            "sequences": dict(sequences.fetchall()),
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in tables.values())


def _read_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = json.loads(archive.read(_MANIFEST))
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise ValueError(_MANIFEST)
    return manifest


def _refuse_if_holding_data(driver: psycopg.Connection[Any]) -> None:
    tables = _columns(driver)
    has_rows = sql.SQL("SELECT FROM {} LIMIT 1")
    if any(
        driver.execute(has_rows.format(sql.Identifier(STORE, table))).rowcount
        for table in _WORTH_KEEPING
        if table in tables
    ):
        raise InputError(
            "database_not_empty",
            Message(
                "The database already holds data. Restore into an empty one, or add --replace to"
                " discard what it holds."
            ),
        )


@contextmanager
def _migrated(
    connection: Connection, archive: zipfile.ZipFile
) -> Iterator[tuple[zipfile.ZipFile, int]]:
    """An older backup written again at this release's revision, and its number of rows.

    Its own schema has to exist for the migrations to run on it. That is done in a savepoint which
    is rolled back, so whatever the DROP takes with it, such as analysts' views, comes back.
    """
    with tempfile.TemporaryFile() as file:
        with connection.begin_nested() as savepoint:
            driver_of(connection).execute(
                "DROP SCHEMA crecida, crecida_store, crecida_queue CASCADE"
            )
            rows = _fill(connection, archive)
            _write(connection, file)
            savepoint.rollback()
        with zipfile.ZipFile(file) as migrated:
            yield migrated, rows


def _fill(connection: Connection, archive: zipfile.ZipFile) -> int:
    """Replace the data of a database that is not past the backup's revision."""
    manifest, driver = _read_manifest(archive), driver_of(connection)
    upgrade(connection, manifest["revision"])
    # Emptied rather than dropped, so that analysts' own views and grants survive.
    names = sql.SQL(", ").join(sql.Identifier(STORE, table) for table in _columns(driver))
    driver.execute("SET LOCAL crecida.restoring = on")  # reviews refuse any other TRUNCATE
    driver.execute(sql.SQL("TRUNCATE {} RESTART IDENTITY").format(names))
    rows = _load(driver, archive, manifest)
    upgrade(connection)
    return rows


def _load(
    driver: psycopg.Connection[Any], archive: zipfile.ZipFile, manifest: dict[str, Any]
) -> int:
    # Foreign keys are checked once at the end: faster, and tables can then load in any order.
    keys = driver.execute(
        """SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
                  format('ALTER TABLE %%s ADD CONSTRAINT %%I %%s', conrelid::regclass, conname,
                         pg_get_constraintdef(oid))
           FROM pg_constraint WHERE contype = 'f' AND connamespace = %s::regnamespace""",
        (STORE,),
    ).fetchall()
    for drop, _ in keys:
        driver.execute(drop)
    rows = 0
    for table in _columns(driver):
        listed, cursor = manifest["tables"][table], driver.cursor()
        with (
            archive.open(f"{table}.copy") as member,
            cursor.copy(_copy_statement(table, listed["columns"], sql.SQL("FROM STDIN"))) as copy,
        ):
            while block := member.read(_BLOCK_BYTES):
                copy.write(block)
        if cursor.rowcount != listed["rows"]:
            raise ValueError(f"{table}: {cursor.rowcount} != {listed['rows']}")
        rows += cursor.rowcount
    for _, add in keys:
        driver.execute(add)
    _restart_sequences(driver, manifest["sequences"])
    for table in manifest["tables"]:
        driver.execute(sql.SQL("ANALYZE {}").format(sql.Identifier(STORE, table)))
    return rows


def _restart_sequences(driver: psycopg.Connection[Any], last_values: dict[str, int | None]) -> None:
    """A sequence that was not used since an earlier restore has no last value in the manifest."""
    counted = driver.execute(
        """SELECT s.relname, t.relname, attname
           FROM pg_class s JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = s.oid
           JOIN pg_class t ON refclassid = classid AND t.oid = refobjid
           JOIN pg_attribute ON attrelid = t.oid AND attnum = refobjsubid
           WHERE s.relkind = 'S' AND s.relnamespace = %s::regnamespace""",
        (STORE,),
    ).fetchall()
    for name, table, column in counted:
        last = sql.SQL("SELECT greatest(max({}), %s, 0) FROM {}").format(
            sql.Identifier(column), sql.Identifier(STORE, table)
        )
        ((value,),) = driver.execute(last, (int(last_values.get(name) or 0),))
        # setval would outlive a failed restore; RESTART does not.
        restart = sql.SQL("ALTER SEQUENCE {} RESTART {}")
        driver.execute(restart.format(sql.Identifier(STORE, name), value + 1))


def _columns(driver: psycopg.Connection[Any]) -> dict[str, list[str]]:
    rows = driver.execute(
        """SELECT relname, array_agg(attname ORDER BY attnum)
           FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
           WHERE relnamespace = to_regnamespace(%s) AND relkind = 'r'
             AND relname <> 'alembic_version'
             AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
           GROUP BY relname ORDER BY relname""",
        (STORE,),
    )
    return dict(rows.fetchall())


def _copy_statement(table: str, columns: list[str], direction: sql.SQL) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(STORE, table), names, direction)
