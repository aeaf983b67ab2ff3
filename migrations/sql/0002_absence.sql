-- A source that has left the settings keeps its place among the others.
ALTER TABLE crecida_store.source ADD COLUMN rank INTEGER;
UPDATE crecida_store.source SET rank = position;

ALTER TABLE crecida_store.source_file ADD COLUMN cut_off BOOLEAN DEFAULT 'false' NOT NULL;
ALTER TABLE crecida_store.station ADD COLUMN contested BOOLEAN DEFAULT 'false' NOT NULL;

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
