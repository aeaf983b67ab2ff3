"""Jinja templates. All run in the sandbox, since an agency may replace any of them."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from jinja2 import DictLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from crecida.reports.output.stamp import stamped
from crecida_analysis.messages import InputError, Message

BUILTIN_PREFIX = "builtin/"


@cache
def builtin_templates() -> dict[str, str]:
    return {
        file.name: file.read_text(encoding="utf-8")
        for file in files("crecida.templates").iterdir()
        if file.name.endswith((".html", ".css"))
    }


class _NamedLoader(DictLoader):
    """Gives each template its name as a file name, which tracebacks then carry."""

    def get_source(self, environment: Any, template: str) -> tuple[str, Any, Any]:
        source, _, unchanged = super().get_source(environment, template)
        return source, template, unchanged


@lru_cache(maxsize=4)
def _environment(overrides: frozenset[tuple[str, str]]) -> ImmutableSandboxedEnvironment:
    builtin = builtin_templates()
    originals = {BUILTIN_PREFIX + name: text for name, text in builtin.items()}
    sources = {**builtin, **originals, **dict(overrides)}
    environment = ImmutableSandboxedEnvironment(
        loader=_NamedLoader(sources),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["stylesheet"] = lambda name: Markup(sources[name])
    return environment


@contextmanager
def _blaming(overrides: Mapping[str, str]) -> Iterator[None]:
    """Turn a failure inside an agency's template into an error that names its file and line."""
    try:
        yield
    except Exception as error:
        places = [
            (frame.filename, frame.lineno or 1)
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename in overrides
        ]
        if isinstance(error, TemplateSyntaxError):
            places.append((error.name or "", error.lineno))
        if not places:
            raise
        cause = error.message if isinstance(error, TemplateError) else None
        message = Message(
            "templates/{name}, line {line}: {cause}. Correct the template, or delete it to use "
            "the standard one.",
            name=places[-1][0],
            line=places[-1][1],
            cause=(cause or f"{type(error).__name__}: {error}").rstrip("."),
        )
        raise InputError("template_error", message) from error


def check_overrides(overrides: Mapping[str, str]) -> None:
    """Refuse a template that does not compile, before any report depends on it."""
    with _blaming(overrides):
        for name in overrides:
            if name.endswith(".html"):
                _environment(frozenset(overrides.items())).get_template(name)


def fill(template: str, overrides: Mapping[str, str], context: Mapping[str, Any]) -> str:
    """A document's own template gives its pages, which bear its stamp."""
    with _blaming(overrides):
        html = _environment(frozenset(overrides.items())).get_template(template).render(context)
    document = context.get("document")
    return stamped(html, document.stamp) if document and template == document.template else html
