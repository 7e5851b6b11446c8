"""Sites and chargers chosen together, for the mean of the whole objective over sampled days."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evopt._core.integrated import search_nearest
from evopt.charging.options import ChargingModel
from evopt.charging.replay import Choice
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.integrated import IntegratedProblem
from evopt.data.sites import NO_CAP
from evopt.methods.dominance import moved_to, spread, undominated
from evopt.methods.integrated.bound import lower_bound
from evopt.methods.integrated.covering import covering_start
from evopt.methods.integrated.informed import InformedSearch
from evopt.methods.integrated.resizing import resize_on_resampled_days

# Every set of sites is evaluated if sets x EVs is within the first figure, and the candidates are
# no more than the second.
_EXHAUSTIVE_WORK = 4_000_000
_EXHAUSTIVE_SITES = 14
_COVERING_ROUNDS = 3


@dataclass(frozen=True)
class IntegratedPlan:
    """The chargers that the integrated search chose, their mean daily cost, and a bound on it."""

    chargers: Indices  # by site
    cost: float  # above the problem's infeasibility penalty if it misses a target
    lower_bound: float
    history: Floats  # the cost after each move
    timed_out: bool
    nearest: Indices | None  # by EV: its cheapest of the open pools, if that is known already


class _Searched(NamedTuple):
    """Names the values that the C++ search returns."""

    chargers: Indices
    cost: float
    capital_multiplier: float
    bound: float  # 0 unless every set of sites was evaluated
    timed_out: bool
    history: Floats
    pool_of_ev: Indices  # -1 if unserved; empty if the search did not keep it


def solve_integrated(
    model: ChargingModel,
    problem: IntegratedProblem,
    start: Flags,
    *,
    choice: Choice = "nearest",
    with_bound: bool = True,
    time_limit_s: float = math.inf,
    jobs: int = 1,
) -> IntegratedPlan:
    """Improve on the `start` sites, which must keep the limit on stations."""
    deadline = time.monotonic() + time_limit_s
    sites, pool_of, daily_share = problem.sites, model.pools.pool_of, problem.costs.daily_share
    uncapped = sites.max_chargers >= NO_CAP
    if share := problem.limits.capital_share:
        # A dearer site can be the better way to reach that share, so none of them is set aside.
        uncapped &= ~share.counts
    usable = undominated(sites, pool_of, sites.charger_capital, uncapped)
    model, problem = model.only(usable, jobs), problem.take(usable)
    start, sites = moved_to(start, usable, sites, pool_of), problem.sites

    def bound_at(capital_multiplier: float, sites: Flags) -> tuple[float, Flags]:
        if not with_bound:
            return 0.0, sites
        half_left_s = (deadline - time.monotonic()) / 2  # the rest is for the search
        return lower_bound(
            model, problem, sites, capital_multiplier, time_limit_s=half_left_s, jobs=jobs
        )

    bound, relaxed = bound_at(daily_share, start)
    # The bound's sites are the start, unless some parcel offers a choice of powers. The relaxation
    # knows nothing of queues, and so cannot make that choice.
    has_choices = len(np.unique(sites.parcel)) < len(sites)
    found = _search(model, problem, start if has_choices else relaxed, deadline, jobs)
    chargers, cost, capital_multiplier, searched_bound, timed_out, history, pool_of_ev = found
    nearest = None
    if len(pool_of_ev) and choice == "nearest":
        among_open = np.cumsum(model.pools.total(chargers) > 0) - 1
        nearest = np.append(among_open, -1).astype(np.int32)[pool_of_ev]
    if searched_bound and choice == "nearest":
        bound = max(bound, searched_bound)
    elif capital_multiplier > daily_share and cost < problem.infeasibility_penalty:
        # The relaxation buys fewer chargers than the plan, so a lower multiplier than the plan's is
        # enough to keep it within the budget.
        lower_multiplier = math.sqrt(capital_multiplier * daily_share)
        bound = max(bound, bound_at(lower_multiplier, chargers > 0)[0])

    if choice == "informed" and problem.limits.allow(sites, chargers):
        search = InformedSearch(model, problem, chargers, jobs)
        search.descend(deadline)
        chargers, history = search.chargers, np.array(search.history)
        cost, timed_out = search.history[-1], timed_out or search.timed_out
    elif problem.days > 1 and capital_multiplier == daily_share and not searched_bound:
        chargers, extra_cost = resize_on_resampled_days(model, problem, chargers, nearest, jobs)
        cost += extra_cost
    # The two are summed in different orders, so a tight bound can pass the cost by rounding.
    bound = cost if math.isclose(bound, cost) else bound
    history = history[history < problem.infeasibility_penalty]
    return IntegratedPlan(spread(chargers, usable), cost, bound, history, timed_out, nearest)


def _search(
    model: ChargingModel, problem: IntegratedProblem, start: Flags, deadline: float, jobs: int
) -> _Searched:
    limits, pooled = problem.limits, problem.pooled_limits(model.pools.pool_of)
    exhaustive = int(math.log2(max(1, _EXHAUSTIVE_WORK // max(1, len(problem.evs)))))

    def search_from(sites: Flags) -> _Searched:
        one_each = np.zeros(len(sites), bool)
        first = np.unique(problem.sites.parcel[sites], return_index=True)[1]
        one_each[np.flatnonzero(sites)[first]] = True
        most, time_left_s = min(exhaustive, _EXHAUSTIVE_SITES), deadline - time.monotonic()
        return _Searched(
            *search_nearest(model.pools, problem, pooled, one_each, most, time_left_s, jobs)
        )

    def covering(sites: Flags) -> Flags:
        return covering_start(model, problem, sites, (deadline - time.monotonic()) / 2, jobs)

    if not (limits.asked_covers or limits.capital_share):
        return search_from(start)
    # The set cover's costs are right only near the plan that they were worked out from. So it is
    # solved again around each better plan, for as long as that helps.
    best = search_from(tried := covering(start))
    for _ in range(_COVERING_ROUNDS - 1 if limits.asked_covers else 0):
        if best.bound or best.timed_out or best.cost > problem.infeasibility_penalty:
            break
        start = covering(best.chargers > 0)
        if np.array_equal(start, tried) or np.array_equal(start, best.chargers > 0):
            break
        found = search_from(tried := start)
        if found.cost >= best.cost:
            break
        history = np.r_[best.history, found.history[found.history < best.cost]]
        best = found._replace(history=history)
    return best
