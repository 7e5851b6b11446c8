import numpy as np
from numpy.typing import NDArray

from evopt.data.arrays import Floats, Indices
from evopt.data.places import Network
from evopt.data.traffic import Delays

HORIZON_H: int

class Assignment:
    def __init__(
        self,
        network: Network,
        capacity_per_h: Floats,
        storage: Floats,
        origin: Indices,
        destination: Indices,
        depart_h: Floats,
    ) -> None: ...
    def load(self, jobs: int) -> tuple[int, float]:
        """Simulate the day. Returns the vehicles that arrived, and the hours that all spent."""

    def reroute(self, eagerness: float, jobs: int) -> float:
        """Move some vehicles to faster routes. Returns the relative gap before they moved."""

    def link_tables(self) -> tuple[Delays, NDArray[np.uint32]]:
        """The last loading's mean delays and vehicles entering, each flat bins x links."""
