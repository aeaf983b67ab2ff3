"""Refuses a query whose text could undo or escape the read-only session that it is run in."""

import re
from collections.abc import Iterator
from itertools import groupby

from crecida.readers.files.document import shown
from crecida_analysis.messages import InputError, Message

_STANDARD = r"""--[^\n\r]* | '[^']*' | "[^"]*" """
_BRACKETED = _STANDARD + r"| `[^`]*` | \[[^\]]*\]"
# MySQL runs what stands in /*! … */, so only the opening mark is passed over.
_MYSQL = r"""(?:\#|--(?=\s|$))[^\n]* | /\*M?!\d* | `[^`]*`
    | '(?:[^'\\]|\\.)*' | "(?:[^"\\]|\\.)*" """
_POSTGRESQL = r"[eE]'(?:[^'\\]|\\.|'')*' | (?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag) | " + _STANDARD
_QUERIES = frozenset({"select", "with", "values", "table"})
# By dialect: what is quoted or a comment, and the words that a query may begin with.
_GRAMMARS = {
    "sqlite": (_BRACKETED, _QUERIES),
    "postgresql": (_POSTGRESQL, _QUERIES),
    "mysql": (_MYSQL, _QUERIES | {"call"}),
    "mariadb": (_MYSQL, _QUERIES | {"call"}),
}
_OTHER_GRAMMAR = _BRACKETED, _QUERIES | {"call", "exec", "execute", "declare", "set"}
# SELECT … INTO OUTFILE writes a file even in a read-only transaction.
_ALWAYS_WRITING = frozenset({"into"})
_WRITING = _ALWAYS_WRITING | {
    *("insert", "update", "delete", "merge", "truncate", "create", "alter", "drop", "rename"),
    *("grant", "revoke", "commit"),
}
_COMMENT_MARK = re.compile(r"/\*|\*/")


def check_query(query: str, dialect: str, source_id: str) -> None:
    """Where no read-only session is known, this is the only guard, so it refuses more words."""
    is_known = dialect in _GRAMMARS
    quoted, openings = _GRAMMARS.get(dialect, _OTHER_GRAMMAR)
    words = list(_words(query, quoted, nested_comments=dialect == "postgresql"))
    statements = [list(run) for is_end, run in groupby(words, ";".__eq__) if not is_end]
    refused = [first for first, *_ in statements if first not in openings]
    refused += [word for word in words if word in (_ALWAYS_WRITING if is_known else _WRITING)]
    if is_known and len(statements) > 1:
        refused.append(";")
    if refused or not statements:
        raise InputError(
            "query_not_read_only",
            Message(
                "The query of the source {source} was not run, because of “{word}”. It must be"
                " one statement that only reads, such as a SELECT.",
                source=source_id,
                word=shown(refused[0].upper() if refused else query),
            ),
        )


def _words(query: str, quoted: str, *, nested_comments: bool) -> Iterator[str]:
    """The semicolons, and the bare words in lower case. `t.into` is a name, and is left out."""
    token = re.compile(
        rf"{quoted} | (?P<comment>/\*) | (?<!\d)\.[^\W\d]\w* | (?P<word>;|\w[\w$]*)",
        re.VERBOSE | re.DOTALL,
    )
    position = 0
    while found := token.search(query, position):
        position = found.end()
        if found["word"]:
            yield found["word"].lower()
        elif found["comment"]:
            position = _comment_end(query, position, nested=nested_comments)


def _comment_end(query: str, start: int, *, nested: bool) -> int:
    if not nested:
        return end + 2 if (end := query.find("*/", start)) >= 0 else len(query)
    depth = 1
    for mark in _COMMENT_MARK.finditer(query, start):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return len(query)
