"""Describes what programs can rely on in the installed Crecida, and compares two descriptions.

Each section maps a name to what must stay the same about it, or to None if it need only exist.
"""

import ast
import dataclasses
import importlib
import inspect
import json
import re
import typing

from tests.service.operations.harness import Background, wait_for

MODULES = ("marginals", "regions", "screening", "trends", "copulas", "reservoir", "idf", "frames")
PACKAGES = (*(f"crecida_analysis.{name}" for name in MODULES), "crecida.readers", "crecida.dams")
NAMED = (  # promised by docs/library.md, but in no __all__ of those modules
    *(f"crecida_analysis.messages:{name}" for name in ("AnalysisError", "InputError", "Notice")),
    *("crecida.readers:read_file", "crecida.dams:load_dam"),
    *("crecida.readers:read_rows", "crecida.readers:read_numbers"),  # named in data-formats.md
)
# The commands whose output the next snapshot records. Each release is held to its own.
OUTPUTS = (
    "read data/el-salto.csv",
    "fit data/el-salto.csv --replicates 20 --json",
    "route dams/la-angostura.toml --peak 1500 --volume 90 --json",
    "route dams/la-angostura.toml --peak 1500 --volume 90 --csv",
    "idf data/la-loma.csv --replicates 20 --json",
    "idf data/la-loma.csv --replicates 20 --csv",
    "idf data/la-loma.csv --storm-period-yr 25 --storm-duration-min 60 --storm-step-min 10",
    "status --json",
    "joint el-salto 900 70 --json",
    "sample el-salto --size 2",
    "verify --json",
)


def commands(scratch, *words):
    """From --help. A flag's value says whether it takes one."""
    text, prefix = scratch.output(*words, "--help"), " ".join(("crecida", *words))
    found = {prefix: None}
    options, _, subcommands = text.partition("\nOptions:")[2].partition("\nCommands:")
    for flags, value in re.findall(r"^  (-[\w-]+(?:(?:, | / )-[\w-]+)*)( \S)?", options, re.M):
        for flag in re.split(", | / ", flags):
            found[f"{prefix} {flag}"] = "value" if value else "switch"
    for name in re.findall(r"^  (\w+)", subcommands, re.M):
        found |= commands(scratch, *words, name)
    return found


def keys_of(model):
    """Every key, and every value of a key with fixed choices."""
    schema, found = resolve(model).model_json_schema(), {}

    def walk(node, path):
        node = schema["$defs"][node["$ref"].split("/")[-1]] if "$ref" in node else node
        kind = node.get("properties", {}).get("kind", {}).get("const")
        for key, child in node.get("properties", {}).items():
            name = f"{path}({kind}).{key}" if kind else f"{path}.{key}".lstrip(".")
            found[name] = None
            walk(child, name)
        for choice in node.get("enum", ()):
            found[f"{path} = {choice}"] = None
        for child in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            walk(child, path)
        for key, mark in (("items", "[]"), ("additionalProperties", ".ID")):
            if isinstance(node.get(key), dict):
                walk(node[key], path + mark)

    walk(schema, "")
    return found


def views(scratch):
    rows = scratch.sql(
        """SELECT relname || '.' || attname AS name, format_type(atttypid, atttypmod) AS type
           FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
           WHERE relnamespace = 'crecida'::regnamespace ORDER BY relname, attnum""",
    )
    return {row["name"]: row["type"] for row in rows}


def json_keys(value, path=""):
    if isinstance(value, dict):
        for key, child in value.items():
            yield f"{path}.{key}"
            if key not in ("parameters", "coefficients"):  # these follow the chosen model
                yield from json_keys(child, f"{path}.{key}")
    elif isinstance(value, list):
        for child in value:
            yield from json_keys(child, f"{path}[]")


def outputs(scratch, lines):
    """JSON keys; and CSV headings, with their positions."""
    found = {}
    for line in lines:
        text = scratch.output(*line.split())
        if "--json" in line:
            found |= {f"{line}: {key}": None for key in json_keys(json.loads(text))}
        else:
            found |= {f"{line}: {key}": i for i, key in enumerate(text.split("\n")[0].split(","))}
    return found


def http(scratch):
    flags = ("--workers", 1, "--host", "127.0.0.1", "--port", 0)
    with Background(scratch.root, "serve", *flags) as service:

        def has_started():
            assert service.process.poll() is None, "the service ended"
            return service.events("listening")

        def is_ready():
            scheduled = re.search("^crecida_next_due", service.get("/metrics")[1], re.M)
            return scheduled and service.get("/healthz")[0] == 200

        wait_for(lambda: has_started() and is_ready(), 300)
        health, metrics = json.loads(service.get("/healthz")[1]), service.get("/metrics")[1]
    found = {"/healthz": None, "/metrics": None} | {f"/healthz: {key}": None for key in health}
    for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", metrics, re.M):
        found[f"/metrics: {name}"] = kind
    for name, labels in re.findall(r"^(crecida_\w+)\{(.*)\}", metrics, re.M):
        found |= {f"/metrics: {name}{{{label}}}": None for label in re.findall(r'(\w+)="', labels)}
    return found


def resolve(address):
    module, name = address.split(":")
    return getattr(importlib.import_module(module), name)


def signature(function):
    """Each parameter as "name KIND", with "optional" after it if it has a default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        f"{p.name} {p.kind.name}" + " optional" * (p.default is not p.empty) for p in parameters
    ]


def library(examples):
    addresses, found = list(NAMED), {}
    for module in (f"crecida_analysis.{name}" for name in MODULES):
        addresses += [f"{module}:{name}" for name in importlib.import_module(module).__all__]
    for example in examples:
        for node in ast.walk(ast.parse(example.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("crecida"):
                addresses += [f"{node.module}:{alias.name}" for alias in node.names]
    for address in addresses:
        try:
            thing = resolve(address)
        except (ImportError, AttributeError):
            continue
        found[address] = None
        if inspect.isfunction(thing) or inspect.isclass(thing):
            found[address] = signature(thing)
        if inspect.isclass(thing):
            if dataclasses.is_dataclass(thing):
                found |= {f"{address}.{f.name}": None for f in dataclasses.fields(thing)}
            for name, member in inspect.getmembers(thing):
                if not name.startswith("_") and not hasattr(Exception, name):
                    is_method = inspect.isfunction(member) or inspect.ismethod(member)
                    found[f"{address}.{name}"] = signature(member) if is_method else None
        elif isinstance(thing, tuple | dict) or typing.get_origin(thing) is typing.Literal:
            found |= {f"{address}[{name}]": None for name in typing.get_args(thing) or thing}
    return {name: value for name, value in found.items() if "._" not in name}


def defining_modules():
    """The public classes and functions, by the module that an editor would import each from."""
    found = {}
    for package in PACKAGES:
        for name in importlib.import_module(package).__all__:
            thing = resolve(f"{package}:{name}")
            if inspect.isfunction(thing) or inspect.isclass(thing):
                found.setdefault(thing.__module__, set()).add(thing.__name__)
    return {module: sorted(names) for module, names in sorted(found.items())}


# Each is given a workspace that has been run, a release's examples, and the commands to record.
SECTIONS = {
    "commands": lambda scratch, examples, lines: commands(scratch),
    "settings": lambda scratch, examples, lines: keys_of("crecida.settings.model:Settings"),
    "dam_file": lambda scratch, examples, lines: keys_of("crecida.dams:DamSettings"),
    "views": lambda scratch, examples, lines: views(scratch),
    "library": lambda scratch, examples, lines: library(examples),
    "outputs": lambda scratch, examples, lines: outputs(scratch, lines),
    "http": lambda scratch, examples, lines: http(scratch),
}


def accepts(old, new):
    """Whether every call that fitted the old signature fits the new one."""
    old, new = ([parameter.split() for parameter in each] for each in (old, new))
    now = {name: (position, *rest) for position, (name, *rest) in enumerate(new)}
    for position, (name, kind, *optional) in enumerate(old):
        if kind.startswith("VAR_"):
            kept = any(parameter[1] == kind for parameter in new)
        elif kept := name in now:
            new_position, new_kind, *still_optional = now[name]
            kept = new_kind in (kind, "POSITIONAL_OR_KEYWORD") and still_optional >= optional
            kept = kept and (kind == "KEYWORD_ONLY" or new_position == position)
        if not kept:
            return False
    known = {parameter[0] for parameter in old}
    return all(name in known or rest or kind.startswith("VAR_") for name, kind, *rest in new)


def breaks(promised, present):
    """What a section has lost or changed. It may gain anything."""
    found = []
    for name, old in promised.items():
        if name not in present:
            found.append(f"{name} is gone")
            continue
        new = present[name]
        both_signatures = isinstance(old, list) and isinstance(new, list)
        if not (accepts(old, new) if both_signatures else old in (None, new)):
            found.append(f"{name} was {old} and is {new}")
    return found
