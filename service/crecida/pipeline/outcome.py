"""What a step hands back, how it is saved, and how a later step reads it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic

from sqlalchemy import Connection

from crecida.store import codec
from crecida.store.findings import Finding, save_result_findings
from crecida.store.results.rows import ResultRows
from crecida.store.results.saving import save_result
from crecida.store.results.stored import Payload, Stored, load_results
from crecida.store.results.targets import Target
from crecida.units.datum import on_datum_of
from crecida.units.sentences import with_units
from crecida_analysis.messages import Notice

Row = Mapping[str, Any]

# The variable of a step that has none of its own. A dam's notices on any other series say so.
_VARIABLES = {"idf": "rain", "site": "rain", "dam": "peak"}
_RESULTS_AT_ONCE = 250


class InputsNotReady(Exception):
    """The data changed after the plan was made, or a result that this one needs is missing.

    The target stays pending, so its last result shows as stale and the next cycle tries again.
    """


@dataclass(frozen=True)
class Outcome(Generic[Payload]):
    """`payload` is the library's own result, or None when it refused the data."""

    payload: Payload
    notices: Sequence[Notice] = ()
    rows: Mapping[ResultRows, Sequence[Row]] = field(default_factory=dict)
    findings: Sequence[Finding] = ()  # about subjects other than its own

    def save(self, connection: Connection, target: Target) -> None:
        notices = _worded(self.notices, target)
        result_id = save_result(connection, target, self.payload, notices, self.rows)
        save_result_findings(connection, result_id, self.findings)


def _worded(notices: Sequence[Notice], target: Target) -> list[Notice]:
    """With what the library cannot know: the unit of its data, and the datum of a dam's levels."""
    variable = target.variable or _VARIABLES.get(target.step)
    said = [replace(each, message=with_units(each.message, variable)) for each in notices]
    dam = codec.from_plain(target.inputs.get("dam")) if target.step == "dam" else None
    return on_datum_of(dam, said) if dam else said


def upstream(connection: Connection, of: Target | Stored[Any]) -> dict[str, Stored[Any]]:
    """The results that it rests on, by name."""
    return dict(each_upstream(connection, of))


def each_upstream(
    connection: Connection, of: Target | Stored[Any]
) -> Iterator[tuple[str, Stored[Any]]]:
    """In order of name, and a few at a time: those of a whole network would fill the memory."""
    after: Mapping[str, str] = of.inputs.get("after", {})
    names = sorted(after)
    for start in range(0, len(names), _RESULTS_AT_ONCE):
        wanted = {name: after[name] for name in names[start : start + _RESULTS_AT_ONCE]}
        found = load_results(connection, list(wanted.values()))
        if not found.keys() >= set(wanted.values()):
            raise InputsNotReady
        yield from ((name, found[fingerprint]) for name, fingerprint in wanted.items())


def as_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """JSON's lists as the tuples that the library's options take."""
    return {k: tuple(v) if isinstance(v, list) else v for k, v in options.items()}
