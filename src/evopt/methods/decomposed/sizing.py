"""How many chargers each station needs: equation (35) of Kavianipour et al. (2021)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from evopt.charging.queues import deterministic_wait_h, mmk_wait_h
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.costs import CostEvaluator
from evopt.methods.decomposed.golden import least_minimiser

Mode = Literal["two-stage", "deterministic", "mmk"]
_Formula = Callable[[Floats, Floats, list[list[int]], float], Floats]

# Less than this is rounding error. M/M/k waits never reach zero, so it also stops the search when
# chargers are free.
_NO_WAIT_H = 1e-12


@dataclass(frozen=True)
class Sizing:
    """The chargers that the queue formulas give each station, and how each count was reached."""

    chargers: Indices
    wait_h: Floats  # stations x intervals, by the formula that decided
    by_mmk: Flags
    capped: Flags  # the cap kept it below what it would have chosen
    unstable: Flags  # M/M/k was wanted but the cap is too low, so it was sized deterministically


class _Choice(NamedTuple):
    """One station's part of a `Sizing`."""

    chargers: int
    wait_h: Floats
    by_mmk: bool
    capped: bool
    unstable: bool = False


@dataclass(frozen=True)
class _Station:
    """One station's demand, costs and limits, which are all that is needed to size it alone."""

    arrivals: Floats
    work_h: Floats
    interval_h: float
    charger_cost: float
    costs: CostEvaluator
    min_chargers: int
    max_chargers: int

    def size(self, mode: Mode) -> _Choice:
        if mode != "mmk":
            first_stage = self._best(deterministic_wait_h, self.min_chargers)
            if mode == "deterministic" or first_stage.wait_h.max() > _NO_WAIT_H:
                return first_stage
        least_stable = math.floor(self.work_h.max() / self.interval_h) + 1
        if least_stable > self.max_chargers:
            fallback = self._best(deterministic_wait_h, self.min_chargers)
            return fallback._replace(capped=True, unstable=True)
        return self._best(mmk_wait_h, max(least_stable, self.min_chargers))

    def _best(self, formula: _Formula, fewest: int) -> _Choice:
        def wait_h(chargers: int) -> Floats:
            return formula(self.arrivals[None], self.work_h[None], [[chargers]], self.interval_h)

        def cost(chargers: int) -> float:
            if chargers > self.max_chargers + 1:  # one past the cap shows whether it binds
                return math.inf
            waiting_h = float(wait_h(chargers).ravel() @ self.arrivals)
            return self.charger_cost * chargers + self.costs.of_time(max(waiting_h, _NO_WAIT_H))

        wanted = least_minimiser(cost, fewest)
        chargers = min(wanted, self.max_chargers)
        return _Choice(chargers, wait_h(chargers).ravel(), formula is mmk_wait_h, wanted > chargers)


def size_stations(
    arrivals: Floats,
    work_h: Floats,
    *,
    interval_h: float,
    charger_cost: Floats,
    costs: CostEvaluator,
    min_chargers: Indices,
    max_chargers: Indices,
    mode: Mode,
    jobs: int,
) -> Sizing:
    """Minimise each station's daily cost of chargers plus waiting; ties take fewer chargers.

    `arrivals` and `work_h` are stations x intervals. "two-stage" keeps the deterministic optimum
    if it has a queue, and otherwise sizes by M/M/k.

    Both costs are convex in the number of chargers, so golden section is exact. The deterministic
    wait is a mean backlog, which is convex and rising in 1 / chargers; the M/M/k wait is
    convex wherever the queue is stable.
    """
    from joblib import Parallel, delayed

    if np.any(min_chargers > max_chargers):
        raise ValueError("min_chargers is above max_chargers")
    stations = [
        _Station(count, work, interval_h, float(cost), costs, int(fewest), int(most))
        for count, work, cost, fewest, most in zip(
            arrivals, work_h, charger_cost, min_chargers, max_chargers, strict=True
        )
    ]
    choices: list[_Choice] = Parallel(n_jobs=jobs, backend="threading")(
        delayed(station.size)(mode) for station in stations
    )
    return Sizing(
        chargers=np.array([choice.chargers for choice in choices], dtype=np.int32),
        wait_h=np.array([choice.wait_h for choice in choices]).reshape(arrivals.shape),
        by_mmk=np.array([choice.by_mmk for choice in choices], dtype=bool),
        capped=np.array([choice.capped for choice in choices], dtype=bool),
        unstable=np.array([choice.unstable for choice in choices], dtype=bool),
    )
