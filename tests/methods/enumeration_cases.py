"""Problems for enumeration, and their objective worked out in plain Python."""

import itertools
from dataclasses import dataclass

import numpy as np

from evopt.data.costs import CostEvaluator
from evopt.data.options import Options
from evopt.methods.enumeration.search import enumerate_plans
from tests.charging.formulas import deterministic


@dataclass
class Case:
    cost: np.ndarray  # EVs x sites; inf where there is no option
    interval: np.ndarray
    charge_h: np.ndarray
    settings: dict

    def solve(self, **changes):
        order = np.argsort(self.cost, axis=1, kind="stable")
        ev, rank = np.nonzero(np.isfinite(np.take_along_axis(self.cost, order, axis=1)))
        site = order[ev, rank]
        start = np.searchsorted(ev, np.arange(len(self.cost) + 1))
        rest_cost = np.full(len(self.cost), np.inf)
        options = Options(start, site.astype(np.int32), self.cost[ev, site], rest_cost)
        settings = {"time_limit_s": None, "jobs": 1} | self.settings | changes
        costs = CostEvaluator(0, 0, settings.pop("value_of_time"), settings.pop("unserved_cost"))
        return enumerate_plans(
            options, self.interval[ev, site], self.charge_h[ev, site], costs=costs, **settings
        )

    def vectors(self):
        s = self.settings
        existing = s["existing_chargers"]
        counts = [
            [z for z in range(most + 1) if z >= have and (z == 0 or z >= fewest)]
            for have, fewest, most in zip(
                existing, s["min_chargers"], s["max_chargers"], strict=True
            )
        ]
        for chargers in map(np.array, itertools.product(*counts)):
            new = (chargers > 0) & (existing == 0)
            capital = s["station_capital"] @ new + s["charger_capital"] @ (chargers - existing)
            too_dear = s["budget"] is not None and capital > s["budget"]
            if not too_dear and (s["max_new"] is None or new.sum() <= s["max_new"]):
                yield chargers

    def open_options(self, chargers):
        return [
            np.flatnonzero(np.isfinite(row) & (chargers > 0)).tolist() or [-1] for row in self.cost
        ]

    def cheapest(self, chargers):
        options = self.open_options(chargers)
        return [
            min(sites, key=row.__getitem__) for row, sites in zip(self.cost, options, strict=True)
        ]

    def objective(self, chargers, assignment):
        s = self.settings
        existing = s["existing_chargers"]
        total = s["station_cost"] @ ((chargers > 0) & (existing == 0))
        total += s["charger_cost"] @ (chargers - existing)
        total += s["unserved_cost"] * sum(site < 0 for site in assignment)
        for site in set(assignment) - {-1}:
            arrivals, work_h = [0] * s["intervals"], [0.0] * s["intervals"]
            for ev in (ev for ev, own in enumerate(assignment) if own == site):
                total += self.cost[ev, site]
                arrivals[self.interval[ev, site]] += 1
                work_h[self.interval[ev, site]] += self.charge_h[ev, site]
            waits = deterministic(arrivals, work_h, chargers[site], s["interval_h"])
            total += s["value_of_time"] * sum(y * w for y, w in zip(arrivals, waits, strict=True))
        return total

    def brute_force(self):
        return min(
            self.objective(chargers, assignment)
            for chargers in self.vectors()
            for assignment in itertools.product(*self.open_options(chargers))
        )


def _settings(sites, most, **changes):
    return {
        "intervals": 24,
        "interval_h": 1.0,
        "value_of_time": 18.0,
        "unserved_cost": 150.0,
        "station_cost": np.full(sites, 45.0),
        "charger_cost": np.full(sites, 9.25),
        "existing_chargers": np.zeros(sites, dtype=np.int32),
        "min_chargers": np.ones(sites, dtype=np.int32),
        "max_chargers": np.full(sites, most, dtype=np.int32),
        "station_capital": np.full(sites, 100.0),
        "charger_capital": np.full(sites, 30.0),
        "budget": None,
        "max_new": None,
    } | changes


def tiny(seed, evs=6, sites=3):
    """Crowded, with ties, zero costs, missing options and limits."""
    rng = np.random.default_rng(seed)
    shape = (evs, sites)
    coarse = seed % 2
    cost = rng.integers(0, 4, shape).astype(float) if coarse else rng.uniform(0, 8, shape)
    charge_h = rng.integers(0, 5, shape) / 2 if coarse else rng.uniform(0.1, 1.6, shape)
    existing = rng.choice([0, 0, 0, 1], sites).astype(np.int32)
    settings = _settings(
        sites,
        2,
        intervals=3,
        interval_h=rng.choice([0.5, 1.0]),
        unserved_cost=rng.choice([2.0, 30, 150]),
        station_cost=rng.choice([0.0, 3, 10], sites),
        charger_cost=rng.choice([0.0, 4, 20], sites),
        existing_chargers=existing,
        min_chargers=np.where(existing, 1, rng.choice([1, 1, 2], sites)).astype(np.int32),
        max_chargers=rng.choice([1, 2, 2, 3], sites).astype(np.int32),
        budget=rng.choice([None, None, 0, 160, 290]),
        max_new=rng.choice([None, None, None, 0, 1, 2]),
    )
    cost[rng.random(shape) < 0.2] = np.inf
    return Case(cost, rng.integers(0, 3, shape), charge_h, settings)


def town(seed, evs=200, sites=7, most=4, mean_charge_h=0.17):
    """Trips across a square of eight miles at 25 mph, with an afternoon peak."""
    rng = np.random.default_rng(seed)
    origin, destination = rng.uniform(0, 8, (2, evs, 1, 2))
    site = rng.uniform(0, 8, (sites, 2))
    there_h, onward_h, direct_h = (
        np.linalg.norm(way, axis=2) / 25
        for way in (site - origin, destination - site, destination - origin)
    )
    detour_h = np.maximum(there_h + onward_h - direct_h, 0)
    charge_h = rng.gamma(1.6, mean_charge_h / 1.6, (evs, 1)) + detour_h / 4
    interval = (rng.normal(15.5, 3.5, (evs, 1)) + there_h).astype(int) % 24
    cost = np.where(there_h < rng.uniform(0.15, 0.8, (evs, 1)), 18 * (charge_h + detour_h), np.inf)
    return Case(cost, interval, charge_h, _settings(sites, most))


def one_hour(seed, evs, most):
    """Two sites and one interval, with charging times in whole hundredths of an hour."""
    rng = np.random.default_rng(seed)
    charge_h = np.repeat(rng.integers(2, 40, (evs, 1)) / 100, 2, axis=1)
    cost = rng.uniform(0, [4, 8], (evs, 2))
    settings = _settings(2, most, intervals=1, charger_cost=np.full(2, 60.0))
    return Case(cost, np.zeros((evs, 2), dtype=int), charge_h, settings)


def one_hour_optimum(case):
    """By a table of the least option cost for each count and load at the first site."""
    evs = len(case.cost)
    work = np.rint(case.charge_h[:, 0] * 100).astype(int)
    least = np.full((evs + 1, work.sum() + 1), np.inf)
    least[0, 0] = 0
    for (first, second), hundredths in zip(case.cost, work, strict=True):
        least = np.minimum(least + second, np.roll(least, (1, hundredths), axis=(0, 1)) + first)
    count, load = np.indices(least.shape)

    def station(chargers, arrivals, hundredths):
        if not chargers:
            return np.where(arrivals > 0, np.inf, 0)
        return (
            45 + 60 * chargers + 18 * arrivals * np.maximum(hundredths / 100 / chargers - 1, 0) / 2
        )

    return min(
        (least + station(a, count, load) + station(b, evs - count, work.sum() - load)).min()
        for a, b in case.vectors()
    )
