COMMENT ON COLUMN crecida.idf_curves."band_low" IS 'Lower end of the band, in mm/h. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_high" IS 'Upper end of the band, in mm/h. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_low_mm" IS 'Lower end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_curves."band_high_mm" IS 'Upper end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_low_mm" IS 'Lower end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
COMMENT ON COLUMN crecida.idf_annual_exceedance."band_high_mm" IS 'Upper end of the band of the depth. Null for a gauge''s alternatives to chosen pooled curves: its report computes those.';
