"""What any of the models decides."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from evopt.charging.stations import Outcome, Stations
from evopt.data.arrays import Floats, Labels
from evopt.data.summary import ObjectiveFigures
from evopt.location.problem import Location


@dataclass(frozen=True)
class Decision:
    """The stations that a method chose, and what it knows of how good they are."""

    model: str
    stations: Stations
    outcomes: list[Outcome]  # the days that it was fitted to; the tables show the first
    wait_source: str = "simulated"
    formulas: Labels | None = None  # by station, where the waits are not simulated
    location: Location | None = None
    objective: ObjectiveFigures | None = None
    history: Floats = field(default_factory=lambda: np.empty((0, 3)))
    earlier: Sequence[Stations] = ()  # what stands in each listed year before the last
    without_targets: Sequence[Stations] = ()  # by year, where the targets changed the plan


def objective_figures(days: int, wait_source: str, value: float, bound: float) -> ObjectiveFigures:
    gap = (value - bound) / value if value > 0 else 0.0
    return {
        "days": days,
        "wait_source": wait_source,
        "value": value,
        "lower_bound": bound,
        "gap": gap,
    }
