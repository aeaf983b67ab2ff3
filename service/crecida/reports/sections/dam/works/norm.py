"""The norm that the agency names, the dam's class, and where its design period really comes from.

A norm's name is only the agency's word. Crecida knows one table, and says when it used that one.
"""

from crecida.reports.translation import Wording, abridged
from crecida_analysis.reservoir import Dam, Description, design_period_range_yr, life_risk


def class_name(words: Wording, about: Description) -> str:
    parts = ("class", about.size), ("hazard", about.loss_of_life)
    return "; ".join(words.word(kind, name) for kind, name in parts if name)


def _origin(words: Wording, dam: Dam, about: Description) -> str:
    years = dam.design_return_period_yr
    if dam.design_period_basis is None:
        return words.say("The dam's file sets the period, {years:,.0f} years.", years=years)
    if about.size is None:
        return words.message(dam.design_period_basis)
    return words.say(
        "The period, {years:,.0f} years, is from Crecida's built-in table (Domínguez and others, "
        "2003).",
        years=years,
    )


def norm_sentences(
    words: Wording, dam: Dam, agency_norm: str | None, longest: int = 100
) -> list[str]:
    """For the first page. The norm's name is cut to `longest` letters."""
    about, sentences = dam.description or Description(), []
    if norm := about.norm or agency_norm:
        sentences.append(words.say("The agency names “{norm}”.", norm=abridged(norm, longest)))
    else:
        sentences.append(words.say("None is named."))
    if name := class_name(words, about):
        sentences.append(words.say("Class: {name}.", name=name))
    sentences.append(_origin(words, dam, about))
    if dam.criterion == "given_hydrographs":
        sentences.append(words.say("The given hydrographs judge in its place."))
    elif dam.needs_probable_maximum_flood:
        sentences.append(words.say("The built-in table adds the probable maximum flood."))
    if norm:
        sentences.append(words.say("Crecida has not checked this against that norm."))
    return sentences


def norm_in_full(words: Wording, dam: Dam, agency_norm: str | None) -> list[str]:
    about = dam.description or Description()
    sentences = norm_sentences(words, dam, agency_norm, longest=400)
    if about.size and about.loss_of_life:
        shortest_yr, longest_yr = design_period_range_yr(about.size, about.loss_of_life)
        if dam.design_period_basis is not None:
            sentences.append(words.message(dam.design_period_basis))
        elif shortest_yr == longest_yr:
            text = words.say("For that class, the built-in table has 10,000 years or more.")
            sentences.append(text)
        else:
            text = words.say(
                "For that class, the built-in table has {shortest:,} to {longest:,} years.",
                shortest=shortest_yr,
                longest=longest_yr,
            )
            sentences.append(text)
        sentences.append(
            words.say(
                "That table and its classes were drawn up for Mexico's national water commission, "
                "and are taken from Ramírez Salazar (2019), table 2.1."
            )
        )
    if dam.criterion != "given_hydrographs":
        text = words.say(
            "The chance that the flood of that period is exceeded in a life of {life:g} years is "
            "{risk}.",
            life=dam.life_yr,
            risk=words.percent(life_risk(dam.design_return_period_yr, dam.life_yr)),
        )
        sentences.append(text)
    return sentences
