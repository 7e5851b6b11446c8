"""Turns trips, which may be fractions, into whole vehicles with departure times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.travel import Trips

MOST_VEHICLES = 200_000_000
# Traffic is the city's typical day, the same for every scenario seed.
_SEED = 2021
# A weighted row of a trip list stands for trips at about its time, not for a convoy.
_ROW_SPREAD_H = 0.25
_TICKS_PER_H = 2**27


@dataclass(frozen=True)
class Vehicles:
    """The single cars that the traffic simulation drives, in order of departure."""

    origin: Indices
    destination: Indices
    depart_h: Floats

    def __len__(self) -> int:
        return len(self.origin)


def vehicles_of(trips: Trips, on_road: Flags) -> Vehicles:
    """Vehicles for the rows in `on_road`. Each row keeps its count in expectation."""
    counts = np.where(on_road, trips.count, 0.0)
    if counts.sum() > MOST_VEHICLES:
        raise InputError(
            f"The demand has {counts.sum():,.0f} trips, and the dynamic traffic model takes at "
            f"most {MOST_VEHICLES:,}. Check the demand's units and demand.daily_trips, or set "
            'traffic.model = "free-flow".'
        )
    rng = np.random.default_rng(_SEED)
    # Rounding the running total keeps every run of rows, and the whole, within one vehicle.
    ends = np.floor(np.cumsum(counts) + rng.random()).astype(np.int64)
    whole = np.diff(ends, prepend=0)
    row = np.repeat(np.arange(len(whole), dtype=np.int32), whole)
    # A row's vehicles sit at evenly spaced quantiles of its departure time.
    quantile = np.arange(len(row), dtype=np.float64)
    quantile += (rng.random(len(whole)) - (ends - whole))[row]
    quantile /= whole[row]

    if trips.depart_h is None:
        depart_h = _from_profiles(trips, row, quantile)
    elif trips.spread_h:
        depart_h = (trips.depart_h[row] + trips.spread_h * quantile) % 24
    else:
        depart_h = (
            trips.depart_h[row] + (quantile - 0.5) * _ROW_SPREAD_H * (trips.count > 1)[row]
        ) % 24
    del quantile
    # Sorting time and row as one integer is several times faster than a stable argsort.
    keys = (depart_h * _TICKS_PER_H).astype(np.int64) << 31 | row
    keys.sort()
    row = (keys & (2**31 - 1)).astype(np.int32)
    return Vehicles(trips.origin[row], trips.destination[row], (keys >> 31) / _TICKS_PER_H)


def departure_assumptions(trips: Trips) -> Iterator[str]:
    if trips.depart_h is not None and (trips.depart_h % 1).any() and (trips.count > 1).any():
        yield (
            "Where a row of the trip list stands for several vehicles, the traffic model spreads "
            f"them over the {_ROW_SPREAD_H * 60:g} minutes around its departure."
        )


def _from_profiles(trips: Trips, row: Indices, quantile: Floats) -> Floats:
    """Invert each profile's distribution. Profile p's runs from p to p + 1, so one search does."""
    profile, shares = hourly_profiles(trips)
    owner, hour = np.nonzero(shares)
    starts = owner + (np.cumsum(shares, axis=1) - shares)[owner, hour]
    quantile += profile[row]
    piece = np.searchsorted(starts, quantile, side="right") - 1
    quantile -= starts[piece]
    quantile /= shares[owner, hour][piece]
    return np.asarray(hour[piece] + np.minimum(quantile, 1 - 1e-9))


def hourly_profiles(trips: Trips) -> tuple[Indices, Floats]:
    """Each row's profile, and the profiles' shares by hour. A listed trip has its own hour."""
    if trips.depart_h is not None:
        return trips.depart_h.astype(np.int32) % 24, np.eye(24)
    if trips.profile is None or trips.hourly_shares is None:
        raise ValueError("the trips have no departure times; pass them through with_departures")
    return trips.profile, trips.hourly_shares
