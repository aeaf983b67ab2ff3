"""Learns the prior of one variable, for the network or for a region."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, each_upstream
from crecida.pipeline.steps.inputs import Options, PriorInputs
from crecida.pipeline.steps.pooling import pooling_of
from crecida.pipeline.steps.pooling.evidence import Lesson
from crecida.pipeline.steps.table import PRIOR
from crecida.store.results.targets import Target
from crecida_analysis.marginals import LEAST_STATIONS, Evidence, learn_prior
from crecida_analysis.marginals.pooled.learning import StackedEvidence
from crecida_analysis.messages import Message, Notice

_DEFAULT: Options = {"prior": None, "stations": 0, "region": None}


def run(connection: Connection, target: Target, inputs: PriorInputs) -> Outcome[Options]:
    parents = [_DEFAULT]

    def evidence() -> Iterator[Evidence]:
        for _, stored in each_upstream(connection, target):
            if stored.step == PRIOR.name:
                parents.append(stored.payload)
            elif stored.payload:
                yield stored.payload["evidence"]

    stacked = StackedEvidence(evidence())
    return _learn(stacked, inputs, parents[-1])


def learn(
    lessons: Iterable[Lesson | None], inputs: PriorInputs, parent: Options = _DEFAULT
) -> Outcome[Options]:
    return _learn(StackedEvidence(each["evidence"] for each in lessons if each), inputs, parent)


def _learn(evidence: StackedEvidence, inputs: PriorInputs, parent: Options) -> Outcome[Options]:
    """The payload is plain numbers, so that the plan can read it without loading the library."""
    if len(evidence) < LEAST_STATIONS:
        return Outcome(parent, [_falls_back(inputs.region, parent)] if inputs.region else [])
    parent_prior = pooling_of(parent, inputs.variable).prior
    prior = learn_prior(evidence, parent_prior, regional=inputs.region is not None).rounded()
    return Outcome({"prior": asdict(prior), "stations": len(evidence), "region": inputs.region})


def _falls_back(region: str, parent: Options) -> Notice:
    if parent["prior"]:
        message = Message(
            "The region {region} has fewer than {least} stations whose records can teach a prior,"
            " so it uses that of the network.",
            region=region,
            least=LEAST_STATIONS,
        )
    else:
        message = Message(
            "Neither the region {region} nor the network has {least} stations whose records can"
            " teach a prior, so the default prior is used.",
            region=region,
            least=LEAST_STATIONS,
        )
    return Notice("info", "region_too_small", message, 0.6)
