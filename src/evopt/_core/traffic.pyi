from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from evopt.data.arrays import Floats, Indices
from evopt.data.places import Network
from evopt.data.traffic import Delays

HORIZON_H: int

class Assignment:
    """The C++ traffic assignment, which keeps every vehicle's route between iterations."""

    def __init__(
        self,
        network: Network,
        capacity_per_h: Floats,
        storage: Floats,
        origin: Indices,
        destination: Indices,
        depart_h: Floats,
        jobs: int,
    ) -> None: ...
    def iterate(
        self, share: float, tolerance: float, report: Callable[[float], object], jobs: int
    ) -> tuple[int, float, float]:
        """Choose routes and simulate the day, calling `report` with the share that is done.

        A vehicle moves if that saves over `tolerance` of its time. After the first iteration, only
        a random `share` of them may. Returns the vehicles that arrived, the hours that all spent,
        and the relative gap.
        """

    def link_tables(self) -> tuple[Delays, NDArray[np.uint32]]:
        """The last loading's mean delays and vehicles entering, each flat bins x links."""
