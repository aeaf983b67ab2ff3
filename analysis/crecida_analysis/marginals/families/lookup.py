"""Families, methods and parameters by the names that users write."""

from collections.abc import Mapping
from numbers import Real

from crecida_analysis.arguments import require_known
from crecida_analysis.marginals.families import FAMILIES, METHODS
from crecida_analysis.marginals.families.base import Distribution, Family
from crecida_analysis.marginals.families.dry_years import DryYears
from crecida_analysis.messages import AnalysisError, InputError, Message


def family_named(family: str, method: str | None = None) -> type[Family]:
    """The family's class, after checking that the method is one of its own."""
    require_known("family", family, FAMILIES)
    found = FAMILIES[family]
    if method is not None and method not in found.methods:
        require_known("method", method, METHODS)
        raise InputError(
            "unknown_method",
            Message(
                "{family} cannot be fitted by {method}. Its methods are: {choices}.",
                family=family,
                method=method,
                choices=", ".join(found.methods),
            ),
        )
    return found


def distribution(family: str, parameters: Mapping[str, float]) -> Distribution:
    """The member of `family` with `parameters`: its class's fields, and any `dry_probability`.

    Raises `InputError`: `unknown_family`, or `invalid_parameters` for a wrong name or value.
    """
    found = family_named(family)
    needed = found.parameter_names()
    wet = {name: value for name, value in parameters.items() if name != "dry_probability"}
    if set(wet) != set(needed):
        raise InputError(
            "invalid_parameters",
            Message(
                "The parameters of {family} are {needed}, but those given are {given}.",
                family=family,
                needed=", ".join(needed),
                given=", ".join(wet) or "{}",
            ),
        )
    for name, value in parameters.items():
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(
                "invalid_parameters",
                Message("Parameter {name} of {family} must be a number.", name=name, family=family),
            )
    try:
        if "dry_probability" in parameters:
            return DryYears(float(parameters["dry_probability"]), found(**wet))
        return found(**wet)
    except AnalysisError as error:
        raise InputError(error.code, error.message) from None
