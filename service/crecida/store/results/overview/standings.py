"""How every dam stands, for whatever lists or counts dams."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from crecida.records import Flag
from crecida.store.results.dams import refused_dams

STANDINGS = (
    "overtops_crest",
    "exceeds_name",
    "undetermined",
    "stale_pass",
    "with_reservations",
    "within_name",
)
"""The verdicts, worst first, with the passes that are not clear set apart."""

_LAST_YEARS = f"""
    SELECT station_key, variable, max(year) AS year FROM crecida_store.annual_maximum
    WHERE usable AND flags & {Flag.UNDATED.value} = 0 GROUP BY 1, 2"""

# A record of floods ends with the earlier of its peaks and its volumes. A source's cautions
# hold its assumptions too, which are only notes among its result's findings.
_DAMS = text(f"""
    WITH floods AS (
        SELECT station_key, min(year) AS year FROM ({_LAST_YEARS}) y
        WHERE variable IN ('peak', 'volume') GROUP BY 1)
    SELECT s.*, r.path, h.verdicts[2] AS verdict_before, h.since, floods.year AS last_year,
           x.fingerprint, x.inputs #>> '{{dam,criterion}}' AS own_criterion,
           own.missing_datum_parts, judge.area_ratio IS NOT NULL AS scaled,
           coalesce((x.inputs #>> '{{dam,solid_parapet}}')::boolean, false) AS solid_parapet,
           EXISTS (SELECT FROM crecida_store.design_floods f WHERE f.result_id = t.result_id
                   AND f.given_flood = :screening_flood) AS screening_flood,
           EXISTS (SELECT FROM crecida_store.result_finding w
                   WHERE w.result_id = t.result_id AND w.severity = 'warning'
                     AND strpos(judge.cautions, w.message) > 0) AS outside_range,
           x.inputs #>> '{{dam,description,datum}}' AS own_datum,
           (x.inputs #>> '{{dam,description,height_m}}')::float8 AS own_height_m,
           x.inputs #> '{{dam,curve,elevation_m}}' AS elevations_m,
           ARRAY(SELECT o.scenario FROM crecida_store.dam_safety o
                 WHERE o.result_id = t.result_id AND o.scenario <> 'base' AND o.question = 'safety'
                   AND o.verdict IN ('exceeds_name', 'overtops_crest')
                 ORDER BY o.design_level_m DESC, o.scenario) AS failing_scenarios,
           (SELECT jsonb_agg(jsonb_build_array(coalesce(g ->> 'title', ''), f.given_flood,
                                               f.verdict, f.max_level_m, f.extrapolated)
                             ORDER BY f.max_level_m DESC, f.given_flood)
            FROM crecida_store.design_floods f
            LEFT JOIN jsonb_array_elements(x.inputs #> '{{dam,given_floods}}') g
              ON g ->> 'id' = f.given_flood
            WHERE f.result_id = t.result_id AND f.scenario = 'base' AND f.kind = 'given'
              AND f.verdict <> 'within_name') AS failing_floods
    FROM crecida.dam_safety s
    JOIN crecida_store.target t ON t.step = 'dam' AND t.subject = s.dam
    JOIN crecida_store.result x ON x.id = t.result_id
    JOIN crecida_store.dam_safety own ON own.result_id = t.result_id AND own.scenario = 'base'
    LEFT JOIN crecida_store.flood_sources judge ON judge.result_id = t.result_id AND judge.judges
    LEFT JOIN floods ON floods.station_key = x.inputs ->> 'station_key'
    LEFT JOIN crecida.reports r ON r.kind = 'dam' AND r.subject = s.dam AND r.latest
    LEFT JOIN (SELECT dam, array_agg(verdict ORDER BY since DESC) AS verdicts, max(since) AS since
               FROM crecida.verdict_history WHERE scenario = 'base' GROUP BY dam) h USING (dam)
    WHERE s.scenario = 'base' ORDER BY s.dam""")


def assessed_dams(connection: Connection) -> Sequence[Row[Any]]:
    """Each dam's base scenario, with its report, its verdict before, and what is worse than it."""
    from crecida_analysis.reservoir.results import SCREENING_FLOOD  # slow to import

    return connection.execute(_DAMS, {"screening_flood": SCREENING_FLOOD}).all()


def awaiting_dams(connection: Connection) -> dict[str, Row[Any]]:
    """The `title` and the `loss_of_life` of each dam that was read, but has no result."""
    query = text("""
        SELECT subject, inputs ->> 'title' AS title,
               inputs #>> '{dam,description,loss_of_life}' AS loss_of_life
        FROM crecida_store.target WHERE step = 'dam' AND result_id IS NULL""")
    return {row.subject: row for row in connection.execute(query)}


def unassessed_dams(connection: Connection) -> list[str]:
    """Those that `dam_safety` lacks: never computed, or refused before they ever loaded."""
    refused = (each.subject for each in refused_dams(connection) if each.notice.severity == "error")
    query = text("SELECT subject, result_id FROM crecida_store.target WHERE step = 'dam'")
    results = dict.fromkeys(refused) | {row[0]: row[1] for row in connection.execute(query)}
    return sorted(dam for dam, result_id in results.items() if result_id is None)


def count_standings(connection: Connection) -> dict[str, int]:
    """Every dam once, by its base scenario. One that was never assessed is undetermined."""
    query = text(
        "SELECT standing, count(*) FROM crecida.dam_safety WHERE scenario = 'base' GROUP BY 1"
    )
    counts = dict.fromkeys(STANDINGS, 0) | {row[0]: row[1] for row in connection.execute(query)}
    counts["undetermined"] += len(unassessed_dams(connection))
    return counts


def last_years(connection: Connection) -> tuple[int, ...]:
    """The last usable year of each station whose record has dates, the oldest first."""
    query = text(f"SELECT max(year) FROM ({_LAST_YEARS}) y GROUP BY station_key ORDER BY 1")
    return tuple(connection.scalars(query))
