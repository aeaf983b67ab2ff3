"""Results about a station's peak and volume, a pair of stations or a group."""

from crecida.store.results.rows import Derived, Field, ResultRows

_SUBJECT = Derived("t.subject", "A station (its peak with its volume), a pair or a group.")
_DURATION = Derived("t.duration_min", "Set for pairs and groups of rain or mean flow.")
_KIND = Field(str, "or, and or kendall.")
_X = "The peak in m³/s, or the value at a pair's first station."
_Y = "The volume in hm³, or the value at a pair's second station."

copula_fits = ResultRows(
    "copula_fits",
    "Every copula tried, with its criteria. One that was skipped has a reason and no parameter.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    family=Field(str, "The copula."),
    method=Field(str, "The estimator; pinned when an engineer gave the parameter."),
    theta=Field(float, "Its parameter; null for independence."),
    kendall_tau=Field(float, "Kendall's tau of the fitted copula; the sample's is in dependence."),
    aic=Field(float, "Akaike's criterion on the pseudo-likelihood."),
    p_value=Field(float, "Of the Cramér–von Mises test of fit; null where it was not run."),
    chosen=Field(bool, "True for the copula that gives the joint periods."),
    pinned=Field(bool, "True when it was chosen in the settings."),
    reason=Field(str, "Why it was chosen, or why it was skipped."),
    standard_error=Field(float, "Of theta; null at the edge of the family's range."),
    degrees_of_freedom=Field(float, "Of the Student copula."),
    upper_tail=Field(float, "Its coefficient of upper-tail dependence."),
    log_likelihood=Field(float, "The pseudo-log-likelihood."),
    bic=Field(float, "The Bayesian information criterion."),
    cramer_von_mises=Field(float, "The Cramér–von Mises statistic."),
    checkerboard=Field(float, "The checkerboard distance D."),
    rmse=Field(float, "Root mean square error against the joint Gringorten positions."),
    mean_absolute_error=Field(float, "Mean absolute error against them."),
    max_absolute_error=Field(float, "Largest absolute error against them."),
    eea=Field(float, "Standard error of fit against the joint Weibull positions."),
)

dependence = ResultRows(
    "dependence",
    "How the observed maxima go together, whatever the copula.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    variable=Derived("t.variable", "The variable of a pair or group; null for a station."),
    stations=Field(str, "The stations in order, joined by a semicolon."),
    n=Field(int, "Common years behind the copula."),
    kendall_tau=Field(float, "The sample's tau-b; null for a group."),
    spearman_rho=Field(float, "Spearman's rho on mid-ranks."),
    upper_tail=Field(float, "The Capéraà–Fougères–Genest upper-tail coefficient."),
    independence_p_value=Field(float, "Of the test of independence."),
    runner_up_family=Field(str, "The second copula in the Vuong and Clarke tests."),
    vuong_p_value=Field(float, "Small when the two leading copulas differ in fit."),
    clarke_p_value=Field(float, "The same, by Clarke's sign test."),
    equal_tau_p_value=Field(float, "For a group, small when one parameter cannot serve all pairs."),
    coincident_share=Field(float, "Share of dated years whose maxima came within a few days."),
)

dependence_plots = ResultRows(
    "dependence_plots",
    "The points of each chi-plot and K-plot.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    plot=Field(str, "chi, or k_empirical, k_fitted and k_independent for the K-plot's lines."),
    x=Field(float, "λ in the chi-plot; the level z in the K-plot.", packed=True),
    y=Field(float, "χ in the chi-plot; K(z) in the K-plot.", packed=True),
)

joint_curves = ResultRows(
    "joint_curves",
    "Points along the curve of each joint return period.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    kind=_KIND,
    return_period_yr=Field(float, "The joint return period."),
    x=Field(float, _X, packed=True),
    y=Field(float, _Y, packed=True),
    central=Field(bool, "True on the stretch that holds 95% of the curve's floods.", packed=True),
)

most_likely_events = ResultRows(
    "most_likely_events",
    "The point of greatest density on each joint curve.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    kind=_KIND,
    return_period_yr=Field(float, "The joint return period.", packed=True),
    x=Field(float, _X, packed=True),
    y=Field(float, _Y, packed=True),
)

event_return_periods = ResultRows(
    "event_return_periods",
    "How rare each observed year was.",
    subject=_SUBJECT,
    year=Field(int, "The year of the maxima.", packed=True),
    kind=Field(
        str, "or, and, kendall; x or y alone; or a conditional period, as `crecida joint` names it."
    ),
    return_period_yr=Field(float, "Infinity beyond a distribution's upper bound.", packed=True),
    duration_min=_DURATION,
)

_EMPIRICAL = "((p.years_no_larger - 0.44) / (cardinality(r.year) + 0.12))::double precision"

joint_probabilities = ResultRows(
    "joint_probabilities",
    "Each observed year's empirical joint probability, beside that of the adopted model.",
    subject=_SUBJECT,
    duration_min=_DURATION,
    year=Field(int, "The year of the maxima.", packed=True),
    years_no_larger=Field(int, "Years no larger in any variable, with itself.", packed=True),
    empirical=Derived(_EMPIRICAL, "The chance of such a year, by Gringorten's position."),
    fitted=Field(float, "The same by the margins and the copula, dry years included.", packed=True),
    difference=Derived(f"{_EMPIRICAL} - p.fitted", "Empirical less fitted."),
    empirical_period_yr=Derived(
        f"1 / (1 - {_EMPIRICAL})", "The OR period; the fitted one is in event_return_periods."
    ),
)
