"""A day's traffic on the network."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from evopt.data.arrays import Floats, Indices, Offsets
from evopt.data.places import Skims
from evopt.data.streets import SiteSkims

# Bins x links: hours beyond the free-flow time, by the five minutes in which the link is entered.
# The bins run from midnight until the network clears. With no bins, traffic flows freely.
Delays = NDArray[np.float32]


def no_delays() -> Delays:
    return np.zeros((0, 0), dtype=np.float32)


class TrafficFigures(TypedDict):
    """The totals of a traffic simulation, as its summary names them."""

    model: str
    vehicles: int
    arrived: int
    stuck: int
    trips_off_network: float
    mean_trip_min: float
    mean_free_flow_min: float
    vehicle_miles: float
    gap: float | None
    gaps: list[float]
    iterations: int


@dataclass(frozen=True)
class Traffic:
    """What a traffic model gives: travel times between zones, and the state of each link."""

    skims: Skims
    delay_h: Delays
    volume: Floats  # links x 24 hours
    speed_mph: Floats  # links x 24 hours; NaN where a link takes no time
    summary: TrafficFigures
    # What the model said, kept so that a run that reuses the traffic says it too.
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Trajectories:
    """EV j passes the nodes [start[j], start[j + 1]), from its origin to its destination."""

    start: Offsets
    node: Indices
    clock_h: Floats  # not wrapped at midnight


@dataclass(frozen=True)
class TravelTimes:
    """The times and distances that EVs meet, between zones and to and from the sites."""

    skims: Skims
    traffic: Traffic | None = None  # of the dynamic model
    sites: SiteSkims | None = None  # where any is on the road
