"""Copulas, and the joint return periods of two variables or of a group of stations."""

from crecida_analysis.copulas.aligned_record import Coincidence, common_years
from crecida_analysis.copulas.estimation.batch import CopulaBatch, refit_copulas
from crecida_analysis.copulas.estimation.estimators import fit_copula
from crecida_analysis.copulas.estimation.invert_tau import from_rho, from_tau
from crecida_analysis.copulas.estimation.ranks import kendall_tau, pseudo_observations, spearman_rho
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.registry import (
    FAMILIES,
    GROUP_FAMILIES,
    METHODS,
    Method,
    copula,
)
from crecida_analysis.copulas.groups.analysis import GroupAnalysis, analyse_group
from crecida_analysis.copulas.groups.model import GroupModel, GroupPeriods
from crecida_analysis.copulas.options import CRITERIA, Criterion, JointOptions
from crecida_analysis.copulas.pairs.analysis import JointAnalysis, analyse_joint
from crecida_analysis.copulas.pairs.design_pairs import DesignPair, design_pair
from crecida_analysis.copulas.pairs.isolines import KINDS, Isoline, Kind
from crecida_analysis.copulas.pairs.model import JointModel, JointPeriods
from crecida_analysis.copulas.selection.choice import GroupCandidate, Skipped
from crecida_analysis.copulas.selection.criteria import joint_plotting_positions
from crecida_analysis.copulas.selection.diagnostics import (
    ChiPlot,
    Comparison,
    Dependence,
    KPlot,
    empirical_upper_tail,
)
from crecida_analysis.copulas.selection.pair_candidates import Candidate
from crecida_analysis.copulas.selection.probabilities import JointProbabilities

__all__ = [
    "CRITERIA", "FAMILIES", "GROUP_FAMILIES", "KINDS", "METHODS", "Candidate", "ChiPlot",
    "Coincidence", "Comparison", "Copula", "CopulaBatch", "Criterion", "Dependence", "DesignPair",
    "GroupAnalysis", "GroupCandidate", "GroupModel", "GroupPeriods", "Isoline", "JointAnalysis",
    "JointModel", "JointOptions", "JointPeriods", "JointProbabilities", "KPlot", "Kind", "Method",
    "Skipped", "analyse_group", "analyse_joint", "common_years", "copula", "design_pair",
    "empirical_upper_tail", "fit_copula", "from_rho", "from_tau", "joint_plotting_positions",
    "kendall_tau", "pseudo_observations", "refit_copulas", "spearman_rho",
]  # fmt: skip
