from typing import Protocol

from evopt._core.options import Model
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.integrated import IntegratedProblem, PooledLimits

class _HasKernel(Protocol):
    kernel: Model

class _Pools(Protocol):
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
    def __init__(self, pools: _Pools, problem: IntegratedProblem, limits: PooledLimits) -> None: ...
    def simulate(self, chargers: Indices, jobs: int) -> tuple[float, Indices, Indices, Floats]: ...
    def resize(self, chargers: Indices, rank: Indices, markup: float, jobs: int) -> Indices: ...
