"""Reads the new copies of a source's files. It needs no database, so any process can do it."""

import logging
from dataclasses import replace
from datetime import UTC, datetime

from crecida.maxima.stations import contributions_by_station
from crecida.pipeline.ingest.loading.changes import (
    Change,
    Copy,
    failed,
    failed_unexpectedly,
    year_start,
)
from crecida.readers.advice.needs import UnsettledError
from crecida.readers.unused import declared_options
from crecida.settings.model import Settings
from crecida.settings.sections.sources import IMPORT_SOURCE_ID, FolderSource, Source
from crecida.settings.workspace import Workspace
from crecida.sources.advice import path_within, with_source_lines
from crecida.sources.folder import folder_of, location_of
from crecida.store.observations.files import SourceFile
from crecida.store.observations.revisions import first_revision
from crecida_analysis.messages import CrecidaError

logger = logging.getLogger(__name__)


def read_copy(
    copy: Copy, source: Source, recipe: str, workspace: Workspace, settings: Settings
) -> Change:
    file, delivery = copy.file, copy.delivery
    year_starts: dict[str, int] = {}
    try:
        reading = delivery.read(
            lambda station: year_starts.setdefault(station, year_start(station, settings))
        )
    except UnsettledError as error:
        return replace(_unsettled(file, source, workspace, error), is_refused=True)
    except CrecidaError as error:
        return replace(failed(file, error.notice()), is_refused=True)
    except Exception as error:
        logger.exception("Reading %s failed", file.location)
        return failed_unexpectedly(file, error)
    after = SourceFile(
        *(file.source_id, file.location, "loaded", delivery.version, recipe),
        *(year_starts or None, delivery.sha256, reading.format, datetime.now(UTC)),
    )
    contributions = contributions_by_station(reading, file.location)
    return Change(
        file,
        after,
        contributions=contributions if file.sha256 else None,
        first_revision=None if file.sha256 else first_revision(file, contributions),
        reading_notices=reading.notices,
        absent="withdrawn" if source.withdraw_absent else None,
        heeded=reading.heeded if declared_options(source) else None,
        value_count=len(reading.maxima) + sum(len(series.times) for series in reading.series),
    )


def _unsettled(
    file: SourceFile, source: Source, workspace: Workspace, error: UnsettledError
) -> Change:
    if file.source_id == IMPORT_SOURCE_ID:
        bare = UnsettledError(error.code, error.message, error.needs, error.has_faults)
        return replace(failed(file, error.notice()), unsettled=bare)  # holds no traceback
    within = ""
    if isinstance(source, FolderSource):
        within = path_within(file.location, location_of(folder_of(source, workspace), workspace))
    return failed(file, with_source_lines(error, source, within).notice())
