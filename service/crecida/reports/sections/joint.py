"""Dependence, the choice of a copula, and joint return periods, for pairs and for groups."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from crecida.reports import cells
from crecida.reports.content import Series
from crecida.reports.document import Block, Cell, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures.joint import (
    dependence,
    drawn_curves,
    joint_curves,
    joint_probabilities,
)
from crecida.reports.naming import model_name, unit
from crecida.reports.translation import Wording, capital
from crecida_analysis.copulas import GroupAnalysis, JointAnalysis

_EVENTS_PRINTED = 5
_PAIRS_ON_A_CURVE = 5
_KINDS = ("or", "kendall", "and")


def copula_sentence(words: Wording, analysis: JointAnalysis | GroupAnalysis) -> str:
    chosen = analysis.chosen
    model = model_name(words, chosen.family, chosen.method)
    if chosen.theta is not None:
        model += f" (θ = {words.significant(chosen.theta, 4)})"
    return words.say("Adopted copula: {model}.", model=model)


def coincidence_sentence(words: Wording, analysis: JointAnalysis | GroupAnalysis) -> str:
    coincidence = analysis.coincidence
    if coincidence is None or not coincidence.dated_years:
        return ""
    return words.say(
        "The maxima came within {days} days of each other in {count} of the {dated} dated years.",
        days=coincidence.within_days,
        count=coincidence.coincident_years,
        dated=coincidence.dated_years,
    )


def dependence_sentence(words: Wording, joint: JointAnalysis) -> str:
    measures = joint.dependence
    return words.say(
        "Over {count} years, Kendall's τ is {tau} (p-value {p}), Spearman's ρ is {rho} and the "
        "upper-tail coefficient is {tail}.",
        count=joint.n,
        tau=words.number(measures.kendall_tau, 2),
        p=words.p_value(measures.kendall_p_value),
        rho=words.number(measures.spearman_rho, 2),
        tail=words.number(measures.upper_tail, 2),
    )


def _copulas(words: Wording, analysis: JointAnalysis | GroupAnalysis) -> Iterator[Table]:
    columns = [
        Column(words.title("variable", "copula"), "text", 2.2),
        Column("θ"),
        Column(words.say("Standard error")),
        Column(words.say("Kendall's τ")),
        Column(words.say("Log-likelihood"), weight=1.4),
        Column(words.word("criterion", "aic")),
        Column(words.say("p-value of fit")),
    ]
    ranked = sorted(analysis.candidates, key=lambda c: c.family != analysis.chosen.family)
    rows = [
        Row(
            [
                text_cell(words.title("family", candidate.family)),
                cells.estimate(words, candidate.theta, 4),
                cells.estimate(words, candidate.standard_error, 2),
                cells.number(words, candidate.kendall_tau, 2),
                cells.number(words, candidate.log_likelihood, 2),
                cells.number(words, candidate.aic, 1),
                cells.p_value(words, candidate.p_value),
            ],
            chosen=candidate is ranked[0],
        )
        for candidate in ranked
    ]
    caption = words.say("The adopted copula, shaded, and its runners-up.")
    note = words.say(
        "The test of fit is Cramér–von Mises: a p-value under {level} rejects the copula.",
        level=cells.SIGNIFICANCE,
    )
    yield Table("copulas", caption, columns, rows[:4], note)
    yield Table(
        "all_copulas", words.say("Every copula that was fitted."), columns, rows, printed=False
    )


def dependence_blocks(
    words: Wording, joint: JointAnalysis, titles: tuple[str, str]
) -> Iterator[Block]:
    sentences = [
        dependence_sentence(words, joint),
        coincidence_sentence(words, joint),
        copula_sentence(words, joint),
        words.message(joint.reason),
    ]
    if joint.comparison is not None and joint.comparison.preferred_family is None:
        sentences.append(
            words.say(
                "The tests of Vuong and Clarke cannot tell {first_family} from {second_family}.",
                first_family=joint.comparison.first_family,
                second_family=joint.comparison.second_family,
            )
        )
    yield Paragraph(" ".join(filter(None, sentences)))
    caption = words.say(
        "Scatter plot, chi-plot and K-plot. Points above the chi-plot's band, or below the "
        "K-plot's line of independence, show positive dependence."
    )
    yield Figure(caption, partial(dependence, joint=joint, titles=titles))
    yield from _copulas(words, joint)


def periods_paragraph(words: Wording, margins: Sequence[Series]) -> Paragraph:
    text = words.say(
        "A pair of values has no single return period. OR counts the years in which either "
        "value is exceeded, and AND those in which both are. Kendall counts the years whose "
        "pair is jointly rarer, and always lies between the two."
    )
    fits = [each.frequency for each in margins if each.frequency]
    if any(fit.pooled for fit in fits):
        names = dict.fromkeys(cells.estimate_name(words, fit.estimate) for fit in fits)
        text += " " + words.say("Estimate of each variable: {source}.", source="; ".join(names))
    return Paragraph(text)


def curves_figure(words: Wording, joint: JointAnalysis, titles: tuple[str, str]) -> Figure:
    caption = words.say(
        "Joint return period curves and the observed years. The thick part of each curve holds "
        "95% of the events that lie on it."
    )
    return Figure(caption, partial(joint_curves, joint=joint, titles=titles))


def _kind_column(words: Wording, kind: str) -> Column:
    return Column(words.say("{kind} period (years)", kind=kind))


def _events(
    words: Wording,
    years: Sequence[int],
    values: Sequence[Sequence[float]],
    titles: Sequence[str],
    periods: dict[str, Sequence[float]],
) -> Iterator[Table]:
    columns = [Column(words.say("Year"), "text", 0.6), *(Column(t, weight=1.3) for t in titles)]
    columns += [_kind_column(words, kind) for kind in periods]
    rows = [
        Row(
            [
                cells.year(year),
                *(cells.exact(words, value) for value in values[index]),
                *(cells.period(words, column[index]) for column in periods.values()),
            ]
        )
        for index, year in enumerate(years)
    ]
    rarest = np.argsort(np.negative(periods["or"]), kind="stable")[:_EVENTS_PRINTED]
    caption = words.say("The rarest observed years and their joint return periods.")
    yield Table("rarest_years", caption, columns, [rows[index] for index in rarest])
    caption = words.say("The joint return periods of every observed year.")
    yield Table("event_periods", caption, columns, rows, printed=False)


def _probabilities(
    words: Wording, analysis: JointAnalysis | GroupAnalysis, in_full: bool
) -> Iterator[Block]:
    found = analysis.probabilities
    errors, differences = found.errors, found.difference
    yield Paragraph(
        words.say(
            "The observed years' empirical joint probabilities differ from the fitted ones by "
            "{rmse} in root mean square, and by {mean} on average. The differences run from "
            "{lowest} to {highest}; {positive} are positive and {negative} negative.",
            rmse=words.number(errors["rmse"], 3),
            mean=words.number(errors["mean_absolute_error"], 3),
            lowest=words.number(differences.min(), 3, signed=True),
            highest=words.number(differences.max(), 3, signed=True),
            positive=int((differences > 0).sum()),
            negative=int((differences < 0).sum()),
        )
    )
    if in_full:
        caption = words.say(
            "Empirical against fitted joint probability: the chance of a year with no larger "
            "value. The nearer the points lie to the line, the better the model fits."
        )
        yield Figure(caption, partial(joint_probabilities, found=found))
    columns = [
        Column(words.say("Year"), "text", 0.95),
        Column(words.say("Empirical prob.")),
        Column(words.say("Fitted prob.")),
        Column(words.say("Difference"), weight=1.15),
    ]
    rows = [
        Row(
            [
                cells.year(year),
                cells.number(words, empirical, 3),
                cells.number(words, fitted, 3),
                cells.number(words, empirical - fitted, 3, signed=True),
            ]
        )
        for year, empirical, fitted in zip(
            found.years.tolist(), found.empirical.tolist(), found.fitted.tolist(), strict=True
        )
    ]
    caption = words.say("Each year's empirical and fitted joint probability.")
    note = words.say(
        "The empirical one is Gringorten's position, from the count of years that are no larger "
        "in any variable."
    )
    yield Table("joint_probabilities", caption, columns, rows, note, folds=3, printed=in_full)


def _pair_columns(words: Wording, variables: tuple[str, str]) -> list[Column]:
    return [cells.period_column(words)] + [
        Column(f"{words.word('kind', kind)}: {axis}", unit=unit(variable))
        for kind in _KINDS
        for axis, variable in zip("xy", variables, strict=True)
    ]


def _design_pairs(
    words: Wording, joint: JointAnalysis, titles: tuple[str, str], variables: tuple[str, str]
) -> Table:
    """As in table 7 of Campos-Aranda (2022), for the curves that the figure has."""
    curves = {(each.return_period_yr, each.kind): each for each in drawn_curves(joint, None)}
    rows = []
    for period in sorted({period for period, _ in curves}):
        for share in np.linspace(0, 1, _PAIRS_ON_A_CURVE):
            row = [cells.exact(words, period)]
            for kind in _KINDS:
                pair = [None, None]
                if curve := curves.get((period, kind)):
                    central = np.column_stack([curve.x, curve.y])[curve.central]
                    pair = central[round(share * (len(central) - 1))].tolist()
                row += [cells.quantile(words, *each) for each in zip(variables, pair, strict=True)]
            rows.append(Row(row))
    caption = words.say(
        "Pairs along each joint return period curve, from one end of its thick part to the other."
    )
    note = f"x: {titles[0]}; y: {titles[1]}. " + words.say(
        "All the pairs of a curve have the same joint period, but not the same effect."
    )
    return Table("design_pairs", caption, _pair_columns(words, variables), rows, note)


def event_blocks(
    words: Wording,
    joint: JointAnalysis,
    titles: tuple[str, str],
    variables: tuple[str, str] | None = None,
) -> Iterator[Block]:
    """With no `variables` it is the short form, which a dam's report has."""
    if variables and joint.curves:
        yield _design_pairs(words, joint, titles, variables)
    by_kind = joint.events.by_kind()
    periods = {kind: by_kind[kind].tolist() for kind in _KINDS}
    values = np.column_stack([joint.x, joint.y]).tolist()
    yield from _events(words, joint.years.tolist(), values, titles, periods)
    yield from _probabilities(words, joint, in_full=variables is not None)
    headings = [words.say("Curve"), words.say("Return period (years)"), *titles]
    kinds = {curve.kind: text_cell(words.word("kind", curve.kind)) for curve in joint.curves}
    rows = [
        Row([kinds[curve.kind], *(Cell("", (value,)) for value in point)])
        for curve in joint.curves
        for point in zip([curve.return_period_yr] * len(curve.x), curve.x, curve.y, strict=True)
    ]
    caption = words.say("The points of the joint return period curves.")
    yield Table("joint_curves", caption, [Column(h) for h in headings], rows, printed=False)


def likely_pairs(
    words: Wording, joint: JointAnalysis, titles: tuple[str, str], variables: tuple[str, str]
) -> Table:
    curves = {(curve.return_period_yr, curve.kind): curve for curve in joint.curves}
    rows = []
    for period in sorted({period for period, _ in curves}):
        row = [cells.exact(words, period)]
        for kind in _KINDS:
            curve = curves.get((period, kind))
            pair = (curve.most_likely_x, curve.most_likely_y) if curve else (None, None)
            row += [cells.quantile(words, *each) for each in zip(variables, pair, strict=True)]
        rows.append(Row(row))
    columns = _pair_columns(words, variables)
    caption = words.say("The most likely pair on each joint return period curve.")
    return Table("most_likely_pairs", caption, columns, rows, f"x: {titles[0]}; y: {titles[1]}.")


def pairwise_table(words: Wording, group: GroupAnalysis, names: Sequence[str]) -> Table:
    rows = [
        Row([text_cell(name), *(cells.number(words, tau, 2) for tau in taus)])
        for name, taus in zip(names, group.pairwise_tau.tolist(), strict=True)
    ]
    columns = [Column(words.say("Station"), "text", 1.5), *(Column(name) for name in names)]
    return Table("pairwise_tau", words.say("Kendall's τ between the stations."), columns, rows)


def group_blocks(words: Wording, group: GroupAnalysis, titles: Sequence[str]) -> Iterator[Block]:
    sentences = [
        capital(copula_sentence(words, group)),
        words.message(group.reason),
        words.say("One parameter describes every pair of the group."),
        coincidence_sentence(words, group),
    ]
    yield Paragraph(" ".join(filter(None, sentences)))
    yield from _copulas(words, group)
    yield Paragraph(
        words.say(
            "OR counts the years in which any station exceeds its value, and AND those in which "
            "all do."
        )
    )
    periods = {"or": group.events.or_yr.tolist(), "and": group.events.and_yr.tolist()}
    yield from _events(words, group.years.tolist(), group.values.tolist(), titles, periods)
    yield from _probabilities(words, group, in_full=True)
