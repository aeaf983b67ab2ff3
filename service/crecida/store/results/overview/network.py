"""What the index reads: each station's main series, and where each dam is."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from crecida.records import DAY_MIN, Flag

_ORDER = "ARRAY['peak', 'rain', 'mean_flow', 'volume', 'level']"

# Rain is designed with the gauge's chosen IDF curve, and a duration's own fit is then only an
# alternative. The main series is the first that has a design value, and a day's before others.
_STATIONS = text(f"""
    WITH series AS (
        SELECT station_key, variable, duration_min, count(*) FILTER (WHERE usable) AS years,
               max(year) FILTER (WHERE usable AND flags & {Flag.UNDATED.value} = 0) AS last_year
        FROM crecida_store.annual_maximum GROUP BY 1, 2, 3),
    fitted AS MATERIALIZED (SELECT * FROM crecida.quantiles WHERE return_period_yr = :period_yr),
    curves AS MATERIALIZED (
        SELECT c.*, t.pending OR t.blocked AS stale FROM crecida.idf_curves c
        JOIN crecida_store.target t ON t.step = 'idf' AND t.subject = c.station
        WHERE c.chosen AND c.return_period_yr = :period_yr),
    designs AS (
        SELECT e.*, coalesce(c.depth_mm, q.value) AS value,
               CASE WHEN c.depth_mm IS NULL THEN q.band_low ELSE c.band_low_mm END AS band_low,
               CASE WHEN c.depth_mm IS NULL THEN q.band_high ELSE c.band_high_mm END AS band_high,
               coalesce(own.extrapolated, :period_yr > 2 * e.years) AS extrapolated,
               coalesce(q.regional, false) AS regional, coalesce(c.stale, q.stale, false) AS stale
        FROM series e JOIN crecida_store.station s ON s.key = e.station_key
        LEFT JOIN fitted own ON own.station = s.station AND own.variable = e.variable
             AND coalesce(own.duration_min, 0) = coalesce(e.duration_min, 0)
        LEFT JOIN fitted q ON q.station = s.station AND q.variable = e.variable
             AND coalesce(q.duration_min, 0) = coalesce(e.duration_min, 0) AND q.role = 'design'
        LEFT JOIN curves c ON e.variable = 'rain' AND c.station = s.station
             AND c.duration_min = e.duration_min),
    main AS (
        SELECT DISTINCT ON (station_key) *,
               array_agg(variable) OVER (PARTITION BY station_key) AS variables
        FROM designs
        ORDER BY station_key, value IS NULL, array_position({_ORDER}, variable),
                 duration_min <> {DAY_MIN}, years DESC, duration_min DESC)
    SELECT s.station, s.name, s.basin, s.latitude_deg, s.longitude_deg, s.area_km2,
           ARRAY(SELECT v FROM unnest({_ORDER}) v WHERE v = ANY(m.variables)) AS variables,
           m.variable, m.duration_min, coalesce(m.years, 0) AS years, m.last_year,
           m.value, m.band_low, m.band_high,
           m.value IS NOT NULL AND m.extrapolated AS extrapolated,
           coalesce(m.regional, false) AS regional, coalesce(m.stale, false) AS stale
    FROM crecida_store.station s LEFT JOIN main m ON m.station_key = s.key
    WHERE s.digest IS NOT NULL ORDER BY s.key""")

_DAM_PLACES = text("""
    SELECT DISTINCT ON (t.subject) t.subject, p.* FROM crecida_store.target t
    LEFT JOIN crecida_store.station s ON s.key = t.inputs ->> 'station_key',
    LATERAL (VALUES ((t.inputs #>> '{dam,description,latitude_deg}')::float8,
                     (t.inputs #>> '{dam,description,longitude_deg}')::float8, false),
                    (s.latitude_deg, s.longitude_deg, true)
            ) p (latitude_deg, longitude_deg, of_station)
    WHERE t.step = 'dam' AND p.latitude_deg + p.longitude_deg IS NOT NULL
    ORDER BY t.subject, p.of_station""")

_STATE = text("""
    SELECT md5(concat(
        (SELECT string_agg(
            ROW(station, name, basin, latitude_deg, longitude_deg, area_km2, digest)::text,
            ' ' ORDER BY key) FROM crecida_store.station),
        (SELECT body ->> 'sha256' FROM crecida_store.document WHERE name = 'outline')))""")


def listed_stations(connection: Connection, period_yr: float) -> Sequence[Row[Any]]:
    """Each station, with the design value of its main series at this period."""
    return connection.execute(_STATIONS, {"period_yr": period_yr}).all()


def dam_places(connection: Connection) -> Sequence[Row[Any]]:
    """Its id, its own latitude and longitude or else its gauge's, and whether the latter."""
    return connection.execute(_DAM_PLACES).all()


def index_state(connection: Connection) -> str:
    """Changes with the outline or with a station, even where no result does."""
    return str(connection.scalar(_STATE))
