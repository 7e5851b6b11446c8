"""Runs the integrated search on an instance."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evopt._journal import stage, warn
from evopt._memory import memory_bytes
from evopt.charging.stations import REASONS, Outcome
from evopt.data.integrated import IntegratedProblem
from evopt.data.limits import Limits
from evopt.data.travel import Days, Evs
from evopt.location.problem import Location
from evopt.methods.decision import Decision, objective_figures
from evopt.methods.instance import Instance
from evopt.methods.integrated.powers import PowerSearch
from evopt.methods.integrated.targets import Replayed, TargetSearch
from evopt.methods.integrated.years import BuildOut, Programme, year_weights
from evopt.methods.limits import check_reachable, limits_by_year, limits_of
from evopt.scenario import budgets_of

_BYTES_PER_OPTION = 100  # in the search, with room for all else


def integrated(instance: Instance, locate: Callable[[], Location], jobs: int) -> Decision:
    scenario, limits = instance.scenario, limits_of(instance)
    deadline = time.monotonic() + (scenario.plan.time_limit_s or math.inf)
    check_reachable(limits, instance.sites)
    powers = PowerSearch(instance, locate, jobs)
    programme = _programme(instance, deadline, jobs)

    def solve(limits: Limits) -> BuildOut:
        by_year = zip(programme.problems, limits_by_year(limits, instance.days), strict=True)
        problems = [replace(problem, limits=own) for problem, own in by_year]
        return powers.best(replace(programme, problems=problems))

    days = len(instance.days.planning)
    with stage("search", f"Choosing sites and chargers together, for {days} day(s)"):
        free = solve(limits.without_targets())
        plans = TargetSearch(instance, limits, solve, jobs).meet(free)
        free = min(free, plans, key=programme.cost)  # should the second search have done better
        found, final = plans[-1], Replayed.of(instance, plans, -1, jobs)
    if found.timed_out:
        warn("plan.time_limit_s ended the search early; the plan is the best found by then.")
    else:
        _warn_of_stranded(final.outcomes[0], scenario.costs.unserved)
    steps = len(found.history)
    return Decision(
        "integrated",
        final.stations,
        final.outcomes,
        location=powers.location,
        objective=objective_figures(days, "simulated", found.cost, found.lower_bound),
        history=np.c_[np.arange(steps), found.history, np.full(steps, found.lower_bound)],
        earlier=[instance.stations(plan.chargers, jobs) for plan in plans[:-1]],
        without_targets=[instance.stations(p.chargers, jobs) for p in free if free is not plans],
    )


def _programme(instance: Instance, deadline: float, jobs: int) -> Programme:
    scenario, years = instance.scenario, instance.scenario.years
    return Programme(
        instance.model,
        [integrated_problem(instance, days) for days in instance.days.by_year],
        budgets_of(scenario),
        year_weights([year.year for year in years], scenario.costs.discount_rate),
        scenario.evaluation.choice,
        deadline,
        jobs,
    )


def integrated_problem(instance: Instance, days: Days) -> IntegratedProblem:
    return IntegratedProblem(
        evs=Evs.join([day.evs for day in days.planning]),
        day_start=np.cumsum([0, *(len(day.evs) for day in days.planning)]),
        sites=instance.sites,
        costs=instance.costs,
        most_options=memory_bytes() // _BYTES_PER_OPTION,
    )


def _warn_of_stranded(outcome: Outcome, unserved_cost: float) -> None:
    stranded = np.sum(outcome.reason == REASONS.index("no open station"))
    if stranded > len(outcome.day.evs) / 10:
        warn(
            f"{stranded:,} EVs that a candidate site could serve have no station. Within the "
            "limits, no more stations were found whose cost and queues come to less than leaving "
            f"those EVs unserved, at {unserved_cost:g} each (costs.unserved)."
        )
