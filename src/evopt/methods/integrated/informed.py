"""Improves a plan for drivers who avoid queues, by simulating each change in full.

A change is felt mostly nearby. So one simulation tries many that are far apart, and each is
credited with what the EVs around it gain. A second confirms those that seemed to pay.
"""

import math
import time
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from evopt._core.integrated import InformedDays
from evopt.charging.options import ChargingModel
from evopt.data.arrays import Floats, Indices
from evopt.data.integrated import IntegratedProblem
from evopt.methods.dominance import undominated

# The effort is counted and not timed, so that results repeat.
_EVS_SIMULATED = 9_000_000
_FEWEST_TRIALS, _MOST_TRIALS = 24, 20_000
# Drivers spill over to other stations, so a station needs fewer chargers than its own queue
# suggests. Sizing all of them as if chargers cost this much more finds most of that at once.
_MARKUPS = (1.0, 1.5, 1.8, 3.0)
_STATIONS_PER_CHANGE = 8  # in one simulation
_MOST_PAIRS = 2000  # of sites, to swap or to move a charger between

_Change = dict[int, int]  # chargers by site


class _Simulated(NamedTuple):
    """What one plan costs over the planning days, and what each EV does under it."""

    cost: float
    # For each EV: the rank of its choice among its options, its pool, and its part of the cost.
    rank: Indices
    pool: Indices
    ev_cost: Floats


class InformedSearch:
    """A local search that takes each change that pays, within a fixed number of simulations."""

    def __init__(
        self, model: ChargingModel, problem: IntegratedProblem, chargers: Indices, jobs: int
    ) -> None:
        self._days = InformedDays(model.pools, problem, problem.pooled_limits(model.pools.pool_of))
        self._model, self._problem, self._jobs = model, problem, jobs
        affordable = _EVS_SIMULATED // max(1, len(problem.evs))
        self._trials_left = min(max(affordable, _FEWEST_TRIALS), _MOST_TRIALS)
        self.chargers, self._best = chargers, self._simulate(chargers)
        self.history = [self._best.cost]
        self.timed_out = False

    def descend(self, deadline: float) -> None:
        steps = 0
        while steps < len(self.history):
            steps = len(self.history)
            for plan in self._neighbours():
                self.timed_out = time.monotonic() > deadline
                if self.timed_out or self._trials_left <= 0:
                    return
                if self._allows(plan) and not np.array_equal(plan, self.chargers):
                    self._try(plan)

    def _simulate(self, plan: Indices) -> _Simulated:
        self._trials_left -= 1
        return _Simulated(*self._days.simulate(plan, self._jobs))

    def _try(self, plan: Indices) -> None:
        simulated = self._simulate(plan)
        if simulated.cost < self._best.cost * (1 - 1e-10):
            self.chargers, self._best = plan, simulated
            self.history.append(simulated.cost)

    def _allows(self, plan: Indices) -> bool:
        return self._problem.limits.allow(self._problem.sites, plan)

    def _neighbours(self) -> Iterator[Indices]:
        """Plans to try, the likeliest gains first. Each is made from the best plan at the time."""
        for markup in _MARKUPS:
            yield self._days.resize(self.chargers, self._best.rank, markup, self._jobs)
        for changes in self._changes():
            before = self.chargers
            for batch in self._far_apart([each for each in changes if self._fits(each)]):
                # Skip a change if one of its sites has changed since the list was made, or belongs
                # to an earlier change of this batch.
                taken, fresh = set(np.flatnonzero(before != self.chargers).tolist()), []
                for change in batch:
                    if taken.isdisjoint(change):
                        taken.update(change)
                        fresh.append(change)
                yield self._with_paying(fresh) if len(fresh) > 1 else _with(self.chargers, fresh)

    def _changes(self) -> Iterator[list[_Change]]:
        """Lists of changes, each of one kind: resize, close, swap or add a site, move a charger."""
        sites = self._problem.sites
        for step in (-1, 1):
            yield [{site: self.chargers[site] + step} for site in self._open()]
        yield [{site: 0} for site in self._open()]
        closed, stations = self._closed(), self._open()
        drive_h = self._model.drive_h(stations, closed)
        nearest = np.argsort(drive_h, axis=1, kind="stable").T
        # Each station's nearest closed site comes first, then stations added, then the other swaps.
        for place, rivals in enumerate(nearest[: _MOST_PAIRS // max(1, len(stations)) + 1]):
            swaps = zip(stations, np.take(closed, rivals).tolist(), strict=True)
            limits = sites.min_chargers, sites.max_chargers
            yield [
                {out: 0, site: np.clip(self.chargers[out], *(limit[site] for limit in limits))}
                for out, site in swaps
                if self.chargers[out] and not self.chargers[site]
            ]
            if place == 0:
                yield [{site: sites.min_chargers[site]} for site in self._closed()]
        if math.isfinite(self._problem.limits.budget) and len(self._open()) ** 2 <= _MOST_PAIRS:
            for giver, taker in permutations(self._open(), 2):
                yield [{giver: self.chargers[giver] - 1, taker: self.chargers[taker] + 1}]

    def _fits(self, change: _Change) -> bool:
        sites = self._problem.sites
        return all(
            sites.min_chargers[site] <= count <= sites.max_chargers[site]
            or (count == 0 and not sites.exists[site])
            for site, count in change.items()
        )

    def _far_apart(self, changes: list[_Change]) -> list[list[_Change]]:
        """Group the changes into batches, each to be tried in one simulation.

        A change joins the batch whose nearest member is farthest from it, so that their effects can
        be told apart.
        """
        width = np.count_nonzero(self.chargers) // _STATIONS_PER_CHANGE
        if width < 2:
            return [[change] for change in changes]
        places = [next(iter(change)) for change in changes]
        batches: list[list[_Change]] = [[] for _ in range(math.ceil(len(changes) / width))]
        nearest_h = np.full((len(batches), len(changes)), np.inf)
        for at, drive_h in enumerate(self._model.drive_h(places, places)):
            batch = int(nearest_h[:, at].argmax())
            batches[batch].append(changes[at])
            nearest_h[batch] = np.minimum(nearest_h[batch], drive_h)
        return batches

    def _with_paying(self, changes: list[_Change]) -> Indices:
        """Simulate the changes together, and return the best plan with those that seem to pay.

        Each pool's change in drivers' cost is credited to the nearest change. Those that save more
        than they cost are made, the best first, as far as the limits allow.
        """
        sites, pools = self._problem.sites, self._model.pools
        plan = _with(self.chargers, changes)
        after = self._simulate(plan)
        # An EV counts at the pool that it used before, or at its new one if it was unserved.
        pool = np.where(self._best.pool < 0, after.pool, self._best.pool)
        by_pool = np.bincount(pool + 1, after.ev_cost - self._best.ev_cost, pools.model.sites + 1)
        changed = [site for change in changes for site in change]
        owner = np.repeat(np.arange(len(changes)), [len(change) for change in changes])
        used = np.flatnonzero(by_pool[1:]).tolist()
        nearest = pools.model.drive_h(used, pools.pool_of[changed].tolist()).argmin(axis=1)
        costs = self._problem.costs
        spent = costs.of_stations(sites, plan) - costs.of_stations(sites, self.chargers)
        rise = np.bincount(owner, spent[changed])
        rise += np.bincount(owner[nearest], by_pool[1:][used], len(changes))
        plan = self.chargers
        for at in np.argsort(rise, kind="stable")[: np.sum(rise < 0)]:
            if self._allows(with_it := _with(plan, [changes[at]])):
                plan = with_it
        return plan

    def _open(self) -> list[int]:
        return [int(site) for site in np.flatnonzero(self.chargers)]

    def _closed(self) -> list[int]:
        """The closed sites that no other of their pool undercuts in price, whatever their caps."""
        closed = self.chargers == 0
        sites, pool_of = self._problem.sites.take(closed), self._model.pools.pool_of[closed]
        usable = undominated(sites, pool_of, sites.charger_capital, np.ones(len(sites), bool))
        return [int(site) for site in np.flatnonzero(closed)[usable]]


def _with(plan: Indices, changes: list[_Change]) -> Indices:
    plan = plan.copy()
    for change in changes:
        plan[list(change)] = list(change.values())
    return plan
