"""Issues the report of a dam, station, gauge or pair, if its content has changed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.issuing.changes import changes_since, dam_facts
from crecida.pipeline.issuing.contents import gather
from crecida.pipeline.issuing.register import (
    NewReport,
    Previous,
    Unchanged,
    is_current,
    latest_report,
    new_issue,
    report_stem,
)
from crecida.pipeline.issuing.style import stored_style
from crecida.pipeline.outcome import Stored, upstream
from crecida.reports import render
from crecida.reports.content import DamContent
from crecida.store import codec
from crecida.store.targets import Target


def run(connection: Connection, target: Target) -> NewReport | Unchanged:
    inputs = target.inputs
    after = upstream(connection, inputs)
    previous = latest_report(connection, target.key)
    content_digest = _content_digest(inputs, after)
    if is_current(previous, content_digest) and not _misleads(previous, inputs["stale"]):
        return Unchanged()
    style = stored_style(connection)
    issue = new_issue(content_digest, style)
    content = gather(connection, target, after, issue)
    facts: dict[str, Any] = {"stale": inputs["stale"]}
    if isinstance(content, DamContent):
        facts |= dam_facts(content, after, inputs["settings"])
        if previous:
            content = replace(content, changes=changes_since(connection, previous, facts, content))
    tables = inputs["tables"]
    return NewReport(
        inputs["kind"],
        report_stem(inputs["kind"], target.subject, previous, issue),
        issue,
        getattr(render, f"render_{inputs['kind']}")(content, style),
        previous,
        None if tables == "none" else render.export_tables(content, style, tables),
        facts,
        [stored.id for stored in after.values()],
    )


def _misleads(previous: Previous | None, stale: bool) -> bool:
    """A report marked stale is replaced once its results are fresh. A fresh one is replaced when
    they go stale only if it says that a dam passes, since nobody is put at ease by the others."""
    if previous is None or previous.facts["stale"] == stale:
        return False
    return not stale or previous.facts.get("verdict") == "within_name"


def _content_digest(inputs: Mapping[str, Any], after: Mapping[str, Stored]) -> str:
    """Of what is shown. A refit that gives the same figures, as after an upgrade, changes none."""
    results = {
        name: [stored.payload_digest, *(stored.inputs.get(key) for key in ("data", "dam", "title"))]
        for name, stored in after.items()
    }
    return codec.digest([results, *(inputs[key] for key in ("stations", "pins", "style"))])
