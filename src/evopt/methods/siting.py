"""Sites alone, on the first planning day: the paper's equation (32)."""

from dataclasses import replace

import numpy as np

from evopt._journal import stage
from evopt.data.arrays import Flags, Indices
from evopt.data.options import Options
from evopt.location.problem import Location, LocationProblem
from evopt.location.solve import solve_location
from evopt.methods.dominance import spread, undominated
from evopt.methods.instance import Instance
from evopt.scenario import Scenario
from evopt.traffic.trajectories import crossings

# Few EVs are ever sent further down their list, and the search extends those that are.
_FIRST_OPTIONS = 16


def locate_stations(instance: Instance, jobs: int) -> Location:
    scenario, sites, model = instance.scenario, instance.sites, instance.model
    solver, time_limit_s, anneal = location_effort(scenario)
    # This problem has no chargers, and so no caps: one site of each pool will do.
    usable = undominated(
        sites, model.pools.pool_of, np.zeros(len(sites)), np.ones(len(sites), bool)
    )
    usable |= sites.kept
    problem = location_problem(instance.only(usable, jobs), jobs, anneal)
    with stage("location", "Choosing sites"):
        found = solve_location(
            problem,
            solver=solver,
            gap=scenario.plan.gap,
            time_limit_s=time_limit_s,
            anneal=anneal,
            seed=scenario.seed,
            jobs=jobs,
        )
    site_of = np.append(np.flatnonzero(usable), -1).astype(np.int32)
    return replace(found, open=spread(found.open, usable) > 0, assignment=site_of[found.assignment])


def location_effort(scenario: Scenario) -> tuple[str, float | None, bool]:
    """The solver, its time limit and whether to anneal. An integrated plan needs only a start."""
    plan = scenario.plan
    if plan.model != "integrated":
        return plan.solver, plan.time_limit_s, True
    slow_to_prove = plan.solver == "auto" and plan.max_stations is not None
    return (
        "annealing" if slow_to_prove else plan.solver,
        plan.time_limit_s and plan.time_limit_s / 3,
        plan.solver == "annealing" or plan.max_stations is not None,
    )


def location_problem(instance: Instance, jobs: int, anneal: bool = True) -> LocationProblem:
    evs, sites, model = instance.days.planning[0].evs, instance.sites, instance.model
    inputs, times, max_new = instance.inputs, instance.times, instance.scenario.plan.max_stations

    def rows(clients: Indices, keep: int) -> Options:
        return model.options(evs.take(clients), keep=keep, jobs=jobs)

    with stage("options", "Listing where each EV can charge"):
        options = model.options(evs, keep=_FIRST_OPTIONS, jobs=jobs)
        weights = None
        if anneal:
            by_zone = crossings(evs, inputs.zones, times.skims, inputs.network, times.traffic, jobs)
            weights = by_zone[sites.zone]
    unserved_cost = np.full(len(evs), np.inf)
    if max_new is not None:
        max_new -= sites.count_new(sites.committed)
        # An EV with no option stays out of the objective, as it does without a limit.
        has_option: Flags = np.diff(options.start) > 0
        unserved_cost = np.where(has_option, float(instance.costs.unserved), 0.0)
    return LocationProblem(
        options=options,
        fixed_cost=instance.costs.of_capital(sites.station_capital),
        unserved_cost=unserved_cost,
        always_open=sites.committed > 0,
        max_new=max_new,
        crossings=weights,
        extend=rows,
    )
