"""Keeps the table of wanted results in step with a plan, and moves it on as results arrive."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, func, select, text

from crecida import __version__
from crecida.store import codec
from crecida.store.bulk import among, copy_rows
from crecida.store.findings import FAILURE_SCOPE
from crecida.store.results.tables import result, result_use, target

_IS_THE_TARGET = (target.c.step == bindparam("of_step")) & (target.c.key == bindparam("of_key"))
# Built once, since every task runs them.
_LOAD = select(
    *target.c["step", "key", "subject", "inputs", "variable", "duration_min", "blocked"]
).where(_IS_THE_TARGET)
_LOAD_PENDING = _LOAD.where(target.c.pending)
_CLAIM = (
    select(target.c.key)
    .where(_IS_THE_TARGET, target.c.pending, target.c.fingerprint == bindparam("mark"))
    .with_for_update()
)
BASES = ("after", "content")  # the keys of a target's inputs that name the results it rests on
_LATEST = text(f"""
    SELECT w.mark, r.fingerprint, r.payload_digest, r.fingerprint <> w.mark AND EXISTS (
        SELECT FROM crecida_store.finding
        WHERE resolved_at IS NULL AND scope = '{FAILURE_SCOPE}' || w.step || ':' || w.key)
    FROM unnest(CAST(:steps AS text[]), CAST(:keys AS text[]), CAST(:marks AS text[]))
         AS w (step, key, mark)
    LEFT JOIN crecida_store.target t USING (step, key)
    JOIN crecida_store.result r ON r.id = coalesce(
        (SELECT max(id) FROM crecida_store.result WHERE fingerprint = w.mark), t.result_id)""")
_DELETE = text("""
    DELETE FROM crecida_store.target
    USING unnest(CAST(:steps AS text[]), CAST(:keys AS text[])) AS old (of_step, of_key)
    WHERE step = of_step AND key = of_key""")


@dataclass(frozen=True)
class Target:
    """A result that should exist. `inputs` is JSON and decides the result, by value or by digest.

    In the inputs, `after` maps a name to the fingerprint of a result that this one rests on. Where
    `content` has that name too, only the digest of that result's content counts.
    """

    step: str
    key: str
    subject: str
    inputs: Mapping[str, Any] = field(hash=False)
    variable: str | None = None
    duration_min: int | None = None
    blocked: bool = False
    rests_on: Sequence["Target"] = field(default=(), compare=False, repr=False)  # while planning

    @cached_property
    def fingerprint(self) -> str:
        inputs = self.inputs
        if content := inputs.get("content"):
            inputs = {**inputs, "after": inputs["after"] | content}
        # Any release may correct a method, so every release refits.
        return codec.digest([self.step, self.key, self.subject, inputs, __version__])


class Latest(NamedTuple):
    """A target's result or, until it has one, the last that it had."""

    fingerprint: str
    content: str
    failed: bool  # it was tried, and could not be refreshed


def latest_results(connection: Connection, items: Sequence[Target]) -> dict[str, Latest]:
    """By the fingerprint of the target; one that never had a result is left out."""
    steps, keys, marks = zip(*((t.step, t.key, t.fingerprint) for t in items), strict=True)
    values = {"steps": list(steps), "keys": list(keys), "marks": list(marks)}
    return {mark: Latest(*rest) for mark, *rest in connection.execute(_LATEST, values)}


def synchronise(
    connection: Connection, steps: Collection[str], wanted: Sequence[Target], force: bool = False
) -> None:
    """Make `wanted` the targets of these steps, writing only what differs."""
    c = target.c
    query = select(c.step, c.key, c.fingerprint, c.blocked, c.result_id).where(c.step.in_(steps))
    missing = {(item.step, item.key): item for item in wanted}
    flipped, replaced, results_before = [], [], {}
    for step, key, fingerprint, blocked, result_id in connection.execute(query):
        item = missing.get((step, key))
        if item is None or force or fingerprint != item.fingerprint:
            replaced.append((step, key))
            if item:
                results_before[item.fingerprint] = result_id
        else:
            del missing[step, key]
            if blocked != item.blocked:
                flipped.append({**_identity(item), "blocked": item.blocked})
    changed = list(missing.values())
    if flipped:
        connection.execute(target.update().where(_IS_THE_TARGET), flipped)
    if replaced:
        of_steps, keys = map(list, zip(*replaced, strict=True))
        connection.execute(_DELETE, {"steps": of_steps, "keys": keys})
    if changed:
        _insert(connection, changed, results_before, force)


def _insert(
    connection: Connection,
    targets: Sequence[Target],
    results_before: Mapping[str, int | None],
    force: bool,
) -> None:
    """A target keeps its old result, shown as stale, unless one with its fingerprint exists."""
    query = select(result.c.fingerprint, func.max(result.c.id)).group_by(result.c.fingerprint)
    wanted = among(result.c.fingerprint, () if force else [t.fingerprint for t in targets])
    known = dict(connection.execute(query.where(wanted)).all())
    fields = ("step", "key", "subject", "variable", "duration_min", "fingerprint", "blocked")
    rows = (
        (
            *(getattr(item, name) for name in fields),
            dict(item.inputs),
            item.fingerprint not in known,
            known.get(item.fingerprint, results_before.get(item.fingerprint)),
        )
        for item in targets
    )
    copy_rows(connection, target, (*fields, "inputs", "pending", "result_id"), rows)
    if revived := [(id_,) for mark, id_ in known.items() if id_ != results_before.get(mark)]:
        copy_rows(connection, result_use, ("result_id",), revived)


def pending(connection: Connection, steps: Collection[str]) -> list[tuple[str, str]]:
    """(step, key) of every target of these steps that still lacks its result."""
    c = target.c
    query = select(c.step, c.key).where(c.pending, c.step.in_(steps)).order_by(c.step, c.key)
    return [(row.step, row.key) for row in connection.execute(query)]


def load_target(
    connection: Connection, step: str, key: str, if_pending: bool = False
) -> Target | None:
    query = _LOAD_PENDING if if_pending else _LOAD
    row = connection.execute(query, {"of_step": step, "of_key": key}).first()
    return Target(*row) if row else None


def refresh_statistics(connection: Connection) -> None:
    """The next stage and the analysts should not wait for autovacuum to see many new rows."""
    connection.execute(text("ANALYZE crecida_store.target, crecida_store.result"))


def refresh_record_statistics(connection: Connection) -> None:
    """Without them, a plan reads every annual maximum once for each dam."""
    tables = ("station", "annual_maximum", "source_file", "station_file")
    connection.execute(text("ANALYZE " + ", ".join(f"crecida_store.{name}" for name in tables)))


def claim(connection: Connection, item: Target) -> bool:
    """Lock the target until the transaction ends; false if it is done or no longer wanted."""
    return connection.scalar(_CLAIM, _identity(item) | {"mark": item.fingerprint}) is not None


def complete(connection: Connection, item: Target, result_id: int | None) -> None:
    done = target.update().where(_IS_THE_TARGET).values(pending=False, result_id=result_id)
    connection.execute(done, _identity(item))
    if result_id is not None:
        connection.execute(result_use.insert(), {"result_id": result_id})


def _identity(item: Target) -> dict[str, str]:
    return {"of_step": item.step, "of_key": item.key}
