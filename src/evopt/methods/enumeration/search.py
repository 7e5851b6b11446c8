"""The whole objective on a few sites, over every vector of chargers. See docs/search.md."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from evopt._core import enumeration as kernel
from evopt._errors import InputError
from evopt.data.arrays import Floats, Indices
from evopt.data.costs import CostEvaluator
from evopt.data.options import Options
from evopt.data.sites import NO_CAP

# Ten sites of up to four chargers just fit.
_MAX_COMBINATIONS = 10_000_000
# Every set of open sites is evaluated once for every EV.
_MAX_SETS_TIMES_EVS = 100_000_000
# Steps of the search for assignments: a few seconds, but the same on every machine.
_WORK_LIMIT = 500_000_000
_REMEDY = (
    "List a few candidates in sites.path and set charger.max_per_station (7 sites of up to 4 "
    "chargers make 78,125 combinations), or choose another plan.model."
)


@dataclass(frozen=True)
class Enumeration:
    """The best plan that the enumeration found, and how much it could prove about it."""

    chargers: Indices  # by site, existing ones included
    assignment: Indices  # by EV: a site, or -1
    objective: float
    lower_bound: float
    combinations: int  # before any budget or limit on stations
    combinations_priced: int  # those whose assignment was searched; bounds ruled out the rest
    exact: bool  # proven optimal; otherwise the assignment is heuristic


def check_size(
    min_chargers: Indices, max_chargers: Indices, existing_chargers: Indices, evs: int | None = None
) -> None:
    """Refuse an enumeration that could not finish."""
    sites = len(max_chargers)
    counts = _counts_by_site(min_chargers, max_chargers, existing_chargers)
    if uncapped := np.count_nonzero(max_chargers >= NO_CAP):
        raise InputError(
            f"Enumeration has unlimited combinations to try: {uncapped:,} of {sites:,} sites have "
            f"no cap on chargers (a cap of 4 would make {_readable(5**sites)}). {_REMEDY}"
        )
    combinations = math.prod(counts)
    if combinations > _MAX_COMBINATIONS:
        raise InputError(
            f"Enumeration would have to try {_readable(combinations)} combinations of chargers on "
            f"{sites:,} sites, and can finish {_MAX_COMBINATIONS:,}. {_REMEDY}"
        )
    open_sets = 2 ** int(np.count_nonzero((existing_chargers == 0) & (np.array(counts) > 1)))
    if open_sets * max(evs or 0, 100) > _MAX_SETS_TIMES_EVS:
        each = f", each for {evs:,} EVs" if evs else ""
        raise InputError(
            f"Enumeration would have to try {combinations:,} combinations of chargers in "
            f"{open_sets:,} sets of open sites{each}, which is too many to finish. {_REMEDY}"
        )


def enumerate_plans(
    options: Options,
    option_interval: Indices,
    option_charge_h: Floats,
    *,
    intervals: int,
    interval_h: float,
    costs: CostEvaluator,
    station_cost: Floats,
    charger_cost: Floats,
    existing_chargers: Indices,
    min_chargers: Indices,
    max_chargers: Indices,
    station_capital: Floats,
    charger_capital: Floats,
    budget: float | None,
    max_new: int | None,
    time_limit_s: float | None,
    jobs: int,
) -> Enumeration:
    """Minimise equation (4) of Kavianipour et al. (2021) under the deterministic queue.

    That is a day's cost of new stations and chargers, the EVs' options, their waits, and
    the charge for each EV with no open option. `option_interval` (of arrival) and
    `option_charge_h` go with the entries of `options`, whose rows must be whole. A site with
    existing chargers is always open, costs only its new chargers, and is not counted in `max_new`.
    """
    check_size(min_chargers, max_chargers, existing_chargers, len(options))
    if np.isfinite(options.rest_cost).any():
        raise ValueError("enumeration needs every option, but some rows were cut short")
    exists = existing_chargers > 0
    fewest, most = _range_if_open(min_chargers, max_chargers, existing_chargers)
    first_chargers = fewest - existing_chargers
    opening_capital = np.where(exists, 0.0, station_capital) + charger_capital * first_chargers
    if budget is not None and (needed := opening_capital[exists].sum()) > budget:
        raise InputError(
            f"plan.budget ({budget:,.0f}) is below the {needed:,.0f} that brings the existing "
            "stations up to charger.min_per_station. Raise the first or lower the second."
        )
    chargers, assignment, objective, lower_bound, searched, exact = kernel.solve(
        options,
        np.ascontiguousarray(option_interval, dtype=np.int32),
        np.ascontiguousarray(option_charge_h, dtype=np.float64),
        always_open=exists,
        fewest=fewest,
        most=most,
        opening_cost=np.where(exists, 0.0, station_cost) + charger_cost * first_chargers,
        charger_cost=np.ascontiguousarray(charger_cost, dtype=np.float64),
        opening_capital=opening_capital,
        charger_capital=np.ascontiguousarray(charger_capital, dtype=np.float64),
        intervals=intervals,
        interval_h=interval_h,
        costs=costs,
        budget=math.inf if budget is None else budget,
        max_new=len(exists) if max_new is None else max_new,
        work_limit=_WORK_LIMIT,
        time_limit_s=math.inf if time_limit_s is None else time_limit_s,
        jobs=jobs,
    )
    combinations = math.prod(_counts_by_site(min_chargers, max_chargers, existing_chargers))
    return Enumeration(chargers, assignment, objective, lower_bound, combinations, searched, exact)


def _range_if_open(
    min_chargers: Indices, max_chargers: Indices, existing_chargers: Indices
) -> tuple[Indices, Indices]:
    fewest = np.maximum(min_chargers, existing_chargers)
    most = np.where(existing_chargers > 0, np.maximum(max_chargers, fewest), max_chargers)
    return fewest.astype(np.int32), most.astype(np.int32)


def _counts_by_site(
    min_chargers: Indices, max_chargers: Indices, existing_chargers: Indices
) -> list[int]:
    """How many numbers of chargers each site can have, 0 included."""
    fewest, most = _range_if_open(min_chargers, max_chargers, existing_chargers)
    return [int(count) for count in np.maximum(most - fewest + 1, 0) + (existing_chargers == 0)]


def _readable(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about {Decimal(count):.1e}"
