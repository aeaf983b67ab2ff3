"""Joint analysis."""

from crecida_analysis.messages import Message

CODES = {
    "too_few_common_years": (
        Message("Too few years in common"),
        Message("There is no joint model. Add years in which every series has a value."),
    ),
    "short_common_record": (
        Message("A copula rests on few years"),
        Message("Take the rare joint return periods as rough, and add common years if they exist."),
    ),
    "no_marginal": (
        Message("A series has no distribution"),
        Message("Resolve that series' own finding first."),
    ),
    "undated_record": (
        Message("A record has no years to match"),
        Message("Add a column of years to its table."),
    ),
    "missing_variable": (
        Message("A station lacks the variable"),
        Message("Add its maxima, or name another station or variable."),
    ),
    "no_common_duration no_common_durations": (
        Message("The stations share no duration"),
        Message("Load maxima of one duration at all of them, or choose other stations."),
    ),
    "too_many_pairs": (
        Message("A rule makes too many pairs"),
        Message("Narrow it with `nearest`, `basin` or `duration_min`, or raise `max_rule_pairs`."),
    ),
    "no_copula": (
        Message("No copula can be fitted"),
        Message("Allow other families in `copula_families`, or remove the pin."),
    ),
    "no_copula_fits": (
        Message("Every copula fails its test"),
        Message("Take the joint return periods as rough."),
    ),
    "copula_rejected": (
        Message("The chosen copula fails its test"),
        Message("Consider pinning the one that passes."),
    ),
    "invalid_copula": (
        Message("Invalid copula"),
        Message("Correct the pinned `family`, `theta` or `degrees_of_freedom`."),
    ),
    "dependence_out_of_reach": (
        Message("A copula cannot reach this dependence"),
        Message("Use another family."),
    ),
    "upper_tail_missed": (
        Message("The copula may understate joint extremes"),
        Message("Compare it with a family that has upper-tail dependence, such as Gumbel's."),
    ),
    "perfect_dependence": (
        Message("Two series move exactly together"),
        Message("Check whether one was copied or computed from the other."),
    ),
    "negative_dependence": (
        Message("Larger peaks come with smaller volumes"),
        Message("Check that each volume belongs to the flood of its peak."),
    ),
    "independence_not_rejected": (
        Message("The series may be independent"),
        Message("The dependence in the joint model may be due to chance."),
    ),
    "unequal_pairwise_taus": (
        Message("A group's dependence is uneven"),
        Message("Rely on the pairs, or split the group."),
    ),
    "pair_settings_not_used": (
        Message("Settings for pairs do not act on a group"),
        Message("The group's result stands, by the method that the finding names."),
    ),
    "maxima_not_simultaneous": (
        Message("The maxima often come from different floods"),
        Message("Read the joint return periods as those of maxima in the same year."),
    ),
    "event_beyond_model": (
        Message("The model rules out an observed flood"),
        Message("Check whether a fit has a ceiling below it, and pin a family that has none."),
    ),
    "joint_dry_years": (
        Message("Dry years in a joint record"),
        Message(
            "The joint model allows for them. Remove any zero that stands for a missing value."
        ),
    ),
    "dry_years_bias_ranks": (
        Message("Dry years bias the copula"),
        Message("Fit the copula by pseudo-likelihood, which allows for them."),
    ),
    "half_dry_flood": (
        Message("Only the peak or the volume is zero"),
        Message("Those years are left out of the copula. Correct them."),
    ),
    "repeated_pair": (
        Message("The same peak and volume are repeated"),
        Message("Check whether they were copied."),
    ),
    "no_isoline": (
        Message("A joint curve does not exist"),
        Message("The other curves stand. Use a longer return period."),
    ),
}
