"""A starting solution that meets the targets on where stations stand.

It is a partial set cover, solved by HiGHS. Where the limits allow no such cover, it is
the maximal cover (Church and ReVelle, 1974).
"""

import math
from typing import Any

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.data.arrays import Flags, Floats
from evopt.data.integrated import IntegratedProblem
from evopt.data.limits import Limits
from evopt.location.highs import Milp
from evopt.location.highs_runner import solve_milp

_GAP = 1e-3
_MOST_NODES, _MOST_NODES_WITH_MISSES = 2000, 300
_SAMPLED_EVS, _OPTIONS_EACH = 20_000, 64
# Costs are scaled so that the dearest site costs 1. Each cover's weights are scaled to add up to
# _TOTAL_WEIGHT, and each unit of weight that is missed costs _MISS_COST. So missing a
# millionth of a cover is as bad as building that site, and HiGHS misses nothing that it can reach.
_TOTAL_WEIGHT, _MISS_COST = 1e3, 1e3


def covering_start(
    model: ChargingModel,
    problem: IntegratedProblem,
    now_open: Flags,
    time_limit_s: float,
    jobs: int,
) -> Flags:
    """The cheapest sites that meet the limits when each has its fewest chargers.

    A site's cost is net of what it saves drivers, which is judged beside those `now_open`.
    """
    from scipy.sparse import block_array, coo_array, eye_array

    sites, limits = problem.sites, problem.limits
    if sites.exists.all():
        return sites.exists
    fixed = problem.costs.of_stations(sites, sites.min_chargers)
    worth = _worth_to_drivers(model, problem, now_open, jobs)
    # Closed sites that would serve the same drivers are each credited with them, so that all could
    # look profitable at once. Each is therefore made to cost at least a tenth of its fixed cost.
    cost = np.where(now_open, fixed - worth, np.maximum(fixed - worth, fixed / 10)) * ~sites.exists
    unit = float(np.abs(cost).max()) or 1.0

    covers, weights, wanted = _items(limits, len(sites))
    target = limits.capital_share
    share, credit = (target.share, target.credit) if target else (0.0, 0.0)
    counts = target.counts if target else np.zeros(len(sites), bool)
    # HiGHS solves a plain cover far better, so a miss is allowed only where a limit may force one.
    may_miss = math.isfinite(min(limits.budget, limits.max_new)) or share > 0
    least_capital = sites.new_capital(sites.min_chargers)
    capital_unit = float(least_capital.max()) or 1.0
    # Each unit of capital spent at a site puts the plan this far ahead of the share, or behind it.
    surplus_per_capital = counts - share
    # The capital that further chargers could take, up to as much as could ever be needed.
    room = (sites.new_capital(sites.max_chargers) - least_capital) * counts
    room = np.minimum(room, least_capital.sum() / max(1 - share, 1e-3))
    parcels = coo_array((-np.ones(len(sites)), (sites.parcel, np.arange(len(sites)))))

    # The columns are: whether each site opens; whether each item is covered; the capital for more
    # chargers at sites that count towards the share; and the weight by which each cover is missed.
    # Each row is at least its right-hand side.
    none, every = np.zeros(covers.shape[1]), np.ones(covers.shape[1])
    rows: list[tuple[list[Any], Floats | float]] = [
        # An item is covered only if a site that covers it is open.
        ([covers.T.astype(float), -eye_array(len(none)), None, None], none),
        # What is covered and what is missed come to each cover's share.
        ([None, weights, None, np.eye(len(wanted))], wanted),
        # The budget, the limit on stations, and the share of capital.
        ([[-least_capital / capital_unit], None, [[-1.0]], None], -limits.budget / capital_unit),
        ([[-1.0 * ~sites.exists], None, None, None], -limits.max_new),
        (
            [[surplus_per_capital * least_capital / capital_unit], None, [[1 - share]], None],
            min(0.0, -credit / capital_unit),
        ),
        # Further chargers need open sites with room for them, and a parcel holds one station.
        ([[room / capital_unit], None, [[-1.0]], None], 0.0),
        ([parcels, None, None, None], -np.ones(parcels.shape[0])),
    ]
    matrix = block_array(
        [[None if part is None else coo_array(part) for part in parts] for parts, _ in rows],
        format="csr",
    )
    matrix.eliminate_zeros()
    milp = Milp(
        sites=len(sites),
        # Savings make some costs negative. This keeps the objective positive, for a relative gap.
        offset=float(np.maximum(-cost, 0).sum() + fixed[now_open & (cost < 0)].sum()) / unit,
        cost=np.r_[cost / unit, none, 0, np.full(len(wanted), _MISS_COST)],
        low=np.r_[sites.exists, none, 0, 0 * wanted].astype(float),
        high=np.r_[np.ones(len(sites)), every, math.inf, wanted * may_miss],
        start=np.r_[sites.exists, none, 0, wanted * may_miss].astype(float),
        row_low=np.concatenate([np.atleast_1d(low) for _, low in rows]),
        row_start=matrix.indptr.astype(np.int32),
        column=matrix.indices.astype(np.int32),
        value=matrix.data,
        most_nodes=_MOST_NODES_WITH_MISSES if may_miss else _MOST_NODES,
    )
    plans = [report.plan for report in solve_milp(milp, _GAP, time_limit_s)[0]]
    return next((plan for plan in reversed(plans) if plan is not None), sites.exists)


def _items(limits: Limits, sites: int) -> tuple[Flags, Floats, Floats]:
    """The items of all the covers, side by side.

    It returns which sites cover them (sites x items), their weights (covers x items), and the
    weight that each cover asks for, or all that can be reached if that is less.
    """
    asked = limits.asked_covers
    covers = np.hstack([np.zeros((sites, 0), bool), *(c.covers[:, c.weights > 0] for c in asked)])
    weights, wanted, first = np.zeros((len(asked), covers.shape[1])), np.zeros(len(asked)), 0
    for row, cover in enumerate(asked):
        own = _TOTAL_WEIGHT * cover.weights[cover.weights > 0]
        items = slice(first, first := first + len(own))
        weights[row, items] = own
        wanted[row] = min(_TOTAL_WEIGHT * cover.share, own[covers[:, items].any(axis=0)].sum())
    return covers, weights, wanted


def _worth_to_drivers(
    model: ChargingModel, problem: IntegratedProblem, is_open: Flags, jobs: int
) -> Floats:
    """What each site is worth to drivers in a day, leaving queues aside.

    For an open site, that is what they would lose if it closed and each went to the next best. For
    a closed site, it is what they would gain if it opened.
    """
    step = max(1, len(problem.evs) // _SAMPLED_EVS)
    evs = problem.evs.take(np.arange(0, len(problem.evs), step))
    first, second = np.full((2, len(evs)), float(problem.costs.unserved))
    worth = np.zeros(len(is_open))
    if is_open.any():
        best = model.only(is_open, jobs).options(evs, keep=1, jobs=jobs)
        served = np.diff(best.start) > 0
        first[served], second = best.cost, np.minimum(best.rest_cost, second)
        worth[is_open] = np.bincount(best.site, (second - first)[served], int(is_open.sum()))
    rows = model.options(evs, keep=_OPTIONS_EACH, jobs=jobs)
    gain = np.maximum(np.repeat(first, np.diff(rows.start)) - rows.cost, 0)
    worth += np.bincount(rows.site, gain, len(is_open))
    return worth * step / problem.days
