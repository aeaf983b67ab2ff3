"""Why a fit to one sample of a batch failed. Kernels return these; `fit` puts them in words."""

(
    FITTED,
    TOO_FEW_VALUES,
    NO_SPREAD,
    NOT_POSITIVE,
    OUT_OF_REACH,
    NO_INTERIOR_MAXIMUM,
    NOT_CONVERGED,
) = range(7)
