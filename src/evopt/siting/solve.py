"""The order in which the location methods run."""

from evopt.data.arrays import Flags
from evopt.siting.problem import Location, LocationProblem
from evopt.siting.search import Search

_BOUND_STEPS = 1000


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
    while search.tighten(gap, _BOUND_STEPS, rounding=solver != "annealing"):
        pass
    return search.result("annealing")


def bound_location(problem: LocationProblem, *, start: Flags, steps: int, jobs: int) -> Location:
    """Descend from `start`, raise the bound for at most `steps`, and descend from its fractions."""
    search = Search(problem, start, None, jobs)
    search.tighten(0, steps, rounding=True)
    return search.result("annealing")
