from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.costs import CostEvaluator
from evopt.data.options import Options

def solve(
    options: Options,
    option_interval: Indices,
    option_charge_h: Floats,
    *,
    always_open: Flags,
    fewest: Indices,
    most: Indices,
    opening_cost: Floats,
    charger_cost: Floats,
    opening_capital: Floats,
    charger_capital: Floats,
    intervals: int,
    interval_h: float,
    costs: CostEvaluator,
    budget: float,
    max_new: int,
    work_limit: int,
    time_limit_s: float,
    jobs: int,
) -> tuple[Indices, Indices, float, float, int, bool]:
    """Chargers, assignment, objective, lower bound, vectors evaluated, and whether it is exact."""
