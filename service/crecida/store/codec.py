"""Turns the library's frozen dataclasses into JSON and back, without running stored code.

Anything that JSON lacks is an object with a `$` key that names its kind. Only dataclasses of
`crecida_analysis` are ever rebuilt.
"""

import base64
import dataclasses
import hashlib
import importlib
import json
import math
import zlib
from functools import cache
from typing import Any

import numpy as np

from crecida_analysis.former_paths import FIRST_PATHS, MOVED
from crecida_analysis.messages import Message

_ALREADY_PLAIN = frozenset({type(None), bool, int, str})
_NESTED = frozenset({list, dict})


def to_plain(value: Any) -> Any:
    kind: type = type(value)
    if kind in _ALREADY_PLAIN:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else {"$": "float", "text": str(value)}
    if kind is Message:
        values = {name: to_plain(item) for name, item in value.values.items()}
        return {"$": "message", "template": value.template, "values": values}
    if layout := _layout(kind):
        path, names = layout
        plain = {"$": path}
        for name in names:
            item = getattr(value, name)
            # Most are finite numbers, and not worth a call.
            as_it_is = item - item == 0 if type(item) is float else type(item) in _ALREADY_PLAIN
            plain[name] = item if as_it_is else to_plain(item)
        return plain
    if isinstance(value, (tuple, list)):
        return [x if type(x) is float and x - x == 0 else to_plain(x) for x in value]
    if isinstance(value, np.ndarray):
        data = base64.b64encode(value.tobytes()).decode()
        return {"$": "array", "dtype": value.dtype.str, "shape": list(value.shape), "data": data}
    if isinstance(value, np.generic):
        return to_plain(value.item())
    # Pairs, since jsonb does not keep the order of keys.
    return {"$": "dict", "items": [[key, to_plain(item)] for key, item in value.items()]}


def from_plain(plain: Any) -> Any:
    if type(plain) is list:
        return tuple([from_plain(item) if type(item) in _NESTED else item for item in plain])
    if type(plain) is not dict:
        return plain
    match plain["$"]:
        case "float":
            return float(plain["text"])
        case "array":
            data = bytearray(base64.b64decode(plain["data"]))
            return np.frombuffer(data, plain["dtype"]).reshape(plain["shape"])
        case "message":
            return Message(plain["template"], **_members(plain["values"]))
        case "dict":
            return {key: from_plain(item) for key, item in plain["items"]}
    fields = _members(plain)
    return _dataclass(fields.pop("$"))(**fields)


def _members(plain: dict[str, Any]) -> dict[str, Any]:
    return {k: from_plain(item) if type(item) in _NESTED else item for k, item in plain.items()}


def encode(value: Any) -> bytes:
    return zlib.compress(
        json.dumps(to_plain(value), separators=(",", ":"), check_circular=False).encode(), 1
    )


def decode(data: bytes) -> Any:
    return from_plain(json.loads(zlib.decompress(data)))


def digest(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:32]


@cache
def _layout(kind: type) -> tuple[str, tuple[str, ...]] | None:
    """A dataclass's first path, which no move changes, and the fields that rebuild it."""
    if not dataclasses.is_dataclass(kind):
        return None
    names = tuple(field.name for field in dataclasses.fields(kind) if field.init)
    return f"{FIRST_PATHS.get(kind.__module__, kind.__module__)}:{kind.__qualname__}", names


@cache
def _dataclass(path: str) -> type:
    first, name = path.split(":")
    module = MOVED.get(first, first)
    if module.startswith("crecida_analysis."):
        kind = getattr(importlib.import_module(module), name)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__ == module:
            return kind
    raise TypeError(f"{path} is not a dataclass of crecida_analysis")
