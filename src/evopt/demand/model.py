"""What the rest of evopt asks of a model of charging demand."""

from typing import Protocol

import numpy as np

from evopt.data.travel import Day, Evs


class DemandModel(Protocol):
    """What a run needs of any model of demand: a way to draw a day of EV trips.

    Generators in the same state give the same day. Threads may draw side by side.
    """

    def ev_trips(self, rng: np.random.Generator) -> Evs:
        """All of one day's EV trips."""

    def day(self, rng: np.random.Generator, jobs: int = 1) -> Day:
        """The day's EV trips that need a charge."""
