"""The `Name: value` lines with which CONAGUA's files begin."""

import re

from crecida.readers.tables.locate import compact
from crecida.readers.tables.numbers import is_missing

_FIELD = re.compile(r'^[ "]*([^:\n"]{3,20}):(.*)$', re.MULTILINE)


def header_fields(text: str) -> dict[str, str]:
    """By `compact` name, without the quotes and separators that a spreadsheet adds on saving."""
    fields: dict[str, str] = {}
    for name, written in _FIELD.findall(text[:4096]):
        value = " ".join(re.sub(r'"?[;\t]"?|",?"?', " ", written).split()).strip(", ")
        if not is_missing(value):
            fields.setdefault(compact(name), value)
    return fields
