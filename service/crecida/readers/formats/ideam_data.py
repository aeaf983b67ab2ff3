"""IDEAM's bulk deliveries: `Fecha|Valor`, with the variable and station only in the file's name."""

import re

import numpy as np

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.formats.ideam import add_parameter, not_used, parameter_of, stored_factor
from crecida.readers.tables.locate import named_table, require_columns
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.builder import ReadingBuilder

_NAME = re.compile(r"([A-Za-z]+(?:_[A-Za-z0-9]{1,6})+)(?:@|%40|[_ -](?=\d{8}))(\d+)")


def recognises(document: Document) -> bool:
    """A renamed file is a plain table, whose variable and unit the settings must then give."""
    has_headings = "fecha" in document.opening and "valor" in document.opening
    named = _NAME.search(document.stem)
    return has_headings and named is not None and ("@" in named[0] or named[1].isupper())


def read(document: Document, builder: ReadingBuilder) -> None:
    label, station = _NAME.findall(document.stem)[0]
    if (parameter := parameter_of(label)) is None:
        raise document.error("no_data", None, not_used(label))
    table, names = named_table(document, "fecha", ("valor",))
    when, value = require_columns(table, names, ("fecha", "valor"))
    values = column_numbers(table, value) * stored_factor(document, parameter, "", None)
    flags = np.zeros(len(values), np.uint16)
    add_parameter(builder, station, parameter, column_dates(table, when), values, flags)
    note_unread_columns(table, numbers_only=True)
