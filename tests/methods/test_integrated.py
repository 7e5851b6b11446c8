import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from evopt._core.integrated import search_nearest
from evopt.charging import replay
from evopt.data.costs import CostEvaluator
from evopt.data.integrated import IntegratedProblem
from evopt.data.limits import Limits
from evopt.data.sites import Sites
from evopt.methods.integrated.bound import lower_bound
from evopt.methods.integrated.search import solve_integrated
from tests.charging.charging_by_hand import (
    VALUE_OF_TIME,
    Case,
    random_evs,
    random_skims,
    vehicle,
    wrapped_queue_by_hand,
)

LIMITS = ["none", "minimum", "existing", "budget", "stations", "twins", "all"]


def make(seed, limits, *, sites=4, evs=24, days=2, most=4):
    rng = np.random.default_rng(seed)
    on = {name: limits in (name, "all") for name in LIMITS}
    power_kw = rng.choice([50.0, 150.0], sites)
    zone = np.arange(sites)
    if on["twins"]:
        zone, power_kw = zone // 2, power_kw[zone // 3]
    case = Case(random_skims(rng, sites, 2, 24, longest_mi=30), zone, power_kw, [vehicle()])
    existing = np.zeros(sites, np.int32)
    existing[0] = on["existing"]
    table = Sites(
        ids=np.arange(sites),
        names=np.full(sites, "", object),
        zone=case.site_zone,
        xy=np.zeros((sites, 2)),
        power_kw=power_kw,
        station_capital=rng.integers(20, 90, sites) * 1000.0 * (existing == 0),
        charger_capital=np.where(power_kw == 50, 11_000.0, 26_000.0) + rng.choice([0, 4000], sites),
        existing_chargers=existing,
        min_chargers=np.where(existing > 0, existing, 1 + on["minimum"]).astype(np.int32),
        max_chargers=rng.integers(2, most + 1, sites, np.int32),
        typed=np.zeros(sites, bool),
        kept=np.zeros(sites, bool),
    )
    problem = IntegratedProblem(
        evs=random_evs(rng, evs * days, sites, hours=(16, 19), soc=(0.1, 0.4)),
        day_start=np.arange(days + 1) * evs,
        sites=table,
        costs=CostEvaluator(1 / 3650, 0.0, VALUE_OF_TIME, float(rng.choice([15, 150]))),
        limits=Limits(
            budget=float(rng.integers(15, 55) * 1000 * sites) if on["budget"] else math.inf,
            max_new=int(rng.integers(1, sites // 2 + 1)) if on["stations"] else sites,
        ),
    )
    return case, problem


def pricer(case, problem):
    """The whole objective of any chargers by site, worked out one EV at a time."""
    pool = list(zip(case.site_zone, -case.power_kw, strict=True))
    options = [
        sorted(case.stops(problem.evs, ev), key=lambda stop: (stop["cost"], pool[stop["site"]]))
        for ev in range(len(problem.evs))
    ]

    @cache
    def waiting_h(stays, chargers):
        return sum(wrapped_queue_by_hand(stays, chargers))

    def price(chargers):
        total = 0.0
        for first, end in zip(problem.day_start, problem.day_start[1:], strict=False):
            queues = defaultdict(list)
            for stops in options[first:end]:
                stop = next((stop for stop in stops if chargers[stop["site"]]), None)
                total += stop["cost"] if stop else problem.costs.unserved
                if stop:
                    queues[pool[stop["site"]]].append((stop["arrive_h"] % 24, stop["charge_h"]))
            for place, queue in queues.items():
                count = sum(z for z, its in zip(chargers, pool, strict=True) if its == place)
                total += VALUE_OF_TIME * waiting_h(tuple(sorted(queue)), count)
        return total / problem.days + daily_cost(problem, chargers)

    return price


def daily_cost(problem, chargers):
    costs = problem.costs
    return costs.daily_share * capital(problem, chargers) + costs.daily_upkeep * sum(chargers)


def capital(problem, chargers):
    sites = problem.sites
    return sum(
        sites.station_capital[i] + sites.charger_capital[i] * (z - sites.existing_chargers[i])
        for i, z in enumerate(chargers)
        if z
    )


def allowed(problem, chargers):
    sites = problem.sites
    each = zip(chargers, sites.min_chargers, sites.max_chargers, sites.exists, strict=True)
    return (
        all(low <= z <= high or (z == 0 and not exists) for z, low, high, exists in each)
        and capital(problem, chargers) <= problem.limits.budget
        and sum((np.array(chargers) > 0) & ~sites.exists) <= problem.limits.max_new
    )


def every_plan(problem):
    plans = product(*(range(most + 1) for most in problem.sites.max_chargers))
    return [plan for plan in plans if allowed(problem, plan)]


def search_alone(case, problem, start, exhaustive_sites):
    pools = case.model.pools
    limits = problem.pooled_limits(pools.pool_of)
    return search_nearest(pools, problem, limits, start, exhaustive_sites, math.inf, 1)


def informed_price(case, problem, chargers):
    chargers = np.array(chargers, np.int32)
    built = chargers > 0
    model = Case(case.skims, case.site_zone[built], case.power_kw[built], case.fleet).model
    total = 0.0
    for first, end in zip(problem.day_start, problem.day_start[1:], strict=False):
        evs = problem.evs.take(np.arange(first, end))
        visits = replay.choose(model, evs, chargers[built], "informed", 1)
        hours = visits.charge_h + visits.detour_h + replay.waits_h(visits, chargers[built])
        total += VALUE_OF_TIME * np.nansum(hours) + problem.costs.unserved * np.sum(visits.site < 0)
    return total / problem.days + daily_cost(problem, chargers)


@pytest.mark.parametrize("choice", ["nearest", "informed"])
def test_the_daily_cost_is_the_same_in_python_and_in_the_kernel(choice):
    case, problem = make(3, "all", days=1)
    problem = replace(problem, costs=replace(problem.costs, daily_upkeep=3.0))
    found = solve_integrated(case.model, problem, problem.sites.exists, choice=choice)
    built = found.chargers > 0
    visits = replay.choose(case.model.only(built), problem.evs, found.chargers[built], choice, 1)
    hours = visits.charge_h + visits.detour_h + replay.waits_h(visits, found.chargers[built])
    unserved = np.sum(visits.site < 0)
    assert unserved > 0 < problem.sites.new_capital(found.chargers).sum()
    total = problem.costs.total(problem.sites, found.chargers, np.nansum(hours), unserved)
    assert found.cost == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("seed", range(8))
def test_small_cases_equal_brute_force(seed, limits):
    case, problem = make(seed, limits)
    price = pricer(case, problem)
    best = min(map(price, every_plan(problem)))
    found = solve_integrated(case.model, problem, problem.sites.exists)
    assert allowed(problem, found.chargers)
    assert price(found.chargers) == pytest.approx(best)
    assert found.cost == found.lower_bound == pytest.approx(best)


@pytest.mark.parametrize("limits", LIMITS)
def test_the_search_alone_comes_within_a_fifth_of_a_percent_of_every_set(limits):
    excess = []
    for seed in range(10):
        case, problem = make(seed, limits, sites=9, evs=60, most=7)
        costs = [search_alone(case, problem, problem.sites.exists, sites)[1] for sites in (0, 9)]
        excess.append(costs[0] / costs[1] - 1)
    assert min(excess) > -1e-9
    assert max(excess) < 0.002


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("seed", range(4))
def test_the_relaxation_is_below_every_plan_under_either_choice(seed, limits):
    case, problem = make(seed, limits, sites=3, evs=40, most=5)
    price = pricer(case, problem)
    best = min(
        min(price(plan), informed_price(case, problem, plan)) for plan in every_plan(problem)
    )
    markups = (1, 3, 40) if math.isfinite(problem.limits.budget) else (1,)
    start = problem.sites.exists
    bounds = [lower_bound(case.model, problem, start, markup / 3650)[0] for markup in markups]
    assert 0 < max(bounds) <= best + 1e-9


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("seed", range(2))
def test_larger_plans_keep_the_limits_cost_what_they_say_and_repeat(seed, limits):
    case, problem = make(seed, limits, sites=24, evs=300, days=2, most=12)
    found, again = (
        solve_integrated(case.model, problem, problem.sites.exists, jobs=n) for n in (1, 3)
    )
    assert allowed(problem, found.chargers)
    assert found.cost == pytest.approx(pricer(case, problem)(found.chargers))
    assert 0 < found.lower_bound < found.cost
    assert np.all(np.diff(found.history) < 0)
    assert (found.chargers.tolist(), found.cost) == (again.chargers.tolist(), again.cost)


@pytest.mark.parametrize("limits", LIMITS)
def test_planning_for_informed_drivers_pays_when_they_are_informed(limits):
    excess = []
    for seed in range(5):
        case, problem = make(seed, limits)
        blind = solve_integrated(case.model, problem, problem.sites.exists)
        found = solve_integrated(
            case.model, problem, problem.sites.exists, choice="informed", jobs=2
        )
        best = min(informed_price(case, problem, plan) for plan in every_plan(problem))
        assert allowed(problem, found.chargers)
        assert found.cost == pytest.approx(informed_price(case, problem, found.chargers))
        assert found.lower_bound <= best <= found.cost + 1e-9
        assert found.cost <= informed_price(case, problem, blind.chargers) + 1e-9
        excess.append(found.cost / best - 1)
    assert np.mean(excess) < 0.01


@pytest.mark.parametrize("limits", ["none", "existing"])
def test_the_choices_that_a_search_hands_on_are_the_cheapest(limits):
    case, problem = make(0, limits, sites=60, evs=900, most=30)
    cheap = replace(problem.costs, daily_share=problem.costs.daily_share / 100)
    found = solve_integrated(case.model, replace(problem, costs=cheap), problem.sites.exists)
    built = case.model.only(found.chargers > 0).pools.model
    assert built.sites < case.model.pools.model.sites
    assert found.nearest.tolist() == built.cheapest(problem.evs).tolist()


def test_a_budget_of_exactly_the_stations_cost_is_no_crash():
    """Adding the prices up and taking them from the budget once rounded differently."""
    case, problem = make(0, "none", sites=3)
    prices = {"station_capital": np.full(3, 222_625.03), "charger_capital": np.full(3, 33_750.0)}
    for budget in (769_125.09, np.nextafter(769_125.09, 0), np.nextafter(769_125.09, np.inf)):
        tight = replace(problem, sites=replace(problem.sites, **prices), limits=Limits(budget))
        chargers = search_alone(case, tight, np.ones(3, bool), 0)[0]
        assert capital(tight, chargers) <= budget + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_holds_where_a_budget_is_shared_greedily(seed):
    """With too many ways to try, the greedy share was once reported as the optimum."""
    case, problem = make(seed, "none", sites=13, evs=150, days=1)
    ones = np.ones(13, np.int32)
    built = {"existing_chargers": ones, "min_chargers": ones, "max_chargers": 2 * ones}
    sites = replace(problem.sites, station_capital=np.zeros(13), **built)
    problem = replace(problem, sites=sites, limits=Limits(60_000.0))
    price, each = pricer(case, problem), np.eye(13, dtype=int)
    savings = np.array([price(ones) - price(ones + one) for one in each])
    extras = np.array(list(product((0, 1), repeat=13)))
    best = price(ones) - (extras[extras @ sites.charger_capital <= 60_000] @ savings).max()
    found = solve_integrated(case.model, problem, sites.exists)
    assert found.lower_bound - 1e-9 <= best <= found.cost + 1e-9


def test_out_of_time_the_plan_still_keeps_the_budget():
    case, problem = make(0, "budget", sites=24, evs=300, most=12)
    found = solve_integrated(case.model, problem, np.ones(24, bool), time_limit_s=0)
    assert found.timed_out
    assert allowed(problem, found.chargers)
    assert found.lower_bound <= found.cost == pytest.approx(pricer(case, problem)(found.chargers))
