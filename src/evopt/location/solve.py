"""The order in which the location methods run."""

import math

from evopt import _journal
from evopt.data.arrays import Flags
from evopt.location.problem import Location, LocationProblem
from evopt.location.search import Search

_BOUND_STEPS = 200
# Branching runs several times, and each tree aims to close this share of the gap that is still
# unproven. The first trees cost little, since size grows exponentially with the aim. They find
# better plans for the last, and leave a bound if time runs out.
_TREE_SHARES = (0.4, 0.5, 1.0)
# A tight limit on sites leaves the bound 1 or 2% short, and closing that can take hours. This is
# the work, in prefixes visited, after which a search that has no time limit settles for its gap.
_PATIENCE_UNDER_LIMIT = 1.5e9


def solve_location(
    problem: LocationProblem,
    *,
    solver: str = "auto",
    gap: float = 0.002,
    time_limit_s: float | None = None,
    anneal: bool = True,
    seed: int = 0,
    jobs: int = 1,
    start: Flags | None = None,
) -> Location:
    """Search until `gap` is proven or time is up. Annealing alone may end short of the gap."""
    search = Search(problem, start, time_limit_s, jobs)
    if anneal:
        search.anneal(seed)
    _tighten(search, gap, rounding=solver != "annealing")
    if solver == "auto":
        patient = problem.max_new is None or time_limit_s is not None
        _branch(search, gap, math.inf if patient else _PATIENCE_UNDER_LIMIT)
        if not (patient or search.proves(gap)) and search.work >= _PATIENCE_UNDER_LIMIT:
            return search.result("annealing")
    needs_highs = solver == "milp" or (solver == "auto" and not search.proves(gap))
    if not needs_highs or search.seconds_left <= 0:
        return search.result("annealing")

    from evopt.location.milp import prove_by_milp

    _announce(search, "HiGHS")
    prove_by_milp(search, gap)
    return search.result("milp")


def bound_location(
    problem: LocationProblem,
    *,
    start: Flags,
    steps: int,
    time_limit_s: float | None = None,
    jobs: int,
) -> Location:
    """Descend from `start`, raise the bound for at most `steps`, and descend from its fractions."""
    search = Search(problem, start, time_limit_s, jobs)
    search.tighten(0, steps, rounding=True)
    return search.result("annealing")


def _tighten(search: Search, gap: float, *, rounding: bool) -> None:
    while search.tighten(gap, _BOUND_STEPS, rounding=rounding) and not search.finished(gap):
        pass


def _branch(search: Search, gap: float, most_work: float) -> None:
    for share in _TREE_SHARES:
        goal = search.objective * (1 - gap)
        aim = search.bound + share * (goal - search.bound) if share < 1 else math.inf
        while not search.finished(gap) and search.bound < aim:
            _announce(search, "branching")
            if search.branch(aim, gap, most_work):
                _tighten(search, gap, rounding=True)
            elif search.bound < aim:
                return


def _announce(search: Search, method: str) -> None:
    _journal.progress(f"Narrowing the location gap from {search.gap:.3%} by {method}")
