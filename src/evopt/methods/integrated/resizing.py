"""Sizes stations for the days that the sample stands for, and not for its chance bursts."""

import math
from dataclasses import replace

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.charging.replay import resampled_waits_h, total_waits_h
from evopt.data.arrays import Floats, Indices
from evopt.data.integrated import IntegratedProblem

_RESAMPLED_DAYS = 80
_CHANGES = np.array([-2, -1, 0, 1, 2])


def resize_on_resampled_days(
    model: ChargingModel,
    problem: IntegratedProblem,
    chargers: Indices,
    nearest: Indices | None,
    jobs: int,
) -> tuple[Indices, float]:
    """Return the chargers, and what they add to the cost of the planning days themselves.

    The sampled days come from one distribution, so assigning their EVs to days at random gives days
    that are just as likely, with other bursts. The mean wait over many such resamples has the same
    expectation and far less noise.
    """
    built = chargers > 0
    sites, days = problem.sites.take(built), problem.days
    pools = model.only(built, jobs).pools
    count = pools.model.sites
    if nearest is None:
        nearest = pools.model.cheapest(problem.evs, jobs)
    visits = pools.model.visits(problem.evs, nearest, jobs)
    # With fewer chargers, a station might miss its target for waits.
    fewest = chargers[built] if math.isfinite(problem.limits.p95_wait_min) else sites.min_chargers
    limits = (pools.total(limit)[:, None] for limit in (fewest, sites.max_chargers))
    counts = np.clip(pools.total(chargers[built])[:, None] + _CHANGES, *limits).astype(np.int32)
    by_site = np.array([pools.split(column, sites) for column in counts.T])
    spent = [
        np.bincount(pools.pool_of, problem.costs.of_stations(sites, z), count) for z in by_site
    ]
    chargers_cost: Floats = np.array(spent, dtype=np.float64).T

    day = np.repeat(np.arange(days, dtype=np.int32), np.diff(problem.day_start))
    # Each pool on each day is numbered as a site of its own, so that one call simulates them all.
    by_day = replace(visits, site=np.where(visits.site < 0, -1, day * count + visits.site))
    drawn_h = total_waits_h(by_day, np.tile(counts, (days, 1)), jobs)
    drawn_h = drawn_h.reshape(days, *counts.shape).sum(axis=0)
    resamples = _RESAMPLED_DAYS // days
    mean_h = (drawn_h + resampled_waits_h(visits, counts, days, resamples, jobs)) / (resamples + 1)
    as_drawn, resampled = (
        chargers_cost + problem.costs.of_time(waits_h) / days for waits_h in (drawn_h, mean_h)
    )
    best = resampled.argmin(axis=1)

    steady = chargers.copy()
    steady[built] = by_site[best[pools.pool_of], np.arange(len(sites))]
    if not problem.limits.allow(problem.sites, steady):
        return chargers, 0.0
    return steady, float(np.sum(as_drawn[np.arange(count), best] - as_drawn[:, len(_CHANGES) // 2]))
