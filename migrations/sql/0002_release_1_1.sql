-- A source that has left the settings keeps its place among the others.
ALTER TABLE crecida_store.source ADD COLUMN rank INTEGER;
UPDATE crecida_store.source SET rank = position;

ALTER TABLE crecida_store.source_file ADD COLUMN cut_off BOOLEAN DEFAULT 'false' NOT NULL;
ALTER TABLE crecida_store.station ADD COLUMN contested BOOLEAN DEFAULT 'false' NOT NULL;
ALTER TABLE crecida_store.station ADD COLUMN flood_days_digest TEXT;

-- Release 1.0.0 put every missing file last. Those stay last, so that no value changes here.
ALTER TABLE crecida_store.station_file ADD COLUMN overrules BOOLEAN DEFAULT 'true' NOT NULL;
UPDATE crecida_store.station_file SET overrules = false
WHERE file_id IN (SELECT id FROM crecida_store.source_file WHERE status = 'missing');

CREATE OR REPLACE VIEW crecida.stations ("station", "name", "latitude_deg", "longitude_deg", "basin", "year_start_month", "virtual", "stale") AS
SELECT station, coalesce(name, station), latitude_deg, longitude_deg, basin, year_start_month,
       gauge_keys IS NOT NULL, key IN (
WITH RECURSIVE stale(keys) AS (
    SELECT ARRAY(
        SELECT l.station_key
        FROM crecida_store.source_file f
        JOIN crecida_store.source s ON s.id = f.source_id
        JOIN crecida_store.station_file l
          ON l.file_id = f.id AND l.annual_count + l.series_count > 0
        WHERE s.kind <> 'import' AND s.position IS NOT NULL
          AND (f.status = 'failed' OR f.cut_off OR s.unreachable)
        UNION SELECT key FROM crecida_store.station WHERE outdated OR contested)
    UNION SELECT ARRAY(SELECT key FROM crecida_store.station
                       WHERE gauge_keys IS NOT NULL AND gauge_keys && stale.keys ORDER BY key)
          FROM stale
) SELECT unnest(keys) FROM stale)
FROM crecida_store.station WHERE digest IS NOT NULL;

CREATE OR REPLACE VIEW crecida.daily_values ("station", "variable", "day", "value", "unit", "flags", "source", "line", "source_id") AS
SELECT t.station, d.variable, d.day, d.amount, CASE d.variable WHEN 'peak' THEN 'm3/s' WHEN 'mean_flow' THEN 'm3/s' WHEN 'volume' THEN 'hm3' WHEN 'level' THEN 'm' WHEN 'rain' THEN 'mm' END, CASE d.flags WHEN 0 THEN '' ELSE concat_ws(';', CASE WHEN d.flags & 1 > 0 THEN 'estimated' END, CASE WHEN d.flags & 2 > 0 THEN 'provisional' END, CASE WHEN d.flags & 4 > 0 THEN 'regulated' END, CASE WHEN d.flags & 8 > 0 THEN 'historic' END, CASE WHEN d.flags & 16 > 0 THEN 'less_than' END, CASE WHEN d.flags & 32 > 0 THEN 'greater_than' END, CASE WHEN d.flags & 64 > 0 THEN 'daily_mean' END, CASE WHEN d.flags & 128 > 0 THEN 'dam_failure' END, CASE WHEN d.flags & 256 > 0 THEN 'urban' END, CASE WHEN d.flags & 512 > 0 THEN 'incomplete' END, CASE WHEN d.flags & 1024 > 0 THEN 'running_year' END, CASE WHEN d.flags & 2048 > 0 THEN 'interval' END, CASE WHEN d.flags & 4096 > 0 THEN 'derived' END, CASE WHEN d.flags & 8192 > 0 THEN 'excluded' END, CASE WHEN d.flags & 16384 > 0 THEN 'undated' END, CASE WHEN d.flags & 32768 > 0 THEN 'opportunistic' END) END,
       d.location, d.line, d.source_id
FROM crecida_store.station t CROSS JOIN LATERAL (
    (SELECT b.variable, make_date(b.year, 1, 1) + v.day_number AS day,
           v.amount, v.flags, f.location, v.line, f.source_id
    FROM crecida_store.series_block b
    JOIN crecida_store.source_file f ON f.id = b.file_id
    JOIN crecida_store.source s ON s.id = f.source_id
    JOIN crecida_store.station_file l ON l.file_id = f.id AND l.station_key = t.key
    CROSS JOIN LATERAL (
    SELECT amount, flags, (line_shift + n - 1)::integer AS line, make_date(b.year, 1, 1)
           + (second_shift + (n - 1) * b.step_min * 60) * interval '1 second' AS observed_at,
           ((second_shift + (n - 1) * b.step_min * 60) / 86400)::integer AS day_number
    FROM unnest(b.amounts, b.second_shifts, b.line_shifts, b.flags)
         WITH ORDINALITY u(amount, second_shift, line_shift, flags, n)
) v
    WHERE b.station_key = t.key AND b.step_min = 1440 AND b.ended_at IS NULL AND NOT (b.variable, b.year) IN (
        SELECT variable, year FROM crecida_store.series_block
        WHERE station_key = t.key AND step_min = 1440 AND ended_at IS NULL
        GROUP BY variable, year HAVING count(*) > 1))
    UNION ALL
    (SELECT DISTINCT ON (b.variable, day) b.variable, make_date(b.year, 1, 1) + v.day_number AS day,
           v.amount, v.flags, f.location, v.line, f.source_id
    FROM crecida_store.series_block b
    JOIN crecida_store.source_file f ON f.id = b.file_id
    JOIN crecida_store.source s ON s.id = f.source_id
    JOIN crecida_store.station_file l ON l.file_id = f.id AND l.station_key = t.key
    CROSS JOIN LATERAL (
    SELECT amount, flags, (line_shift + n - 1)::integer AS line, make_date(b.year, 1, 1)
           + (second_shift + (n - 1) * b.step_min * 60) * interval '1 second' AS observed_at,
           ((second_shift + (n - 1) * b.step_min * 60) / 86400)::integer AS day_number
    FROM unnest(b.amounts, b.second_shifts, b.line_shifts, b.flags)
         WITH ORDINALITY u(amount, second_shift, line_shift, flags, n)
) v
    WHERE b.station_key = t.key AND b.step_min = 1440 AND b.ended_at IS NULL AND (b.variable, b.year) IN (
        SELECT variable, year FROM crecida_store.series_block
        WHERE station_key = t.key AND step_min = 1440 AND ended_at IS NULL
        GROUP BY variable, year HAVING count(*) > 1)
     ORDER BY b.variable, day, v.flags & 2, f.status = 'missing' AND NOT l.overrules, s.rank,
    CASE WHEN s.kind = 'import' THEN f.loaded_at END DESC, f.location COLLATE "C" DESC, s.id)
) d;

COMMENT ON COLUMN crecida.stations."stale" IS 'Whether a file, folder or source that supplied it fails or is out of reach.';
COMMENT ON COLUMN crecida.alerts."event" IS 'The kind of change, as in `events` of `[alerts]`.';
COMMENT ON COLUMN crecida.alerts."subject" IS 'The dam, station or source; `cycle` or `dams` for the whole network.';

-- When each address last had its turn. It is not known for the rows already there.
ALTER TABLE crecida_store.source_file ADD COLUMN asked_at timestamptz;

-- How firmly each verdict stands.

ALTER TABLE crecida_store.dam_safety ADD COLUMN settled BOOLEAN, ADD COLUMN reservations TEXT;

UPDATE crecida_store.dam_safety
SET settled = design_level_band_low > name_level_m OR design_level_band_high <= name_level_m;

-- Release 1.0.0 looked for no ceiling and left the probable maximum flood out of its verdicts, so
-- none of its passes is known to be clear. The next cycle assesses them again.
UPDATE crecida_store.dam_safety s
SET reservations = concat_ws(
    ';',
    (SELECT 'given_flood' FROM crecida_store.design_floods f
     WHERE (f.result_id, f.scenario) = (s.result_id, s.scenario)
       AND f.kind = 'given' AND f.verdict <> 'within_name' LIMIT 1),
    CASE WHEN NOT settled THEN 'band' END,
    CASE WHEN criterion = 'given_hydrographs' THEN 'given_only'
         WHEN settled IS NULL THEN 'no_band' END,
    'earlier_release')
WHERE verdict = 'within_name';

CREATE OR REPLACE VIEW crecida.dam_safety ("dam", "scenario", "verdict", "design_level_m", "design_level_band_low", "design_level_band_high", "name_return_period_yr", "name_band_low", "name_band_high", "name_level_m", "name_freeboard_m", "name_life_risk", "crest_return_period_yr", "crest_band_low", "crest_band_high", "crest_level_m", "crest_freeboard_m", "crest_life_risk", "parapet_return_period_yr", "parapet_band_low", "parapet_band_high", "parapet_level_m", "parapet_freeboard_m", "parapet_life_risk", "stale", "passing_share", "design_return_period_yr", "design_outflow_m3s", "criterion", "criteria_disagree", "extrapolated", "reason", "station", "title", "settled", "reservations", "standing") AS
SELECT t.subject, r."scenario", r."verdict", r."design_level_m", r."design_level_band_low", r."design_level_band_high", r."name_return_period_yr", r."name_band_low", r."name_band_high", r."name_level_m", r."name_freeboard_m", r."name_life_risk", r."crest_return_period_yr", r."crest_band_low", r."crest_band_high", r."crest_level_m", r."crest_freeboard_m", r."crest_life_risk", r."parapet_return_period_yr", r."parapet_band_low", r."parapet_band_high", r."parapet_level_m", r."parapet_freeboard_m", r."parapet_life_risk", t.pending OR t.blocked, r."passing_share", r."design_return_period_yr", r."design_outflow_m3s", r."criterion", r."criteria_disagree", r."extrapolated", r."reason", r."station", r."title", r."settled", r."reservations", CASE WHEN r.verdict <> 'within_name' THEN r.verdict WHEN t.pending OR t.blocked THEN 'stale_pass' WHEN r.reservations IS NOT NULL THEN 'with_reservations' ELSE r.verdict END
FROM crecida_store.target t
JOIN crecida_store.dam_safety r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.dam_safety."settled" IS 'True when the design level''s band lies on one side of NAME; null with no band or no verdict. False for a pass that is lost without a fit''s ceiling.';
COMMENT ON COLUMN crecida.dam_safety."reservations" IS 'Why a pass is not clear, joined by semicolons, such as band;ceiling. Null otherwise.';
COMMENT ON COLUMN crecida.dam_safety."standing" IS 'The verdict, but stale_pass or with_reservations for a pass that is not clear.';

CREATE OR REPLACE VIEW crecida.verdict_history ("dam", "scenario", "verdict", "design_level_m", "design_level_band_low", "design_level_band_high", "name_return_period_yr", "crest_return_period_yr", "passing_share", "since", "fingerprint", "version", "settled", "reservations") AS
SELECT r.subject, x.scenario, x.verdict, x.design_level_m, x.design_level_band_low, x.design_level_band_high, x.name_return_period_yr, x.crest_return_period_yr, x.passing_share, u.since, r.fingerprint, r.version, x.settled, x.reservations
FROM crecida_store.result r
JOIN crecida_store.result_use u ON u.result_id = r.id
JOIN crecida_store.dam_safety x ON x.result_id = r.id;
COMMENT ON COLUMN crecida.verdict_history."settled" IS 'True when the design level''s band lies on one side of NAME; null with no band or no verdict. False for a pass that is lost without a fit''s ceiling.';
COMMENT ON COLUMN crecida.verdict_history."reservations" IS 'Why a pass is not clear, joined by semicolons, such as band;ceiling. Null otherwise.';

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
