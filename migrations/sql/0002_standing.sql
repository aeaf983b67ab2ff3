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
