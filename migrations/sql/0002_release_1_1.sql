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

-- The pooled estimate. All that is already stored came from the single fit.

ALTER TABLE crecida_store.station ADD COLUMN area_km2 DOUBLE PRECISION;
ALTER TABLE crecida_store.station_file ADD COLUMN area_km2 DOUBLE PRECISION;
ALTER TABLE crecida_store.quantiles ADD COLUMN estimate TEXT DEFAULT 'single_fit';
ALTER TABLE crecida_store.level_frequency
    ADD COLUMN estimate TEXT DEFAULT 'single_fit', ADD COLUMN median_m DOUBLE PRECISION;
ALTER TABLE crecida_store.dam_safety
    ADD COLUMN estimate TEXT DEFAULT 'single_fit', ADD COLUMN design_level_median_m DOUBLE PRECISION,
    ADD COLUMN alternative_level_m DOUBLE PRECISION, ADD COLUMN alternative_verdict TEXT;
ALTER TABLE crecida_store.flow_duration
    ADD COLUMN estimate TEXT DEFAULT 'single_fit', ADD COLUMN median_m3s DOUBLE PRECISION[],
    ADD COLUMN band_low DOUBLE PRECISION[], ADD COLUMN band_high DOUBLE PRECISION[];

-- A dam against its own history. Release 1.0.0 knew no crest length, and only gauged floods.
ALTER TABLE crecida_store.level_frequency ADD COLUMN question TEXT DEFAULT 'safety';
ALTER TABLE crecida_store.dam_remedies ADD COLUMN far_over_crest BOOLEAN;
ALTER TABLE crecida_store.dam_safety
    ADD COLUMN question TEXT DEFAULT 'safety', ADD COLUMN floods TEXT,
    ADD COLUMN wave_allowance_m DOUBLE PRECISION, ADD COLUMN wave_margin_m DOUBLE PRECISION,
    ADD COLUMN volume_window TEXT, ADD COLUMN volume_window_days INTEGER,
    ADD COLUMN design_peak_m3s DOUBLE PRECISION, ADD COLUMN design_volume_hm3 DOUBLE PRECISION,
    ADD COLUMN crest_overflow_m3s DOUBLE PRECISION, ADD COLUMN overflow_depth_m DOUBLE PRECISION,
    ADD COLUMN overflow_duration_h DOUBLE PRECISION,
    ADD COLUMN highest_credible_level_m DOUBLE PRECISION,
    ADD COLUMN newest_edition_level_m DOUBLE PRECISION, ADD COLUMN newest_edition_verdict TEXT;
ALTER TABLE crecida_store.level_frequency ALTER COLUMN question DROP DEFAULT;
ALTER TABLE crecida_store.dam_safety ALTER COLUMN question DROP DEFAULT;
UPDATE crecida_store.dam_safety
SET highest_credible_level_m = greatest(crest_level_m, parapet_level_m) + 1,
    floods = CASE WHEN criterion <> 'given_hydrographs' AND design_level_m IS NOT NULL THEN 'gauge' END;

CREATE TABLE crecida_store.pooled_quantiles (
    result_id BIGINT NOT NULL,
    return_period_yr DOUBLE PRECISION[],
    expected DOUBLE PRECISION[],
    median DOUBLE PRECISION[],
    band_low DOUBLE PRECISION[],
    band_high DOUBLE PRECISION[],
    region TEXT,
    prior_stations INTEGER,
    extrapolated BOOLEAN[],
    without_network DOUBLE PRECISION[],
    without_history DOUBLE PRECISION[],
    without_envelope DOUBLE PRECISION[],
    family_weights JSONB,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.single_fit_quantiles (
    result_id BIGINT NOT NULL,
    return_period_yr DOUBLE PRECISION[],
    value DOUBLE PRECISION[],
    band_low DOUBLE PRECISION[],
    band_high DOUBLE PRECISION[],
    extrapolated BOOLEAN[],
    value_without_history DOUBLE PRECISION[],
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_pooled_quantiles_result_id ON crecida_store.pooled_quantiles (result_id);
CREATE INDEX ix_crecida_store_single_fit_quantiles_result_id ON crecida_store.single_fit_quantiles (result_id);

INSERT INTO crecida_store.single_fit_quantiles
SELECT result_id, array_agg(return_period_yr), array_agg(value), array_agg(band_low),
       array_agg(band_high), array_agg(extrapolated), array_agg(value_without_history)
FROM crecida_store.quantiles GROUP BY result_id;

CREATE OR REPLACE VIEW crecida.stations ("station", "name", "latitude_deg", "longitude_deg", "basin", "year_start_month", "virtual", "stale", "area_km2") AS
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
) SELECT unnest(keys) FROM stale), area_km2
FROM crecida_store.station WHERE digest IS NOT NULL;
COMMENT ON COLUMN crecida.stations."area_km2" IS 'The area of its basin.';

CREATE OR REPLACE VIEW crecida.marginal_fits ("station", "variable", "duration_min", "family", "method", "parameters", "n", "eea", "aicc", "chosen", "pinned", "reason", "log_likelihood", "bic", "mean_absolute_error", "anderson_darling", "l_moment_distance", "historical_years", "role") AS
SELECT t.subject, t.variable, t.duration_min, r."family", r."method", r."parameters", r."n", r."eea", r."aicc", r."chosen", r."pinned", r."reason", r."log_likelihood", r."bic", r."mean_absolute_error", r."anderson_darling", r."l_moment_distance", r."historical_years", CASE WHEN r.chosen AND (SELECT estimate FROM crecida_store.quantiles WHERE result_id = r.result_id LIMIT 1) = 'single_fit' AND NOT (t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)) THEN 'design' ELSE 'alternative' END
FROM crecida_store.target t
JOIN crecida_store.marginal_fits r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.marginal_fits."chosen" IS 'True for the single fit.';
COMMENT ON COLUMN crecida.marginal_fits."role" IS 'design for a fit that gives the design values; otherwise alternative.';

CREATE OR REPLACE VIEW crecida.single_fit_quantiles ("station", "variable", "duration_min", "return_period_yr", "value", "band_low", "band_high", "extrapolated", "value_without_history", "role", "stale") AS
SELECT t.subject, t.variable, t.duration_min, p."return_period_yr", p."value", p."band_low", p."band_high", p."extrapolated", p."value_without_history", CASE WHEN (SELECT estimate FROM crecida_store.quantiles WHERE result_id = r.result_id LIMIT 1) = 'single_fit' AND NOT (t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)) THEN 'design' ELSE 'alternative' END, t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.single_fit_quantiles r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."return_period_yr", r."value", r."band_low", r."band_high", r."extrapolated", r."value_without_history") AS p ("return_period_yr", "value", "band_low", "band_high", "extrapolated", "value_without_history");
COMMENT ON VIEW crecida.single_fit_quantiles IS 'The quantiles of each series'' single fit, whether or not it is in force.';
COMMENT ON COLUMN crecida.single_fit_quantiles."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.single_fit_quantiles."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.single_fit_quantiles."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.single_fit_quantiles."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.single_fit_quantiles."value" IS 'The value exceeded once in that many years, in the variable''s unit.';
COMMENT ON COLUMN crecida.single_fit_quantiles."band_low" IS 'Lower end of the band, at the configured confidence.';
COMMENT ON COLUMN crecida.single_fit_quantiles."band_high" IS 'Upper end of the band, which spans the runners-up unless pinned.';
COMMENT ON COLUMN crecida.single_fit_quantiles."extrapolated" IS 'True when the period is over twice the years of information.';
COMMENT ON COLUMN crecida.single_fit_quantiles."value_without_history" IS 'An alternative: from the gauged years alone, where there are others.';
COMMENT ON COLUMN crecida.single_fit_quantiles."role" IS 'design where these are the design values of `quantiles`; otherwise alternative.';
COMMENT ON COLUMN crecida.single_fit_quantiles."stale" IS 'True when the result could not be refreshed.';

CREATE OR REPLACE VIEW crecida.runner_up_quantiles ("station", "variable", "duration_min", "family", "method", "return_period_yr", "value", "role") AS
SELECT t.subject, t.variable, t.duration_min, r."family", r."method", p."return_period_yr", p."value", 'alternative'::text
FROM crecida_store.target t
JOIN crecida_store.runner_up_quantiles r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."return_period_yr", r."value") AS p ("return_period_yr", "value");
COMMENT ON VIEW crecida.runner_up_quantiles IS 'Alternatives: the quantiles of the other distributions that the record cannot rule out.';
COMMENT ON COLUMN crecida.runner_up_quantiles."role" IS 'Always alternative: never a design value.';

CREATE OR REPLACE VIEW crecida.trend_quantiles ("station", "variable", "duration_min", "family", "year", "return_period_yr", "value", "stationary_value", "standard_error", "role") AS
SELECT t.subject, t.variable, t.duration_min, r."family", r."year", p."return_period_yr", p."value", p."stationary_value", r."standard_error", 'alternative'::text
FROM crecida_store.target t
JOIN crecida_store.trend_quantiles r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."return_period_yr", r."value", r."stationary_value") AS p ("return_period_yr", "value", "stationary_value");
COMMENT ON VIEW crecida.trend_quantiles IS 'Trend models, where the trend is significant or they were asked for. These are alternatives; the design values of a pinned trend are in `quantiles`.';
COMMENT ON COLUMN crecida.trend_quantiles."role" IS 'Always alternative: never a design value.';

CREATE OR REPLACE VIEW crecida.flow_duration ("dam", "season", "return_period_yr", "duration_d", "mean_flow_m3s", "family", "estimate", "median_m3s", "band_low", "band_high", "role") AS
SELECT t.subject, r."season", r."return_period_yr", p."duration_d", p."mean_flow_m3s", r."family", r."estimate", p."median_m3s", p."band_low", p."band_high", CASE WHEN NOT (r.season IS NULL AND p.duration_d = 1 AND EXISTS (
    SELECT FROM crecida_store.target series JOIN crecida_store.quantiles q USING (result_id)
    WHERE series.step = 'series' AND series.key = t.inputs ->> 'station_key' || '/mean_flow/1440'
      AND q.return_period_yr = r.return_period_yr
      AND abs(p.mean_flow_m3s - q.value) > 0.001 * q.value OFFSET 0)) THEN 'design' ELSE 'alternative' END
FROM crecida_store.target t
JOIN crecida_store.flow_duration r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."duration_d", r."mean_flow_m3s", r."median_m3s", r."band_low", r."band_high") AS p ("duration_d", "mean_flow_m3s", "median_m3s", "band_low", "band_high");
COMMENT ON COLUMN crecida.flow_duration."family" IS 'The distribution fitted to every duration, or pooled.';
COMMENT ON COLUMN crecida.flow_duration."estimate" IS 'pooled (the flow is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.flow_duration."median_m3s" IS 'An alternative: the median of the pooled estimate.';
COMMENT ON COLUMN crecida.flow_duration."band_low" IS 'Lower end of the pooled estimate''s band, in m³/s.';
COMMENT ON COLUMN crecida.flow_duration."band_high" IS 'Upper end of that band.';
COMMENT ON COLUMN crecida.flow_duration."role" IS 'design. But alternative for a one-day flow that differs from the one in `quantiles`.';

CREATE OR REPLACE VIEW crecida.quantile_history ("station", "variable", "duration_min", "return_period_yr", "value", "band_low", "band_high", "since", "fingerprint", "version", "estimate") AS
SELECT r.subject, r.variable, r.duration_min, x.return_period_yr, x.value, x.band_low, x.band_high, u.since, r.fingerprint, r.version, x.estimate
FROM crecida_store.result r
JOIN crecida_store.result_use u ON u.result_id = r.id
JOIN crecida_store.quantiles x ON x.result_id = r.id;
COMMENT ON COLUMN crecida.quantile_history."band_high" IS 'Upper end of the band. A single fit''s spans the runners-up unless pinned.';
COMMENT ON COLUMN crecida.quantile_history."estimate" IS 'pooled (its expected value, as for a regional estimate) or single_fit.';
COMMENT ON COLUMN crecida.results."subject" IS 'The station, region, pair, group, site or dam; or network.';
COMMENT ON COLUMN crecida.results."step" IS 'Such as evidence, prior, series, joint, group, idf, site or dam.';

ALTER TABLE crecida_store.quantiles ALTER COLUMN estimate DROP DEFAULT;
ALTER TABLE crecida_store.flow_duration ALTER COLUMN estimate DROP DEFAULT;
ALTER TABLE crecida_store.dam_safety ALTER COLUMN estimate DROP DEFAULT;
ALTER TABLE crecida_store.level_frequency ALTER COLUMN estimate DROP DEFAULT;

-- The pooled IDF curves. Every curve of release 1.0.0 is a single fit.

ALTER TABLE crecida_store.idf_curves ADD COLUMN estimate TEXT DEFAULT 'single_fit';
ALTER TABLE crecida_store.idf_curves ALTER COLUMN estimate DROP DEFAULT;

CREATE OR REPLACE VIEW crecida.idf_curves ("station", "method", "duration_min", "return_period_yr", "depth_mm", "intensity_mm_h", "band_low", "band_high", "chosen", "band_low_mm", "band_high_mm", "derived", "outside_range", "estimate", "role") AS
SELECT t.subject, r."method", p."duration_min", p."return_period_yr", p."depth_mm", 60 * p.depth_mm / p.duration_min, 60 * p.band_low_mm / p.duration_min, 60 * p.band_high_mm / p.duration_min, r."chosen", p."band_low_mm", p."band_high_mm", p."derived", p."outside_range", r."estimate", CASE WHEN r.chosen THEN 'design' ELSE 'alternative' END
FROM crecida_store.target t
JOIN crecida_store.idf_curves r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."duration_min", r."return_period_yr", r."depth_mm", r."band_low_mm", r."band_high_mm", r."derived", r."outside_range") AS p ("duration_min", "return_period_yr", "depth_mm", "band_low_mm", "band_high_mm", "derived", "outside_range");
COMMENT ON COLUMN crecida.idf_curves."method" IS 'pooled, scaling_gev, gumbel, per_duration, regression, chow, mijares, gumbel_bell or copula; at a site also inverse_distance, single_fits and trivariate.';
COMMENT ON COLUMN crecida.idf_curves."estimate" IS 'pooled (its expected depth) or single_fit. The chosen one is in force.';
COMMENT ON COLUMN crecida.idf_curves."role" IS 'design for the chosen method; otherwise alternative.';
COMMENT ON COLUMN crecida.idf_formulas."method" IS 'pooled, scaling_gev, gumbel, per_duration, regression, chow, mijares, gumbel_bell or copula; at a site also inverse_distance, single_fits and trivariate.';

CREATE TABLE crecida_store.pooled_idf (
    result_id BIGINT NOT NULL,
    duration_min INTEGER[],
    return_period_yr DOUBLE PRECISION[],
    expected_mm DOUBLE PRECISION[],
    median_mm DOUBLE PRECISION[],
    band_low_mm DOUBLE PRECISION[],
    band_high_mm DOUBLE PRECISION[],
    without_network_mm DOUBLE PRECISION[],
    derived BOOLEAN[],
    outside_range BOOLEAN[],
    effective_years DOUBLE PRECISION,
    prior_stations INTEGER,
    role TEXT,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_pooled_idf_result_id ON crecida_store.pooled_idf (result_id);
CREATE OR REPLACE VIEW crecida.pooled_idf ("station", "duration_min", "return_period_yr", "expected_mm", "median_mm", "band_low_mm", "band_high_mm", "without_network_mm", "derived", "outside_range", "effective_years", "prior_stations", "role") AS
SELECT t.subject, p."duration_min", p."return_period_yr", p."expected_mm", p."median_mm", p."band_low_mm", p."band_high_mm", p."without_network_mm", p."derived", p."outside_range", r."effective_years", r."prior_stations", r."role"
FROM crecida_store.target t
JOIN crecida_store.pooled_idf r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."duration_min", r."return_period_yr", r."expected_mm", r."median_mm", r."band_low_mm", r."band_high_mm", r."without_network_mm", r."derived", r."outside_range") AS p ("duration_min", "return_period_yr", "expected_mm", "median_mm", "band_low_mm", "band_high_mm", "without_network_mm", "derived", "outside_range");
COMMENT ON VIEW crecida.pooled_idf IS 'The pooled IDF curves of each gauge and site, whether or not they are in force.';
COMMENT ON COLUMN crecida.pooled_idf."station" IS 'The gauge''s or the ungauged site''s id.';
COMMENT ON COLUMN crecida.pooled_idf."duration_min" IS 'The duration.';
COMMENT ON COLUMN crecida.pooled_idf."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.pooled_idf."expected_mm" IS 'The depth exceeded once in that many years, allowing for the doubt about the curve.';
COMMENT ON COLUMN crecida.pooled_idf."median_mm" IS 'An alternative: the true depth is as likely above as below.';
COMMENT ON COLUMN crecida.pooled_idf."band_low_mm" IS 'Lower end of the band of the depth.';
COMMENT ON COLUMN crecida.pooled_idf."band_high_mm" IS 'Upper end of the band of the depth.';
COMMENT ON COLUMN crecida.pooled_idf."without_network_mm" IS 'An alternative: with the default prior.';
COMMENT ON COLUMN crecida.pooled_idf."derived" IS 'True when this duration was not measured here.';
COMMENT ON COLUMN crecida.pooled_idf."outside_range" IS 'True when the cell is extrapolated.';
COMMENT ON COLUMN crecida.pooled_idf."effective_years" IS 'What the maxima are worth in independent years. Null at a site.';
COMMENT ON COLUMN crecida.pooled_idf."prior_stations" IS 'The stations that taught the prior. Null at a site.';
COMMENT ON COLUMN crecida.pooled_idf."role" IS 'design where these are the chosen curves; otherwise alternative.';

-- Regions and the backtest. A region's result has findings about its stations.

ALTER TABLE crecida_store.result_finding ADD COLUMN subject TEXT;

CREATE OR REPLACE VIEW crecida.findings ("severity", "code", "subject", "message", "priority", "variable", "duration_min", "raised_at") AS
SELECT severity, code, subject, message, priority, NULL::text AS variable,
       NULL::integer AS duration_min, raised_at
FROM crecida_store.finding WHERE resolved_at IS NULL
UNION ALL
SELECT f.severity, f.code, coalesce(f.subject, t.subject), f.message, f.priority, t.variable,
       t.duration_min, r.created_at
FROM crecida_store.target t
JOIN crecida_store.result r ON r.id = t.result_id
JOIN crecida_store.result_finding f ON f.result_id = t.result_id;

CREATE TABLE crecida_store.regions (
    result_id BIGINT NOT NULL,
    stations INTEGER,
    last_year INTEGER,
    heterogeneity DOUBLE PRECISION,
    l_cv DOUBLE PRECISION,
    l_skewness DOUBLE PRECISION,
    l_kurtosis DOUBLE PRECISION,
    family TEXT,
    z_by_family JSONB,
    prior_source TEXT,
    spread_mean DOUBLE PRECISION,
    spread_deviation DOUBLE PRECISION,
    tail_mean DOUBLE PRECISION,
    tail_deviation DOUBLE PRECISION,
    correlation DOUBLE PRECISION,
    family_weights JSONB,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.region_stations (
    result_id BIGINT NOT NULL,
    station TEXT,
    years INTEGER,
    mean DOUBLE PRECISION,
    l_cv DOUBLE PRECISION,
    l_skewness DOUBLE PRECISION,
    l_kurtosis DOUBLE PRECISION,
    discordancy DOUBLE PRECISION,
    discordant BOOLEAN,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.backtest (
    result_id BIGINT NOT NULL,
    estimate TEXT,
    return_period_yr DOUBLE PRECISION,
    stations INTEGER,
    years INTEGER,
    exceedances INTEGER,
    times_nominal DOUBLE PRECISION,
    times_nominal_low DOUBLE PRECISION,
    times_nominal_high DOUBLE PRECISION,
    loss DOUBLE PRECISION,
    excess_loss_low DOUBLE PRECISION,
    excess_loss_high DOUBLE PRECISION,
    noise DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_backtest_result_id ON crecida_store.backtest (result_id);
CREATE INDEX ix_crecida_store_region_stations_result_id ON crecida_store.region_stations (result_id);
CREATE INDEX ix_crecida_store_regions_result_id ON crecida_store.regions (result_id);
CREATE OR REPLACE VIEW crecida.regions ("region", "variable", "duration_min", "stations", "last_year", "heterogeneity", "l_cv", "l_skewness", "l_kurtosis", "family", "z_by_family", "prior_source", "spread_mean", "spread_deviation", "tail_mean", "tail_deviation", "correlation", "family_weights") AS
SELECT t.subject, t.variable, t.duration_min, r."stations", r."last_year", r."heterogeneity", r."l_cv", r."l_skewness", r."l_kurtosis", r."family", r."z_by_family", r."prior_source", r."spread_mean", r."spread_deviation", r."tail_mean", r."tail_deviation", r."correlation", r."family_weights"
FROM crecida_store.target t
JOIN crecida_store.regions r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.regions IS 'Hosking and Wallis''s measures of each region and of the network, and the prior of its stations. The measures are null with under five stations.';
COMMENT ON COLUMN crecida.regions."region" IS 'The region''s id; network for all the stations together.';
COMMENT ON COLUMN crecida.regions."variable" IS 'peak, volume, mean_flow or rain.';
COMMENT ON COLUMN crecida.regions."duration_min" IS 'The duration, where the variable has one.';
COMMENT ON COLUMN crecida.regions."stations" IS 'Its stations whose records can teach a prior.';
COMMENT ON COLUMN crecida.regions."last_year" IS 'The last year used, which moves on every five years.';
COMMENT ON COLUMN crecida.regions."heterogeneity" IS 'H: under 1 is homogeneous, and 2 or more is heterogeneous.';
COMMENT ON COLUMN crecida.regions."l_cv" IS 'The stations'' L-CV, weighted by their years.';
COMMENT ON COLUMN crecida.regions."l_skewness" IS 'Likewise their L-skewness.';
COMMENT ON COLUMN crecida.regions."l_kurtosis" IS 'Likewise their L-kurtosis.';
COMMENT ON COLUMN crecida.regions."family" IS 'The family of least |Z|.';
COMMENT ON COLUMN crecida.regions."z_by_family" IS 'Z of each family; between -1.64 and 1.64 is an acceptable fit.';
COMMENT ON COLUMN crecida.regions."prior_source" IS 'Whose prior it uses: region, network or default.';
COMMENT ON COLUMN crecida.regions."spread_mean" IS 'The prior''s mean of ln[(Q10 - Q2)/Q2].';
COMMENT ON COLUMN crecida.regions."spread_deviation" IS 'Its standard deviation.';
COMMENT ON COLUMN crecida.regions."tail_mean" IS 'The prior''s mean of ln[(Q100 - Q10)/(Q10 - Q2)].';
COMMENT ON COLUMN crecida.regions."tail_deviation" IS 'Its standard deviation.';
COMMENT ON COLUMN crecida.regions."correlation" IS 'The prior''s correlation of spread and tail.';
COMMENT ON COLUMN crecida.regions."family_weights" IS 'The prior''s weight of each family.';
CREATE OR REPLACE VIEW crecida.region_stations ("station", "region", "variable", "duration_min", "years", "mean", "l_cv", "l_skewness", "l_kurtosis", "discordancy", "discordant") AS
SELECT r."station", t.subject, t.variable, t.duration_min, r."years", r."mean", r."l_cv", r."l_skewness", r."l_kurtosis", r."discordancy", r."discordant"
FROM crecida_store.target t
JOIN crecida_store.region_stations r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.region_stations IS 'Each station''s L-moment ratios and discordancy, in its region or else in the network.';
COMMENT ON COLUMN crecida.region_stations."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.region_stations."region" IS 'The region''s id; network for all the stations together.';
COMMENT ON COLUMN crecida.region_stations."variable" IS 'peak, volume, mean_flow or rain.';
COMMENT ON COLUMN crecida.region_stations."duration_min" IS 'The duration, where the variable has one.';
COMMENT ON COLUMN crecida.region_stations."years" IS 'The years used.';
COMMENT ON COLUMN crecida.region_stations."mean" IS 'Their mean, in the variable''s unit.';
COMMENT ON COLUMN crecida.region_stations."l_cv" IS 'Their L-CV.';
COMMENT ON COLUMN crecida.region_stations."l_skewness" IS 'Their L-skewness.';
COMMENT ON COLUMN crecida.region_stations."l_kurtosis" IS 'Their L-kurtosis.';
COMMENT ON COLUMN crecida.region_stations."discordancy" IS 'Hosking and Wallis''s D, which averages 1.';
COMMENT ON COLUMN crecida.region_stations."discordant" IS 'True above the critical D: 3, or less with under 15 stations.';
CREATE OR REPLACE VIEW crecida.backtest ("variable", "duration_min", "estimate", "return_period_yr", "stations", "years", "exceedances", "times_nominal", "times_nominal_low", "times_nominal_high", "loss", "excess_loss_low", "excess_loss_high", "noise") AS
SELECT t.variable, t.duration_min, r."estimate", r."return_period_yr", r."stations", r."years", r."exceedances", r."times_nominal", r."times_nominal_low", r."times_nominal_high", r."loss", r."excess_loss_low", r."excess_loss_high", r."noise"
FROM crecida_store.target t
JOIN crecida_store.backtest r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.backtest IS 'How each estimate fared on the odd years when fitted to the even years, and the reverse.';
COMMENT ON COLUMN crecida.backtest."variable" IS 'peak, volume, mean_flow or rain.';
COMMENT ON COLUMN crecida.backtest."duration_min" IS 'The duration, where the variable has one.';
COMMENT ON COLUMN crecida.backtest."estimate" IS 'pooled, single_fit, gev, bulletin17c or index_flood.';
COMMENT ON COLUMN crecida.backtest."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.backtest."stations" IS 'The stations scored, which are the same for every estimate.';
COMMENT ON COLUMN crecida.backtest."years" IS 'Their station-years.';
COMMENT ON COLUMN crecida.backtest."exceedances" IS 'Those above the estimate from the other half of the record.';
COMMENT ON COLUMN crecida.backtest."times_nominal" IS 'The exceedances over those that the period promises; 1 is right.';
COMMENT ON COLUMN crecida.backtest."times_nominal_low" IS 'Lower end of its sampling doubt.';
COMMENT ON COLUMN crecida.backtest."times_nominal_high" IS 'Upper end of its sampling doubt.';
COMMENT ON COLUMN crecida.backtest."loss" IS 'The period times the mean quantile loss of ln x; less is better.';
COMMENT ON COLUMN crecida.backtest."excess_loss_low" IS 'Lower end of the doubt of this loss less the pooled one.';
COMMENT ON COLUMN crecida.backtest."excess_loss_high" IS 'Upper end of the same.';
COMMENT ON COLUMN crecida.backtest."noise" IS 'Root mean square of ln(one half''s estimate / the other''s), over √2.';

-- Hourly flows and daily levels, for the dams. The next cycle computes them from the records.

ALTER TABLE crecida_store.station ADD COLUMN level_digests TEXT[];
CREATE TABLE crecida_store.day_block (
    station_key TEXT NOT NULL,
    kind TEXT NOT NULL,
    first_day DATE NOT NULL,
    figures BYTEA NOT NULL,
    PRIMARY KEY (station_key, kind, first_day)
);

-- The views of the dams.

CREATE TABLE crecida_store.design_hydrographs (
    result_id BIGINT NOT NULL,
    scenario TEXT,
    time_h DOUBLE PRECISION[],
    inflow_m3s DOUBLE PRECISION[],
    outflow_m3s DOUBLE PRECISION[],
    level_m DOUBLE PRECISION[],
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.flood_envelopes (
    result_id BIGINT NOT NULL,
    kind TEXT,
    limit_m3s DOUBLE PRECISION,
    limit_k DOUBLE PRECISION,
    passed_by TEXT,
    given_flood TEXT,
    area_km2 DOUBLE PRECISION,
    peak_m3s DOUBLE PRECISION,
    k DOUBLE PRECISION,
    creager_c DOUBLE PRECISION,
    period_peak_m3s DOUBLE PRECISION,
    band_low DOUBLE PRECISION,
    band_high DOUBLE PRECISION,
    band_high_k DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.hindcast (
    result_id BIGINT NOT NULL,
    scenario TEXT,
    year INTEGER,
    routed_level_m DOUBLE PRECISION,
    synthetic_level_m DOUBLE PRECISION,
    observed_level_m DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_design_hydrographs_result_id ON crecida_store.design_hydrographs (result_id);
CREATE INDEX ix_crecida_store_flood_envelopes_result_id ON crecida_store.flood_envelopes (result_id);
CREATE INDEX ix_crecida_store_hindcast_result_id ON crecida_store.hindcast (result_id);

CREATE OR REPLACE VIEW crecida.dam_criteria ("dam", "scenario", "criterion", "verdict", "level_m", "extrapolated", "role", "far_over_crest") AS
SELECT t.subject, r."scenario", r."criterion", r."verdict", r."level_m", r."extrapolated", CASE WHEN r.criterion = (
    SELECT criterion FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base') THEN 'design' ELSE 'alternative' END, coalesce(r.level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.dam_criteria r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.dam_criteria."role" IS 'design for the dam''s own criterion; otherwise alternative.';
COMMENT ON COLUMN crecida.dam_criteria."far_over_crest" IS 'True when level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';

CREATE OR REPLACE VIEW crecida.design_floods ("dam", "scenario", "kind", "pick", "return_period_yr", "peak_m3s", "volume_hm3", "max_level_m", "max_outflow_m3s", "extrapolated", "verdict", "given_flood", "far_over_crest") AS
SELECT t.subject, r."scenario", r."kind", r."pick", r."return_period_yr", r."peak_m3s", r."volume_hm3", r."max_level_m", r."max_outflow_m3s", r."extrapolated", r."verdict", r."given_flood", coalesce(r.max_level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.design_floods r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.design_floods."kind" IS 'or, and, kendall (on that joint curve), univariate (the two quantiles together), flow_duration, given, or level_frequency (the most likely flood that just reaches the level of the design period).';
COMMENT ON COLUMN crecida.design_floods."pick" IS 'On a curve: most_likely, worst or mildest. Null for the other kinds.';
COMMENT ON COLUMN crecida.design_floods."far_over_crest" IS 'True when max_level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';

CREATE OR REPLACE VIEW crecida.design_hydrographs ("dam", "scenario", "time_h", "inflow_m3s", "outflow_m3s", "level_m", "far_over_crest") AS
SELECT t.subject, r."scenario", p."time_h", p."inflow_m3s", p."outflow_m3s", p."level_m", coalesce(p.level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.design_hydrographs r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."time_h", r."inflow_m3s", r."outflow_m3s", r."level_m") AS p ("time_h", "inflow_m3s", "outflow_m3s", "level_m");
COMMENT ON VIEW crecida.design_hydrographs IS 'The flood that reaches each design level, step by step. `crecida route --inflow` reads it.';
COMMENT ON COLUMN crecida.design_hydrographs."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.design_hydrographs."scenario" IS 'base, or a scenario of the dam''s file.';
COMMENT ON COLUMN crecida.design_hydrographs."time_h" IS 'Hours since the flood began.';
COMMENT ON COLUMN crecida.design_hydrographs."inflow_m3s" IS 'The inflow, with any base flow.';
COMMENT ON COLUMN crecida.design_hydrographs."outflow_m3s" IS 'All that leaves, with any flow over the crest.';
COMMENT ON COLUMN crecida.design_hydrographs."level_m" IS 'The reservoir''s level.';
COMMENT ON COLUMN crecida.design_hydrographs."far_over_crest" IS 'True when level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';

CREATE OR REPLACE VIEW crecida.flood_envelopes ("dam", "kind", "limit_m3s", "limit_k", "passed_by", "given_flood", "area_km2", "peak_m3s", "k", "creager_c", "period_peak_m3s", "band_low", "band_high", "band_high_k") AS
SELECT t.subject, r."kind", r."limit_m3s", r."limit_k", r."passed_by", r."given_flood", r."area_km2", r."peak_m3s", r."k", r."creager_c", r."period_peak_m3s", r."band_low", r."band_high", r."band_high_k"
FROM crecida_store.target t
JOIN crecida_store.flood_envelopes r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.flood_envelopes IS 'Each dam''s design flood beside the largest floods that are known or thought possible.';
COMMENT ON COLUMN crecida.flood_envelopes."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.flood_envelopes."kind" IS 'world, network, probable_maximum_flood or given_flood.';
COMMENT ON COLUMN crecida.flood_envelopes."limit_m3s" IS 'The peak that floods are not expected to pass.';
COMMENT ON COLUMN crecida.flood_envelopes."limit_k" IS 'Its Francou–Rodier index; null with no area.';
COMMENT ON COLUMN crecida.flood_envelopes."passed_by" IS 'design_flood; band, if the design period''s peak or its band does; or null.';
COMMENT ON COLUMN crecida.flood_envelopes."given_flood" IS 'The id of a flood given in a file.';
COMMENT ON COLUMN crecida.flood_envelopes."area_km2" IS 'The basin''s area.';
COMMENT ON COLUMN crecida.flood_envelopes."peak_m3s" IS 'The design flood''s peak.';
COMMENT ON COLUMN crecida.flood_envelopes."k" IS 'Its Francou–Rodier index.';
COMMENT ON COLUMN crecida.flood_envelopes."creager_c" IS 'Its Creager coefficient.';
COMMENT ON COLUMN crecida.flood_envelopes."period_peak_m3s" IS 'The peak of the design period, whatever its volume.';
COMMENT ON COLUMN crecida.flood_envelopes."band_low" IS 'Lower end of that peak''s band, in m³/s.';
COMMENT ON COLUMN crecida.flood_envelopes."band_high" IS 'Upper end of that band.';
COMMENT ON COLUMN crecida.flood_envelopes."band_high_k" IS 'The index of that upper end.';

CREATE OR REPLACE VIEW crecida.hindcast ("dam", "scenario", "year", "routed_level_m", "synthetic_level_m", "observed_level_m", "far_over_crest") AS
SELECT t.subject, r."scenario", r."year", r."routed_level_m", r."synthetic_level_m", r."observed_level_m", coalesce(greatest(r.routed_level_m, r.synthetic_level_m) > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.hindcast r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.hindcast IS 'The reservoir''s highest level in each recorded year: routed, synthetic and observed.';
COMMENT ON COLUMN crecida.hindcast."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.hindcast."scenario" IS 'base, or a scenario of the dam''s file.';
COMMENT ON COLUMN crecida.hindcast."year" IS 'The year, as the station of the floods counts it.';
COMMENT ON COLUMN crecida.hindcast."routed_level_m" IS 'With that year''s recorded flows, from the starting level.';
COMMENT ON COLUMN crecida.hindcast."synthetic_level_m" IS 'With the dam''s hydrograph of that year''s peak and volume.';
COMMENT ON COLUMN crecida.hindcast."observed_level_m" IS 'As level_station recorded it; only in the base scenario.';
COMMENT ON COLUMN crecida.hindcast."far_over_crest" IS 'True when the routed or the synthetic level means only “over the crest”.';

CREATE OR REPLACE VIEW crecida.level_frequency ("dam", "scenario", "return_period_yr", "level_m", "band_low", "band_high", "extrapolated", "outflow_m3s", "outflow_band_low", "outflow_band_high", "estimate", "median_m", "role", "question", "far_over_crest") AS
SELECT t.subject, r."scenario", r."return_period_yr", r."level_m", r."band_low", r."band_high", r."extrapolated", r."outflow_m3s", r."outflow_band_low", r."outflow_band_high", r."estimate", r."median_m", CASE WHEN r.question = 'safety' AND (
    SELECT criterion FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base') IN ('level_frequency', 'flow_duration') THEN 'design' ELSE 'alternative' END, r."question", coalesce(r.level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.level_frequency r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.level_frequency."scenario" IS 'base, a scenario of the dam''s file, or as-operated.';
COMMENT ON COLUMN crecida.level_frequency."estimate" IS 'Of the floods: pooled (the level is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.level_frequency."median_m" IS 'An alternative: the median level of the pooled estimate.';
COMMENT ON COLUMN crecida.level_frequency."role" IS 'design. But alternative as operated, or if the dam''s criterion takes its design level from elsewhere.';
COMMENT ON COLUMN crecida.level_frequency."question" IS 'safety: does the dam pass from this starting level? Or, for the scenario that level_station adds, operation: how often does the water really get this high? That one judges nothing.';
COMMENT ON COLUMN crecida.level_frequency."far_over_crest" IS 'True when level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';

CREATE OR REPLACE VIEW crecida.dam_remedies ("dam", "scenario", "kind", "value", "rerouted_level_m", "extrapolated", "message", "far_over_crest") AS
SELECT t.subject, r."scenario", r."kind", r."value", r."rerouted_level_m", r."extrapolated", r."message", r."far_over_crest"
FROM crecida_store.target t
JOIN crecida_store.dam_remedies r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.dam_remedies."far_over_crest" IS 'True when the two figures are no levels; only the message holds.';

CREATE OR REPLACE VIEW crecida.dam_sensitivity ("dam", "kind", "label", "design_level_m", "change_m", "verdict", "extrapolated", "role", "far_over_crest") AS
SELECT t.subject, r."kind", r."label", r."design_level_m", r."change_m", r."verdict", r."extrapolated", 'alternative'::text, coalesce(r.design_level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false)
FROM crecida_store.target t
JOIN crecida_store.dam_sensitivity r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.dam_sensitivity IS 'Alternatives: the base scenario''s design level with one choice made differently.';
COMMENT ON COLUMN crecida.dam_sensitivity."kind" IS 'peak_marginal, volume_marginal, copula, hydrograph or volume_window.';
COMMENT ON COLUMN crecida.dam_sensitivity."role" IS 'Always alternative: never a design value.';
COMMENT ON COLUMN crecida.dam_sensitivity."far_over_crest" IS 'True when design_level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';

CREATE OR REPLACE VIEW crecida.verdict_history ("dam", "scenario", "verdict", "design_level_m", "design_level_band_low", "design_level_band_high", "name_return_period_yr", "crest_return_period_yr", "passing_share", "since", "fingerprint", "version", "settled", "reservations", "estimate", "highest_credible_level_m") AS
SELECT r.subject, x.scenario, x.verdict, x.design_level_m, x.design_level_band_low, x.design_level_band_high, x.name_return_period_yr, x.crest_return_period_yr, x.passing_share, u.since, r.fingerprint, r.version, x.settled, x.reservations, x.estimate, x.highest_credible_level_m
FROM crecida_store.result r
JOIN crecida_store.result_use u ON u.result_id = r.id
JOIN crecida_store.dam_safety x ON x.result_id = r.id
WHERE x.question = 'safety';
COMMENT ON COLUMN crecida.verdict_history."scenario" IS 'base, a scenario of the dam''s file, or as-operated.';
COMMENT ON COLUMN crecida.verdict_history."verdict" IS 'within_name, exceeds_name, overtops_crest or undetermined. As operated, it only says where the level stands.';
COMMENT ON COLUMN crecida.verdict_history."settled" IS 'True when the design level''s band lies on one side of NAME; null with no band or no verdict. False for a pass that is lost without a fit''s ceiling. A probable maximum flood above NAME, even a screening one, lifts the band and the median to its own level.';
COMMENT ON COLUMN crecida.verdict_history."reservations" IS 'Why a pass is not clear, joined by semicolons, such as band;ceiling. Null otherwise.';
COMMENT ON COLUMN crecida.verdict_history."estimate" IS 'Of the floods: pooled (the level is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.verdict_history."highest_credible_level_m" IS 'A level above this means only “over the crest”. Null with a crest length.';

-- Dams with no gauge, and short records. Release 1.0.0 had only surveyed curves and own records.

ALTER TABLE crecida_store.dam_safety
    ADD COLUMN missing_datum TEXT, ADD COLUMN missing_datum_text TEXT,
    ADD COLUMN missing_datum_parts JSONB, ADD COLUMN screening_curve BOOLEAN DEFAULT false,
    ADD COLUMN size TEXT, ADD COLUMN loss_of_life TEXT;
ALTER TABLE crecida_store.dam_safety ALTER COLUMN screening_curve DROP DEFAULT;
ALTER TABLE crecida_store.quantiles ADD COLUMN regional BOOLEAN DEFAULT false;
ALTER TABLE crecida_store.quantiles ALTER COLUMN regional DROP DEFAULT;
ALTER TABLE crecida_store.pooled_quantiles ADD COLUMN regional BOOLEAN;

CREATE TABLE crecida_store.dams (
    result_id BIGINT NOT NULL,
    title TEXT,
    owner TEXT,
    dam_type TEXT,
    height_m DOUBLE PRECISION,
    purpose TEXT,
    spillway TEXT,
    datum TEXT,
    survey_date TEXT,
    original_design_flood_m3s DOUBLE PRECISION,
    latitude_deg DOUBLE PRECISION,
    longitude_deg DOUBLE PRECISION,
    area_km2 DOUBLE PRECISION,
    size TEXT,
    loss_of_life TEXT,
    screening_curve BOOLEAN,
    station TEXT,
    rain TEXT,
    curve_number DOUBLE PRECISION,
    time_of_concentration_h DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_dams_result_id ON crecida_store.dams (result_id);
CREATE OR REPLACE VIEW crecida.dams ("dam", "title", "owner", "dam_type", "height_m", "purpose", "spillway", "datum", "survey_date", "original_design_flood_m3s", "latitude_deg", "longitude_deg", "area_km2", "size", "loss_of_life", "screening_curve", "station", "rain", "curve_number", "time_of_concentration_h", "stale") AS
SELECT t.subject, r."title", r."owner", r."dam_type", r."height_m", r."purpose", r."spillway", r."datum", r."survey_date", r."original_design_flood_m3s", r."latitude_deg", r."longitude_deg", r."area_km2", r."size", r."loss_of_life", r."screening_curve", r."station", r."rain", r."curve_number", r."time_of_concentration_h", t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.dams r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.dams IS 'What describes each dam, as its file or its row of the inventory states it. What is not stated is null.';
COMMENT ON COLUMN crecida.dams."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.dams."title" IS 'The dam''s full name.';
COMMENT ON COLUMN crecida.dams."owner" IS 'Who owns or runs it.';
COMMENT ON COLUMN crecida.dams."dam_type" IS 'Its type, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."height_m" IS 'Its height.';
COMMENT ON COLUMN crecida.dams."purpose" IS 'What it is for.';
COMMENT ON COLUMN crecida.dams."spillway" IS 'Its spillway, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."datum" IS 'The datum of its levels.';
COMMENT ON COLUMN crecida.dams."survey_date" IS 'When its reservoir was surveyed.';
COMMENT ON COLUMN crecida.dams."original_design_flood_m3s" IS 'The peak for which it was built.';
COMMENT ON COLUMN crecida.dams."latitude_deg" IS 'North is positive.';
COMMENT ON COLUMN crecida.dams."longitude_deg" IS 'East is positive.';
COMMENT ON COLUMN crecida.dams."area_km2" IS 'The area of its basin.';
COMMENT ON COLUMN crecida.dams."size" IS 'Its class by size: small, medium or large. Null if it is not known.';
COMMENT ON COLUMN crecida.dams."loss_of_life" IS 'Its hazard class: none, moderate or considerable. Null if not stated.';
COMMENT ON COLUMN crecida.dams."screening_curve" IS 'True when its curve was drawn from its height and its storage.';
COMMENT ON COLUMN crecida.dams."station" IS 'Its gauge.';
COMMENT ON COLUMN crecida.dams."rain" IS 'The gauge or site whose rain falls on its basin.';
COMMENT ON COLUMN crecida.dams."curve_number" IS 'The basin''s curve number, on average ground.';
COMMENT ON COLUMN crecida.dams."time_of_concentration_h" IS 'The basin''s time of concentration.';
COMMENT ON COLUMN crecida.dams."stale" IS 'True when the result could not be refreshed.';

CREATE TABLE crecida_store.flood_sources (
    result_id BIGINT NOT NULL,
    source TEXT,
    judges BOOLEAN,
    verdict TEXT,
    design_level_m DOUBLE PRECISION,
    design_level_band_low DOUBLE PRECISION,
    design_level_band_high DOUBLE PRECISION,
    extrapolated BOOLEAN,
    peak_m3s DOUBLE PRECISION,
    peak_band_low DOUBLE PRECISION,
    peak_band_high DOUBLE PRECISION,
    crest_return_period_yr DOUBLE PRECISION,
    peak_band_factor DOUBLE PRECISION,
    gauged_band_factor DOUBLE PRECISION,
    area_ratio DOUBLE PRECISION,
    area_exponent DOUBLE PRECISION,
    storm_duration_h DOUBLE PRECISION,
    basis TEXT,
    cautions TEXT,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_flood_sources_result_id ON crecida_store.flood_sources (result_id);
CREATE OR REPLACE VIEW crecida.flood_sources ("dam", "source", "judges", "verdict", "design_level_m", "design_level_band_low", "design_level_band_high", "extrapolated", "far_over_crest", "peak_m3s", "peak_band_low", "peak_band_high", "crest_return_period_yr", "crest_annual_probability", "peak_band_factor", "gauged_band_factor", "area_ratio", "area_exponent", "storm_duration_h", "basis", "cautions", "role", "stale") AS
SELECT t.subject, r."source", r."judges", r."verdict", r."design_level_m", r."design_level_band_low", r."design_level_band_high", r."extrapolated", coalesce(r.design_level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false), r."peak_m3s", r."peak_band_low", r."peak_band_high", r."crest_return_period_yr", 1 / r.crest_return_period_yr, r."peak_band_factor", r."gauged_band_factor", r."area_ratio", r."area_exponent", r."storm_duration_h", r."basis", r."cautions", CASE WHEN r.judges THEN 'design' ELSE 'alternative' END, t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.flood_sources r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.flood_sources IS 'Each dam as it stands, under each source of floods. A source that the data do not allow has no figures. A dam that has only a gauge at its site has no rows.';
COMMENT ON COLUMN crecida.flood_sources."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.flood_sources."source" IS 'gauge, region or rain.';
COMMENT ON COLUMN crecida.flood_sources."judges" IS 'True for the source that gives the verdict.';
COMMENT ON COLUMN crecida.flood_sources."verdict" IS 'Where this source''s design level stands, whatever a maximum flood adds.';
COMMENT ON COLUMN crecida.flood_sources."design_level_m" IS 'The level at the design return period.';
COMMENT ON COLUMN crecida.flood_sources."design_level_band_low" IS 'Lower end of its band, in metres.';
COMMENT ON COLUMN crecida.flood_sources."design_level_band_high" IS 'Upper end of its band, in metres.';
COMMENT ON COLUMN crecida.flood_sources."extrapolated" IS 'True above the dam''s table, where a level only ranks floods.';
COMMENT ON COLUMN crecida.flood_sources."far_over_crest" IS 'True when design_level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';
COMMENT ON COLUMN crecida.flood_sources."peak_m3s" IS 'The peak inflow of the design return period.';
COMMENT ON COLUMN crecida.flood_sources."peak_band_low" IS 'Lower end of its band, in m³/s.';
COMMENT ON COLUMN crecida.flood_sources."peak_band_high" IS 'Upper end of its band, in m³/s.';
COMMENT ON COLUMN crecida.flood_sources."crest_return_period_yr" IS 'The reservoir exceeds the crest once in this long; 1e9 means that or longer.';
COMMENT ON COLUMN crecida.flood_sources."crest_annual_probability" IS 'The probability that the water passes the crest in a year; 1e-9 means that or less.';
COMMENT ON COLUMN crecida.flood_sources."peak_band_factor" IS 'The top of the 100-year peak''s band over its foot.';
COMMENT ON COLUMN crecida.flood_sources."gauged_band_factor" IS 'What 30 years of record at the dam would make of it.';
COMMENT ON COLUMN crecida.flood_sources."area_ratio" IS 'The dam''s basin over the gauge''s, if its floods are scaled.';
COMMENT ON COLUMN crecida.flood_sources."area_exponent" IS 'The power of that ratio by which the peaks are scaled.';
COMMENT ON COLUMN crecida.flood_sources."storm_duration_h" IS 'The duration of the design storm that raises the pool most.';
COMMENT ON COLUMN crecida.flood_sources."basis" IS 'Where these floods come from, or what is missing.';
COMMENT ON COLUMN crecida.flood_sources."cautions" IS 'Where the method is used outside its range, and what it assumes.';
COMMENT ON COLUMN crecida.flood_sources."role" IS 'design for the source that judges; otherwise alternative.';
COMMENT ON COLUMN crecida.flood_sources."stale" IS 'True when the result could not be refreshed.';

CREATE TABLE crecida_store.index_models (
    result_id BIGINT NOT NULL,
    stations INTEGER,
    last_year INTEGER,
    area_exponent DOUBLE PRECISION,
    area_exponent_deviation DOUBLE PRECISION,
    rms_log_error DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_index_models_result_id ON crecida_store.index_models (result_id);
CREATE OR REPLACE VIEW crecida.index_models ("variable", "duration_min", "stations", "last_year", "area_exponent", "area_exponent_deviation", "rms_log_error", "error_factor") AS
SELECT t.variable, t.duration_min, r."stations", r."last_year", r."area_exponent", r."area_exponent_deviation", r."rms_log_error", exp(r.rms_log_error)
FROM crecida_store.target t
JOIN crecida_store.index_models r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.index_models IS 'How well the network''s gauges give the median annual maximum where there is no record. A variable has a row once a dam or a short record needs it.';
COMMENT ON COLUMN crecida.index_models."variable" IS 'peak, volume, mean_flow or rain.';
COMMENT ON COLUMN crecida.index_models."duration_min" IS 'The duration, where the variable has one.';
COMMENT ON COLUMN crecida.index_models."stations" IS 'The stations whose records teach it, and that have a place and an area.';
COMMENT ON COLUMN crecida.index_models."last_year" IS 'The last year used, which moves on every five years.';
COMMENT ON COLUMN crecida.index_models."area_exponent" IS 'The median grows as the area to this power. Null for rain.';
COMMENT ON COLUMN crecida.index_models."area_exponent_deviation" IS 'Its doubt between two points of one river.';
COMMENT ON COLUMN crecida.index_models."rms_log_error" IS 'Root mean square of ln(estimate / median), leaving each station out in turn.';
COMMENT ON COLUMN crecida.index_models."error_factor" IS 'About two estimates in three are within this factor of the truth.';

INSERT INTO crecida_store.dams (result_id, title, station, screening_curve)
SELECT result_id, title, station, false FROM crecida_store.dam_safety WHERE scenario = 'base';

CREATE OR REPLACE VIEW crecida.dam_safety ("dam", "scenario", "verdict", "design_level_m", "design_level_band_low", "design_level_band_high", "name_return_period_yr", "name_band_low", "name_band_high", "name_level_m", "name_freeboard_m", "name_life_risk", "crest_return_period_yr", "crest_band_low", "crest_band_high", "crest_level_m", "crest_freeboard_m", "crest_life_risk", "parapet_return_period_yr", "parapet_band_low", "parapet_band_high", "parapet_level_m", "parapet_freeboard_m", "parapet_life_risk", "stale", "passing_share", "design_return_period_yr", "design_outflow_m3s", "criterion", "criteria_disagree", "extrapolated", "reason", "station", "title", "settled", "reservations", "standing", "estimate", "design_level_median_m", "alternative_level_m", "alternative_verdict", "question", "floods", "wave_allowance_m", "wave_margin_m", "volume_window", "volume_window_days", "design_peak_m3s", "design_volume_hm3", "crest_overflow_m3s", "overflow_depth_m", "overflow_duration_h", "highest_credible_level_m", "far_over_crest", "newest_edition_level_m", "newest_edition_verdict", "crest_annual_probability", "missing_datum", "missing_datum_text", "screening_curve", "size", "loss_of_life") AS
SELECT t.subject, r."scenario", r."verdict", r."design_level_m", r."design_level_band_low", r."design_level_band_high", r."name_return_period_yr", r."name_band_low", r."name_band_high", r."name_level_m", r."name_freeboard_m", r."name_life_risk", r."crest_return_period_yr", r."crest_band_low", r."crest_band_high", r."crest_level_m", r."crest_freeboard_m", r."crest_life_risk", r."parapet_return_period_yr", r."parapet_band_low", r."parapet_band_high", r."parapet_level_m", r."parapet_freeboard_m", r."parapet_life_risk", t.pending OR t.blocked, r."passing_share", r."design_return_period_yr", r."design_outflow_m3s", r."criterion", r."criteria_disagree", r."extrapolated", r."reason", r."station", r."title", r."settled", r."reservations", CASE WHEN r.question = 'operation' THEN 'not_a_verdict' WHEN r.verdict <> 'within_name' THEN r.verdict WHEN t.pending OR t.blocked THEN 'stale_pass' WHEN r.reservations IS NOT NULL THEN 'with_reservations' ELSE r.verdict END, r."estimate", r."design_level_median_m", r."alternative_level_m", r."alternative_verdict", r."question", r."floods", r."wave_allowance_m", r."wave_margin_m", r."volume_window", r."volume_window_days", r."design_peak_m3s", r."design_volume_hm3", r."crest_overflow_m3s", r."overflow_depth_m", r."overflow_duration_h", r."highest_credible_level_m", coalesce(r.design_level_m > r.highest_credible_level_m, false), r."newest_edition_level_m", r."newest_edition_verdict", 1 / r.crest_return_period_yr, r."missing_datum", r."missing_datum_text", r."screening_curve", r."size", r."loss_of_life"
FROM crecida_store.target t
JOIN crecida_store.dam_safety r ON r.result_id = t.result_id;
COMMENT ON COLUMN crecida.dam_safety."scenario" IS 'base, a scenario of the dam''s file, or as-operated.';
COMMENT ON COLUMN crecida.dam_safety."verdict" IS 'within_name, exceeds_name, overtops_crest or undetermined. As operated, it only says where the level stands.';
COMMENT ON COLUMN crecida.dam_safety."station" IS 'Its gauge; null for a dam with none. `floods` says whether it judges.';
COMMENT ON COLUMN crecida.dam_safety."settled" IS 'True when the design level''s band lies on one side of NAME; null with no band or no verdict. False for a pass that is lost without a fit''s ceiling. A probable maximum flood above NAME, even a screening one, lifts the band and the median to its own level.';
COMMENT ON COLUMN crecida.dam_safety."reservations" IS 'Why a pass is not clear, joined by semicolons, such as band;ceiling. Null otherwise.';
COMMENT ON COLUMN crecida.dam_safety."standing" IS 'The verdict, but stale_pass or with_reservations for a pass that is not clear, and not_a_verdict as operated.';
COMMENT ON COLUMN crecida.dam_safety."estimate" IS 'Of the floods: pooled (the level is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.dam_safety."design_level_median_m" IS 'An alternative: the median level of the pooled estimate.';
COMMENT ON COLUMN crecida.dam_safety."alternative_level_m" IS 'In the base scenario, the design level by the estimate that is not in force.';
COMMENT ON COLUMN crecida.dam_safety."alternative_verdict" IS 'The verdict that this alternative would give.';
COMMENT ON COLUMN crecida.dam_safety."question" IS 'safety: does the dam pass from this starting level? Or, for the scenario that level_station adds, operation: how often does the water really get this high? That one judges nothing.';
COMMENT ON COLUMN crecida.dam_safety."floods" IS 'The source that judges: gauge, region or rain. Null if none does, or only given hydrographs.';
COMMENT ON COLUMN crecida.dam_safety."wave_allowance_m" IS 'The wind''s set-up plus the waves'' run-up; null with no [wind].';
COMMENT ON COLUMN crecida.dam_safety."wave_margin_m" IS 'The crest, or a solid parapet, less the highest water and that allowance.';
COMMENT ON COLUMN crecida.dam_safety."volume_window" IS 'Whose volumes judge: station, fitted or given.';
COMMENT ON COLUMN crecida.dam_safety."volume_window_days" IS 'Their window; null for volumes that are not from daily flows.';
COMMENT ON COLUMN crecida.dam_safety."design_peak_m3s" IS 'The peak of the flood that reaches the design level.';
COMMENT ON COLUMN crecida.dam_safety."design_volume_hm3" IS 'Its volume.';
COMMENT ON COLUMN crecida.dam_safety."crest_overflow_m3s" IS 'Its largest flow over the crest; null with no crest length.';
COMMENT ON COLUMN crecida.dam_safety."overflow_depth_m" IS 'The greatest depth of that flow; null if there is none.';
COMMENT ON COLUMN crecida.dam_safety."overflow_duration_h" IS 'How long it lasts; null too if the pool cannot drain.';
COMMENT ON COLUMN crecida.dam_safety."highest_credible_level_m" IS 'A level above this means only “over the crest”. Null with a crest length.';
COMMENT ON COLUMN crecida.dam_safety."far_over_crest" IS 'True when design_level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';
COMMENT ON COLUMN crecida.dam_safety."newest_edition_level_m" IS 'In the base scenario, the design level that the newest edition would give instead.';
COMMENT ON COLUMN crecida.dam_safety."newest_edition_verdict" IS 'Its verdict. Null where that edition changes nothing.';
COMMENT ON COLUMN crecida.dam_safety."crest_annual_probability" IS 'The probability that the water passes the crest in a year; 1e-9 means that or less.';
COMMENT ON COLUMN crecida.dam_safety."missing_datum" IS 'In the base scenario, what would do most to give a verdict or to settle it, such as area, flood_record or reservoir_curve. Null if the verdict is settled.';
COMMENT ON COLUMN crecida.dam_safety."missing_datum_text" IS 'The same in a sentence.';
COMMENT ON COLUMN crecida.dam_safety."screening_curve" IS 'True when its curve was drawn from its height and its storage.';
COMMENT ON COLUMN crecida.dam_safety."size" IS 'Its class by size: small, medium or large. Null if it is not known.';
COMMENT ON COLUMN crecida.dam_safety."loss_of_life" IS 'Its hazard class: none, moderate or considerable. Null if not stated.';

CREATE OR REPLACE VIEW crecida.quantiles ("station", "variable", "duration_min", "return_period_yr", "value", "band_low", "band_high", "extrapolated", "value_without_history", "stale", "estimate", "role", "regional") AS
SELECT t.subject, t.variable, t.duration_min, r."return_period_yr", r."value", r."band_low", r."band_high", r."extrapolated", r."value_without_history", t.pending OR t.blocked, r."estimate", CASE WHEN true AND NOT (t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)) THEN 'design' ELSE 'alternative' END, r."regional"
FROM crecida_store.target t
JOIN crecida_store.quantiles r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.quantiles IS 'Design values of each series, by the estimate in force.';
COMMENT ON COLUMN crecida.quantiles."band_high" IS 'Upper end of the band. A single fit''s spans the runners-up unless pinned.';
COMMENT ON COLUMN crecida.quantiles."value_without_history" IS 'An alternative: from the gauged years alone, where there are others.';
COMMENT ON COLUMN crecida.quantiles."estimate" IS 'pooled (its expected value, as for a regional estimate) or single_fit.';
COMMENT ON COLUMN crecida.quantiles."role" IS 'design. But alternative for rain where the chosen curve of `idf_curves`, which gives the design depth, differs from this duration fitted alone.';
COMMENT ON COLUMN crecida.quantiles."regional" IS 'True when the record is too short to stand alone, and the neighbours give its size.';

CREATE OR REPLACE VIEW crecida.pooled_quantiles ("station", "variable", "duration_min", "return_period_yr", "expected", "median", "band_low", "band_high", "region", "prior_stations", "extrapolated", "without_network", "without_history", "without_envelope", "family_weights", "role", "stale", "regional") AS
SELECT t.subject, coalesce(t.variable, 'peak'), t.duration_min, p."return_period_yr", p."expected", p."median", p."band_low", p."band_high", r."region", r."prior_stations", p."extrapolated", p."without_network", p."without_history", p."without_envelope", r."family_weights", CASE WHEN ((SELECT estimate FROM crecida_store.quantiles WHERE result_id = r.result_id LIMIT 1) = 'pooled' OR EXISTS (
    SELECT FROM crecida_store.dam_safety WHERE result_id = r.result_id AND floods = 'region')) AND NOT (t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)) THEN 'design' ELSE 'alternative' END, t.pending OR t.blocked, r."regional"
FROM crecida_store.target t
JOIN crecida_store.pooled_quantiles r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."return_period_yr", r."expected", r."median", r."band_low", r."band_high", r."extrapolated", r."without_network", r."without_history", r."without_envelope") AS p ("return_period_yr", "expected", "median", "band_low", "band_high", "extrapolated", "without_network", "without_history", "without_envelope");
COMMENT ON VIEW crecida.pooled_quantiles IS 'The pooled estimate of each series but water levels, whether or not it is in force; and the regional peaks of each dam that no gauge judges.';
COMMENT ON COLUMN crecida.pooled_quantiles."station" IS 'The station''s id, or the dam''s.';
COMMENT ON COLUMN crecida.pooled_quantiles."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.pooled_quantiles."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.pooled_quantiles."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.pooled_quantiles."expected" IS 'The value exceeded once in that many years, allowing for the doubt about the curve. It lies above the median, and closes on it as information grows.';
COMMENT ON COLUMN crecida.pooled_quantiles."median" IS 'An alternative: the true quantile is as likely above as below.';
COMMENT ON COLUMN crecida.pooled_quantiles."band_low" IS 'Lower end of the band, at the configured confidence.';
COMMENT ON COLUMN crecida.pooled_quantiles."band_high" IS 'Upper end of the band.';
COMMENT ON COLUMN crecida.pooled_quantiles."region" IS 'Whose prior it uses: a region, or network. Null for the default prior.';
COMMENT ON COLUMN crecida.pooled_quantiles."prior_stations" IS 'The stations that taught that prior.';
COMMENT ON COLUMN crecida.pooled_quantiles."extrapolated" IS 'True when the period is over twice the years of information.';
COMMENT ON COLUMN crecida.pooled_quantiles."without_network" IS 'An alternative: with the default prior.';
COMMENT ON COLUMN crecida.pooled_quantiles."without_history" IS 'An alternative: from the gauged years alone, where there are others.';
COMMENT ON COLUMN crecida.pooled_quantiles."without_envelope" IS 'An alternative: with no regard to the area.';
COMMENT ON COLUMN crecida.pooled_quantiles."family_weights" IS 'The weight of each family, given the record.';
COMMENT ON COLUMN crecida.pooled_quantiles."role" IS 'design where these are the design values of `quantiles`, or the floods that judge the dam; otherwise alternative.';
COMMENT ON COLUMN crecida.pooled_quantiles."stale" IS 'True when the result could not be refreshed.';
COMMENT ON COLUMN crecida.pooled_quantiles."regional" IS 'True when the record is too short to stand alone, and the neighbours give its size.';

CREATE TABLE crecida_store.idf_annual_exceedance (
    result_id BIGINT NOT NULL,
    method TEXT,
    duration_min INTEGER[],
    return_period_yr DOUBLE PRECISION[],
    depth_mm DOUBLE PRECISION[],
    band_low_mm DOUBLE PRECISION[],
    band_high_mm DOUBLE PRECISION[],
    derived BOOLEAN[],
    outside_range BOOLEAN[],
    estimate TEXT,
    chosen BOOLEAN,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.joint_probabilities (
    result_id BIGINT NOT NULL,
    year INTEGER[],
    years_no_larger INTEGER[],
    fitted DOUBLE PRECISION[],
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_idf_annual_exceedance_result_id ON crecida_store.idf_annual_exceedance (result_id);
CREATE INDEX ix_crecida_store_joint_probabilities_result_id ON crecida_store.joint_probabilities (result_id);
CREATE OR REPLACE VIEW crecida.joint_probabilities ("subject", "duration_min", "year", "years_no_larger", "empirical", "fitted", "difference", "empirical_period_yr") AS
SELECT t.subject, t.duration_min, p."year", p."years_no_larger", ((p.years_no_larger - 0.44) / (cardinality(r.year) + 0.12))::double precision, p."fitted", ((p.years_no_larger - 0.44) / (cardinality(r.year) + 0.12))::double precision - p.fitted, 1 / (1 - ((p.years_no_larger - 0.44) / (cardinality(r.year) + 0.12))::double precision)
FROM crecida_store.target t
JOIN crecida_store.joint_probabilities r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."year", r."years_no_larger", r."fitted") AS p ("year", "years_no_larger", "fitted");
COMMENT ON VIEW crecida.joint_probabilities IS 'Each observed year''s empirical joint probability, beside that of the adopted model.';
COMMENT ON COLUMN crecida.joint_probabilities."subject" IS 'A station (its peak with its volume), a pair or a group.';
COMMENT ON COLUMN crecida.joint_probabilities."duration_min" IS 'Set for pairs and groups of rain or mean flow.';
COMMENT ON COLUMN crecida.joint_probabilities."year" IS 'The year of the maxima.';
COMMENT ON COLUMN crecida.joint_probabilities."years_no_larger" IS 'Years no larger in any variable, with itself.';
COMMENT ON COLUMN crecida.joint_probabilities."empirical" IS 'The chance of such a year, by Gringorten''s position.';
COMMENT ON COLUMN crecida.joint_probabilities."fitted" IS 'The same by the margins and the copula, dry years included.';
COMMENT ON COLUMN crecida.joint_probabilities."difference" IS 'Empirical less fitted.';
COMMENT ON COLUMN crecida.joint_probabilities."empirical_period_yr" IS 'The OR period; the fitted one is in event_return_periods.';
CREATE OR REPLACE VIEW crecida.idf_annual_exceedance ("station", "method", "duration_min", "return_period_yr", "annual_maximum_period_yr", "depth_mm", "intensity_mm_h", "band_low_mm", "band_high_mm", "derived", "outside_range", "estimate", "chosen") AS
SELECT t.subject, r."method", p."duration_min", p."return_period_yr", 1 / (1 - exp(-1 / p.return_period_yr)), p."depth_mm", 60 * p.depth_mm / p.duration_min, p."band_low_mm", p."band_high_mm", p."derived", p."outside_range", r."estimate", r."chosen"
FROM crecida_store.target t
JOIN crecida_store.idf_annual_exceedance r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."duration_min", r."return_period_yr", r."depth_mm", r."band_low_mm", r."band_high_mm", r."derived", r."outside_range") AS p ("duration_min", "return_period_yr", "depth_mm", "band_low_mm", "band_high_mm", "derived", "outside_range");
COMMENT ON VIEW crecida.idf_annual_exceedance IS 'The IDF curves up to 10 years when every storm counts, and not only each year''s largest.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."station" IS 'The gauge''s or the ungauged site''s id.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."method" IS 'pooled, scaling_gev, gumbel, per_duration, regression, chow, mijares, gumbel_bell or copula; at a site also inverse_distance, single_fits and trivariate.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."duration_min" IS 'The duration.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."return_period_yr" IS 'The mean time between storms above the depth.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."annual_maximum_period_yr" IS 'The depth''s return period among annual maxima, by Langbein''s relation.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."depth_mm" IS 'The depth of rain; the expected one, if pooled.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."intensity_mm_h" IS 'Its mean intensity.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_low_mm" IS 'Lower end of the band of the depth.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_high_mm" IS 'Upper end of the band of the depth.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."derived" IS 'True when this duration was not measured here.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."outside_range" IS 'True outside the range in which the method holds.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."estimate" IS 'pooled or single_fit.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."chosen" IS 'True for the method that is chosen in idf_curves.';

-- Reviews of reports, and acknowledged findings.

CREATE TABLE crecida_store.acknowledgement (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    subject TEXT NOT NULL,
    code TEXT NOT NULL,
    variable TEXT,
    duration_min INTEGER,
    severity TEXT NOT NULL,
    message TEXT NOT NULL,
    action TEXT NOT NULL,
    engineer TEXT NOT NULL,
    reason TEXT NOT NULL,
    recorded_at TIMESTAMP WITH TIME ZONE DEFAULT clock_timestamp() NOT NULL,
    PRIMARY KEY (id),
    CHECK (action IN ('acknowledged', 'undone')),
    CHECK (engineer <> '' AND reason <> '')
);
CREATE TABLE crecida_store.review (
    id BIGINT GENERATED BY DEFAULT AS IDENTITY,
    report_id BIGINT NOT NULL,
    sha256 TEXT NOT NULL,
    reviewer TEXT NOT NULL,
    decision TEXT NOT NULL,
    note TEXT,
    decided_at TIMESTAMP WITH TIME ZONE DEFAULT clock_timestamp() NOT NULL,
    PRIMARY KEY (id),
    CHECK (decision IN ('approved', 'rejected')),
    CHECK (reviewer <> ''),
    FOREIGN KEY(report_id) REFERENCES crecida_store.report (id)
);
CREATE INDEX ix_crecida_store_acknowledgement_subject ON crecida_store.acknowledgement (subject);
CREATE INDEX ix_crecida_store_review_report_id ON crecida_store.review (report_id);
CREATE INDEX ix_result_finding_subject ON crecida_store.result_finding (subject) WHERE subject IS NOT NULL;

CREATE FUNCTION crecida_store.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' AND current_setting('crecida.restoring', true) = 'on' THEN
        RETURN NULL;
    END IF;
    RAISE EXCEPTION 'Rows of % are never changed or deleted.', TG_TABLE_NAME
        USING HINT = 'Record a new one, with crecida review or crecida acknowledge.';
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON crecida_store.review
    FOR EACH STATEMENT EXECUTE FUNCTION crecida_store.refuse_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON crecida_store.acknowledgement
    FOR EACH STATEMENT EXECUTE FUNCTION crecida_store.refuse_change();

CREATE OR REPLACE VIEW crecida.findings ("severity", "code", "subject", "message", "priority", "variable", "duration_min", "raised_at", "acknowledged", "acknowledged_by", "acknowledged_reason", "acknowledged_at") AS
SELECT f.severity, f.code, f.subject, f.message, f.priority, f.variable, f.duration_min,
       f.raised_at, a.id IS NOT NULL AS acknowledged, a.engineer, a.reason, a.recorded_at
FROM (
SELECT severity, code, subject, message, priority, NULL::text AS variable,
       NULL::integer AS duration_min, raised_at, message_parts, raised_at AS since
FROM crecida_store.finding WHERE resolved_at IS NULL
UNION ALL
SELECT f.severity, f.code, t.subject, f.message, f.priority, t.variable,
       t.duration_min, r.created_at, f.message_parts, '-infinity'
FROM crecida_store.target t
JOIN crecida_store.result r ON r.id = t.result_id
JOIN crecida_store.result_finding f ON f.result_id = t.result_id WHERE f.subject IS NULL
UNION ALL
SELECT f.severity, f.code, f.subject, f.message, f.priority, t.variable,
       t.duration_min, r.created_at, f.message_parts, '-infinity'
FROM crecida_store.target t
JOIN crecida_store.result r ON r.id = t.result_id
JOIN crecida_store.result_finding f ON f.result_id = t.result_id WHERE f.subject IS NOT NULL
) f LEFT JOIN (SELECT DISTINCT ON (subject, code, severity, message, variable, duration_min)
       subject, code, severity, message, variable, duration_min, id, engineer, reason,
       CASE action WHEN 'acknowledged' THEN recorded_at END AS recorded_at
FROM crecida_store.acknowledgement
ORDER BY subject, code, severity, message, variable, duration_min, id DESC) a
  ON (a.subject, a.code, a.severity, a.message) = (f.subject, f.code, f.severity, f.message)
 AND a.variable IS NOT DISTINCT FROM f.variable
 AND a.duration_min IS NOT DISTINCT FROM f.duration_min AND a.recorded_at >= f.since;
COMMENT ON VIEW crecida.findings IS 'Open findings: what could not be processed, and what deserves a reviewer''s look.';
COMMENT ON COLUMN crecida.findings."severity" IS 'error (no result could be given), warning or info.';
COMMENT ON COLUMN crecida.findings."code" IS 'A stable name for the kind of finding.';
COMMENT ON COLUMN crecida.findings."subject" IS 'The file, source, station, pair, group or dam.';
COMMENT ON COLUMN crecida.findings."message" IS 'What was found and what to do, in English.';
COMMENT ON COLUMN crecida.findings."priority" IS '0 to 1; within a severity, read the highest first.';
COMMENT ON COLUMN crecida.findings."variable" IS 'The variable, where the finding is about one.';
COMMENT ON COLUMN crecida.findings."duration_min" IS 'The duration, where the finding is about one.';
COMMENT ON COLUMN crecida.findings."raised_at" IS 'When it was raised.';
COMMENT ON COLUMN crecida.findings."acknowledged" IS 'True when an engineer has set it aside, until it changes.';
COMMENT ON COLUMN crecida.findings."acknowledged_by" IS 'That engineer.';
COMMENT ON COLUMN crecida.findings."acknowledged_reason" IS 'Their reason.';
COMMENT ON COLUMN crecida.findings."acknowledged_at" IS 'When they did.';
CREATE OR REPLACE VIEW crecida.acknowledgements ("subject", "code", "variable", "duration_min", "severity", "message", "action", "engineer", "reason", "recorded_at") AS
SELECT subject, code, variable, duration_min, severity, message, action, engineer, reason, recorded_at
FROM crecida_store.acknowledgement;
COMMENT ON VIEW crecida.acknowledgements IS 'Each time that a finding was acknowledged, or that this was undone. The view findings shows those in force.';
COMMENT ON COLUMN crecida.acknowledgements."subject" IS 'The finding''s file, source, station, pair, group or dam.';
COMMENT ON COLUMN crecida.acknowledgements."code" IS 'Its code.';
COMMENT ON COLUMN crecida.acknowledgements."variable" IS 'Its variable, where it is about one.';
COMMENT ON COLUMN crecida.acknowledgements."duration_min" IS 'Its duration, where it is about one.';
COMMENT ON COLUMN crecida.acknowledgements."severity" IS 'Its severity then.';
COMMENT ON COLUMN crecida.acknowledgements."message" IS 'What it said then, in English.';
COMMENT ON COLUMN crecida.acknowledgements."action" IS 'acknowledged or undone.';
COMMENT ON COLUMN crecida.acknowledgements."engineer" IS 'Who did it, as they gave their name.';
COMMENT ON COLUMN crecida.acknowledgements."reason" IS 'Why.';
COMMENT ON COLUMN crecida.acknowledgements."recorded_at" IS 'When.';
CREATE OR REPLACE VIEW crecida.reviews ("dam", "report", "reviewer", "decision", "note", "decided_at", "superseded", "sha256", "report_id", "verdict") AS
SELECT r.subject, r.path, v.reviewer, v.decision, v.note, v.decided_at,
       EXISTS (SELECT FROM crecida_store.report later WHERE later.key = r.key AND later.id > r.id)
       OR EXISTS (SELECT FROM crecida_store.review later WHERE later.report_id = v.report_id
                  AND later.id > v.id AND later.decision <> v.decision),
       v.sha256, r.code, r.facts ->> 'verdict'
FROM crecida_store.review v JOIN crecida_store.report r ON r.id = v.report_id;
COMMENT ON VIEW crecida.reviews IS 'Every decision on a dam''s report. None is changed or pruned.';
COMMENT ON COLUMN crecida.reviews."dam" IS 'The dam''s id.';
COMMENT ON COLUMN crecida.reviews."report" IS 'The report''s file, relative to the workspace.';
COMMENT ON COLUMN crecida.reviews."reviewer" IS 'Who decided, as they gave their name.';
COMMENT ON COLUMN crecida.reviews."decision" IS 'approved or rejected.';
COMMENT ON COLUMN crecida.reviews."note" IS 'Their note; null if they gave none.';
COMMENT ON COLUMN crecida.reviews."decided_at" IS 'When it was recorded.';
COMMENT ON COLUMN crecida.reviews."superseded" IS 'True once the dam has a newer report, or a later decision reversed it.';
COMMENT ON COLUMN crecida.reviews."sha256" IS 'Checksum of the report that was decided on, as issued.';
COMMENT ON COLUMN crecida.reviews."report_id" IS 'The id printed on its every page.';
COMMENT ON COLUMN crecida.reviews."verdict" IS 'The verdict that it gives.';

CREATE TABLE crecida_store.marginal_tests (
    result_id BIGINT NOT NULL,
    family TEXT,
    method TEXT,
    test TEXT,
    statistic DOUBLE PRECISION,
    p_value DOUBLE PRECISION,
    p_value_error DOUBLE PRECISION,
    replicates INTEGER,
    n INTEGER,
    classes INTEGER,
    reason TEXT,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.ranked_record (
    result_id BIGINT NOT NULL,
    rank INTEGER[],
    year INTEGER[],
    value DOUBLE PRECISION[],
    kind_number INTEGER[],
    empirical_period_yr DOUBLE PRECISION[],
    single_fit_period_yr DOUBLE PRECISION[],
    pooled_period_yr DOUBLE PRECISION[],
    estimate TEXT,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.l_moment_ratios (
    result_id BIGINT NOT NULL,
    n INTEGER,
    l1 DOUBLE PRECISION,
    l_cv DOUBLE PRECISION,
    l_skewness DOUBLE PRECISION,
    l_kurtosis DOUBLE PRECISION,
    log_l_skewness DOUBLE PRECISION,
    log_l_kurtosis DOUBLE PRECISION,
    family TEXT,
    method TEXT,
    fitted_l1 DOUBLE PRECISION,
    fitted_l_cv DOUBLE PRECISION,
    fitted_l_skewness DOUBLE PRECISION,
    fitted_l_kurtosis DOUBLE PRECISION,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE TABLE crecida_store.trend_curves (
    result_id BIGINT NOT NULL,
    family TEXT,
    pinned BOOLEAN,
    first_year INTEGER,
    last_year INTEGER,
    log_slope_per_yr DOUBLE PRECISION,
    first_value DOUBLE PRECISION[],
    return_period_yr DOUBLE PRECISION[],
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_l_moment_ratios_result_id ON crecida_store.l_moment_ratios (result_id);
CREATE INDEX ix_crecida_store_marginal_tests_result_id ON crecida_store.marginal_tests (result_id);
CREATE INDEX ix_crecida_store_ranked_record_result_id ON crecida_store.ranked_record (result_id);
CREATE INDEX ix_crecida_store_trend_curves_result_id ON crecida_store.trend_curves (result_id);
CREATE OR REPLACE VIEW crecida.marginal_tests ("station", "variable", "duration_min", "family", "method", "test", "statistic", "p_value", "p_value_error", "replicates", "n", "classes", "reason", "stale") AS
SELECT t.subject, t.variable, t.duration_min, r."family", r."method", r."test", r."statistic", r."p_value", r."p_value_error", r."replicates", r."n", r."classes", r."reason", t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.marginal_tests r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.marginal_tests IS 'Tests of each series'' single fit on its gauged wet years. They change no choice.';
COMMENT ON COLUMN crecida.marginal_tests."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.marginal_tests."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.marginal_tests."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.marginal_tests."family" IS 'The distribution.';
COMMENT ON COLUMN crecida.marginal_tests."method" IS 'The estimator; pinned when an engineer gave the parameters.';
COMMENT ON COLUMN crecida.marginal_tests."test" IS 'kolmogorov_smirnov, anderson_darling or chi_square.';
COMMENT ON COLUMN crecida.marginal_tests."statistic" IS 'D, A² or χ². Null if the test was not made.';
COMMENT ON COLUMN crecida.marginal_tests."p_value" IS 'From a bootstrap that allows for the estimated parameters. It is too high where the family was chosen from the same record.';
COMMENT ON COLUMN crecida.marginal_tests."p_value_error" IS 'Its standard error, from the number of replicates.';
COMMENT ON COLUMN crecida.marginal_tests."replicates" IS 'The simulated records behind it. A high p-value needs few.';
COMMENT ON COLUMN crecida.marginal_tests."n" IS 'The gauged years that are not dry.';
COMMENT ON COLUMN crecida.marginal_tests."classes" IS 'With chi_square, the number of classes of equal probability.';
COMMENT ON COLUMN crecida.marginal_tests."reason" IS 'Why the test was not made.';
COMMENT ON COLUMN crecida.marginal_tests."stale" IS 'True when the result could not be refreshed.';
CREATE OR REPLACE VIEW crecida.ranked_record ("station", "variable", "duration_min", "rank", "year", "value", "kind", "empirical_period_yr", "fitted_period_yr", "single_fit_period_yr", "pooled_period_yr", "estimate", "role", "stale") AS
SELECT t.subject, t.variable, t.duration_min, p."rank", p."year", p."value", (ARRAY['gauged', 'historic', 'interval', 'dry', 'low_outlier'])[p.kind_number + 1], p."empirical_period_yr", CASE r.estimate WHEN 'pooled' THEN p.pooled_period_yr ELSE p.single_fit_period_yr END, p."single_fit_period_yr", p."pooled_period_yr", r."estimate", CASE WHEN true AND NOT (t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)) THEN 'design' ELSE 'alternative' END, t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.ranked_record r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."rank", r."year", r."value", r."kind_number", r."empirical_period_yr", r."single_fit_period_yr", r."pooled_period_yr") AS p ("rank", "year", "value", "kind_number", "empirical_period_yr", "single_fit_period_yr", "pooled_period_yr");
COMMENT ON VIEW crecida.ranked_record IS 'Each fitted series from its largest value down, with empirical and fitted return periods.';
COMMENT ON COLUMN crecida.ranked_record."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.ranked_record."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.ranked_record."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.ranked_record."rank" IS '1 is the largest. Equal values rank by their year.';
COMMENT ON COLUMN crecida.ranked_record."year" IS 'The year of the value.';
COMMENT ON COLUMN crecida.ranked_record."value" IS 'In the variable''s unit, and scaled to its year by a pinned trend. Of an interval, its middle, or its lower bound if it has no upper one.';
COMMENT ON COLUMN crecida.ranked_record."kind" IS 'gauged, historic, interval, dry or low_outlier.';
COMMENT ON COLUMN crecida.ranked_record."empirical_period_yr" IS 'From its plotting position, which allows for historical thresholds.';
COMMENT ON COLUMN crecida.ranked_record."fitted_period_yr" IS 'By the estimate in force.';
COMMENT ON COLUMN crecida.ranked_record."single_fit_period_yr" IS 'By the single fit. Infinity at or above its upper bound.';
COMMENT ON COLUMN crecida.ranked_record."pooled_period_yr" IS 'By the pooled estimate''s expected curve.';
COMMENT ON COLUMN crecida.ranked_record."estimate" IS 'The estimate in force: pooled or single_fit.';
COMMENT ON COLUMN crecida.ranked_record."role" IS 'That of fitted_period_yr, as in `quantiles`.';
COMMENT ON COLUMN crecida.ranked_record."stale" IS 'True when the result could not be refreshed.';
CREATE OR REPLACE VIEW crecida.l_moment_ratios ("station", "variable", "duration_min", "n", "l1", "l_cv", "l_skewness", "l_kurtosis", "log_l_skewness", "log_l_kurtosis", "family", "method", "fitted_l1", "fitted_l_cv", "fitted_l_skewness", "fitted_l_kurtosis", "stale") AS
SELECT t.subject, t.variable, t.duration_min, r."n", r."l1", r."l_cv", r."l_skewness", r."l_kurtosis", r."log_l_skewness", r."log_l_kurtosis", r."family", r."method", r."fitted_l1", r."fitted_l_cv", r."fitted_l_skewness", r."fitted_l_kurtosis", t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.l_moment_ratios r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.l_moment_ratios IS 'The L-moment ratios of each fitted series'' gauged wet years, beside its single fit''s.';
COMMENT ON COLUMN crecida.l_moment_ratios."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.l_moment_ratios."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.l_moment_ratios."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.l_moment_ratios."n" IS 'The gauged years that are not dry.';
COMMENT ON COLUMN crecida.l_moment_ratios."l1" IS 'Their mean, in the variable''s unit.';
COMMENT ON COLUMN crecida.l_moment_ratios."l_cv" IS 'Their L-CV. Null for water levels, which depend on a datum.';
COMMENT ON COLUMN crecida.l_moment_ratios."l_skewness" IS 'Their L-skewness.';
COMMENT ON COLUMN crecida.l_moment_ratios."l_kurtosis" IS 'Their L-kurtosis.';
COMMENT ON COLUMN crecida.l_moment_ratios."log_l_skewness" IS 'The L-skewness of their logarithms.';
COMMENT ON COLUMN crecida.l_moment_ratios."log_l_kurtosis" IS 'The L-kurtosis of their logarithms.';
COMMENT ON COLUMN crecida.l_moment_ratios."family" IS 'The distribution.';
COMMENT ON COLUMN crecida.l_moment_ratios."method" IS 'The estimator; pinned when an engineer gave the parameters.';
COMMENT ON COLUMN crecida.l_moment_ratios."fitted_l1" IS 'The fit''s mean. Null, like its ratios, if infinite or nearly so.';
COMMENT ON COLUMN crecida.l_moment_ratios."fitted_l_cv" IS 'The fit''s L-CV.';
COMMENT ON COLUMN crecida.l_moment_ratios."fitted_l_skewness" IS 'The fit''s L-skewness.';
COMMENT ON COLUMN crecida.l_moment_ratios."fitted_l_kurtosis" IS 'The fit''s L-kurtosis.';
COMMENT ON COLUMN crecida.l_moment_ratios."stale" IS 'True when the result could not be refreshed.';
CREATE OR REPLACE VIEW crecida.trend_curves ("station", "variable", "duration_min", "family", "pinned", "year", "return_period_yr", "value", "role", "stale") AS
SELECT t.subject, t.variable, t.duration_min, r."family", r."pinned", generate_series(r.first_year, r.last_year), p."return_period_yr", p.first_value * exp(r.log_slope_per_yr * (generate_series(r.first_year, r.last_year) - r.first_year)), 'alternative'::text, t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.trend_curves r ON r.result_id = t.result_id
CROSS JOIN LATERAL unnest(r."first_value", r."return_period_yr") AS p ("first_value", "return_period_yr");
COMMENT ON VIEW crecida.trend_curves IS 'The quantiles of a series'' pinned trend model, or else of its best one, in every year of the record. The curve of 2 years is the median.';
COMMENT ON COLUMN crecida.trend_curves."station" IS 'The station''s id.';
COMMENT ON COLUMN crecida.trend_curves."variable" IS 'peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm).';
COMMENT ON COLUMN crecida.trend_curves."duration_min" IS 'Set for rain and mean_flow; a day is 1440.';
COMMENT ON COLUMN crecida.trend_curves."family" IS 'lognormal3, log_pearson3 or gev.';
COMMENT ON COLUMN crecida.trend_curves."pinned" IS 'True when the settings pin this model.';
COMMENT ON COLUMN crecida.trend_curves."year" IS 'Each year from the record''s first to its last.';
COMMENT ON COLUMN crecida.trend_curves."return_period_yr" IS 'One over that year''s probability of exceedance.';
COMMENT ON COLUMN crecida.trend_curves."value" IS 'The quantile in that year, in the variable''s unit.';
COMMENT ON COLUMN crecida.trend_curves."role" IS 'Always alternative: never a design value.';
COMMENT ON COLUMN crecida.trend_curves."stale" IS 'True when the result could not be refreshed.';

CREATE FUNCTION crecida.life_risk(return_period_yr double precision, life_yr double precision)
RETURNS double precision LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    half double precision;
BEGIN
    IF return_period_yr < 0 OR life_yr < 0 OR 'NaN' IN (return_period_yr, life_yr) THEN
        RAISE 'life_risk needs a return period and a life in years, both zero or more'
        USING ERRCODE = 'invalid_parameter_value';
    END IF;
    IF return_period_yr <= 1 THEN
        RETURN 1;
    END IF;
    -- PostgreSQL has no log1p or expm1, so these are their hyperbolic forms. Its exp refuses to
    -- underflow, and they do not.
    half := tanh(life_yr * atanh(0.5 / (return_period_yr - 0.5)));
    RETURN 2 * half / (1 + half);
END $$;
COMMENT ON FUNCTION crecida.life_risk IS 'The probability that the value of a return period is exceeded at least once in a life.';
CREATE FUNCTION crecida.period_for_risk(risk double precision, life_yr double precision)
RETURNS double precision LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF NOT (risk > 0 AND risk < 1 AND life_yr > 0 AND life_yr < 'Infinity') THEN
        RAISE 'period_for_risk needs a risk between 0 and 1, such as 0.1, and a life in years above zero'
        USING ERRCODE = 'invalid_parameter_value';
    END IF;
    RETURN 0.5 + 0.5 / tanh(atanh(risk / (2 - risk)) / life_yr);
END $$;
COMMENT ON FUNCTION crecida.period_for_risk IS 'The return period, in years, whose life_risk is the given risk.';
GRANT EXECUTE ON FUNCTION crecida.life_risk, crecida.period_for_risk TO PUBLIC;

-- Diversion works, the risk in a life, and a dam's place.
CREATE TABLE crecida_store.diversion_floods (
    result_id BIGINT NOT NULL,
    return_period_yr DOUBLE PRECISION,
    sizes TEXT,
    applies BOOLEAN,
    construction_yr DOUBLE PRECISION,
    risk DOUBLE PRECISION,
    peak_m3s DOUBLE PRECISION,
    band_low DOUBLE PRECISION,
    band_high DOUBLE PRECISION,
    estimate TEXT,
    FOREIGN KEY(result_id) REFERENCES crecida_store.result (id) ON DELETE CASCADE
);
CREATE INDEX ix_crecida_store_diversion_floods_result_id ON crecida_store.diversion_floods (result_id);
CREATE OR REPLACE VIEW crecida.diversion_floods ("dam", "return_period_yr", "sizes", "applies", "construction_yr", "risk", "peak_m3s", "band_low", "band_high", "estimate", "stale") AS
SELECT t.subject, r."return_period_yr", r."sizes", r."applies", r."construction_yr", r."risk", r."peak_m3s", r."band_low", r."band_high", r."estimate", t.pending OR t.blocked
FROM crecida_store.target t
JOIN crecida_store.diversion_floods r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.diversion_floods IS 'The floods for works that divert the river while a dam is built or repaired, at the periods of Mexican practice (Domínguez and others, 2003). They have no part in the verdict.';
COMMENT ON COLUMN crecida.diversion_floods."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.diversion_floods."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.diversion_floods."sizes" IS 'The sizes of dam for which it is in use, joined by semicolons.';
COMMENT ON COLUMN crecida.diversion_floods."applies" IS 'True if this dam has one of those sizes. Null if its size is not known.';
COMMENT ON COLUMN crecida.diversion_floods."construction_yr" IS 'The years for which the works stand.';
COMMENT ON COLUMN crecida.diversion_floods."risk" IS 'The probability that the flood is exceeded in those years.';
COMMENT ON COLUMN crecida.diversion_floods."peak_m3s" IS 'The peak inflow, with any base flow.';
COMMENT ON COLUMN crecida.diversion_floods."band_low" IS 'Lower end of its band, in m³/s.';
COMMENT ON COLUMN crecida.diversion_floods."band_high" IS 'Upper end of that band.';
COMMENT ON COLUMN crecida.diversion_floods."estimate" IS 'pooled (the peak is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.diversion_floods."stale" IS 'True when the result could not be refreshed.';

ALTER TABLE crecida_store.dams
    ADD COLUMN river TEXT, ADD COLUMN basin TEXT, ADD COLUMN hydrologic_region TEXT,
    ADD COLUMN state TEXT, ADD COLUMN municipality TEXT, ADD COLUMN description TEXT,
    ADD COLUMN norm TEXT, ADD COLUMN channel_length_m DOUBLE PRECISION,
    ADD COLUMN channel_drop_m DOUBLE PRECISION;
CREATE OR REPLACE VIEW crecida.dams ("dam", "title", "owner", "dam_type", "height_m", "purpose", "spillway", "datum", "survey_date", "original_design_flood_m3s", "latitude_deg", "longitude_deg", "area_km2", "size", "loss_of_life", "screening_curve", "station", "rain", "curve_number", "time_of_concentration_h", "stale", "river", "basin", "hydrologic_region", "state", "municipality", "description", "norm", "channel_length_m", "channel_drop_m") AS
SELECT t.subject, r."title", r."owner", r."dam_type", r."height_m", r."purpose", r."spillway", r."datum", r."survey_date", r."original_design_flood_m3s", r."latitude_deg", r."longitude_deg", r."area_km2", r."size", r."loss_of_life", r."screening_curve", r."station", r."rain", r."curve_number", r."time_of_concentration_h", t.pending OR t.blocked, r."river", r."basin", r."hydrologic_region", r."state", r."municipality", r."description", r."norm", r."channel_length_m", r."channel_drop_m"
FROM crecida_store.target t
JOIN crecida_store.dams r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.dams IS 'What describes each dam, as its file or its row of the inventory states it. What is not stated is null.';
COMMENT ON COLUMN crecida.dams."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.dams."title" IS 'The dam''s full name.';
COMMENT ON COLUMN crecida.dams."owner" IS 'Who owns or runs it.';
COMMENT ON COLUMN crecida.dams."dam_type" IS 'Its type, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."height_m" IS 'Its height.';
COMMENT ON COLUMN crecida.dams."purpose" IS 'What it is for.';
COMMENT ON COLUMN crecida.dams."spillway" IS 'Its spillway, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."datum" IS 'The datum of its levels.';
COMMENT ON COLUMN crecida.dams."survey_date" IS 'When its reservoir was surveyed.';
COMMENT ON COLUMN crecida.dams."original_design_flood_m3s" IS 'The peak for which it was built.';
COMMENT ON COLUMN crecida.dams."latitude_deg" IS 'North is positive.';
COMMENT ON COLUMN crecida.dams."longitude_deg" IS 'East is positive.';
COMMENT ON COLUMN crecida.dams."area_km2" IS 'The area of its basin.';
COMMENT ON COLUMN crecida.dams."size" IS 'Its class by size: small, medium or large. Null if it is not known.';
COMMENT ON COLUMN crecida.dams."loss_of_life" IS 'Its hazard class: none, moderate or considerable. Null if not stated.';
COMMENT ON COLUMN crecida.dams."screening_curve" IS 'True when its curve was drawn from its height and its storage.';
COMMENT ON COLUMN crecida.dams."station" IS 'Its gauge.';
COMMENT ON COLUMN crecida.dams."rain" IS 'The gauge or site whose rain falls on its basin.';
COMMENT ON COLUMN crecida.dams."curve_number" IS 'The basin''s curve number, on average ground.';
COMMENT ON COLUMN crecida.dams."time_of_concentration_h" IS 'The basin''s time of concentration.';
COMMENT ON COLUMN crecida.dams."stale" IS 'True when the result could not be refreshed.';
COMMENT ON COLUMN crecida.dams."river" IS 'The river that it dams.';
COMMENT ON COLUMN crecida.dams."basin" IS 'The name of its basin.';
COMMENT ON COLUMN crecida.dams."hydrologic_region" IS 'The region of that basin, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."state" IS 'Its state, department or province.';
COMMENT ON COLUMN crecida.dams."municipality" IS 'Its municipality or county.';
COMMENT ON COLUMN crecida.dams."description" IS 'A paragraph on it, in the agency''s words.';
COMMENT ON COLUMN crecida.dams."norm" IS 'The norm that it names in place of the agency''s. No period is taken from it.';
COMMENT ON COLUMN crecida.dams."channel_length_m" IS 'The length of the basin''s main channel.';
COMMENT ON COLUMN crecida.dams."channel_drop_m" IS 'The fall of that channel.';

ALTER TABLE crecida_store.level_frequency
    ADD COLUMN life_yr DOUBLE PRECISION, ADD COLUMN life_risk DOUBLE PRECISION;
CREATE OR REPLACE VIEW crecida.level_frequency ("dam", "scenario", "return_period_yr", "level_m", "band_low", "band_high", "extrapolated", "outflow_m3s", "outflow_band_low", "outflow_band_high", "estimate", "median_m", "role", "question", "far_over_crest", "life_yr", "life_risk") AS
SELECT t.subject, r."scenario", r."return_period_yr", r."level_m", r."band_low", r."band_high", r."extrapolated", r."outflow_m3s", r."outflow_band_low", r."outflow_band_high", r."estimate", r."median_m", CASE WHEN r.question = 'safety' AND (
    SELECT criterion FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base') IN ('level_frequency', 'flow_duration') THEN 'design' ELSE 'alternative' END, r."question", coalesce(r.level_m > (
    SELECT highest_credible_level_m FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'), false), r."life_yr", r."life_risk"
FROM crecida_store.target t
JOIN crecida_store.level_frequency r ON r.result_id = t.result_id;
COMMENT ON VIEW crecida.level_frequency IS 'How often the reservoir reaches each level, and each outflow.';
COMMENT ON COLUMN crecida.level_frequency."dam" IS 'The dam''s id: the stem of its file.';
COMMENT ON COLUMN crecida.level_frequency."scenario" IS 'base, a scenario of the dam''s file, or as-operated.';
COMMENT ON COLUMN crecida.level_frequency."return_period_yr" IS 'The return period.';
COMMENT ON COLUMN crecida.level_frequency."level_m" IS 'The level exceeded once in that many years.';
COMMENT ON COLUMN crecida.level_frequency."band_low" IS 'Lower end of its band, in metres.';
COMMENT ON COLUMN crecida.level_frequency."band_high" IS 'Upper end of its band, in metres.';
COMMENT ON COLUMN crecida.level_frequency."extrapolated" IS 'True above the dam''s table, where a level only ranks floods.';
COMMENT ON COLUMN crecida.level_frequency."outflow_m3s" IS 'The outflow exceeded once in that many years.';
COMMENT ON COLUMN crecida.level_frequency."outflow_band_low" IS 'Lower end of its band, in m³/s.';
COMMENT ON COLUMN crecida.level_frequency."outflow_band_high" IS 'Upper end of its band, in m³/s.';
COMMENT ON COLUMN crecida.level_frequency."estimate" IS 'Of the floods: pooled (the level is the expected one) or single_fit.';
COMMENT ON COLUMN crecida.level_frequency."median_m" IS 'An alternative: the median level of the pooled estimate.';
COMMENT ON COLUMN crecida.level_frequency."role" IS 'design. But alternative as operated, or if the dam''s criterion takes its design level from elsewhere.';
COMMENT ON COLUMN crecida.level_frequency."question" IS 'safety: does the dam pass from this starting level? Or, for the scenario that level_station adds, operation: how often does the water really get this high? That one judges nothing.';
COMMENT ON COLUMN crecida.level_frequency."far_over_crest" IS 'True when level_m means only “over the crest”: no water would reach it, but the crest''s length is not known. Do not quote it, nor its outflow.';
COMMENT ON COLUMN crecida.level_frequency."life_yr" IS 'The dam''s life. Null in a result of release 1.0.0.';
COMMENT ON COLUMN crecida.level_frequency."life_risk" IS 'The probability of exceeding this level in that life.';

COMMENT ON COLUMN crecida.idf_curves."band_low" IS 'Lower end of the band, in mm/h. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_high" IS 'Upper end of the band, in mm/h. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_low_mm" IS 'Lower end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_high_mm" IS 'Upper end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_low_mm" IS 'Lower end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_high_mm" IS 'Upper end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';

-- A pull with nothing new finds that out without a pass over the files or the stations.
CREATE INDEX ix_source_file_not_loaded ON crecida_store.source_file (source_id)
    WHERE status <> 'loaded';
CREATE INDEX ix_station_outdated ON crecida_store.station (key) WHERE outdated;
CREATE INDEX ix_station_review ON crecida_store.station (review_on) WHERE review_on IS NOT NULL;

COMMENT ON COLUMN crecida.single_fit_quantiles."band_low" IS 'Lower end of the band, at the configured confidence. Null where the single fit is only an alternative: `crecida report` then computes the band, and any finding about it.';
COMMENT ON COLUMN crecida.single_fit_quantiles."band_high" IS 'Upper end of the band, which spans the runners-up unless pinned. Null where the single fit is only an alternative: `crecida report` then computes the band, and any finding about it.';
