"""How a plan stands against its limits and targets, and what the targets cost."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from evopt._journal import warn
from evopt.charging.stations import Outcome, Stations
from evopt.data.limits import WAIT, Limits, years_standing
from evopt.data.summary import TargetFigures, WithoutTargets
from evopt.data.targets import Standing, is_within
from evopt.data.travel import Days
from evopt.evaluation.replay import Evaluation, evaluate_stations
from evopt.methods.decision import Decision
from evopt.methods.instance import Instance
from evopt.methods.integrated.years import year_weights
from evopt.methods.limits import long_waits_min
from evopt.scenario import Scenario, budgets_of
from evopt.scenario.programme import shares_of

_STATIONS_WITHIN = 0.9  # on fresh days; fewer is worth a warning


def target_figures(
    instance: Instance, limits: Limits, decision: Decision, evaluation: Evaluation | None
) -> dict[str, TargetFigures] | None:
    """`limits` are for the decision's stations. It also warns of each that a proposal breaks."""
    scenario, stations = instance.scenario, decision.stations
    if scenario.years and decision.model == "given":
        _warn_of_years(scenario, float(stations.sites.new_capital(stations.chargers).sum()))
    standings = limits.standings(stations.sites, stations.chargers)
    fresh_min = evaluation.by_station["p95_wait_min"] if evaluation else None
    if math.isfinite(limits.p95_wait_min):
        waits_min = long_waits_min(
            replace(limits, wait_margin=0), stations, _simulated(instance, decision)
        )
        if decision.model == "given" and fresh_min is not None:
            waits_min = fresh_min
        standings.append(limits.wait_standing(waits_min))

    figures = standing_figures(scenario, limits, standings, "These stations")
    if figures and math.isfinite(limits.p95_wait_min) and fresh_min is not None:
        wait = figures["p95_wait_min"]
        wait["eval_stations_within"] = within = int(np.sum(fresh_min <= limits.p95_wait_min))
        if wait["met"] and within < _STATIONS_WITHIN * len(stations):
            warn(
                f"On fresh days only {within:,} of {len(stations):,} stations keep {WAIT}. "
                "More plan.days, or a shorter target, would make it surer."
            )
    return figures


def standing_figures(
    scenario: Scenario, limits: Limits, standings: Sequence[Standing], subject: str
) -> dict[str, TargetFigures] | None:
    """The summary's entry for each target. A miss is warned of, with `subject` for the stations."""
    figures: dict[str, TargetFigures] = {}
    details = {target.name: target.details for target in limits.targets}
    for each in standings:
        if not each.met:
            warn(f"{subject} {each.shortfall}.")
        table, name = each.key.split(".")
        if table == "targets":
            reached = None if math.isnan(each.reached) else each.reached
            own = {"asked": getattr(scenario.targets, name), "reached": reached, "met": each.met}
            figures[name] = cast(TargetFigures, own | details.get(name, {}))
    return figures or None


def fits_the_years(scenario: Scenario, spent: float, subject: str) -> bool:
    """Whether the budgets of all the years can pay for this, with a warning if they cannot."""
    standing = years_standing(spent, budgets_of(scenario))
    if not standing.met:
        warn(f"{subject} {standing.shortfall}.")
    return standing.met


def _warn_of_years(scenario: Scenario, spent: float) -> None:
    first = budgets_of(scenario)[0]
    if fits_the_years(scenario, spent, "These stations") and not is_within(spent, first):
        warn(
            f"These stations are taken as built in {scenario.years[0].year}, but cost "
            f"{spent:,.0f}, over that year's budget ({first:,.0f})."
        )


def _simulated(instance: Instance, decision: Decision) -> list[Outcome]:
    if decision.wait_source == "simulated":
        return decision.outcomes
    return [decision.stations.replay(day, "nearest") for day in instance.days.planning]


def without_targets(
    instance: Instance, decision: Decision, evaluations: Sequence[Evaluation | None], jobs: int
) -> WithoutTargets | None:
    """The plan that there would be, on the days that this one is judged on, in each year."""
    scenario = instance.scenario
    settings = scenario.evaluation
    is_asked = scenario.targets.p95_wait_min is not None or shares_of(scenario.targets)
    if decision.model == "given" or not is_asked:
        return None

    def daily_cost(stations: Stations, days: Days, known: Evaluation | None) -> float:
        if settings.days:
            evaluation = known or evaluate_stations(stations, days, settings, jobs)
            return evaluation.summary["daily_cost"]["total"]
        replays = (stations.replay(day, settings.choice, jobs) for day in days.planning)
        return float(np.mean([stations.totals(each)["daily_cost"]["total"] for each in replays]))

    weights = year_weights([year.year for year in scenario.years], scenario.costs.discount_rate)

    def mean_cost(by_year: Sequence[Stations], known: Sequence[Evaluation | None]) -> float:
        costs = list(map(daily_cost, by_year, instance.days.by_year, known))
        return float(np.average(costs, weights=weights))

    own = other = mean_cost([*decision.earlier, decision.stations], evaluations)
    free = decision.stations
    if decision.without_targets:
        free = decision.without_targets[-1]
        other = mean_cost(decision.without_targets, [None] * len(weights))
    return {
        "stations": len(free),
        "chargers": int(free.chargers.sum()),
        "capital": float(free.sites.new_capital(free.chargers).sum()),
        "cost_total": other,
        "cost_of_targets": own - other,
    }
