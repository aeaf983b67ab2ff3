"""Tables of what the sources said, revision by revision, and of the maxima now in force.

`observation` and `series_block` are the record: a value that is corrected or removed gets an
`ended_at` and stays. The tables that follow them are computed from them.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from crecida.store.schema import id_column, metadata, now_column

# Of a station's links `l` to files `f` of sources `s`: by source, then the latest import or the
# last name. A missing file goes last, unless that would change a value.
PRECEDENCE = """f.status = 'missing' AND NOT l.overrules, s.rank,
    CASE WHEN s.kind = 'import' THEN f.loaded_at END DESC, f.location COLLATE "C" DESC, s.id"""

# The scopes of findings, each followed by an id. The views read errors from the first two.
SOURCE_SCOPE, FAULT_SCOPE, FILE_SCOPE, STATION_SCOPE = "source:", "fault:", "file:", "record:"

DESCRIPTION = ("name", "latitude_deg", "longitude_deg", "basin", "area_km2")
VALUE_COLUMNS = (
    *("variable", "duration_min", "year", "value"),
    *("observed_on", "flags", "usable", "lower", "upper"),
)


def _time(name: str) -> Column[Any]:
    return Column(name, DateTime(timezone=True))


def _file_column(primary_key: bool = False) -> Column[int]:
    reference = ForeignKey("source_file.id")
    return Column("file_id", BigInteger, reference, nullable=False, primary_key=primary_key)


def _value_columns() -> list[Column[Any]]:
    return [
        Column("station_key", Text, nullable=False),
        Column("variable", Text, nullable=False),
        Column("duration_min", Integer),
        Column("year", Integer, nullable=False),
        Column("value", Double),
        Column("observed_on", Text),
        Column("flags", Integer, nullable=False),
        Column("usable", Boolean, nullable=False),
        Column("lower", Double),
        Column("upper", Double),
        Column("line", Integer),
    ]


def _revision_columns() -> list[Column[Any]]:
    return [now_column("recorded_at"), _time("ended_at"), Column("ending", Text)]


def _description_columns() -> list[Column[Any]]:
    return [
        Column("station", Text, nullable=False),
        Column("name", Text),
        Column("latitude_deg", Double),
        Column("longitude_deg", Double),
        Column("basin", Text),
        Column("year_start_month", Integer),
        Column("area_km2", Double),
    ]


source = Table(
    "source",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("position", Integer),  # null once the source has left the settings
    now_column("created_at"),
    _time("pulled_at"),
    _time("changed_at"),
    _time("failing_since"),
    Column("unreachable", Boolean, nullable=False, server_default="false"),
    Column("rank", Integer),  # the same order, in which a source that has left keeps its place
)

source_file = Table(
    "source_file",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("source_id", Text, ForeignKey("source.id"), nullable=False, index=True),
    Column("location", Text, nullable=False),
    Column("status", Text, nullable=False),  # loaded, failed, missing or withdrawn
    Column("version", Text),  # the source's token for the copy last loaded
    Column("recipe", Text),  # a digest of the options and the program that read it
    Column("year_starts", JSONB(none_as_null=True)),  # the first months that the reader asked for
    Column("sha256", Text),
    Column("format", Text),
    _time("loaded_at"),
    Column("cut_off", Boolean, nullable=False, server_default="false"),  # missing with its folder
    _time("asked_at"),  # when an address last had its turn, whatever the server answered
    Index("ix_source_file_not_loaded", "source_id", postgresql_where=text("status <> 'loaded'")),
)

station_file = Table(
    "station_file",
    metadata,
    Column("station_key", Text, primary_key=True),
    _file_column(primary_key=True),
    *_description_columns(),
    Column("annual_count", Integer, nullable=False),
    Column("series_count", BigInteger, nullable=False),
    # Whether a value of it is used instead of another file's; true until that is worked out.
    Column("overrules", Boolean, nullable=False, server_default="true"),
    Index("ix_station_file_file", "file_id"),
)

observation = Table(
    "observation",
    metadata,
    id_column(),
    _file_column(),
    *_value_columns(),
    *_revision_columns(),
    Index("ix_observation_file", "file_id", postgresql_where=text("ended_at IS NULL")),
    Index("ix_observation_station", "station_key"),
)

# One calendar year of a series. An ended block holds only the values that were changed or removed.
series_block = Table(
    "series_block",
    metadata,
    id_column(),
    _file_column(),
    Column("station_key", Text, nullable=False),
    Column("variable", Text, nullable=False),
    Column("step_min", Integer, nullable=False),
    Column("year", Integer, nullable=False),
    Column("count", Integer, nullable=False),
    Column("digest", Text, nullable=False),
    # Daily blocks and ended ones are arrays, for the views to read; the rest are packed.
    Column("packed", LargeBinary),
    Column("amounts", ARRAY(Double)),
    Column("second_shifts", ARRAY(Integer)),
    Column("line_shifts", ARRAY(Integer)),
    Column("flags", ARRAY(Integer)),
    *_revision_columns(),
    Index("ix_series_block_file", "file_id", postgresql_where=text("ended_at IS NULL")),
    Index("ix_series_block_station", "station_key"),
)

station = Table(
    "station",
    metadata,
    Column("key", Text, primary_key=True),
    *_description_columns(),
    # Set with every change to its record, in the same transaction; cleared with its new maxima.
    Column("outdated", Boolean, nullable=False),
    Column("recipe", Text),  # a digest of the settings under which its maxima were computed
    Column("review_on", Date),  # when time alone will change them, as when a year ends
    Column("gauge_keys", ARRAY(Text)),  # of a virtual station
    Column("digest", Text),  # null while it has no values
    Column("series", JSONB(none_as_null=True)),  # [variable, duration, digest, usable years] each
    Column("daily_digest", Text),
    Column("daily_usable_years", ARRAY(Integer)),
    Column("daily_excluded_years", ARRAY(Integer)),
    Column("new_record", JSONB(none_as_null=True)),
    # Whether a missing file overrules one that is present.
    Column("contested", Boolean, nullable=False, server_default="false"),
    Column("flood_days_digest", Text),
    # Of its daily levels, for years that start in each of the twelve months.
    Column("level_digests", ARRAY(Text)),
    Index("ix_station_id", "station"),
    Index("ix_station_outdated", "key", postgresql_where=text("outdated")),
    Index("ix_station_review", "review_on", postgresql_where=text("review_on IS NOT NULL")),
    Index("ix_station_virtual", "key", postgresql_where=text("gauge_keys IS NOT NULL")),
)

annual_maximum = Table(
    "annual_maximum",
    metadata,
    id_column(),
    *_value_columns(),
    Column("origin", Text),
    Column("source_id", Text),
    Column("reason", Text),
    Column("reason_parts", JSONB),
    Index("ix_annual_maximum_station", "station_key"),
)

# In blocks of a fixed number of days, so that a new day rewrites one block and not the record.
daily_flow = Table(
    "daily_flow",
    metadata,
    Column("station_key", Text, primary_key=True),
    Column("first_day", Date, primary_key=True),
    Column("flow_m3s", LargeBinary, nullable=False),  # little-endian doubles, NaN in the gaps
)

# What only dams need: a row of figures for each day. A block that would be all gaps is left out.
day_block = Table(
    "day_block",
    metadata,
    Column("station_key", Text, primary_key=True),
    Column("kind", Text, primary_key=True),  # hourly_flow or level
    Column("first_day", Date, primary_key=True),
    Column("figures", LargeBinary, nullable=False),  # compressed little-endian doubles
)
