"""A scenario's limits and targets for one instance."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evopt._errors import InputError
from evopt.charging.stations import Outcome, Stations, grouped
from evopt.data.arrays import Floats
from evopt.data.inputs import Inputs
from evopt.data.limits import BUDGET, Limits
from evopt.data.sites import Sites
from evopt.data.traffic import TravelTimes
from evopt.data.travel import Days
from evopt.methods import constraints
from evopt.methods.instance import Instance
from evopt.scenario import Scenario

# Long waits come in bursts, so their count varies by several times its root between samples.
_WAIT_MARGIN = 4.0
_DAYS_JUDGED = 20  # a target should be seen to hold on about a month's weekdays


def limits_of(instance: Instance) -> Limits:
    limits = limits_at(instance.scenario, instance.inputs, instance.times, instance.sites)
    return replace(limits, wait_margin=_wait_margin(instance.days))


def limits_at(scenario: Scenario, inputs: Inputs, times: TravelTimes, sites: Sites) -> Limits:
    """Without the margin on waits, which depends on the days that are drawn."""
    plan, targets = scenario.plan, scenario.targets
    covers = (define(targets, inputs, times, sites) for define in constraints.COVERS)
    return replace(
        Limits.of_plan(plan.budget, plan.max_stations),
        p95_wait_min=math.inf if targets.p95_wait_min is None else targets.p95_wait_min,
        covers=tuple(cover for cover in covers if cover),
        capital_share=constraints.capital_in_priority_zones(targets, inputs, sites),
    )


def check_reachable(limits: Limits, sites: Sites, *, has_exclusions: bool = False) -> None:
    """Refuse at once a target that no choice of these sites could meet."""
    best = (cover.standing(sites.max_chargers) for cover in limits.covers)
    every = "all the candidate sites" + " that are not excluded" * has_exclusions
    problems = [
        f"{each.key} cannot be met. Stations at {every} would {each.shortfall}. "
        "Add sites, or ease the target."
        for each in best
        if not each.met
    ]
    if share := limits.capital_share:
        growing = np.maximum(sites.min_chargers, sites.existing_chargers + 1)
        least = sites.new_capital(growing)[share.counts & (growing <= sites.max_chargers)]
        if not len(least) or least.min() > limits.budget:
            why = f"no site {share.where} has room for a new charger"
            if len(least):
                why = f"{BUDGET} = {limits.budget:,.0f} buys nothing {share.where}"
            problems.append(
                f"{share.key} = {share.share:g} cannot be met. The best that can be reached is 0%, "
                f"because {why}. Mend that, or remove the target."
            )
    if problems:
        raise InputError(*problems)


def limits_by_year(limits: Limits, days: Days) -> list[Limits]:
    """Covers are due in the last year, and all else in every year."""
    earlier = (replace(limits, covers=(), wait_margin=_wait_margin(each)) for each in days.earlier)
    return [*earlier, limits]


def _wait_margin(days: Days) -> float:
    """For the chance in both the planning days and those that the plan is judged on."""
    return _WAIT_MARGIN * math.sqrt(1 + len(days.planning) / _DAYS_JUDGED) * days.are_sampled


def long_waits_min(limits: Limits, stations: Stations, outcomes: Sequence[Outcome]) -> Floats:
    """By station, over all those days. Stations that share a queue share their figure."""
    pools = stations.model.pools
    pool_of = np.append(pools.pool_of, np.int32(-1))
    pool = np.concatenate([pool_of[outcome.visits.site] for outcome in outcomes])
    wait_h = np.concatenate([outcome.wait_h for outcome in outcomes])
    by_pool = grouped(wait_h, pool, pools.model.sites)
    return np.array([limits.long_wait_min(each) for each in by_pool], float)[pools.pool_of]
