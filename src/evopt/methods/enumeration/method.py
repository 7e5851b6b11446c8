"""Runs the enumeration on an instance."""

import numpy as np

from evopt._journal import stage
from evopt.charging.queues import deterministic_wait_h
from evopt.charging.stations import by_interval, interval_of, with_waits
from evopt.methods.decision import Decision, objective_figures
from evopt.methods.enumeration.search import check_size, enumerate_plans
from evopt.methods.instance import Instance
from evopt.scenario import intervals_of


def enumerated(instance: Instance, jobs: int) -> Decision:
    scenario, sites, day = instance.scenario, instance.sites, instance.days.planning[0]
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
            value_of_time=costs.value_of_time,
            unserved_cost=costs.unserved,
            station_cost=costs.of_capital(sites.station_capital),
            charger_cost=costs.of_new_charger(sites.charger_capital),
            existing_chargers=sites.existing_chargers,
            min_chargers=sites.min_chargers,
            max_chargers=sites.max_chargers,
            station_capital=sites.station_capital,
            charger_capital=sites.charger_capital,
            budget=scenario.plan.budget,
            max_new=scenario.plan.max_stations,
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
    upkeep = float(costs.of_upkeep(sites.existing_chargers.sum()))
    return Decision(
        "enumeration",
        stations,
        [with_waits(stations.serve(day, visits), wait_h)],
        wait_source="deterministic",
        formulas=np.full(len(stations), "deterministic"),
        objective={
            **objective_figures(
                1, "deterministic", found.objective + upkeep, found.lower_bound + upkeep
            ),
            "combinations": found.combinations,
            "combinations_priced": found.combinations_priced,
            "assignment": "exact" if found.exact else "heuristic",
        },
    )
