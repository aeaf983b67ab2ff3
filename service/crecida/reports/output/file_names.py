"""File names for subjects, whose ids are users' text."""

import hashlib
import re

from crecida.settings.names import fold

_LONGEST = 60
_PLAIN = re.compile(r"[a-z0-9]+(?:[-_][a-z0-9]+)*")
# Windows' device names, and the names of the network summary's own files.
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d|index|summary")


def file_stem(subject: str) -> str:
    """A name that is safe on any file system and in a link, and that no other subject has.

    A plain id such as `huites` is its own stem. Any other keeps its letters and digits and gains
    a digest after two hyphens, which a plain id never holds. Spellings of one id, which differ in
    case, accents or spaces, share a stem.
    """
    key = fold(subject)
    if len(key) <= _LONGEST and _PLAIN.fullmatch(key) and not _RESERVED.fullmatch(key):
        return key
    readable = "-".join(re.findall(r"[a-z0-9]+", key))[:_LONGEST].strip("-") or "subject"
    digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:12]
    return f"{readable}--{digest}"
