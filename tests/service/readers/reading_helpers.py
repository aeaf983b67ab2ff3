"""Short ways to read a text and look at what came of it."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

from crecida.readers import read_bytes
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError

CFS = 0.3048**3


def read(content, name="gauge.csv", start=1, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_bytes(data, name, ReadOptions(**options), lambda station: start)


def refusal(content, name="gauge.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    return caught.value


def by_year(reading, variable="peak", duration_min=None, station=None):
    return {
        value.year: value.value
        for value in reading.maxima
        if (value.variable, value.duration_min) == (variable, duration_min)
        and station in (None, value.station)
    }


def only_series(reading, variable=None, station=None):
    (series,) = (
        s for s in reading.series if variable in (None, s.variable) and station in (None, s.station)
    )
    return series


def by_time(series):
    unit = "D" if series.step_min == 1440 else "m"
    stamps = np.datetime_as_string(series.times, unit).tolist()
    return dict(zip(stamps, series.values.tolist(), strict=True))


def codes(reading):
    return [notice.code for notice in reading.notices]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()
