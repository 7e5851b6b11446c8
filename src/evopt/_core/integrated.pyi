from evopt._core.options import Model
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.whole import WholeProblem

def search_nearest(
    model: Model,
    problem: WholeProblem,
    start: Flags,
    exhaustive_sites: int,
    time_limit_s: float,
    jobs: int,
) -> tuple[Indices, float, float, bool, bool, Floats]: ...

class InformedDays:
    def __init__(self, model: Model, problem: WholeProblem) -> None: ...
    def cost(self, chargers: Indices, jobs: int) -> float: ...
    def resize(self, chargers: Indices, markup: float, jobs: int) -> Indices: ...
