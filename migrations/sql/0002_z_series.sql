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
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value)) THEN 'design' ELSE 'alternative' END, t.pending OR t.blocked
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
