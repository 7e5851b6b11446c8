"""Where to build DC fast-charging stations, and how many chargers each needs.

Only the names in `__all__` are public. They load on first use, which keeps the import quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evopt._errors import InputError
    from evopt.location.locate import Location, locate
    from evopt.planning.api import check, evaluate, plan, sample_demand, simulate_traffic
    from evopt.planning.results.check import CheckResult
    from evopt.planning.results.comparison import Comparison
    from evopt.planning.results.demand import DemandResult
    from evopt.planning.results.plan import Plan
    from evopt.planning.results.traffic import TrafficResult
    from evopt.planning.study import Study
    from evopt.scenario import Scenario
    from evopt.sweeps import sweep

__all__ = [
    "CheckResult",
    "Comparison",
    "DemandResult",
    "InputError",
    "Location",
    "Plan",
    "Scenario",
    "Study",
    "TrafficResult",
    "check",
    "evaluate",
    "locate",
    "plan",
    "sample_demand",
    "simulate_traffic",
    "sweep",
]
__version__ = "0.2.0"

_HOMES = {
    "CheckResult": "planning.results.check",
    "Comparison": "planning.results.comparison",
    "DemandResult": "planning.results.demand",
    "InputError": "_errors",
    "Location": "location.locate",
    "Plan": "planning.results.plan",
    "Scenario": "scenario",
    "Study": "planning.study",
    "TrafficResult": "planning.results.traffic",
    "check": "planning.api",
    "evaluate": "planning.api",
    "locate": "location.locate",
    "plan": "planning.api",
    "sample_demand": "planning.api",
    "simulate_traffic": "planning.api",
    "sweep": "sweeps",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'evopt' has no attribute {name!r}")
    return getattr(import_module(f"evopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
