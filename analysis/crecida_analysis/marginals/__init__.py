"""Flood frequency at one station: distributions, estimators, the choice among them, and bands."""

from crecida_analysis.marginals.analysis import analyse_frequency
from crecida_analysis.marginals.bands.replicates import PlausibleFits
from crecida_analysis.marginals.bands.resampling import plausible_fits, refit
from crecida_analysis.marginals.diagnostics.fit_statistics import FIT_TESTS
from crecida_analysis.marginals.diagnostics.goodness import FitTest, GoodnessOfFit, goodness_of_fit
from crecida_analysis.marginals.diagnostics.l_moment_ratios import (
    LMomentComparison,
    LMomentRatios,
    compare_l_moments,
)
from crecida_analysis.marginals.diagnostics.ranking import RankedFlood, ranked_record
from crecida_analysis.marginals.envelope import envelope_peak_m3s, francou_rodier_k
from crecida_analysis.marginals.estimation.estimators import fit, fit_many
from crecida_analysis.marginals.estimation.sample_moments import LMoments, sample_l_moments
from crecida_analysis.marginals.families import FAMILIES, METHODS
from crecida_analysis.marginals.families.base import Distribution, Family
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.families.double_gumbel import DoubleGumbel
from crecida_analysis.marginals.families.double_gumbel_product import DoubleGumbelProduct
from crecida_analysis.marginals.families.dry_years import DryYears, split_dry_years
from crecida_analysis.marginals.families.exponential import Exponential
from crecida_analysis.marginals.families.gamma import Gamma
from crecida_analysis.marginals.families.generalized_logistic import GeneralizedLogistic
from crecida_analysis.marginals.families.generalized_pareto import GeneralizedPareto
from crecida_analysis.marginals.families.gev import Gev
from crecida_analysis.marginals.families.gumbel import Gumbel
from crecida_analysis.marginals.families.log_pearson3 import LogPearson3
from crecida_analysis.marginals.families.lognormal import Lognormal
from crecida_analysis.marginals.families.lognormal3 import Lognormal3
from crecida_analysis.marginals.families.lookup import distribution
from crecida_analysis.marginals.families.normal import Normal
from crecida_analysis.marginals.families.pearson3 import Pearson3
from crecida_analysis.marginals.options import CRITERIA, FrequencyOptions
from crecida_analysis.marginals.pooled.estimate import (
    PooledEstimate,
    PooledQuantile,
    estimate_pooled,
)
from crecida_analysis.marginals.pooled.in_force import with_pooled
from crecida_analysis.marginals.pooled.learning import (
    LEAST_STATIONS,
    Evidence,
    evidence_of,
    learn_prior,
)
from crecida_analysis.marginals.pooled.prior import (
    FLOW_PRIOR,
    RAIN_PRIOR,
    Pooling,
    Prior,
    default_prior,
)
from crecida_analysis.marginals.pooled.shapes import POOLED_FAMILIES
from crecida_analysis.marginals.records.checks import check_values
from crecida_analysis.marginals.records.plotting_positions import (
    PLOTTING_POSITIONS,
    plotting_positions,
)
from crecida_analysis.marginals.records.record import Flood, Record, Threshold
from crecida_analysis.marginals.results import (
    ESTIMATES,
    PINNED,
    Candidate,
    Criteria,
    Curve,
    Estimate,
    FrequencyAnalysis,
    PlottedFlood,
    Quantile,
)
from crecida_analysis.numerics.return_periods import life_risk, period_for_risk

__all__ = [
    "CRITERIA", "ESTIMATES", "FAMILIES", "FIT_TESTS", "FLOW_PRIOR", "LEAST_STATIONS", "METHODS",
    "PINNED", "PLOTTING_POSITIONS", "POOLED_FAMILIES", "RAIN_PRIOR", "Candidate", "Criteria",
    "Curve", "Distribution", "DoubleGumbel", "DoubleGumbelProduct", "DryYears", "Estimate",
    "Evidence", "Exponential", "Family", "FitBatch", "FitTest", "Flood", "FrequencyAnalysis",
    "FrequencyOptions", "Gamma", "GeneralizedLogistic", "GeneralizedPareto", "Gev", "GoodnessOfFit",
    "Gumbel", "LMomentComparison", "LMomentRatios", "LMoments", "LogPearson3", "Lognormal",
    "Lognormal3", "Normal", "Pearson3", "PlausibleFits", "PlottedFlood", "PooledEstimate",
    "PooledQuantile", "Pooling", "Prior", "Quantile", "RankedFlood", "Record", "Threshold",
    "analyse_frequency", "check_values", "compare_l_moments", "default_prior", "distribution",
    "envelope_peak_m3s", "estimate_pooled", "evidence_of", "fit", "fit_many", "francou_rodier_k",
    "goodness_of_fit", "learn_prior", "life_risk", "period_for_risk", "plausible_fits",
    "plotting_positions", "ranked_record", "refit", "sample_l_moments", "split_dry_years",
    "with_pooled",
]  # fmt: skip
