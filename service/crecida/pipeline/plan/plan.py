"""The plan as it is being made."""

import difflib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from crecida.pipeline.steps.table import STEPS, Inputs, Product, Step
from crecida.records import SeriesKey
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.analysis import CopulaSettings
from crecida.store.findings import Finding
from crecida.store.observations.current import StationSummary
from crecida.store.results.stored import NO_CONTENT, Stored
from crecida.store.results.targets import Latest, Target
from crecida_analysis.messages import InputError, Message, Notice

LatestResults = Callable[[Sequence[Target]], Mapping[str, Latest]]
Results = Callable[[Sequence[str]], Mapping[str, Stored[Any]]]
_NONE: Mapping[str, Target] = {}
_MOST_SUGGESTED = 50  # each search reads every station, and an inventory may lack thousands


@dataclass
class Plan:
    settings: Settings
    stations: Mapping[str, StationSummary]
    latest: LatestResults
    results: Results  # by their fingerprints
    altered: Collection[str]  # the keys of regulated and urban stations
    targets: dict[tuple[str, str], Target] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    series: dict[str, dict[SeriesKey, Target]] = field(default_factory=lambda: defaultdict(dict))
    dams: dict[str, Mapping[str, str]] = field(default_factory=dict)  # each file's settings
    joined: dict[str, list[Target]] = field(default_factory=dict)  # of each pair and group
    # Of each variable and duration, by station: its evidence, and its region if it is in one.
    teachers: dict[SeriesKey, dict[str, Target]] = field(default_factory=dict)
    regions: dict[SeriesKey, dict[str, str]] = field(default_factory=dict)
    priors: dict[tuple[str, SeriesKey], Target] = field(default_factory=dict)  # by region
    index_models: dict[SeriesKey, Target | None] = field(default_factory=dict)
    keyed_on: set[str] = field(default_factory=set)  # steps whose new results call for a new plan
    _known: dict[str, Latest | None] = field(default_factory=dict)
    _payloads: dict[str, Any] = field(default_factory=dict)
    _near: dict[str, list[str]] = field(default_factory=dict)  # stations like an unknown id

    def add(
        self,
        step: Step[Inputs, Product],
        key: str,
        subject: str,
        inputs: Inputs,
        *,
        after: Mapping[str, Target] = _NONE,
        on_content: Mapping[str, Target] = _NONE,
        members: Mapping[str, Target] = _NONE,
        series: SeriesKey | tuple[None, None] = (None, None),
        blocked: bool = False,
        aside: Collection[str] = (),
    ) -> Target:
        """Plan a result. Its step reads those that it rests on by their names.

        It is computed again when the inputs of one in `after` change, or when the content of one in
        `on_content` or `members` does. It is stale when one in `after` or `on_content` is. A member
        that is stale counts with its last result, and one that has none is left out. Nor is it
        stale for those whose names are set `aside`.
        """
        bases = (*after.values(), *on_content.values(), *members.values())
        assert all(STEPS[each.step].stage < step.stage for each in bases), "stages out of order"
        marks = {name: each.fingerprint for name, each in (*after.items(), *on_content.items())}
        plain = step.plain(inputs)
        plain["after"] = marks
        counted = {
            name: each for name, each in {**after, **on_content}.items() if name not in aside
        }
        blocked = blocked or any(each.blocked for each in counted.values())
        for name, found in self._contents({**on_content, **members}):
            marks[name] = found.fingerprint
            plain.setdefault("content", {})[name] = found.content
            blocked = blocked or (found.failed and name in counted)
        target = Target(step.name, key, subject, plain, series[0], series[1], blocked, bases)
        self.targets[step.name, key] = target
        return target

    def _contents(self, bases: Mapping[str, Target]) -> list[tuple[str, Latest]]:
        """The last content stands in for one that is pending, so that no target changes in vain."""
        if not bases:
            return []
        if new := [each for each in bases.values() if each.fingerprint not in self._known]:
            self._known |= dict.fromkeys(each.fingerprint for each in new) | dict(self.latest(new))
            self.keyed_on |= {each.step for each in new}
        return [(name, found) for name, t in bases.items() if (found := self._known[t.fingerprint])]

    def payload(self, target: Target) -> Any:
        """Of its result or, while that is pending, of its last one. None if it never had one."""
        if target.fingerprint not in self._payloads:
            marks = [found.fingerprint for _, found in self._contents({"": target})]
            found = self.results(marks)[marks[0]].payload if marks else None
            self._payloads[target.fingerprint] = found
        return self._payloads[target.fingerprint]

    def has_content(self, target: Target) -> bool:
        """Whether its result, or its last one, holds anything. It is quicker than `payload`."""
        return any(found.content != NO_CONTENT for _, found in self._contents({"": target}))

    def still_holds(self, latest: LatestResults, tried: Iterable[tuple[str, str]]) -> bool:
        """Whether these steps and keys, now that they were tried, have the contents it assumed."""
        planned = (self.targets[identity] for identity in tried)
        watched = [each for each in planned if each.fingerprint in self._known]
        now = latest(watched) if watched else {}
        pairs = ((self._known[each.fingerprint], now.get(each.fingerprint)) for each in watched)
        return all(old and new and old[1:] == new[1:] for old, new in pairs)

    def note(self, subject: str, notice: Notice) -> None:
        self.findings.append(Finding(subject, notice))

    def station(self, name: str) -> StationSummary:
        if station := self.stations.get(fold(name)):
            return station
        if name not in self._near and len(self._near) < _MOST_SUGGESTED:
            self._near[name] = difflib.get_close_matches(fold(name), self.stations, n=1)
        if near := self._near.get(name):
            message = Message(
                'No data have been loaded for the station "{station}". Did you mean "{near}"?',
                station=name,
                near=self.stations[near[0]].station,
            )
        else:
            message = Message(
                'No data have been loaded for the station "{station}". Add its data, or correct'
                " the id: the view `stations` lists them.",
                station=name,
            )
        raise InputError("unknown_station", message)


def copula_options(settings: Settings, own: CopulaSettings) -> dict[str, Any]:
    """As arguments of `JointOptions`."""
    analysis = settings.analysis
    return {
        "return_periods_yr": analysis.return_periods_yr,
        "criterion": analysis.copula_criterion,
        "method": analysis.copula_method,
        "families": None if own.family else analysis.copula_families,
        "replicates": analysis.station_replicates,
        "test_all": analysis.test_all_copulas,
        "significance": analysis.significance,
        "min_years": analysis.min_years,
        "coincidence_days": analysis.coincidence_days,
        **{name: value for name, value in own if value is not None},
    }
