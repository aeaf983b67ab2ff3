-- A run whose process was killed shows as interrupted at once, and not only after the next cycle.
CREATE OR REPLACE VIEW crecida.runs ("id", "started_at", "finished_at", "status", "results_computed", "reports_issued", "trigger", "error") AS
SELECT id, started_at, finished_at,
       CASE WHEN status = 'running' AND NOT EXISTS (
           SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = pg_locks.database
           WHERE datname = current_database() AND locktype = 'advisory' AND granted
             AND classid = 1668441443 AND objid = 2 AND objsubid = 2)
       THEN 'interrupted' ELSE status END,
       results_computed, reports_issued, trigger, error
FROM crecida_store.run;
