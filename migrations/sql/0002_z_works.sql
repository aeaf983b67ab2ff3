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
