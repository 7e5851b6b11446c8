"""A start that meets the targets on where stations stand: a partial set cover, solved by HiGHS.

Where the limits allow none, it is the maximal cover (Church and ReVelle, 1974).
"""

import math
from typing import Any

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.data.arrays import Flags, Floats
from evopt.data.integrated import IntegratedProblem
from evopt.location.highs import Milp
from evopt.location.highs_runner import solve_milp

_GAP = 1e-3
_MOST_NODES, _MOST_NODES_WITH_MISSES = 2000, 300
_SAMPLED_EVS, _LONGEST_ROW = 20_000, 64
_RESIDENTS = 1e3  # in all, which with the next makes a millionth of them worth the dearest site
_MISS_COST = 1e3


def covering_start(
    model: ChargingModel, problem: IntegratedProblem, near_to: Flags, time_limit_s: float, jobs: int
) -> Flags:
    """The sites that meet the limits with their fewest chargers, at least cost beside `near_to`."""
    from scipy.sparse import block_array, coo_array, eye_array

    sites, limits = problem.sites, problem.limits
    if sites.exists.all():
        return sites.exists
    fixed = problem.costs.of_stations(sites, sites.min_chargers)
    worth = _worth_to_drivers(model, problem, near_to, jobs)
    # Sites that serve the same drivers would each be credited with them.
    cost = np.where(near_to, fixed - worth, np.maximum(fixed - worth, fixed / 10)) * ~sites.exists
    unit = float(np.abs(cost).max()) or 1.0

    near, residents = np.zeros((len(sites), 0), bool), np.zeros(0)
    if limits.near is not None and limits.coverage_share:
        lived_in = limits.residents > 0
        near, residents = limits.near[:, lived_in], _RESIDENTS * limits.residents[lived_in]
    wanted = min(_RESIDENTS * limits.coverage_share, residents[near.any(axis=0)].sum())
    # HiGHS solves a plain cover far better, so a miss is allowed only where a limit may force one.
    may_miss = math.isfinite(min(limits.budget, limits.max_new)) or limits.priority_share > 0
    least = sites.new_capital(sites.min_chargers)
    money = float(least.max()) or 1.0
    tilt = sites.priority - limits.priority_share
    room = (sites.new_capital(sites.max_chargers) - least) * sites.priority
    room = np.minimum(room, least.sum() / max(1 - limits.priority_share, 1e-3))
    parcels = coo_array((-np.ones(len(sites)), (sites.parcel, np.arange(len(sites)))))

    # Columns: sites; zones covered; capital for more chargers in priority zones; residents missed.
    rows: list[tuple[list[Any], Floats | float]] = [
        ([near.T.astype(float), -eye_array(len(residents)), None, None], np.zeros(len(residents))),
        ([None, [residents], None, [[1.0]]], wanted),
        ([[-least / money], None, [[-1.0]], None], -limits.budget / money),
        ([[-1.0 * ~sites.exists], None, None, None], -limits.max_new),
        (
            [[tilt * least / money], None, [[1 - limits.priority_share]], None],
            min(0.0, -limits.priority_credit / money),
        ),
        ([[room / money], None, [[-1.0]], None], 0.0),
        ([parcels, None, None, None], -np.ones(parcels.shape[0])),
    ]
    matrix = block_array(
        [[None if part is None else coo_array(part) for part in parts] for parts, _ in rows],
        format="csr",
    )
    matrix.eliminate_zeros()
    none, every = np.zeros(len(residents)), np.ones(len(residents))
    milp = Milp(
        sites=len(sites),
        offset=float(np.maximum(-cost, 0).sum() + fixed[near_to & (cost < 0)].sum()) / unit,
        cost=np.r_[cost / unit, none, 0, _MISS_COST],
        low=np.r_[sites.exists, none, 0, 0].astype(float),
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


def _worth_to_drivers(
    model: ChargingModel, problem: IntegratedProblem, is_open: Flags, jobs: int
) -> Floats:
    """By site, a day: what drivers would lose without an open one, or gain by a closed one."""
    step = max(1, len(problem.evs) // _SAMPLED_EVS)
    evs = problem.evs.take(np.arange(0, len(problem.evs), step))
    first, second = np.full((2, len(evs)), float(problem.costs.unserved))
    worth = np.zeros(len(is_open))
    if is_open.any():
        best = model.only(is_open, jobs).options(evs, keep=1, jobs=jobs)
        served = np.diff(best.start) > 0
        first[served], second = best.cost, np.minimum(best.rest_cost, second)
        worth[is_open] = np.bincount(best.site, (second - first)[served], int(is_open.sum()))
    rows = model.options(evs, keep=_LONGEST_ROW, jobs=jobs)
    gain = np.maximum(np.repeat(first, np.diff(rows.start)) - rows.cost, 0)
    worth += np.bincount(rows.site, gain, len(is_open))
    return worth * step / problem.days
