"""Prune results that were replaced long ago. Observations, reports and their bases are kept."""

from sqlalchemy import Connection, text

_PRUNE = text("""
    WITH uses AS (
        SELECT result_id, lead(since) OVER (PARTITION BY step, key ORDER BY u.id) AS until
        FROM crecida_store.result_use u JOIN crecida_store.result r ON r.id = u.result_id
    ), replaced AS (
        SELECT result_id FROM uses GROUP BY result_id
        HAVING every(until IS NOT NULL AND until < now() - make_interval(secs => :age_s))
    ), kept AS (
        SELECT result_id FROM crecida_store.target WHERE result_id IS NOT NULL
        UNION SELECT result_id FROM crecida_store.report_basis
    ), rested_on AS (
        -- A stale result still rests on the fits that it was computed from.
        SELECT max(basis.id) AS result_id
        FROM kept JOIN crecida_store.result r ON r.id = kept.result_id
        CROSS JOIN jsonb_each_text(r.inputs -> 'after') AS after
        JOIN crecida_store.result basis ON basis.fingerprint = after.value
        GROUP BY basis.fingerprint
    )
    DELETE FROM crecida_store.result r
    WHERE r.id IN (TABLE replaced EXCEPT TABLE kept EXCEPT TABLE rested_on)
""")


def prune_superseded(connection: Connection, older_than_days: float) -> int:
    """How many results went. The caller holds the cycle lock."""
    return connection.execute(_PRUNE, {"age_s": older_than_days * 86_400.0}).rowcount
