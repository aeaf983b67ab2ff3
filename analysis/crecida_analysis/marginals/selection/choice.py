"""Which candidate wins, why, and which others the data cannot rule out."""

import math
from dataclasses import dataclass, replace

from crecida_analysis.marginals.families import FAMILIES
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.results import PINNED, Candidate
from crecida_analysis.messages import AnalysisError, Message, Value

_DOUBLE_GUMBELS = ("double_gumbel", "double_gumbel_product")
_AICC_MARGIN = 4.0
_CREDIBLE_EEA_RATIO = 1.25
# The two double Gumbels are often all but the same curve. Without this margin the choice would
# flip between them from one year to the next.
_PRODUCT_HANDICAP = 1.01
_ONE_POPULATION = Message(
    "The family's AICc is not within {margin:.0f} of the best, so the record does not support a"
    " second population.",
    margin=_AICC_MARGIN,
)


@dataclass(frozen=True)
class Choice:
    candidates: tuple[Candidate, ...]  # the chosen one first
    reason: Message
    runners_up: tuple[Candidate, ...]


def choose(candidates: list[Candidate], options: FrequencyOptions, criterion: str) -> Choice:
    pool = _pool(candidates, options)
    barred = _unsupported_families(pool) if criterion == "default" else set()
    admitted = [candidate for candidate in pool if candidate.family not in barred]
    by_diagram = criterion == "l_moment_distance"
    if by_diagram:
        placed = [each for each in admitted if options.method or _stands_for_family(each)]
        if placed := [each for each in placed if _distance(each) < math.inf]:
            admitted = placed
        else:
            criterion = "eea"
    winner = min(admitted, key=lambda candidate: _score(candidate, criterion))
    others = [
        replace(candidate, rejection=_ONE_POPULATION)
        if candidate.family in barred and candidate in pool
        else candidate
        for candidate in candidates
        if candidate is not winner
    ]
    others.sort(
        key=lambda other: (
            other.criteria is None,
            bool(other.rejection),
            by_diagram and not _stands_for_family(other),
            _score(other, criterion),
        )
    )
    reason = _reason(winner, len(admitted), options, criterion)
    if by_diagram and criterion == "eea" and options.parameters is None:
        reason = Message(
            "No admissible fit stands for its family in the L-moment ratio diagram. {reason}",
            reason=reason,
        )
    runners_up = _runners_up(winner, others, by_diagram)
    return Choice((replace(winner, chosen=True), *others), reason, runners_up)


def _stands_for_family(candidate: Candidate) -> bool:
    """The diagram places a family, whatever its estimator, and the L-moment fit is the one that
    has the sample's place. A double Gumbel has no such fit, and each of its fits has its own."""
    return candidate.method == "l_moments" or "l_moments" not in FAMILIES[candidate.family].methods


def _pool(candidates: list[Candidate], options: FrequencyOptions) -> list[Candidate]:
    """The fits that may win. Only a pinned family may exclude a value, if all its fits do."""
    method = PINNED if options.parameters is not None else options.method
    wanted = [
        candidate
        for candidate in candidates
        if options.family in (None, candidate.family) and method in (None, candidate.method)
    ]
    fitted = [candidate for candidate in wanted if candidate.criteria is not None]
    sound = [candidate for candidate in fitted if candidate.rejection is None]
    # A method that belongs to one family pins that family too.
    one_family = options.family or (method and len({other.family for other in wanted}) == 1)
    if pool := sound or (fitted if one_family else []):
        return pool
    # With historical floods, only the likelihood's failure says anything about the family.
    wanted.sort(key=lambda candidate: candidate.method != "maximum_likelihood")
    first, reason = wanted[0], wanted[0].rejection or ""
    failure: dict[str, Value] = {"family": first.family, "method": first.method, "reason": reason}
    if not one_family:
        message = Message(
            "No allowed candidate fits this record. Take {family} by {method}. {reason}", **failure
        )
        raise AnalysisError("no_admissible_fit", message)
    message = Message(
        "The pinned fit, {family} by {method}, is not possible. {reason} Change or remove the pin.",
        **failure,
    )
    raise AnalysisError("pinned_fit_failed", message)


def _unsupported_families(pool: list[Candidate]) -> set[str]:
    """Five parameters nearly always give the least EEA, so they must earn their place.

    A family is judged by its least AICc, since that criterion assumes the likelihood's maximum.
    """
    limit = min(map(_aicc, pool)) + _AICC_MARGIN
    supported = {candidate.family for candidate in pool if _aicc(candidate) <= limit}
    return set(_DOUBLE_GUMBELS) - supported


def _runners_up(
    winner: Candidate, ranked: list[Candidate], by_diagram: bool
) -> tuple[Candidate, ...]:
    """Any fit can show that its family is credible. By the diagram, the L-moment fit then stands
    for the family, if it is admissible."""
    sound = [candidate for candidate in ranked if candidate.rejection is None]
    best_aicc = min(map(_aicc, [winner, *sound]))
    best_eea = min(map(_eea, [winner, *sound]))
    by_family: dict[str, Candidate] = {}
    for candidate in sound:
        likely = _aicc(candidate) - best_aicc <= _AICC_MARGIN
        close = _eea(candidate) <= _CREDIBLE_EEA_RATIO * best_eea
        if candidate.family != winner.family and (likely or close):
            by_family.setdefault(candidate.family, candidate)
    if by_diagram:
        by_l_moments = {each.family: each for each in sound if each.method == "l_moments"}
        fits = (by_l_moments.get(family, each) for family, each in by_family.items())
        return tuple(sorted(fits, key=_distance))
    return tuple(by_family.values())


def _score(candidate: Candidate, criterion: str) -> tuple[float, float]:
    """Lower is better. EEA settles ties."""
    eea = _eea(candidate)
    if criterion == "aicc":
        return _aicc(candidate), eea
    if criterion == "l_moment_distance":
        return _distance(candidate), eea
    if criterion == "default" and candidate.family == "double_gumbel_product":
        eea *= _PRODUCT_HANDICAP
    # Fits that differ by rounding alone tie, and then keep their order, in any unit.
    return (round(math.log(eea), 6) if eea else -math.inf), 0.0


def _reason(winner: Candidate, count: int, options: FrequencyOptions, criterion: str) -> Message:
    if options.parameters is not None:
        return Message("The family and its parameters are pinned in the settings.")
    if options.family is not None and options.method is not None:
        return Message("The family and the method are pinned in the settings.")
    if criterion == "aicc" and _aicc(winner) < math.inf:
        merit = Message(
            "It has the least AICc, {value:,.1f}, of {count} admissible fits.",
            value=_aicc(winner),
            count=count,
        )
    elif criterion == "l_moment_distance":
        merit = Message(
            "It lies nearest the sample in the L-moment ratio diagram, at {value:.4f}, of {count}"
            " admissible fits.",
            value=_distance(winner),
            count=count,
        )
        if options.family is not None and winner.method == "l_moments":
            return Message("The family is pinned, and the criterion takes its L-moment fit.")
        if options.family is None and options.method is None:
            return Message(
                "A family that can be fitted by L-moments competes with that fit alone. {merit}",
                merit=merit,
            )
    elif criterion == "default" and winner.family in _DOUBLE_GUMBELS and options.family is None:
        merit = Message(
            "It has the least standard error of fit (EEA), {value:,.5g}, of {count} admissible"
            " fits, taking the two double Gumbels as equal within 1%; and the family's AICc,"
            " within {margin:.0f} of the best, supports a second population.",
            value=_eea(winner),
            count=count,
            margin=_AICC_MARGIN,
        )
    else:
        merit = Message(
            "It has the least standard error of fit (EEA), {value:,.5g}, of {count} admissible"
            " fits.",
            value=_eea(winner),
            count=count,
        )
    if options.family is not None:
        return Message("The family is pinned, and its methods were compared. {merit}", merit=merit)
    if options.method is not None:
        return Message("The method is pinned, and the families were compared. {merit}", merit=merit)
    return merit


def _eea(candidate: Candidate) -> float:
    return candidate.criteria.eea if candidate.criteria else math.inf


def _distance(candidate: Candidate) -> float:
    distance = candidate.criteria.l_moment_distance if candidate.criteria else None
    return math.inf if distance is None else round(distance, 6)


def _aicc(candidate: Candidate) -> float:
    criteria = candidate.criteria
    return math.inf if criteria is None or criteria.aicc is None else criteria.aicc
