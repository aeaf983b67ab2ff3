"""The regional estimate of a series that is too short to stand alone."""

from collections.abc import Iterator, Sequence

from crecida.pipeline.outcome import Row
from crecida.pipeline.steps.inputs import PLACE_KEYS, SeriesInputs
from crecida.pipeline.steps.pooling import pooling_of
from crecida.store.results.views import series as views
from crecida_analysis.marginals import LEAST_STATIONS, FrequencyOptions, Record
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.regions import IndexModel, RegionalEstimate, estimate_regional


def regional_estimate(
    record: Record,
    options: FrequencyOptions,
    inputs: SeriesInputs,
    model: IndexModel | Message | None,
) -> RegionalEstimate | Message:
    """Or a sentence on what would give one. A short record teaches nothing, so it is no neighbour
    of its own."""
    assert inputs.place is not None
    latitude_deg, longitude_deg, area_km2 = inputs.place
    if lacking := _lacking(inputs.place, inputs.variable):
        return Message(
            "With the station's {keys}, its neighbours could give a regional estimate.",
            keys=", ".join(lacking),
        )
    if not isinstance(model, IndexModel):
        return model or too_few_gauges(inputs.variable)
    pooling = None if inputs.pooling is None else pooling_of(inputs.pooling, inputs.variable)
    try:
        index = model.at(latitude_deg, longitude_deg, area_km2)
        return estimate_regional(index, pooling, record, options)
    except AnalysisError as refusal:
        return Message("There is no regional estimate. {cause}", cause=refusal.message)


def _lacking(place: Sequence[float | None], variable: str) -> list[str]:
    keys = PLACE_KEYS[:2] if variable == "rain" else PLACE_KEYS
    return [key for key, value in zip(keys, place, strict=False) if value is None]


def too_few_gauges(variable: str) -> Message:
    if variable == "rain":
        return Message(
            "A regional estimate needs {least} other gauges with long records and coordinates.",
            least=LEAST_STATIONS,
        )
    return Message(
        "A regional estimate needs {least} other stations on natural rivers, with long records,"
        " coordinates and area_km2.",
        least=LEAST_STATIONS,
    )


def regional_notices(estimate: RegionalEstimate, refusal: Message) -> Iterator[Notice]:
    message = Message(
        "{cause} So the design values are a regional estimate, from these years and {count}"
        " neighbouring stations. Mind its wide band, and add any other years that exist.",
        cause=refusal,
        count=len(estimate.index.neighbours),
    )
    yield Notice("info", "regional_estimate", message, 0.7)
    yield from estimate.notices


def design_rows(estimate: RegionalEstimate) -> Iterator[Row]:
    for q in estimate.quantiles:
        yield views.quantiles.row(
            q, ("value_without_history",), value=q.expected, estimate="pooled", regional=True
        )
