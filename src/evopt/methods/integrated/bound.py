"""A lower bound on the whole objective; docs/search.md has the proof."""

import math
from dataclasses import replace

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.data.arrays import Flags, Floats
from evopt.data.integrated import IntegratedProblem
from evopt.data.options import Surcharge
from evopt.location.problem import LocationProblem
from evopt.location.solve import bound_location
from evopt.methods.dominance import moved_to, spread, undominated

_PEAK_H = 2.0
_BINS_AN_HOUR = 4
# To keep the problem small, an EV's row of options ends before the third site that is open in the
# start, or at a set length. The EV may always pay the cost of the first option left out. That can
# only lower the optimum, so the bound still holds.
_OPEN_SITES, _LONGEST_ROW = 3, 96
# Under a budget, queues make most of the gap, so long rows would add little to the bound.
_LONGEST_ROW_UNDER_BUDGET = 20
_FEW_OPTIONS = 1_000_000  # rows may be longer while all of them together hold no more than this
_STEPS = 20  # of raising the bound, which is twice what a city needs
# A step takes time in the square of a row's length. Rows long enough to pass this much work come
# from limits so tight that queues leave the bound loose anyway, so it takes only a few steps.
_MOST_STEP_WORK, _MOST_STEP_WORK_UNDER_BUDGET, _FEW_STEPS = 4e8, 4e7, 4


def lower_bound(
    model: ChargingModel,
    problem: IntegratedProblem,
    start: Flags,
    capital_multiplier: float,
    *,
    time_limit_s: float = math.inf,
    jobs: int = 1,
) -> tuple[float, Flags]:
    """Return the bound, and the sites that the relaxation opens.

    A station needs as many chargers as are in use on average during the peak, so their cost can be
    laid on the EVs that charge then. What is left is a location problem. A `capital_multiplier`
    above the daily share relaxes the budget: the excess is its Lagrange multiplier.
    """
    # The relaxation ignores caps on chargers, so any site can dominate a dearer one of its pool.
    every, pool_of, days = problem.sites, model.pools.pool_of, problem.days
    usable = undominated(every, pool_of, every.charger_capital, np.ones(len(every), bool))
    sites, start = every.take(usable), moved_to(start, usable, every, pool_of)
    model, problem = model.only(usable, jobs), problem.take(usable)
    multiplier = capital_multiplier - problem.costs.daily_share
    costs = replace(problem.costs, daily_share=capital_multiplier)

    charger_cost = np.where(sites.exists, 0.0, costs.of_new_charger(sites.charger_capital))
    surcharge = _peak_surcharge(model, problem, start, charger_cost, jobs)
    # The part of a charger's cost that the surcharge does not pass on is borne by its station.
    unallotted = np.maximum(charger_cost - surcharge.per_h * (surcharge.to_h - surcharge.from_h), 0)

    evs = len(problem.evs)
    longest = _LONGEST_ROW_UNDER_BUDGET if multiplier > 0 else _LONGEST_ROW
    rows = model.options(
        problem.evs,
        keep=max(longest, _FEW_OPTIONS // max(1, evs)),
        until_open=(start, _OPEN_SITES) if evs * len(sites) > _FEW_OPTIONS else None,
        surcharge=surcharge,
        jobs=jobs,
    )
    relaxed = LocationProblem(
        options=replace(rows, rest_cost=np.full(evs, np.inf)),
        fixed_cost=days
        * (costs.of_capital(sites.station_capital) + unallotted * sites.min_chargers),
        unserved_cost=np.minimum(rows.rest_cost, costs.unserved),
        always_open=sites.exists,
        max_new=_most_new(problem, problem.limits.budget if multiplier > 0 else math.inf),
    )
    most_work = _MOST_STEP_WORK_UNDER_BUDGET if multiplier > 0 else _MOST_STEP_WORK
    steps = _STEPS if len(rows.site) ** 2 <= most_work * evs else _FEW_STEPS
    solution = bound_location(
        relaxed, start=start, steps=steps, time_limit_s=time_limit_s, jobs=jobs
    )
    budget_term = multiplier * problem.limits.budget if multiplier > 0 else 0.0
    upkeep = float(costs.of_upkeep(every.existing_chargers.sum()))
    return solution.lower_bound / days + upkeep - budget_term, spread(solution.open, usable) > 0


def _most_new(problem: IntegratedProblem, budget: float) -> int | None:
    """The limit on new stations, or the most that the budget could buy if that is less."""
    sites = problem.sites
    cheapest_first = np.sort(sites.new_capital(sites.min_chargers)[~sites.exists])
    most = int(min(problem.limits.max_new, int(np.sum(cheapest_first.cumsum() <= budget))))
    return most if most < len(cheapest_first) else None


def _peak_surcharge(
    model: ChargingModel,
    problem: IntegratedProblem,
    start: Flags,
    charger_cost: Floats,
    jobs: int,
) -> Surcharge:
    # The surcharge for an hour must not exceed the value of time, or an EV would do better to wait.
    # So dear chargers get a longer window, over which their whole cost can be spread.
    """The chargers' daily cost, as a surcharge on each hour of charging in the busiest window."""
    length_h = np.clip(charger_cost.max(initial=0) / model.value_of_time, _PEAK_H, 24)
    bins = int(np.ceil(length_h * _BINS_AN_HOUR))
    length_h = bins / _BINS_AN_HOUR

    first_day = problem.evs.take(np.arange(problem.day_start[1]))
    visits = model.visits(first_day, model.cheapest(first_day, jobs), jobs)
    served = visits.site >= 0
    charge_h = visits.charge_h[served]
    middle_h = (visits.arrive_h[served] + charge_h / 2) % 24
    work_h, _ = np.histogram(middle_h, 24 * _BINS_AN_HOUR, (0, 24), weights=charge_h)
    in_window_h = np.convolve(work_h, np.ones(bins), "valid")
    from_h = float(in_window_h.argmax()) / _BINS_AN_HOUR

    # Where stations are quiet, charging each for its fewest chargers gives a better bound than
    # charging for its load, so there is no surcharge.
    busy = in_window_h.max() / length_h > problem.sites.min_chargers[start].sum()
    per_h = np.minimum(charger_cost / length_h, model.value_of_time) * busy
    return Surcharge(per_h, from_h, from_h + length_h)
