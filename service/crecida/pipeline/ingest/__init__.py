"""From the sources to the annual maxima in force."""

from crecida.pipeline.ingest.pulls import import_files, pull, withdraw_files
from crecida.pipeline.ingest.summary import FileOutcome, IngestSummary

__all__ = ["FileOutcome", "IngestSummary", "import_files", "pull", "withdraw_files"]
