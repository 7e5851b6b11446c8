from typing import Protocol

from evopt._core.options import Model
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.integrated import IntegratedProblem, PooledLimits

class _HasKernel(Protocol):
    """What this module needs of a ChargingModel, which lies in a layer that it may not import."""

    kernel: Model

class _Pools(Protocol):
    """What this module needs of Pools: a model with a site for each pool, and each site's pool."""

    @property
    def model(self) -> _HasKernel: ...
    @property
    def pool_of(self) -> Indices: ...

def search_nearest(
    pools: _Pools,
    problem: IntegratedProblem,
    limits: PooledLimits,
    start: Flags,
    exhaustive_sites: int,
    time_limit_s: float,
    jobs: int,
) -> tuple[Indices, float, float, float, bool, Floats, Indices]: ...

class InformedDays:
    """Simulates the planning days for one plan after another, with drivers who avoid queues."""

    def __init__(self, pools: _Pools, problem: IntegratedProblem, limits: PooledLimits) -> None: ...
    def simulate(self, chargers: Indices, jobs: int) -> tuple[float, Indices, Indices, Floats]: ...
    def resize(self, chargers: Indices, rank: Indices, markup: float, jobs: int) -> Indices: ...
