"""One reading from all the parts of a file, or a refusal that says what each gave."""

import re
from collections.abc import Iterable, Sequence

from crecida.readers.files import limits
from crecida.readers.files.document import Document, located, shown
from crecida.readers.parts.calculations import Look, Originals, calculations
from crecida.readers.parts.part import (
    Part,
    no_values,
    part_name,
    read_part,
    with_sheets_as_stations,
)
from crecida.readers.unused import heeded_in, unread_parts
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import Reading
from crecida.settings.idle import MOST_LISTED, item_name
from crecida.settings.names import fold
from crecida_analysis.messages import InputError, Message, Notice

_MOST_LOOKALIKES = 20
_DIGIT = re.compile(r"\d")


class PartError(InputError):
    """The refusal of a file for the `cause` in one part. Its `summary` tells of all the parts."""

    def __init__(self, code: str, cause: InputError, look: Look, looks: Sequence[Look]) -> None:
        super().__init__(code, cause.message)
        self.cause, self.document, self.part_name = cause, look.part.document, look.name
        self.is_plain = look.part.format in ("", "table")
        has_others = any(other.part.counts for other in looks if other is not look)
        # A station's sheet may rank its floods too, so its headings are not enough.
        self.may_be_skipped = has_others and (
            look.is_named_for_fits
            or (not look.has_years and look.has_words_of_work)
            or Originals(looks).repeated_by(look) is not None
        )
        self.summary = _summary(looks)


def gathered(name: str, files: Iterable[Sequence[Document]], passed_over: list[str]) -> Reading:
    """`passed_over` are the full names of the parts that were not opened."""
    passed_over, heeded = list(passed_over), set[str]()
    looks = [Look(p, part_name(p.document, name)) for p in _parts(name, files, passed_over, heeded)]
    left_out = calculations(looks) if len(looks) > 1 else {}
    kept = [look for look in looks if look.part not in left_out]
    _refuse_faulty(name, looks, kept)
    _doubt_names_of_fits(looks, kept)
    builder, formats = ReadingBuilder(), []
    notices: list[Notice] = []
    for look in looks:
        part = look.part
        if part.refusal and part.document.sheet and not _DIGIT.search(part.document.text):
            passed_over += [part.document.name] if part.document.text.strip() else []
        elif part in left_out:
            notices.append(left_out[part])
        elif part.refusal is None:
            formats.append(part.format)
            notices += part.document.notices
            heeded |= _heeded(part)
            try:
                builder = _sum(builder if len(formats) > 1 else None, part)
            except InputError as error:
                raise PartError(error.code, error, look, looks) from None
        else:
            skipped = Message("Left out. {reason}", reason=part.refusal.message)
            notices.append(Notice("warning", "part_left_out", skipped))
    for cause in builder.lookalikes()[:_MOST_LOOKALIKES]:
        notices.append(Notice("warning", "similar_stations", located(name, None, cause)))
    notices += unread_parts(name, passed_over)
    try:
        return builder.reading("+".join(dict.fromkeys(formats)), notices, heeded)
    except InputError as error:  # the pieces of a series disagree
        raise PartError(error.code, error, looks[-1], looks) from None


def _sum(builder: ReadingBuilder | None, part: Part) -> ReadingBuilder:
    if builder is None:
        return part.builder
    builder.absorb(part.document, part.builder)
    return builder


def _parts(
    name: str, files: Iterable[Sequence[Document]], passed_over: list[str], heeded: set[str]
) -> list[Part]:
    parts: list[Part] = []
    count = 0
    for documents in files:
        own = []
        for document in documents:
            spellings = (
                fold(part_name(document, name)),
                fold(document.name.removeprefix(f"{name}/")),
            )
            if given := [each for each in document.options.skip_sheets if fold(each) in spellings]:
                heeded.update(item_name("skip_sheets", each) for each in given)
                passed_over.append(document.name)
            else:
                own.append(read_part(document))
                limits.check_annual_values(name, count := count + len(own[-1].builder.maxima))
        parts += with_sheets_as_stations(own)
    return parts


def _refuse_faulty(name: str, looks: Sequence[Look], kept: Sequence[Look]) -> None:
    """The code is that of the first refusal, and the cause that of the likeliest sheet of data."""
    if not looks:
        raise no_values(name)
    refused = [look for look in kept if look.part.is_faulty]
    if not refused and all(look.part.refusal for look in kept):
        refused = list(kept or looks)
    if refused:
        look = refused[0]
        if len(refused) > 1:
            look = min(refused, key=lambda each: (not each.has_years, each.signs))
        assert look.part.refusal and refused[0].part.refusal
        raise PartError(refused[0].part.refusal.code, look.part.refusal, look, looks)


def _doubt_names_of_fits(looks: Sequence[Look], kept: Sequence[Look]) -> None:
    """A station may be called Pearson. Fitted values must not join another part's station."""
    for look in kept if len(kept) > 1 else ():
        if not look.is_named_for_fits:
            continue
        rivals = [o for o in kept if o.part.counts & look.part.counts and not o.is_named_for_fits]
        if any(rival.part.stations & look.part.stations for rival in rivals):
            cause = Message(
                "going by its name, it holds fitted or ranked values. If they were observed, name "
                "it after its station."
            )
            error = look.part.document.error("unclear_sheet", None, cause)
            raise PartError(error.code, error, look, looks)
        if rivals:
            cause = Message(
                "it was read as observed values, but its name suggests fitted or ranked ones. If "
                "it holds those, leave it out with the setting `skip_sheets` (--skip-sheet)."
            )
            look.part.document.note("warning", "unclear_sheet", None, cause)


def _summary(looks: Sequence[Look]) -> list[Message]:
    looks = [look for look in looks if look.part.document.text.strip()]
    if len(looks) < 2:
        return []
    first = sorted(looks, key=lambda look: not look.part.is_faulty)[:MOST_LISTED]
    lines = [
        Message("  “{part}”: {outcome}", part=shown(look.name), outcome=_outcome(look.part))
        for look in looks
        if look in first
    ]
    if len(looks) > len(first):
        lines.append(Message("  and {count:,} more.", count=len(looks) - len(first)))
    if any(look.part.document.sheet for look in looks):
        opening = Message(
            "The setting `sheet` (--sheet) reads one sheet alone, and `skip_sheets` (--skip-sheet) "
            "leaves one out. Each sheet gave:"
        )
    else:
        opening = Message(
            "The setting `skip_sheets` (--skip-sheet) leaves out a member. Each member gave:"
        )
    return [opening, *lines]


def _outcome(part: Part) -> Message:
    if part.refusal:
        if not part.is_faulty:
            return Message("no table of values.")
        cause = part.refusal.message.values.get("cause", part.refusal.message)
        return Message("a refusal: {cause}", cause=cause)
    if not part.counts:
        return Message("a table of stations.")
    return Message(
        "values of {names}: {count:,}.",
        names=", ".join(sorted({variable for variable, _ in part.counts})),
        count=part.counts.total(),
    )


def _heeded(part: Part) -> set[str]:
    """An option that the values agree with either acted or did no harm."""
    options, kinds = part.document.options, [*part.builder.maxima, *part.builder.series]
    agrees = {
        "format": True,
        "station": options.station and fold(options.station) in part.stations,
        "variable": options.variable and any(kind[1] == options.variable for kind in kinds),
        "duration_min": options.duration_min and any(k[2] == options.duration_min for k in kinds),
    }
    return heeded_in(part.document) | {option for option, does in agrees.items() if does}
