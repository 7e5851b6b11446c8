"""Runs the enumeration on an instance."""

import math

import numpy as np

from evopt._journal import stage
from evopt.charging.queues import deterministic_wait_h
from evopt.charging.stations import by_interval, interval_of, with_waits
from evopt.methods.decision import Decision, objective_figures
from evopt.methods.enumeration.search import check_size, enumerate_plans
from evopt.methods.instance import Instance
from evopt.methods.limits import limits_of
from evopt.scenario import intervals_of


def enumerated(instance: Instance, jobs: int) -> Decision:
    scenario, day, committed = (
        instance.scenario,
        instance.days.planning[0],
        instance.sites.committed,
    )
    # To the search, kept stations are like existing ones, and their cost is added afterwards.
    sites = instance.sites.once_built(committed)
    limits = limits_of(instance).after(instance.sites, committed)
    intervals, costs = intervals_of(scenario), instance.costs
    check_size(sites.min_chargers, sites.max_chargers, sites.existing_chargers, len(day.evs))
    with stage("search", "Trying every combination of chargers"):
        options = instance.model.options(day.evs, jobs=jobs)
        owners = day.evs.take(np.repeat(np.arange(len(day.evs)), np.diff(options.start)))
        stops = instance.model.visits(owners, options.site, jobs)
        found = enumerate_plans(
            options,
            interval_of(stops.arrive_h, intervals),
            stops.charge_h,
            intervals=intervals,
            interval_h=24 / intervals,
            costs=costs,
            station_cost=costs.of_capital(sites.station_capital),
            charger_cost=costs.of_new_charger(sites.charger_capital),
            existing_chargers=sites.existing_chargers,
            min_chargers=sites.min_chargers,
            max_chargers=sites.max_chargers,
            station_capital=sites.station_capital,
            charger_capital=sites.charger_capital,
            budget=None if math.isinf(limits.budget) else limits.budget,
            max_new=None if math.isinf(limits.max_new) else int(limits.max_new),
            time_limit_s=scenario.plan.time_limit_s,
            jobs=jobs,
        )
        stations = instance.stations(found.chargers, jobs)
        station_of_site = np.append(np.cumsum(found.chargers > 0) - 1, -1).astype(np.int32)
        visits = stations.model.visits(day.evs, station_of_site[found.assignment])
        shape = (len(stations), intervals)
        wait_h = deterministic_wait_h(
            by_interval(visits, shape),
            by_interval(visits, shape, visits.charge_h),
            stations.chargers[:, None],
            24 / intervals,
        )
    fixed = costs.of_capital(float(instance.sites.new_capital(committed).sum()))
    fixed += float(costs.of_upkeep(committed.sum()))
    return Decision(
        "enumeration",
        stations,
        [with_waits(stations.serve(day, visits), wait_h)],
        wait_source="deterministic",
        formulas=np.full(len(stations), "deterministic"),
        objective={
            **objective_figures(
                1, "deterministic", found.objective + fixed, found.lower_bound + fixed
            ),
            "combinations": found.combinations,
            "combinations_priced": found.combinations_priced,
            "assignment": "exact" if found.exact else "heuristic",
        },
    )
