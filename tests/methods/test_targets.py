"""Targets and a choice of powers in the search, against every plan of a small case."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from evopt.data.targets import CapitalShare, Cover
from evopt.methods.integrated.search import solve_integrated
from tests.charging.charging_by_hand import Case, wrapped_queue_by_hand
from tests.methods.test_integrated import (
    allowed,
    every_plan,
    informed_price,
    make,
    pricer,
    search_alone,
)

TARGETS = ["wait", "coverage", "priority", "powers", "two covers", "all"]
WORDS = {"name": "some_share", "label": "", "achievement": ""}
LIMITS = ["none", "budget", "stations", "existing", "all"]


def random_cover(rng, sites):
    count = len(sites)
    covers = (rng.random((count, 2 * count)) < 1.6 / count + 0.05)[sites.zone]
    weights = rng.dirichlet(np.ones(2 * count))
    share = weights[covers.any(axis=0)].sum() * rng.choice([0.6, 0.85, 1])
    return Cover(share=share, weights=weights, covers=covers, **WORDS)


def with_targets(seed, targets, limits, **size):
    case, problem = make(seed, limits, **size)
    rng, sites = np.random.default_rng([seed, 1]), problem.sites
    on = {name: targets in (name, "all") for name in TARGETS}
    count, asked = len(sites), {}
    if on["powers"]:  # the last two rows are one site
        zone, ids = case.site_zone.copy(), np.minimum(np.arange(count), count - 2)
        zone[-1] = zone[-2]
        case = Case(case.skims, zone, np.r_[case.power_kw[:-2], 50, 150], case.fleet)
        sites = replace(sites, ids=ids, zone=zone, power_kw=case.power_kw)
    if on["wait"]:
        asked["p95_wait_min"] = float(rng.choice([0, 10, 25, 45]))
    if on["coverage"]:
        asked["covers"] = (random_cover(rng, sites),)
    if targets == "two covers":
        asked["covers"] = (random_cover(rng, sites), random_cover(rng, sites))
    if on["priority"]:
        share, counts = float(rng.choice([0.4, 0.65, 0.9])), sites.zone % 3 == seed % 2
        asked["capital_share"] = CapitalShare(share=share, counts=counts, where="", **WORDS)
    costs = replace(problem.costs, daily_upkeep=float(rng.choice([0, 3])))
    return case, replace(problem, sites=sites, costs=costs, limits=replace(problem.limits, **asked))


def judge(case, problem):
    """Whether any chargers by site meet every target, worked out one EV at a time."""
    sites, limits = problem.sites, problem.limits
    pool = list(zip(case.site_zone, -case.power_kw, strict=True))
    options = [
        sorted(case.stops(problem.evs, ev), key=lambda stop: (stop["cost"], pool[stop["site"]]))
        for ev in range(len(problem.evs))
    ]
    waits_h = cache(wrapped_queue_by_hand)

    def longest_wait_min(chargers):
        queues, waits = defaultdict(list), defaultdict(list)
        for ev, stops in enumerate(options):
            if stop := next((stop for stop in stops if chargers[stop["site"]]), None):
                day = np.searchsorted(problem.day_start, ev, "right")
                queues[pool[stop["site"]], day].append((stop["arrive_h"] % 24, stop["charge_h"]))
        for (place, _), queue in queues.items():
            count = sum(z for z, its in zip(chargers, pool, strict=True) if its == place)
            waits[place] += waits_h(tuple(sorted(queue)), count)
        return 60 * max((np.percentile(each, 95) for each in waits.values()), default=0)

    def covered(cover, built):
        items = enumerate(cover.weights)
        return sum(weight for item, weight in items if any(cover.covers[s, item] for s in built))

    def meets(chargers):
        built = [site for site, count in enumerate(chargers) if count]
        spent = {
            site: sites.station_capital[site]
            + sites.charger_capital[site] * (chargers[site] - sites.existing_chargers[site])
            for site in built
        }
        target = limits.capital_share
        inside = target and sum(capital for site, capital in spent.items() if target.counts[site])
        return (
            allowed(problem, chargers)
            and len({sites.ids[site] for site in built}) == len(built)
            and (not target or inside >= target.share * sum(spent.values()) - 1e-6)
            and all(covered(cover, built) >= cover.share - 1e-9 for cover in limits.covers)
            and (
                math.isinf(limits.p95_wait_min)
                or longest_wait_min(chargers) <= limits.p95_wait_min + 1e-9
            )
        )

    return meets


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("targets", TARGETS)
def test_small_cases_equal_brute_force(targets, limits):
    binding = 0
    for seed in range(6):
        case, problem = with_targets(seed, targets, limits)
        price, meets = pricer(case, problem), judge(case, problem)
        plans = sorted(every_plan(problem), key=price)
        best = next((plan for plan in plans if meets(plan)), None)
        found = solve_integrated(case.model, problem, problem.sites.exists)
        binding += best != plans[0]
        if best is None:
            assert found.cost > problem.infeasibility_penalty
            assert allowed(problem, found.chargers)
        else:
            assert meets(found.chargers)
            assert found.cost == pytest.approx(price(found.chargers)) == pytest.approx(price(best))
            assert found.lower_bound <= found.cost
    assert binding or targets == "powers" or limits == "existing"


@pytest.mark.parametrize("targets", TARGETS)
def test_the_search_alone_comes_near_every_set(targets):
    excess = []
    for seed in range(8):
        limits = LIMITS[seed % 4]
        case, problem = with_targets(seed, targets, limits, sites=9, evs=60, most=12)
        alone, every = (search_alone(case, problem, problem.sites.exists, n)[1] for n in (0, 9))
        excess += [alone / every - 1] * (every < problem.infeasibility_penalty)
    assert len(excess) >= 4
    assert -1e-9 < min(excess) <= max(excess) < 0.005


@pytest.mark.parametrize("limits", ["none", "budget", "existing"])
@pytest.mark.parametrize("targets", TARGETS)
def test_larger_plans_break_nothing_cost_what_they_say_and_repeat(targets, limits):
    case, problem = with_targets(1, targets, limits, sites=20, evs=150, days=2, most=30)
    found, again = (
        solve_integrated(case.model, problem, problem.sites.exists, jobs=n) for n in (1, 3)
    )
    assert judge(case, problem)(found.chargers)
    assert found.lower_bound < found.cost == pytest.approx(pricer(case, problem)(found.chargers))
    assert (found.chargers.tolist(), found.cost) == (again.chargers.tolist(), again.cost)


@pytest.mark.parametrize("targets", ["coverage", "priority", "powers", "two covers"])
def test_a_plan_for_informed_drivers_keeps_them_too(targets):
    for seed in range(4):
        case, problem = with_targets(seed, targets, "none")
        found = solve_integrated(case.model, problem, problem.sites.exists, choice="informed")
        assert judge(case, problem)(found.chargers)
        assert found.cost == pytest.approx(informed_price(case, problem, found.chargers))
