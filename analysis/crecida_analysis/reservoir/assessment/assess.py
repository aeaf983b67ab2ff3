"""Does the dam pass, how sure is that, and what would fix it."""

from dataclasses import replace

import numpy as np

from crecida_analysis.copulas import KINDS
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.assessment.alternative import alternative_level, level_under
from crecida_analysis.reservoir.assessment.design_floods import level_surface
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.diversion import diversion_floods
from crecida_analysis.reservoir.assessment.envelopes import envelopes
from crecida_analysis.reservoir.assessment.notices.of_dam import about_dam
from crecida_analysis.reservoir.assessment.notices.of_scenario import about_scenario, in_scenario
from crecida_analysis.reservoir.assessment.reservations import is_settled, reservations
from crecida_analysis.reservoir.assessment.scenario import assess_scenario
from crecida_analysis.reservoir.assessment.sensitivity import sensitivities
from crecida_analysis.reservoir.dam import BASE, Dam, Scenario
from crecida_analysis.reservoir.history.disagreements import disagreements
from crecida_analysis.reservoir.history.hindcast import hindcast
from crecida_analysis.reservoir.history.window import Windows
from crecida_analysis.reservoir.inputs import DamOptions, FloodInputs, is_pooled
from crecida_analysis.reservoir.operation.assess import as_operated
from crecida_analysis.reservoir.operation.levels import observed_levels_m
from crecida_analysis.reservoir.results import AlternativeLevel, DamAssessment, ScenarioAssessment
from crecida_analysis.reservoir.ungauged.comparison import on_sources, side_by_side
from crecida_analysis.reservoir.ungauged.maximum_flood import with_screening_flood
from crecida_analysis.reservoir.ungauged.missing_datum import missing_datum
from crecida_analysis.reservoir.ungauged.scaled_gauge import station_area_km2
from crecida_analysis.reservoir.ungauged.sources import Sources


def assess_dam(
    dam: Dam, inputs: FloodInputs, options: DamOptions | None = None, seed: int = 0
) -> DamAssessment:
    """The verdict on `dam` as it stands and in each of its scenarios, under the floods of `inputs`.

    `options` set the periods and the bands, and `seed` (0 or more) starts the replicates. A
    scenario that the record cannot judge raises nothing: it is `undetermined`, with the reason.
    The source of floods that the dam names judges, or else the first that `inputs` allow.
    """
    options = options or DamOptions()
    dam, maximum_rain, of_maximum = with_screening_flood(dam, inputs)
    sources = Sources(dam, inputs, options, seed)
    windows = sources.windows(sources.judge)
    judges = _judges(windows, sources.levels(sources.judge))
    levels = judges[0]
    periods_yr = np.unique(
        np.array([*options.return_periods_yr, dam.design_return_period_yr], float)
    )
    for judge in set(judges):
        judge.draw_isolines(KINDS, periods_yr.tolist())
    scenarios = tuple(
        _with_history(
            windows, scenario, assess_scenario(judge, scenario, periods_yr, options.confidence)
        )
        for judge, scenario in zip(judges, (BASE, *dam.scenarios), strict=True)
    )
    base, joint = scenarios[0], levels.inputs.joint
    model = levels.frequency_model(BASE)
    banded = model if model and model.has_band else None
    on_isolines = tuple(flood for flood in base.design_floods if flood.pick)
    level_m = None if base.criterion == "given_hydrographs" else base.design_level_m
    operated, of_operation = as_operated(dam, sources.gauge, options, seed, base)
    compared = side_by_side(sources, levels, base)
    of_sources = list(on_sources(dam, compared))
    warned = {notice.code for notice in of_sources if notice.severity == "warning"}
    of_sources += [notice for notice in of_maximum if notice.code not in warned]
    assessment = DamAssessment(
        design_return_period_yr=float(dam.design_return_period_yr),
        confidence=options.confidence,
        replicates=int(banded.refitted.sum()) if banded else 0,
        band_method=banded.band_method if banded else None,
        scenarios=scenarios,
        surface=level_surface(dam.pool(), joint.model, on_isolines) if joint else None,
        sensitivities=() if level_m is None else sensitivities(levels, windows, level_m),
        flow_duration=tuple(
            floods.table(periods_yr)
            for floods in levels.flow_durations.values()
            if not isinstance(floods, Message)
        ),
        notices=(*dict.fromkeys([*of_sources, *windows.notices]), *of_operation),
        estimate="pooled" if levels.is_pooled else "single_fit",
        alternative=_alternative(sources, levels, periods_yr[-1]) if base.level_curve else None,
        envelopes=envelopes(levels, base),
        as_operated=operated,
        floods=sources.judge if model and dam.criterion != "given_hydrographs" else None,
        sources=compared,
        maximum_rain=maximum_rain,
        diversion=diversion_floods(levels),
        station_area_km2=station_area_km2(inputs),
    )
    assessment = _qualified(judges, assessment)
    return replace(assessment, missing_datum=missing_datum(sources, levels, assessment.base))


def design_level_m(dam: Dam, inputs: FloodInputs, seed: int = 0) -> float | None:
    """The base scenario's design level of `dam` under `inputs`, with no band; None when there is
    none. It is no verdict: the probable maximum flood that the dam needs may still be missing.
    `seed` is as in `assess_dam`, and serves the fits of another volume window."""
    dam = with_screening_flood(dam, inputs)[0]
    sources = Sources(dam, inputs, DamOptions(replicates=0), seed)
    if sources.judge == "gauge" and dam.volume_window == "station":  # no window to search for
        levels = DesignLevels(dam, sources.gauge)
    else:
        levels = sources.levels(sources.judge)
    level_m = levels.judged_level_m(BASE, dam.pool())
    return None if isinstance(level_m, Message) else level_m


def _alternative(
    sources: Sources, levels: DesignLevels, longest_yr: float
) -> AlternativeLevel | None:
    if levels.ungauged is None:
        return alternative_level(levels, longest_yr)
    other = None if levels.dam.criterion == "given_hydrographs" else sources.alternative()
    return level_under(levels, other, longest_yr) if other else None


def _judges(windows: Windows, first: DesignLevels) -> list[DesignLevels]:
    """One for each scenario. Those with the same volume window share theirs."""
    dam = windows.dam
    by_days, judges = {windows.base and windows.base.days: first}, [first]
    for window in map(windows.of, dam.scenarios):
        days = window and window.days
        if days not in by_days:
            by_days[days] = replace(first, inputs=windows.inputs_under(window), _isolines={})
        judges.append(by_days[days])
    return judges


def _with_history(
    windows: Windows, scenario: Scenario, result: ScenarioAssessment
) -> ScenarioAssessment:
    """Whole years say nothing of one season."""
    if scenario.season:
        return result
    dam, window, is_base = windows.dam, windows.of(scenario), scenario is BASE
    observed_m = observed_levels_m(dam, windows.inputs) if is_base else {}
    found = hindcast(
        dam.pool(scenario),
        windows.inputs_under(window),
        windows.routed_m(scenario),
        observed_m,
        windows.recorded if is_base else None,
    )
    if window and not is_base:  # its fits are large, and only the base's are shown
        window = replace(window, volume=None, joint=None)
    return replace(result, hindcast=found, volume_window=window)


def _qualified(judges: list[DesignLevels], assessment: DamAssessment) -> DamAssessment:
    """With its notices, and with how firmly each scenario's verdict stands."""
    dam, inputs = judges[0].dam, judges[0].inputs
    of_dam = [*about_dam(judges[0], assessment), *assessment.notices]
    # What is wrong with a single fit does not bear on a level that the fit has no part in.
    in_force = (
        fit.pooled if is_pooled(fit) else fit for fit in (inputs.peak, inputs.volume) if fit
    )
    of_fits = [notice for fit in in_force if fit for notice in fit.notices]
    notices: list[Notice] = []
    scenarios = []
    cases = zip(judges, (BASE, *dam.scenarios), assessment.scenarios, strict=True)
    for levels, scenario, result in cases:
        own = list(about_scenario(levels, scenario, result, assessment.confidence))
        # From a lower start, a year's ordinary flow fills the pool before its flood comes.
        if result.initial_level_m >= dam.namo_level_m:
            own += disagreements(dam, result, scenario is BASE)
        notices += [in_scenario(scenario, notice) for notice in own]
        bearing = [*own, *of_dam, *of_fits, *inputs.notices]
        scenarios.append(
            replace(
                result,
                settled=is_settled(dam, result),
                reservations=reservations(dam, assessment, result, bearing),
            )
        )
    return replace(assessment, scenarios=tuple(scenarios), notices=(*notices, *of_dam))
