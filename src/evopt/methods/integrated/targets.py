"""Meets a programme's targets, or says how near it can come and what stops it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evopt._core.stopping import in_threads
from evopt._errors import InputError
from evopt._journal import progress
from evopt.charging.replay import send
from evopt.charging.stations import Outcome, Stations
from evopt.data.arrays import Floats
from evopt.data.limits import BUDGET, MAX_STATIONS, WAIT, Limits
from evopt.data.targets import Standing
from evopt.methods.instance import Instance
from evopt.methods.integrated.years import BuildOut
from evopt.methods.limits import limits_by_year, long_waits_min

# Closing stations shortens the waits of those who are still served, but is no way to meet a target.
_MOST_TURNED_AWAY = 0.1
_BISECTIONS = 6


@dataclass(frozen=True)
class Replayed:
    """One year's stations on its planning days."""

    stations: Stations
    outcomes: list[Outcome]

    @classmethod
    def of(cls, instance: Instance, plans: BuildOut, year: int, jobs: int) -> "Replayed":
        stations = instance.stations(plans[year].chargers, jobs)
        days, choice = instance.days.by_year[year].planning, instance.scenario.evaluation.choice
        nearest, start = plans[year].nearest, np.cumsum([0, *(len(day.evs) for day in days)])

        def outcome(k: int) -> Outcome:
            if nearest is None:
                return stations.replay(days[k], choice)
            pool = nearest[start[k] : start[k + 1]]
            visits = send(stations.model, days[k].evs, stations.chargers, pool, 1)
            return stations.serve(days[k], visits)

        return cls(stations, in_threads(outcome, range(len(days)), jobs))

    @property
    def served(self) -> int:
        return sum(int(np.sum(outcome.reason < 0)) for outcome in self.outcomes)


@dataclass(frozen=True)
class TargetSearch:
    """Searches again with the targets on, and eases them in turn to explain a refusal."""

    instance: Instance
    limits: Limits
    solve: Callable[[Limits], BuildOut]
    jobs: int

    def meet(self, free: BuildOut) -> BuildOut:
        """`free` is the best plan without the targets."""
        limits = self.limits
        if not self._missed(limits, free) and self._waits_hold(limits, free, free):
            return free
        progress("Meeting the targets")
        plans = self.solve(limits)
        if not self._missed(limits, plans) and self._waits_hold(limits, plans, free):
            return plans
        others = replace(limits, p95_wait_min=math.inf)
        placed = plans
        if math.isfinite(limits.p95_wait_min):
            placed = self.solve(others) if self._missed(others, free) else free
        if missed := self._missed(others, placed):
            raise InputError(*(self._refusal(each, placed) for each in missed))
        if not self._missed(limits, plans) and self._waits_hold(limits, plans, placed):
            return plans
        raise InputError(self._wait_refusal(placed))

    def _missed(self, limits: Limits, plans: BuildOut) -> list[Standing]:
        sites = self.instance.sites
        by_year = zip(limits_by_year(limits, self.instance.days), plans, strict=True)
        standings = [each for own, plan in by_year for each in own.standings(sites, plan.chargers)]
        return list({each.key: each for each in standings if not each.met}.values())

    def _replayed(self, plans: BuildOut) -> list[Replayed]:
        return [Replayed.of(self.instance, plans, year, self.jobs) for year in range(len(plans))]

    def _long_waits_min(self, years: Sequence[Replayed]) -> Floats:
        by_year = zip(limits_by_year(self.limits, self.instance.days), years, strict=True)
        waits = [long_waits_min(own, year.stations, year.outcomes) for own, year in by_year]
        return np.concatenate(waits)

    def _waits_hold(self, limits: Limits, plans: BuildOut, without: BuildOut) -> bool:
        if math.isinf(limits.p95_wait_min):
            return True
        years = self._replayed(plans)
        if not limits.wait_standing(self._long_waits_min(years)).met:
            return False
        return plans is without or all(
            own.served >= (1 - _MOST_TURNED_AWAY) * other.served
            for own, other in zip(years, self._replayed(without), strict=True)
        )

    def _wait_refusal(self, without: BuildOut) -> str:
        progress("Finding the shortest wait that can be promised")
        asked = self.limits.p95_wait_min
        longest_min = self._long_waits_min(self._replayed(without)).max(initial=0)
        low, best, plans = asked, math.ceil(10 * longest_min) / 10, without
        for _ in range(_BISECTIONS):
            middle = round(math.sqrt((low + 1) * (best + 1)) - 1, 1)
            if not low < middle < best:
                break
            limits = replace(self.limits, p95_wait_min=middle)
            tried = self.solve(limits)
            if not self._missed(limits, tried) and self._waits_hold(limits, tried, without):
                best, plans = middle, tried
            else:
                low = middle
        return (
            f"{WAIT} = {asked:g} cannot be met without turning drivers away. The best that was "
            f"found is {best:g} minutes, held back by {self._obstacles(WAIT, plans)}. Ease the "
            "target or that limit."
        )

    def _refusal(self, missed: Standing, plans: BuildOut) -> str:
        return (
            f"{missed.key} cannot be met. The best stations that were found {missed.shortfall}, "
            f"held back by {self._obstacles(missed.key, plans)}. Ease the target or that limit."
        )

    def _obstacles(self, key: str, plans: BuildOut) -> str:
        """The limits that the plans have come up against."""
        scenario, sites, limits = self.instance.scenario, self.instance.sites, self.limits
        chargers, found = plans[-1].chargers, []
        least = sites.new_capital(sites.min_chargers)
        spare = limits.budget - sites.new_capital(chargers).sum()
        if spare < max(least.max(initial=0), sites.charger_capital.max(initial=0)):
            found.append(f"{BUDGET} = {limits.budget:,.0f}")
        if any(year.budget is not None for year in scenario.years):
            found.append("the budgets of [[years]]")
        if sites.count_new(chargers) >= limits.max_new:
            found.append(f"{MAX_STATIONS} = {limits.max_new:g}")
        is_cover = any(cover.key == key for cover in limits.covers)
        if sites.kept.any():
            found.append("the stations that are kept")
        if not is_cover and np.any(full := (chargers >= sites.max_chargers) & ~sites.kept):
            cap = scenario.charger.max_per_station
            own = cap is None or np.any(full & (chargers < cap))
            found.append(
                "the sites' max_chargers or max_kw" if own else f"charger.max_per_station = {cap}"
            )
        if plans[-1].timed_out:
            found.append("plan.time_limit_s")
        found += [f"{t.key} = {t.share:g}" for t in limits.targets if t.share and t.key != key]
        return " and ".join(found) or "the candidate sites"
