"""Bulletin 17C as an estimator: the low-outlier test, then expected moments."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.marginals.estimation.expected_moments import fit_expected_moments
from crecida_analysis.marginals.estimation.low_outliers import low_outlier_threshold
from crecida_analysis.marginals.estimation.status import FITTED, NOT_CONVERGED
from crecida_analysis.marginals.families.log_pearson3 import LogPearson3
from crecida_analysis.marginals.forms.codes import Standard
from crecida_analysis.marginals.records.samples import Samples
from crecida_analysis.messages import AnalysisError

_CONVERSION_ROUNDING = 5e-6  # six significant figures


@dataclass(frozen=True)
class Bulletin17C:
    """With no `low_outlier_threshold`, each sample's comes from the multiple Grubbs–Beck test."""

    low_outlier_threshold: float | None = None
    regional_skew: float | None = None
    regional_skew_mse: float | None = None

    def threshold_for(self, gauged: Floats) -> float:
        """Values below this are censored. Zeros always are, having no logarithm."""
        threshold = self.low_outlier_threshold
        if threshold is None:
            threshold = low_outlier_threshold(np.maximum(gauged, 0))
        if threshold <= 0 and np.any(gauged <= 0) and np.any(gauged > 0):
            return float(gauged[gauged > 0].min())
        # A pin that names a gauged peak keeps that peak, however its unit conversion was rounded.
        named = gauged[gauged >= threshold * (1 - _CONVERSION_ROUNDING)]
        return float(named.min(initial=threshold))

    def fit_row(self, samples: Samples, row: int, regional_skew: float | None) -> Standard:
        exact = samples.values[row][np.isfinite(samples.values[row])]
        lower, upper, years = samples.intervals[row][samples.intervals[row, :, 2] > 0].T
        moments = fit_expected_moments(
            exact,
            np.maximum(lower, 0),
            upper,
            years,
            low_outlier_threshold=self.threshold_for(exact),
            regional_skew=regional_skew,
            regional_skew_mse=self.regional_skew_mse,
        )
        return LogPearson3(moments.mean, moments.standard_deviation, moments.skew).standard()

    def fit_rows(self, samples: Samples, status: Ints, regional_skews: Floats | None) -> Floats:
        """`regional_skews` gives each row its own, as a bootstrap of that estimate needs."""
        standard = np.full((len(status), 5), np.nan)
        for row in np.flatnonzero(status == FITTED).tolist():
            skew = self.regional_skew if regional_skews is None else float(regional_skews[row])
            try:
                standard[row] = self.fit_row(samples, row, skew)
            except AnalysisError:
                status[row] = NOT_CONVERGED
        return standard
