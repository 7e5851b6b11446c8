"""A build-out: a plan for each year, each holding the one before, at the least discounted cost.

Two are made, and the cheaper is kept. One builds each year on the last. The other takes the last
year's own best plan, and chooses each earlier year from among the stations of the next.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.charging.replay import Choice
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.integrated import IntegratedProblem
from evopt.data.targets import is_within
from evopt.methods.dominance import spread
from evopt.methods.integrated.search import IntegratedPlan, solve_integrated

BuildOut = list[IntegratedPlan]  # by year


@dataclass(frozen=True)
class Programme:
    """One problem for each year, all of the same sites. Each one's budget is that for all years."""

    model: ChargingModel
    problems: Sequence[IntegratedProblem]
    budgets: Sequence[float]  # that each year adds; inf where it has none
    weights: Floats
    choice: Choice
    deadline: float
    jobs: int

    def only(self, sites: Flags) -> "Programme":
        problems = [problem.take(sites) for problem in self.problems]
        return replace(self, model=self.model.only(sites, self.jobs), problems=problems)

    def cost(self, plans: BuildOut) -> float:
        return float(self.weights @ [plan.cost for plan in plans])

    def build_out(self, start: Flags) -> BuildOut:
        """From these sites for the last year, which must keep the limit on stations."""
        last = len(self.problems) - 1
        forward: BuildOut = []
        for year in range(last + 1):
            lower = forward[-1].chargers if forward else None
            sites = start if lower is None else lower > 0
            forward.append(self._solve(year, sites, self._room(year, forward), lower))
        if not last:
            return forward

        backward = [self._solve(last, start, self._room(last, forward))]
        for year in reversed(range(last)):
            later = backward[0].chargers
            backward.insert(0, self._solve(year, later > 0, self._room(year, forward), None, later))
        bound = backward[-1].lower_bound
        # Spending less than the other in a year with no budget can overrun a later year's.
        for year in range(1, last + 1):
            own, room = backward[year].chargers, self._room(year, backward)
            if self.problems[year].sites.new_capital(own).sum() > room:
                backward[year] = self._solve(year, own > 0, room, backward[year - 1].chargers, own)

        *earlier, final = min(forward, backward, key=self.cost)
        timed_out = any(plan.timed_out for plan in forward + backward)
        return [*earlier, replace(final, lower_bound=min(bound, final.cost), timed_out=timed_out)]

    def _room(self, year: int, plans: BuildOut) -> float:
        """The most that may have been spent by the end of a year, after the earlier `plans`."""
        problem, room = self.problems[year], 0.0
        for earlier in reversed(range(year + 1)):
            if earlier < year and math.isinf(self.budgets[earlier]):
                room += problem.sites.new_capital(plans[earlier].chargers).sum()
                break
            room += self.budgets[earlier]
        return min(room, problem.limits.budget)

    def _solve(
        self,
        year: int,
        start: Flags,
        budget: float,
        lower: Indices | None = None,
        upper: Indices | None = None,
    ) -> IntegratedPlan:
        """With chargers by site between `lower` and `upper`."""
        problem, with_bound = self.problems[year], upper is None
        sites, committed = problem.sites, problem.sites.committed
        lower = sites.existing_chargers if lower is None else lower
        # Kept stations come first: until the budgets have paid for them all, they buy nothing else.
        if year < (first_year_to_afford(sites.new_capital(committed).sum(), self.budgets) or 0):
            upper = committed if upper is None else np.minimum(upper, committed)
        else:
            lower = np.maximum(lower, committed)
        spent = sites.new_capital(lower).sum()
        limits = replace(problem.limits, budget=budget).after(sites, lower)
        sites = sites.once_built(lower)
        if upper is not None:
            sites = replace(sites, max_chargers=np.minimum(sites.max_chargers, upper))
        usable = sites.max_chargers > 0
        found = solve_integrated(
            self.model.only(usable, self.jobs),
            replace(problem, sites=sites, limits=limits).take(usable),
            start[usable],
            choice=self.choice,
            with_bound=with_bound,
            time_limit_s=self.deadline - time.monotonic(),
            jobs=self.jobs,
        )
        earlier = problem.costs.of_capital(spent)
        return replace(
            found,
            chargers=spread(found.chargers, usable),
            cost=found.cost + earlier,
            lower_bound=found.lower_bound + earlier,
            history=found.history + earlier,
        )


def first_year_to_afford(capital: float, budgets: Sequence[float]) -> int | None:
    """Counted from 0, and None if all the budgets together are too little."""
    totals = enumerate(accumulate(budgets))
    return next((year for year, total in totals if is_within(capital, total)), None)


def year_weights(years: Sequence[int], discount_rate: float) -> Floats:
    """A listed year stands for those up to the next, and the last for as many as the one before."""
    if len(years) < 2:
        return np.ones(1)
    ends = np.array([*years, 2 * years[-1] - years[-2]]) - years[0]
    return np.add.reduceat((1 + discount_rate) ** -np.arange(ends[-1], dtype=float), ends[:-1])
