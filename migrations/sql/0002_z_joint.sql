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
