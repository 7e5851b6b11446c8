"""A location search in progress: the kernel, the rows it works on, and the best result so far."""

import math
import time
from typing import Any

import numpy as np

from evopt._core.location import Kernel
from evopt.data.arrays import Flags, Floats, Indices
from evopt.location.problem import Location, LocationProblem
from evopt.location.rows import splice

# Objective and bound are summed in different orders, so a gap this small is no gap.
_ROUNDING = 1e-12
_GROWTH = 4
_SHORT_SHARE = 0.02
_HISTORY_ROWS = 300


class Search:
    """Runs the kernel's methods, and after each finds what its best plan truly costs.

    The kernel lets a client pay the cost of the first option cut off its row. That is a relaxation,
    so its bounds hold, but a plan counts only once no client makes use of it.
    """

    def __init__(
        self, problem: LocationProblem, start: Flags | None, time_limit_s: float | None, jobs: int
    ) -> None:
        self._deadline = time.monotonic() + (math.inf if time_limit_s is None else time_limit_s)
        self._problem = problem
        self._options = problem.options
        self._jobs = jobs
        self._history: list[Floats] = []
        self._bounded = False
        self.open: Flags = problem.always_open
        self.objective = math.inf
        self.bound = 0.0
        self.work = 0.0  # of branching, in prefixes visited
        self._kernel = self._load()
        self.descend_from(np.ones_like(problem.always_open) if start is None else start)

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def gap(self) -> float:
        slack = self.objective - self.bound
        return slack / self.objective if slack > _ROUNDING * self.objective else 0.0

    def proves(self, gap: float) -> bool:
        return self.gap <= gap

    def finished(self, gap: float) -> bool:
        return self.proves(gap) or self.seconds_left <= 0

    def descend_from(self, start: Flags) -> None:
        self._kernel.descend_from(np.ascontiguousarray(start, dtype=bool), self.seconds_left)
        self._take_plan()

    def anneal(self, seed: int) -> None:
        crossings = self._problem.crossings
        weights = np.ascontiguousarray([] if crossings is None else crossings, dtype=float)
        # The other half of the time is for the bound.
        self._kernel.anneal(weights, seed % 2**64, self.seconds_left / 2)
        self._take_plan()

    def tighten(self, gap: float, steps: int, *, rounding: bool) -> bool:
        """Raise the bound. True if rows grew, after which it may rise further."""
        self._bounded = True
        self._kernel.tighten(_within(gap), steps, rounding, self.seconds_left)
        return self._take_plan()

    def branch(self, aim: float, gap: float, most_work: float) -> bool:
        """Branch until the bound reaches `aim` or proves `gap`. True if rows grew."""
        self.work += self._kernel.branch(
            aim, _within(gap), most_work - self.work, self.seconds_left
        )
        return self._take_plan()

    def milp(self, plan: Flags) -> dict[str, Any]:
        """The merged model: a relaxation, but exact for the best plan and for this one."""
        return self._kernel.milp(plan)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._history.append(np.array([[self.objective, self.bound]]))

    def result(self, solver: str) -> Location:
        bound = self.objective if self.proves(0) else self.bound
        history = np.concatenate([*self._history, [[self.objective, bound]]])
        objectives = np.maximum(np.minimum.accumulate(history[:, 0]), self.objective)
        bounds = np.minimum(np.fmax.accumulate(history[:, 1]), bound)
        steps = np.arange(len(history))
        shown = np.linspace(0, steps[-1], min(len(steps), _HISTORY_ROWS)).round().astype(int)
        return Location(
            open=self.open,
            assignment=self._assignment,
            objective=self.objective,
            lower_bound=bound,
            gap=self.gap,
            solver=solver,
            history=np.column_stack([steps, objectives, bounds])[shown],
        )

    def _load(self) -> Kernel:
        problem, options = self._problem, self._options
        return Kernel(
            options.start,
            options.site,
            options.cost,
            np.minimum(problem.unserved_cost, options.rest_cost),
            np.ascontiguousarray(problem.fixed_cost, dtype=float),
            np.ascontiguousarray(problem.always_open, dtype=bool),
            -1 if problem.max_new is None else problem.max_new,
            self._jobs,
        )

    def _take_plan(self) -> bool:
        """Take the kernel's plan, lengthening rows until its cost is known. True if any did."""
        grew, traces = False, []
        while True:
            is_open, first, second, trace, bound = self._kernel.outcome()
            self.bound = max(self.bound, bound)
            traces.append(trace)
            lengths = np.diff(self._options.start)
            rest_cost = self._options.rest_cost
            cut = np.isfinite(rest_cost) & (rest_cost <= self._problem.unserved_cost)
            # A client with only one open site left in its row is the next to run out of options,
            # and many such clients weaken the bound.
            short = np.flatnonzero(cut & (second == lengths)).astype(np.int32)
            crowd = len(short) > _SHORT_SHARE * len(lengths) and self.seconds_left > 0
            if not (crowd or (cut & (first == lengths)).any()):
                break
            self._lengthen(short)
            self._kernel.descend_from(is_open, self.seconds_left)
            if self.objective < math.inf:
                self._kernel.descend_from(self.open, self.seconds_left)
            grew = True
        self._offer(first)
        steps = np.concatenate([*traces, [[self.objective, self.bound]]])
        steps[:, 0] = np.maximum(steps[:, 0], self.objective)
        if not self._bounded:
            steps[:, 1] = np.nan
        self._history.append(steps)
        return grew

    def _lengthen(self, clients: Indices) -> None:
        if self._problem.extend is None:
            raise ValueError("rows that are cut short need `extend`")
        longest = int(np.diff(self._options.start)[clients].max())
        rows = self._problem.extend(clients, _GROWTH * max(longest, 1))
        self._options = splice(self._options, clients, rows)
        self._kernel = self._load()

    def _offer(self, first: Indices) -> None:
        problem, options = self._problem, self._options
        clients = np.flatnonzero(first < np.diff(options.start))
        chosen = options.start[clients] + first[clients]
        willing = options.cost[chosen] <= problem.unserved_cost[clients]
        clients, chosen = clients[willing], chosen[willing]
        assignment = np.full(len(options), -1, dtype=np.int32)
        assignment[clients] = options.site[chosen]
        paid = np.where(np.isinf(problem.unserved_cost), 0.0, problem.unserved_cost)
        paid[clients] = options.cost[chosen]
        used = np.array(problem.always_open, dtype=bool)
        used[assignment[clients]] = True
        objective = float(problem.fixed_cost[used].sum() + paid.sum())
        if objective < self.objective:
            self.open, self._assignment, self.objective = used, assignment, objective


def _within(gap: float) -> float:
    """A little under the gap, so that rounding cannot leave a proof just short of it."""
    return max(gap - _ROUNDING, _ROUNDING / 2)
