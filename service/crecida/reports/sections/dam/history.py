"""The dam against its own history: the hindcast, and the volume window that it chooses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from crecida.records import DAY_MIN, AnnualValue
from crecida.reports import cells
from crecida.reports.content import DamContent, Series
from crecida.reports.document import Block, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures import history as figures
from crecida.reports.naming import in_days
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.translation import Wording
from crecida_analysis.reservoir import Dam, DamAssessment, Hindcast, VolumeWindow


def own_window(assessment: DamAssessment | None) -> VolumeWindow | None:
    """The dam's window, if its volumes judged the dam in place of the station's."""
    window = assessment.base.volume_window if assessment else None
    return window if window and window.volume else None


def as_judged(content: DamContent) -> DamContent:
    """With the volumes and the copula that the verdict rests on."""
    window = own_window(content.assessment)
    if window is None or window.volume is None or window.days is None:
        return content
    record, minutes = window.volume.record, window.days * DAY_MIN

    def own(station_volumes: Series) -> Series:
        name, sources = station_volumes.station, station_volumes.sources
        annual = zip(record.years.tolist(), record.values.tolist(), strict=True)
        values = tuple(AnnualValue(name, "volume", minutes, *each) for each in annual)
        return Series("volume", minutes, values, {}, sources, window.volume, station=name)

    series = tuple(own(each) if each.variable == "volume" else each for each in content.series)
    return replace(content, series=series, joint=window.joint)


def disagreements(words: Wording, assessment: DamAssessment) -> list[str]:
    """What the findings on the dam as it stands say, in short and the gravest first."""
    hindcast = assessment.base.hindcast
    if hindcast is None:
        return []
    rise = words.say(
        "Its synthetic floods raise the pool {ratio} times as far as the recorded ones.",
        ratio=words.number(hindcast.rise_ratio, 2),
    )
    too_low = {
        "observed_levels_above_model": words.say("The observed levels are higher than its own."),
        "level_frequency_too_low": words.say("The recorded floods, once routed, go higher."),
        "synthetic_floods_too_low": rise,
    }
    too_high = {
        "synthetic_floods_too_high": rise,
        "level_frequency_too_high": words.say("The recorded floods, once routed, stay lower."),
        "observed_levels_below_model": words.say(
            "The observed levels are lower than its own, which start from a full pool."
        ),
    }
    # A scenario's finding is wrapped in a sentence that gives its id.
    notices = [each for each in assessment.notices if "id" not in each.message.values]
    codes = {notice.code for notice in notices}
    sentences = [text for code, text in too_low.items() if code in codes]
    if any(notice.code in too_low and notice.severity != "info" for notice in notices):
        sentences.append(words.say("The design level may be too low."))
    sentences += [text for code, text in too_high.items() if code in codes]
    if not sentences:
        return []
    if len(sentences) == 1 and "observed_levels_below_model" in codes and hindcast.rise_ratio:
        return [
            words.say(
                "The model agrees with the recorded floods, but not with the observed levels."
            ),
            words.say("Those are lower, and the model starts every flood from a full pool."),
        ]
    return [words.say("The model does not agree with the dam's history."), *sentences]


def _agreement(words: Wording, assessment: DamAssessment, hindcast: Hindcast) -> list[str]:
    if sentences := disagreements(words, assessment):
        return sentences
    if hindcast.rise_ratio is not None:
        return [words.say("The model agrees with the dam's history.")]
    return [words.say("The dam's history does not contradict the model, but is a weak test of it.")]


def _method(words: Wording, hindcast: Hindcast) -> Iterator[str]:
    if routed := [each for each in hindcast.years if each.routed_level_m is not None]:
        yield words.say(
            "The flows of {count} recorded years were routed as they happened, from a full pool.",
            count=len(routed),
        )
    if hindcast.rise_ratio is not None:
        yield words.say(
            "A year's synthetic flood has its peak and volume, and the dam's hydrograph. In the "
            "highest fifth of the years, the pool rises {ratio} times as far under those floods as "
            "under the recorded flows. This is the rise ratio.",
            ratio=words.number(hindcast.rise_ratio, 2),
        )
    if observed := [each for each in hindcast.years if each.observed_level_m is not None]:
        yield words.say("The highest level was observed in {count} years.", count=len(observed))


def _window(words: Wording, window: VolumeWindow) -> Paragraph:
    sentences = [words.message(window.reason)]
    if window.days is not None:
        own = words.say(
            "This dam is judged on the volume that flows in {duration} centred on each peak. The "
            "record and the fits in this report are of that volume, and not of the station's.",
            duration=in_days(words, window.days),
        )
        sentences.insert(0, own)
    if window.fitted_days not in (None, window.days):
        sentences.append(
            words.say(
                "A window of {duration} would reproduce the recorded floods' levels.",
                duration=in_days(words, window.fitted_days or 0),
            )
        )
    return Paragraph(" ".join(sentences), lead=words.say("Volume window"))


def _years(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    levels = Levels.of(words, dam)
    rows = [
        Row(
            [
                text_cell(scenario.id),
                cells.year(each.year),
                levels.cell(each.routed_level_m),
                levels.cell(each.synthetic_level_m),
                cells.level(words, each.observed_level_m),
            ]
        )
        for scenario in assessment.scenarios
        if scenario.hindcast
        for each in scenario.hindcast.years
    ]
    columns = [
        Column(words.say("Scenario"), "text"),
        Column(words.say("Year")),
        Column(words.say("Recorded flows, routed (m)")),
        Column(words.say("Synthetic flood (m)")),
        Column(words.say("Observed level (m)")),
    ]
    caption = words.say("The highest level of each recorded year.")
    return Table("hindcast", caption, columns, rows, level_notes(words, rows), printed=False)


def _ratios(words: Wording, window: VolumeWindow) -> Table:
    rows = [
        Row([cells.number(words, days), cells.number(words, ratio, 2)])
        for days, ratio in zip(window.tried_days, window.rise_ratios, strict=True)
    ]
    columns = [Column(words.say("Volume window (days)")), Column(words.say("Rise ratio"))]
    caption = words.say("The rise ratio under each volume window.")
    return Table("volume_windows", caption, columns, rows, printed=False)


def history_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    hindcast, window = assessment.base.hindcast, assessment.base.volume_window
    if hindcast is None:
        return
    agreement, *reasons = _agreement(words, assessment, hindcast)
    yield Paragraph(" ".join([*reasons, *_method(words, hindcast)]), lead=agreement.rstrip("."))
    if window is not None and (window.tried_days or window.days):
        yield _window(words, window)
    caption = words.say("The highest level of each recorded year.")
    if window is not None and window.tried_days:
        caption += " " + words.say("The rise ratio under each volume window.")
        yield _ratios(words, window)
    yield Figure(caption, partial(figures.years, dam=dam, hindcast=hindcast, window=window))
    if hindcast.overlays:
        caption = words.say(
            "The floods that raised the pool most, each under the synthetic flood of the same peak "
            "and volume."
        )
        yield Figure(caption, partial(figures.overlays, floods=hindcast.overlays))
    yield _years(words, dam, assessment)
