from typing import Any

from evopt.data.arrays import Flags, Floats, Indices, Offsets

def rank(
    start: Offsets, site: Indices, cost: Floats, clients: Indices, keep: int, jobs: int
) -> tuple[Offsets, Indices, Floats, Floats]: ...

class Kernel:
    """The C++ solver of one location problem, which keeps its best plan and bound between calls."""

    def __init__(
        self,
        start: Offsets,
        site: Indices,
        cost: Floats,
        outside_cost: Floats,
        fixed_cost: Floats,
        always_open: Flags,
        max_new: int,
        jobs: int,
    ) -> None: ...
    def descend_from(self, open: Flags, seconds: float) -> None: ...
    def anneal(self, crossings: Floats, seed: int, seconds: float) -> None: ...
    def tighten(self, gap: float, steps: int, rounding: bool, seconds: float) -> None: ...
    def branch(self, aim: float, gap: float, most_work: float, seconds: float) -> float: ...
    def milp(self, plan: Flags) -> dict[str, Any]: ...
    def outcome(self) -> tuple[Flags, Indices, Indices, Floats, float]: ...
