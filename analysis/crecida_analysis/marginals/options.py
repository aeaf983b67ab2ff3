"""The settings of a frequency analysis."""

import math
from dataclasses import dataclass

from crecida_analysis.arguments import require_known
from crecida_analysis.marginals.families import FAMILIES, METHODS
from crecida_analysis.marginals.families.lookup import distribution, family_named
from crecida_analysis.marginals.records.plotting_positions import PLOTTING_POSITIONS
from crecida_analysis.messages import InputError, Message

CRITERIA = ("default", "eea", "aicc", "l_moment_distance")


@dataclass(frozen=True)
class FrequencyOptions:
    """Raises `InputError`: `invalid_options`, `invalid_parameters`, or `unknown_<setting>`.

    - `return_periods_yr`: each over 1. `min_years`: the shortest record to accept.
    - `confidence`: of the band, between 0 and 1. `replicates`: the draws behind it; 0 gives none.
    - `criterion`: one of `CRITERIA`. `plotting_position`: one of `PLOTTING_POSITIONS`.
    - `families`: limits the candidates to these of `FAMILIES`.
    - A pin is `family`, `method`, both, or `family` with `parameters` as `distribution` takes them.
    - `dry_years`: when off, as for water levels, zero and negative values are ordinary numbers.
    - For expected moments: `low_outlier_threshold`, zero or more in the record's unit, or None to
      test for it; and `regional_skew` of the logarithms, with its mean square error
      `regional_skew_mse`.
    """

    return_periods_yr: tuple[float, ...] = (2, 5, 10, 25, 50, 100, 500, 1000, 5000, 10000)
    confidence: float = 0.90
    replicates: int = 200
    min_years: int = 10
    criterion: str = "default"
    plotting_position: str = "weibull"
    families: tuple[str, ...] | None = None
    family: str | None = None
    method: str | None = None
    parameters: dict[str, float] | None = None
    dry_years: bool = True
    low_outlier_threshold: float | None = None
    regional_skew: float | None = None
    regional_skew_mse: float | None = None

    def __post_init__(self) -> None:
        periods = tuple(float(period) for period in self.return_periods_yr)
        object.__setattr__(self, "return_periods_yr", periods)
        if not periods or not all(1 < period < math.inf for period in periods):
            raise invalid(Message("Give at least one return period, each longer than one year."))
        if not 0 < self.confidence < 1:
            raise invalid(Message("The confidence must lie between 0 and 1, such as 0.90."))
        if self.replicates < 0:
            raise invalid(Message("The number of replicates cannot be negative; 0 gives no band."))
        require_known("criterion", self.criterion, CRITERIA)
        require_known("plotting_position", self.plotting_position, PLOTTING_POSITIONS)
        self._check_pin()
        self._check_expected_moments()

    @property
    def pinned(self) -> bool:
        return self.family is not None or self.method is not None

    def _check_pin(self) -> None:
        if self.families is not None:
            object.__setattr__(self, "families", tuple(self.families))
            for family in self.families:
                require_known("family", family, FAMILIES)
        if self.family is not None:
            family_named(self.family, self.method)
        elif self.method is not None:
            require_known("method", self.method, METHODS)
        if self.parameters is not None:
            if self.family is None or self.method is not None:
                raise invalid(Message("Pinned parameters need a family, and take no method."))
            distribution(self.family, self.parameters)
        offered = {method for name in self.candidate_families for method in FAMILIES[name].methods}
        if not offered or (self.method is not None and self.method not in offered):
            raise invalid(Message("The allowed families and the method leave nothing to fit."))

    def _check_expected_moments(self) -> None:
        threshold = self.low_outlier_threshold
        if threshold is not None and not 0 <= threshold < math.inf:
            raise invalid(Message("The low-outlier threshold must be zero or more."))
        skew, mse = self.regional_skew, self.regional_skew_mse
        if skew is None and mse is None:
            return
        if skew is None or mse is None or not (math.isfinite(skew) and 0 <= mse < math.inf):
            raise invalid(
                Message("Give the regional skew together with its mean square error, zero or more.")
            )

    @property
    def candidate_families(self) -> tuple[str, ...]:
        allowed = FAMILIES if self.families is None else (*self.families, self.family)
        return tuple(name for name in FAMILIES if name in allowed)

    @property
    def tunes_expected_moments(self) -> bool:
        return self.low_outlier_threshold is not None or self.regional_skew is not None


def invalid(message: Message) -> InputError:
    return InputError("invalid_options", message)
