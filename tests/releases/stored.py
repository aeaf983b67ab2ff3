"""Describes the data in a workspace's database, so that a later release can be held to them."""

import hashlib
import json
import shlex

from tests.releases.interface import views

OBSERVED = ("annual_maxima", "daily_values", "revisions", "series_revisions")
HISTORY = ("verdict_history", "quantile_history", "reports")
# These are answered from stored results, with no new fit.
QUESTIONS = (
    "joint el-salto 900 70 --json",
    "joint 'el-salto + las-juntas' 900 400 --json",
)


def rows_of(scratch, view, columns):
    """The rows as text, which PostgreSQL writes, so that `sql --json` may change its spelling."""
    query = f"SELECT ROW({', '.join(columns)})::text AS row FROM {view}"
    return sorted(row["row"] for row in scratch.sql(query))


def digest(rows):
    return {"rows": len(rows), "sha256": hashlib.sha256("\n".join(rows).encode()).hexdigest()}


def describe(scratch):
    names = [name.split(".") for name in views(scratch)]
    stored = {"views": {}, "reports": {}}
    for view in (*OBSERVED, *HISTORY):
        columns = [column for of, column in names if of == view and column != "latest"]
        stored["views"][view] = {"columns": columns} | digest(rows_of(scratch, view, columns))
    for report in scratch.sql("SELECT path, sha256 FROM reports ORDER BY path"):
        stored["reports"][report["path"]] = report["sha256"]
    stored["answers"] = {line: json.loads(scratch.output(*shlex.split(line))) for line in QUESTIONS}
    return stored
