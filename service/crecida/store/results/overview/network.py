"""What the index reads: each station's main series, and where each dam is."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from crecida.records import DAY_MIN, Flag

_ORDER = "ARRAY['peak', 'rain', 'mean_flow', 'volume', 'level']"

# Rain is designed with the gauge's chosen IDF curve, and a duration's own fit is then only an
# alternative. The main series is the first that has a design value, and a day's before others.
# The parts are stacked and grouped, not joined: PostgreSQL cannot tell how many rows these views
# have, and would compare every row with every other.
_STATIONS = text(f"""
    WITH fitted AS MATERIALIZED (
        SELECT * FROM crecida.quantiles WHERE return_period_yr = :period_yr),
    parts AS (
        SELECT s.key, s.station, e.variable, e.duration_min, e.years, e.last_year,
               NULL::boolean AS extrapolated, NULL::boolean AS regional, NULL::float8[] AS fitted,
               NULL::boolean AS fit_stale, NULL::float8[] AS curve, NULL::boolean AS curve_stale
        FROM crecida_store.station s LEFT JOIN LATERAL (
            SELECT variable, duration_min, count(*) FILTER (WHERE usable) AS years,
                   max(year) FILTER (WHERE usable AND flags & {Flag.UNDATED.value} = 0) AS last_year
            FROM crecida_store.annual_maximum WHERE station_key = s.key GROUP BY 1, 2) e ON true
        WHERE s.digest IS NOT NULL
        UNION ALL
        SELECT NULL, station, variable, duration_min, NULL, NULL, extrapolated,
               regional AND role = 'design',
               CASE role WHEN 'design' THEN ARRAY[value, band_low, band_high] END,
               stale AND role = 'design', NULL, NULL
        FROM fitted
        UNION ALL
        SELECT NULL, station, 'rain', duration_min, NULL, NULL, NULL, NULL, NULL, NULL,
               CASE WHEN depth_mm IS NOT NULL THEN ARRAY[depth_mm, band_low_mm, band_high_mm] END,
               station IN (SELECT subject FROM crecida_store.target
                           WHERE step = 'idf' AND (pending OR blocked))
        FROM crecida.idf_curves WHERE chosen AND return_period_yr = :period_yr),
    designs AS (
        SELECT max(key) AS key, variable, duration_min, max(years) AS years,
               max(last_year) AS last_year, coalesce(max(curve), max(fitted)) AS figures,
               coalesce(bool_or(extrapolated), :period_yr > 2 * max(years)) AS extrapolated,
               coalesce(bool_or(regional), false) AS regional,
               coalesce(bool_or(curve_stale), bool_or(fit_stale), false) AS stale
        FROM parts GROUP BY station, variable, duration_min HAVING max(key) IS NOT NULL),
    main AS (
        SELECT DISTINCT ON (key) *, array_agg(variable) OVER (PARTITION BY key) AS variables
        FROM designs
        ORDER BY key, figures[1] IS NULL, array_position({_ORDER}, variable),
                 duration_min <> {DAY_MIN}, years DESC, duration_min DESC)
    SELECT s.station, s.name, s.basin, s.latitude_deg, s.longitude_deg, s.area_km2,
           ARRAY(SELECT v FROM unnest({_ORDER}) v WHERE v = ANY(m.variables)) AS variables,
           m.variable, m.duration_min, coalesce(m.years, 0) AS years, m.last_year,
           m.figures[1] AS value, m.figures[2] AS band_low, m.figures[3] AS band_high,
           m.figures[1] IS NOT NULL AND m.extrapolated AS extrapolated, m.regional, m.stale
    FROM main m JOIN crecida_store.station s USING (key) ORDER BY key""")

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
