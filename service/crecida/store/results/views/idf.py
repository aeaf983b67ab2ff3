"""Results about a rain gauge or an ungauged site."""

from crecida.store.results.rows import Derived, Field, ResultRows

_STATION = Derived("t.subject", "The gauge's or the ungauged site's id.")
_METHOD = Field(
    str,
    "pooled, scaling_gev, gumbel, per_duration, regression, chow, mijares, gumbel_bell or copula;"
    " at a site also inverse_distance, single_fits and trivariate.",
)
_CHOSEN = Field(bool, "True for the method to design with.")
_PUT_OFF = " Null for a gauge's alternatives to chosen pooled curves: its report computes those."
_BAND_LOW_MM = Field(float, "Lower end of the band of the depth." + _PUT_OFF, packed=True)
_BAND_HIGH_MM = Field(float, "Upper end of the band of the depth." + _PUT_OFF, packed=True)

idf_curves = ResultRows(
    "idf_curves",
    "Intensity, duration and frequency of rain, by every method that applies.",
    station=_STATION,
    method=_METHOD,
    duration_min=Field(int, "The duration.", packed=True),
    return_period_yr=Field(float, "The return period.", packed=True),
    depth_mm=Field(float, "The depth of rain.", packed=True),
    intensity_mm_h=Derived("60 * p.depth_mm / p.duration_min", "Its mean intensity."),
    band_low=Derived(
        "60 * p.band_low_mm / p.duration_min", "Lower end of the band, in mm/h." + _PUT_OFF
    ),
    band_high=Derived(
        "60 * p.band_high_mm / p.duration_min", "Upper end of the band, in mm/h." + _PUT_OFF
    ),
    chosen=_CHOSEN,
    band_low_mm=_BAND_LOW_MM,
    band_high_mm=_BAND_HIGH_MM,
    derived=Field(bool, "True when this duration was not measured here.", packed=True),
    outside_range=Field(bool, "True outside the range in which the method holds.", packed=True),
    estimate=Field(str, "pooled (its expected depth) or single_fit. The chosen one is in force."),
    role=Derived(
        "CASE WHEN r.chosen THEN 'design' ELSE 'alternative' END",
        "design for the chosen method; otherwise alternative.",
    ),
)

idf_annual_exceedance = ResultRows(
    "idf_annual_exceedance",
    "The IDF curves up to 10 years when every storm counts, and not only each year's largest.",
    station=_STATION,
    method=_METHOD,
    duration_min=Field(int, "The duration.", packed=True),
    return_period_yr=Field(float, "The mean time between storms above the depth.", packed=True),
    annual_maximum_period_yr=Derived(
        "1 / (1 - exp(-1 / p.return_period_yr))",
        "The depth's return period among annual maxima, by Langbein's relation.",
    ),
    depth_mm=Field(float, "The depth of rain; the expected one, if pooled.", packed=True),
    intensity_mm_h=Derived("60 * p.depth_mm / p.duration_min", "Its mean intensity."),
    band_low_mm=_BAND_LOW_MM,
    band_high_mm=_BAND_HIGH_MM,
    derived=Field(bool, "True when this duration was not measured here.", packed=True),
    outside_range=Field(bool, "True outside the range in which the method holds.", packed=True),
    estimate=Field(str, "pooled or single_fit."),
    chosen=Field(bool, "True for the method that is chosen in idf_curves."),
)

pooled_idf = ResultRows(
    "pooled_idf",
    "The pooled IDF curves of each gauge and site, whether or not they are in force.",
    station=_STATION,
    duration_min=Field(int, "The duration.", packed=True),
    return_period_yr=Field(float, "The return period.", packed=True),
    expected_mm=Field(
        float,
        "The depth exceeded once in that many years, allowing for the doubt about the curve.",
        packed=True,
    ),
    median_mm=Field(
        float, "An alternative: the true depth is as likely above as below.", packed=True
    ),
    band_low_mm=Field(float, "Lower end of the band of the depth.", packed=True),
    band_high_mm=Field(float, "Upper end of the band of the depth.", packed=True),
    without_network_mm=Field(float, "An alternative: with the default prior.", packed=True),
    derived=Field(bool, "True when this duration was not measured here.", packed=True),
    outside_range=Field(bool, "True when the cell is extrapolated.", packed=True),
    effective_years=Field(float, "What the maxima are worth in independent years. Null at a site."),
    prior_stations=Field(int, "The stations that taught the prior. Null at a site."),
    role=Field(str, "design where these are the chosen curves; otherwise alternative."),
)

idf_formulas = ResultRows(
    "idf_formulas",
    "Each IDF method's coefficients, fit and cautions. One that was skipped has only a reason.",
    station=_STATION,
    method=_METHOD,
    chosen=_CHOSEN,
    equation=Field(str, "In symbols: i in mm/h, T in years, d in minutes."),
    formula=Field(str, "The same with its numbers, ready to paste."),
    coefficients=Field(dict, "By name."),
    rms_log_error=Field(float, "Root mean square error of the logarithms of the ranked maxima."),
    largest_difference_percent=Field(float, "Its furthest cell from the chosen method's."),
    reason=Field(str, "Why it was chosen, or why it was skipped."),
    cautions=Field(str, "What to know before using it."),
)

idf_record_length = ResultRows(
    "idf_record_length",
    "The chosen IDF curves as the first 10, 20, … years of the record would have given them.",
    station=_STATION,
    record_years=Field(int, "The years used."),
    duration_min=Field(int, "The duration.", packed=True),
    return_period_yr=Field(float, "The return period.", packed=True),
    depth_mm=Field(float, "The depth of rain.", packed=True),
)
