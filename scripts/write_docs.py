"""Rewrites the pages of docs/ that are generated from the code: `make docs`."""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer.main
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from crecida.cli.app import app
from crecida.dams.settings import DamSettings
from crecida.reports import finding_codes
from crecida.settings.model import Settings
from crecida.settings.sections.analysis import Registered
from crecida.settings.toml_file import MAX_BYTES, MAX_DEPTH, tables_of
from crecida.store.declared import VIEWS

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- `make docs` writes the rest of this page from the code. -->\n"
BOUNDS = {"gt": "over", "ge": "at least", "lt": "under", "le": "at most"}
LENGTHS = {"min_length": "at least", "max_length": "at most"}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(c.split()).replace("|", "\\|") for c in cells) + " |\n"

    return line(headings) + "|---" * len(headings) + "|\n" + "".join(map(line, rows))


def views() -> Iterator[str]:
    ordered = sorted(VIEWS, key=lambda view: view.name)
    yield ", ".join(f"[`{view.name}`](#{view.name})" for view in ordered) + "\n"
    for view in ordered:
        yield f"## {view.name}\n\n{view.comment}\n"
        yield table(("Column", "Meaning"), ((f"`{n}`", c) for n, c in view.columns.items()))


def settings() -> Iterator[str]:
    places: dict[type[BaseModel], list[str]] = {}
    for path, model in list(tables_of(Settings))[1:]:
        name = ".".join(path).replace("station.*", "station.ID")
        header = f"[[{name[:-2]}]]" if name.endswith(".*") else f"[{name.replace('.*', '')}]"
        places.setdefault(model, []).append(f"`{header}`")
    for model, headers in places.items():
        kind = model.model_fields.get("kind")
        title = ", ".join(headers) + (f" of kind `{_choices(kind.annotation)[0]}`" if kind else "")
        yield f"## {title}\n\n{inspect.getdoc(model)}\n"
        fields = {n: f for n, f in model.model_fields.items() if not any(tables_of(f.annotation))}
        yield table(("Key", "Default", "Meaning"), (_setting(*item) for item in fields.items()))
    yield (
        f"## Limits\n\nA settings or dam file may have {MAX_BYTES >> 20} MB, and tables or lists"
        f" nested {MAX_DEPTH} deep. The limits of each setting are given above. These are a"
        " [dam file's](dams.md):\n"
    )
    limited = (
        (f"`{'.'.join(part for part in (*path, name) if part != '*')}`", limits)
        for path, model in tables_of(DamSettings)
        for name, field in model.model_fields.items()
        if "reading" not in path and (limits := _limits(field))
    )
    yield table(("Key", "Limits"), limited)


def _setting(name: str, field: FieldInfo) -> tuple[str, str, str]:
    default = field.get_default(call_default_factory=True)
    written = "" if default in (None, (), {}, "") else f"`{json.dumps(default, default=str)}`"
    meaning = field.description or ""
    choices = [choice for part in (field.annotation, *field.metadata) for choice in _choices(part)]
    if any(choice not in meaning for choice in choices):
        meaning += " Values: " + ", ".join(f"`{choice}`" for choice in choices) + "."
    return (
        f"`{name}`",
        "required" if field.is_required() else re.sub(r"\.0\b", "", written),
        f"{meaning} Limits: {limits}." if (limits := _limits(field)) else meaning,
    )


def _limits(field: FieldInfo) -> str:
    own, of_items = _bounds(field)
    if _is_list(field.annotation):
        count, each = _worded(own, LENGTHS), _worded(of_items, BOUNDS)
        parts = [count and f"{count} in the list", each and f"each {each}"]
    else:
        parts = [_worded(own, BOUNDS)]
    return "; ".join(filter(None, parts))


def _worded(constraints: Sequence[Any], words: dict[str, str]) -> str:
    return " and ".join(
        f"{words[kind]} {getattr(each, kind):,.15g}"
        for kind in words
        for each in constraints
        if getattr(each, kind, None) is not None
    )


def _bounds(field: FieldInfo) -> tuple[list[Any], list[Any]]:
    """The constraints on the value, and on its items."""
    found: tuple[list[Any], list[Any]] = (list(field.metadata), [])

    def gather(annotation: Any, of_items: bool) -> None:
        if isinstance(annotation, FieldInfo):
            found[of_items].extend(annotation.metadata)
        for inner in get_args(annotation):
            gather(inner, of_items or get_origin(annotation) in (tuple, dict))

    gather(field.annotation, False)
    return found


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))


def _choices(annotation: Any) -> list[str]:
    if isinstance(getattr(annotation, "func", None), Registered):
        return annotation.func.names
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def commands(group: Any = None, prefix: str = "crecida") -> Iterator[str]:
    group = group or typer.main.get_command(app)
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
            continue
        rows = [(f"`{_spelling(p)}`", getattr(p, "help", None) or "") for p in command.params]
        arguments = [_spelling(p) for p in command.params if p.param_type_name == "argument"]
        yield f"## {' '.join([prefix, name, *arguments])}\n\n{command.help}\n"
        if rows:
            yield table(("Argument", "Meaning"), rows)


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper() + "..." * (parameter.nargs == -1)
    return ", ".join([*parameter.opts, *parameter.secondary_opts])


def findings() -> Iterator[str]:
    for topic in finding_codes.TOPICS:
        module = import_module(f"{finding_codes.__name__}.{topic}")
        yield f"## {(module.__doc__ or topic).removesuffix('.')}\n"
        rows = (
            (", ".join(f"`{code}`" for code in codes.split()), str(title), str(action))
            for codes, (title, action) in sorted(finding_codes.codes_of(topic).items())
        )
        yield table(("Code", "Title", "What to do"), rows)


def verification() -> Iterator[str]:
    from crecida.verification.page import blocks

    return blocks(table)


PAGES: dict[str, Callable[[], Iterator[str]]] = {
    "views.md": views,
    "settings.md": settings,
    "commands.md": commands,
    "findings.md": findings,
    "verification.md": verification,
}


def page(name: str) -> str:
    opening, _ = (DOCS / name).read_text(encoding="utf-8").split(MARK)
    return "\n".join([opening + MARK, *PAGES[name]()])


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page(name), encoding="utf-8")
