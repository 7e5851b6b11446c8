"""Trips, and the EVs that make them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evopt.data.arrays import Floats, Indices, Labels

ORIGIN_TYPES = ("home_single_family", "home_multi_family", "work", "other")
HOME_OF_EITHER_KIND = len(ORIGIN_TYPES)
# A listed trip as part of its driver's day: its place when all are sorted by driver and then by
# time, its departure running on past midnight, and the activity at its end.
CHAIN = np.dtype([("driver", "i4"), ("place", "i4"), ("depart_h", "f8"), ("activity", "i4")])


@dataclass(frozen=True)
class Trips:
    """A day's car trips: the cells of an OD table, or the rows of a trip list."""

    origin: Indices
    destination: Indices
    count: Floats  # positive, and already rescaled to `demand.daily_trips`

    # A trip list has departure times. If all are whole hours, each is spread over its hour.
    depart_h: Floats | None = None
    # Index into ORIGIN_TYPES, HOME_OF_EITHER_KIND, or -1 to draw it from land use.
    origin_type: Indices | None = None
    chain: NDArray[np.void] | None = None  # of CHAIN, where the list names its drivers

    # Without departure times, the traffic stage gives each cell a row of `hourly_shares`.
    profile: Indices | None = None
    hourly_shares: Floats | None = None  # profiles x 24; each row adds up to 1

    period_h: float = 0  # if a list's departures are the starts of periods, their length

    @property
    def spread_h(self) -> float:
        """How much later than listed a trip may leave."""
        return self.period_h or float(self.depart_h is not None and not np.any(self.depart_h % 1))


@dataclass(frozen=True)
class Detectors:
    """Traffic counts by hour, which say when the trips that pass near them set out."""

    xy: Floats  # detectors x 2, in the zones' coordinates
    bearing_deg: Floats  # of the traffic counted, clockwise from north
    counts: Floats  # detectors x 24


@dataclass(frozen=True)
class Evs:
    """EV trips with their states of charge."""

    ids: Labels
    origin: Indices
    destination: Indices
    depart_h: Floats
    initial_soc: Floats
    desired_soc: Floats
    vehicle_class: Indices  # position in the fleet; -1 in a user's list that does not say

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: NDArray[Any]) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, c.name) for p in parts]) for c in fields(cls)))


@dataclass(frozen=True)
class Day:
    """One simulated day's demand for fast charging."""

    ev_trips: int
    evs: Evs  # those that need a charge
    driving_kwh: float  # on all EV trips; NaN for a list, which may not hold them all
    # Where drivers are followed, by EV: its zone, and 1 or 0 for a plug there; -1 for a visitor.
    home: Indices | None = None
    home_plug: Indices | None = None


@dataclass(frozen=True)
class Days:
    """The days that a plan is fitted to, and the fresh ones that it is judged on."""

    planning: tuple[Day, ...]
    fresh: Callable[[int], Day]  # by number; drawn on request, since there can be thousands
    are_sampled: bool  # a user's list of EVs is one day, and there is no other
    earlier: tuple["Days", ...] = ()  # with [[years]], those of each year before the last

    @property
    def by_year(self) -> tuple["Days", ...]:
        return (*self.earlier, self)

    def numbers(self, count: int) -> range:
        return range(count if self.are_sampled else min(count, 1))


@dataclass(frozen=True)
class VehicleClass:
    """One kind of EV, with every default filled in."""

    name: str
    share: float
    battery_kwh: float
    miles_per_kwh: float  # after the season factor
    min_soc: float
    max_soc: float
    max_power_kw: float  # inf where the charger is the only limit
    curve: tuple[tuple[float, float], ...]  # (state of charge, kW), joined by straight lines


@dataclass(frozen=True)
class ChargingRates:
    """A fleet as the kernels take it: by class, and how quickly each charges at each site."""

    battery_kwh: Floats
    miles_per_kwh: Floats
    min_soc: Floats
    max_soc: Floats
    hours_per_kwh: Floats  # classes x sites
    curve_of: Indices  # classes x sites: a row of `curves`, or -1 at constant power
    curves: Floats  # hours from empty to evenly spaced states of charge
    overhead_h: float
