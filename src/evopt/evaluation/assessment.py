"""Judges a decision: on fresh days, against building nothing, and for signs of trouble."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from evopt._journal import stage
from evopt.charging.option_lists import OptionLists
from evopt.charging.stations import by_station, session_sums
from evopt.data.arrays import Floats, Labels
from evopt.data.limits import Limits
from evopt.data.sessions import SessionSums
from evopt.data.summary import CalibrationFigures, TargetFigures, WithoutTargets
from evopt.evaluation.access import Access, access_of, stops_by_home
from evopt.evaluation.cautions import warn_of_day, warn_of_unserved
from evopt.evaluation.ledger import ledger_of, metered
from evopt.evaluation.replay import Evaluation, evaluate_stations
from evopt.evaluation.sessions import compare_with_log, warn_of_imbalance
from evopt.evaluation.sizing_curves import sizing_curves
from evopt.evaluation.targets import target_figures, without_targets
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance
from evopt.methods.limits import limits_of


@dataclass(frozen=True)
class Assessment:
    """All that is found out about a decision, before it is laid out as tables."""

    evaluation: Evaluation | None
    build_nothing: Evaluation | None  # of the existing stations alone
    sessions: SessionSums  # of the evaluation, or else of the day shown
    calibration: CalibrationFigures | None
    only_option_evs: Floats  # by station
    only_option_stations: Labels
    sizing_curves: pd.DataFrame
    limits: Limits
    targets: dict[str, TargetFigures] | None
    without_targets: WithoutTargets | None
    access: Access
    ledger: pd.DataFrame | None
    by_year: list[Evaluation | None]  # the last is `evaluation`


def assess(instance: Instance, decision: Decision, lists: OptionLists, jobs: int) -> Assessment:
    scenario, stations = instance.scenario, decision.stations
    settings, days, tariff = scenario.evaluation, instance.days, scenario.tariff
    observers = [partial(stops_by_home, zones=len(instance.inputs.zones))]
    observers += [partial(metered, stations)] if tariff else []
    evaluation = build_nothing = None
    with stage("evaluation", "Replaying the plan"):
        if settings.days:
            evaluation = evaluate_stations(stations, days, settings, jobs, observers, lists)
            observed = evaluation.observed
        else:
            observed = [observe(decision.outcomes[0])[None] for observe in observers]
        if settings.days and instance.sites.exists.any():
            today = instance.stations(instance.sites.existing_chargers, jobs)
            build_nothing = evaluate_stations(today, days, settings, jobs, lists=lists)
        warn_of_day(stations, decision.outcomes[0].visits)
        warn_of_unserved(
            evaluation.summary if evaluation else decision.stations.totals(decision.outcomes[0])
        )
        sessions = evaluation.sessions if evaluation else session_sums(decision.outcomes[0])
        warn_of_imbalance(instance, sessions)
        calibration = compare_with_log(instance, sessions)
        only_options = _only_options(instance, decision, jobs)
        by_year = [*_earlier_years(instance, decision, jobs), evaluation]
        limits = limits_of(replace(instance, sites=stations.sites))
        return Assessment(
            evaluation,
            build_nothing,
            sessions,
            calibration,
            *only_options,
            sizing_curves(decision, jobs),
            limits,
            target_figures(instance, limits, decision, evaluation),
            without_targets(instance, decision, by_year, jobs),
            access_of(instance, stations, observed[0].mean(axis=0)),
            ledger_of(stations, observed[1], tariff) if tariff else None,
            by_year,
        )


def _earlier_years(instance: Instance, decision: Decision, jobs: int) -> list[Evaluation | None]:
    settings, years = instance.scenario.evaluation, instance.scenario.years
    evaluations = [
        evaluate_stations(stations, days, settings, jobs) if settings.days else None
        for stations, days in zip(decision.earlier, instance.days.earlier, strict=True)
    ]
    for year, evaluation in zip(years, evaluations, strict=False):
        if evaluation:
            warn_of_unserved(evaluation.summary, f" in {year.year}")
    return evaluations


def _only_options(instance: Instance, decision: Decision, jobs: int) -> tuple[Floats, Labels]:
    """Each station's EVs that have no other site, and the stations that rest on such EVs."""
    stations, outcome = decision.stations, decision.outcomes[0]
    evs, visits, sites = outcome.day.evs, outcome.visits, decision.stations.sites
    one_power = np.zeros(len(instance.sites), bool)
    one_power[np.unique(instance.sites.parcel, return_index=True)[1]] = True
    alone = np.isinf(instance.model.only(one_power, jobs).options(evs, keep=1, jobs=jobs).rest_cost)
    next_cost = stations.model.options(evs, keep=1, jobs=jobs).rest_cost
    paid = stations.costs.of_time(visits.charge_h + visits.detour_h)
    saving = np.clip(next_cost - paid, 0, stations.costs.unserved)
    captive = by_station(visits, len(stations), alone.astype(float))
    saved_by_others = by_station(visits, len(stations), np.where(alone, 0, saving))
    rests = (
        (captive > 0)
        & ~sites.kept
        & (saved_by_others < stations.costs.of_capital(sites.station_capital))
    )
    return captive, sites.ids[rests]
