"""The split-sample test of one variable, on the records that teach its prior."""

from collections.abc import Mapping

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, as_arguments
from crecida.pipeline.steps.inputs import BacktestInputs
from crecida.pipeline.steps.pooling.evidence import teachers
from crecida.store.results.targets import Target
from crecida.store.results.views import regions as views
from crecida_analysis.marginals import FrequencyOptions, Record
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.messages import AnalysisError
from crecida_analysis.regions import Backtest, backtest


def run(connection: Connection, target: Target, inputs: BacktestInputs) -> Outcome[Backtest | None]:
    found = teachers(connection, target)[0].values()
    records = {own.station: mark_remembered(own.record)[0] for own in found if not own.undated}
    try:
        result = try_estimates(records, inputs)
    except AnalysisError as refusal:
        return Outcome(None, [refusal.notice("info")])
    rows = [views.backtest.row(score) for score in result.scores]
    return Outcome(result, result.notices, {views.backtest: rows})


def try_estimates(records: Mapping[str, Record], inputs: BacktestInputs) -> Backtest:
    return backtest(
        records,
        inputs.variable,
        FrequencyOptions(**as_arguments(inputs.options)),
        regions=inputs.regions,
        coordinates={name: (north, east) for name, (north, east) in inputs.coordinates.items()},
        areas_km2=inputs.areas_km2,
        envelope_k=inputs.envelope_k,
        most_stations=inputs.most_stations,
    )
