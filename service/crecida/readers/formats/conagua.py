"""The `Name: value` lines with which CONAGUA's files begin, and their escaped accents."""

import re

from crecida.readers.cells.numbers import is_missing
from crecida.readers.tables.locate import compact

_FIELD = re.compile(r'^[ "]*([^:\n"]{3,20}):(.*)$', re.MULTILINE)
_ESCAPE = re.compile(r"<(?:U\+([0-9a-f]{4})|([89a-f][0-9a-f](?:><[89a-f][0-9a-f]){0,63}))>", re.I)


def unescaped(text: str) -> str:
    """The SMN has published `Ó` as its bytes, `<c3><93>`, and as its code point, `<U+00D3>`."""
    return _ESCAPE.sub(_letters, text) if "<" in text else text


def _letters(escape: re.Match[str]) -> str:
    if escape[1]:
        letters = chr(int(escape[1], 16))
    else:
        raw = bytes.fromhex(escape[2].replace("><", ""))
        try:
            letters = raw.decode()
        except UnicodeDecodeError:
            letters = raw.decode("cp1252", "replace")
    letters = letters.replace("\xa0", " ").replace("\ufeff", "")
    return letters if letters.isprintable() else escape[0]


def header_fields(text: str) -> dict[str, str]:
    """By `compact` name, without the quotes and separators that a spreadsheet adds on saving."""
    fields: dict[str, str] = {}
    for name, written in _FIELD.findall(text[:4096]):
        value = " ".join(re.sub(r'"?[;\t]"?|",?"?', " ", written).split()).strip(", ")
        if not is_missing(value):
            fields.setdefault(compact(name), value)
    return fields
