"""The paper's method: sites first, then each station's chargers by a queue formula."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from evopt._errors import InputError
from evopt._journal import stage, warn
from evopt._words import listing, proven
from evopt.charging.options import Pools
from evopt.charging.stations import Stations, by_interval, with_waits
from evopt.data.arrays import Indices
from evopt.data.limits import WAIT
from evopt.data.sites import Sites
from evopt.location.problem import Location
from evopt.methods.decision import Decision
from evopt.methods.decomposed.sizing import Sizing, size_stations
from evopt.methods.instance import Instance
from evopt.methods.limits import limits_of, long_waits_min
from evopt.scenario.methods import PlanSettings


def decomposed(instance: Instance, location: Location, jobs: int) -> Decision:
    scenario, day = instance.scenario, instance.days.planning[0]
    with stage("sizing", "Sizing the stations"):
        used = np.isin(np.arange(len(instance.sites)), location.assignment)
        least = np.maximum(used * instance.sites.min_chargers, instance.sites.committed)
        stations = instance.stations(least, jobs)
        stations = replace(stations, sites=replace(stations.sites, min_chargers=stations.chargers))
        sites, pools = stations.sites, stations.model.pools
        visits = pools.model.visits(day.evs, pools.model.cheapest(day.evs, jobs))
        shape = (pools.model.sites, stations.intervals)
        cheapest_charger = np.full(shape[0], np.inf)
        np.minimum.at(cheapest_charger, pools.pool_of, sites.charger_capital)
        size = partial(
            size_stations,
            by_interval(visits, shape),
            by_interval(visits, shape, visits.charge_h),
            interval_h=24 / stations.intervals,
            charger_cost=instance.costs.of_new_charger(cheapest_charger),
            costs=instance.costs,
            max_chargers=pools.total(sites.max_chargers),
            mode=scenario.plan.sizing,
            jobs=jobs,
        )
        sizing = free = size(min_chargers=pools.total(sites.min_chargers))
        fewest = _fewest_for_target(instance, stations, free.chargers, jobs)
        if np.any(fewest > free.chargers):
            sizing = size(min_chargers=fewest)
        without_targets, stations = (
            replace(stations, chargers=pools.split(each.chargers, sites)) for each in (free, sizing)
        )
        outcome = stations.replay(day, "nearest", jobs)
    _caution(scenario.plan, location, sizing, sites, pools)
    return Decision(
        "decomposed",
        stations,
        [with_waits(outcome, sizing.wait_h[pools.pool_of])],
        wait_source=scenario.plan.sizing,
        formulas=np.where(sizing.by_mmk, "mmk", "deterministic")[pools.pool_of],
        location=location,
        history=location.history,
        without_targets=() if sizing is free else [without_targets],
    )


def _fewest_for_target(
    instance: Instance, stations: Stations, chargers: Indices, jobs: int
) -> Indices:
    """By pool, no fewer than `chargers`: enough that the simulated waits meet the target."""
    sites, pools, limits = stations.sites, stations.model.pools, limits_of(instance)
    while math.isfinite(limits.p95_wait_min):
        tried = replace(stations, chargers=pools.split(chargers, sites))
        outcomes = [tried.replay(day, "nearest", jobs) for day in instance.days.planning]
        wait_min = np.zeros(len(chargers))
        wait_min[pools.pool_of] = long_waits_min(limits, tried, outcomes)
        late = wait_min > limits.p95_wait_min
        if not late.any():
            break
        if not (growing := late & (chargers < pools.total(sites.max_chargers))).any():
            caps = "charger.max_per_station, max_chargers or max_kw"
            caps += ", or the number that is kept" if sites.kept[late[pools.pool_of]].any() else ""
            raise InputError(
                f"{WAIT} = {limits.p95_wait_min:g} cannot be met. The best that these sites can "
                f"reach is {math.ceil(10 * wait_min.max()) / 10:g} minutes, held back by the cap "
                f"on chargers ({caps}) at "
                f'{listing(sites.ids[late[pools.pool_of]])}. Set plan.model = "integrated", which '
                "can open other stations, or ease the target or the cap."
            )
        chargers = (chargers + growing).astype(np.int32)
    return chargers


def _caution(
    plan: PlanSettings, location: Location, sizing: Sizing, sites: Sites, pools: Pools
) -> None:
    if location.gap > plan.gap + 1e-9:
        remedy = "allow more time with plan.time_limit_s"
        if plan.solver == "annealing":
            remedy = 'set plan.solver = "auto"'
        warn(
            f"The sites are proven only to within {proven(location.gap, 3)} of the best, and "
            f"plan.gap asks for {plan.gap:.3%}. For a closer proof, {remedy}."
        )
    if len(small := sites.ids[sizing.capped[pools.pool_of] & sites.kept]):
        warn(
            f"{len(small):,} kept station(s) have fewer chargers than their EVs need: "
            f"{listing(small)}."
        )
    if len(capped := sites.ids[sizing.capped[pools.pool_of] & ~sites.kept]):
        warn(
            f"{len(capped):,} station(s) are held at their cap on chargers, below what their EVs "
            f"need: {listing(capped)}. The decomposed model cannot relieve them by opening others; "
            'plan.model = "integrated" can.'
        )
    if len(unstable := sites.ids[sizing.unstable[pools.pool_of]]):
        warn(
            f"At {len(unstable):,} station(s) the cap is too low for a stable M/M/k queue, so they "
            f"were sized by the deterministic one: {listing(unstable)}."
        )
