"""The order in which the location methods run."""

import math

from evopt import _journal
from evopt.data.arrays import Flags
from evopt.siting.problem import Location, LocationProblem
from evopt.siting.search import Search

_BOUND_STEPS = 200
# Each tree proves this share of what is still to prove. The small trees cost little, since size
# grows exponentially; they find better plans for the last, and leave a bound if time runs out.
_TREE_SHARES = (0.4, 1 / 3, 0.5, 1.0)
_NODES_PER_TREE = 100_000


def solve_location(
    problem: LocationProblem,
    *,
    solver: str = "auto",
    gap: float = 0.002,
    time_limit_s: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    start: Flags | None = None,
) -> Location:
    """Search until `gap` is proven or time is up. Annealing alone may end short of the gap."""
    search = Search(problem, start, time_limit_s, jobs)
    search.anneal(seed)
    _tighten(search, gap, rounding=solver != "annealing")
    if solver == "auto":
        _branch(search, gap)
    unproven = solver == "auto" and not search.proves(gap)
    if not (solver == "milp" or unproven) or search.seconds_left <= 0:
        return search.result("annealing")

    from evopt.siting.milp import prove_by_milp

    _announce(search, "HiGHS")
    prove_by_milp(search, gap)
    return search.result("milp")


def bound_location(problem: LocationProblem, *, start: Flags, steps: int, jobs: int) -> Location:
    """Descend from `start`, raise the bound for at most `steps`, and descend from its fractions."""
    search = Search(problem, start, None, jobs)
    search.tighten(0, steps, rounding=True)
    return search.result("annealing")


def _tighten(search: Search, gap: float, *, rounding: bool) -> None:
    while search.tighten(gap, _BOUND_STEPS, rounding=rounding) and not search.finished(gap):
        pass


def _branch(search: Search, gap: float) -> None:
    for share in _TREE_SHARES:
        goal = search.objective * (1 - gap)
        aim = search.bound + share * (goal - search.bound) if share < 1 else math.inf
        while not search.finished(gap) and search.bound < aim:
            _announce(search, "branching")
            if search.branch(aim, gap, _NODES_PER_TREE):
                _tighten(search, gap, rounding=True)
            elif search.bound < aim:
                return


def _announce(search: Search, method: str) -> None:
    if search.objective > 0:
        gap = max(0.0, 1 - search.bound / search.objective)
        _journal.progress(f"Narrowing the location gap from {gap:.3%} by {method}")
