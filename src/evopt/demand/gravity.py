"""A day's car trips from where people live and work, by a doubly constrained gravity model.

Trips between two zones are in proportion to a factor for each, and to the deterrence t^-a exp(-b t)
of the minutes between them. Furness's (1965) iteration finds the factors that give each zone its
trip ends. docs/trust.md says how well it rebuilds real tables.
"""

from dataclasses import dataclass

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume
from evopt._memory import require_memory
from evopt._words import miles_and_km
from evopt.data.arrays import Floats
from evopt.data.places import Skims
from evopt.data.travel import Trips

# With a smaller power, the long trips on which cars fast-charge are too few.
_POWER = 2.0
# Chicago's table asks for 0.02 and Lima's for 0.07. Trips are then as long as the region allows.
_PER_MIN, _MOST_PER_MIN = 0.03, 3.0
# Parking and the walk take about this long, so a shorter drive is no more attractive.
_LEAST_MIN = 5
_TOLERANCE, _MOST_SWEEPS = 1e-4, 500
# Cells are rounded, so that the table is short as text and reads back the same.
_DECIMALS = 4


def estimate_trips(ends: Floats, skims: Skims, mean_trip_mi: float | None) -> Trips:
    """`ends` holds the trips that leave each zone in a day, which are as many as enter it."""
    zones = np.flatnonzero(ends > 0).astype(np.int32)
    require_memory(
        80 * len(zones) ** 2, f"Estimating the trips of {len(zones):,} zones", "Use fewer zones."
    )
    cells = np.ix_(zones, zones)
    period = skims.period_at(np.array([12.0]))[0]
    minutes, miles = 60 * skims.time_h[period][cells], skims.distance_mi[period][cells]
    # Cars come home, so a pair needs a path each way.
    both_ways = np.isfinite(minutes + minutes.T)
    minutes = np.where(both_ways, np.maximum((minutes + minutes.T) / 2, _LEAST_MIN), np.inf)
    model = _Gravity(ends[zones], minutes, np.where(both_ways, miles, 0), np.sqrt(ends[zones]))
    decay = _PER_MIN if mean_trip_mi is None else _fitted(model, mean_trip_mi)
    table = model.table(decay).round(_DECIMALS)
    how = "as demand.mean_trip_mi asks"
    if mean_trip_mi is None:
        how = "by a deterrence that suits US cities; set demand.mean_trip_mi if you know better"
    assume(f"The mean estimated trip is {miles_and_km(model.mean_mi(decay))} long, {how}.")
    origin, destination = np.nonzero(table)
    return Trips(zones[origin], zones[destination], table[origin, destination])


@dataclass
class _Gravity:
    """Builds the balanced trip table for any decay, so that one can be fitted to a trip length."""

    ends: Floats
    minutes: Floats  # the same each way, so one factor serves a zone's row and its column
    miles: Floats
    factor: Floats  # the last found, from which the next search starts

    def table(self, decay: float) -> Floats:
        """`decay` is b. Below 0 it takes from a instead, until at -1 time deters nobody."""
        reachable, least = np.isfinite(self.minutes), self.minutes.min(axis=1)
        # The factors absorb this shift, which keeps a row from vanishing under a steep decay.
        shift = (least[:, None] + least) / 2
        minutes = np.where(reachable, self.minutes, shift)
        power = _POWER * (1 + min(decay, 0))
        weight = reachable * np.exp(-power * np.log(minutes) - max(decay, 0) * (minutes - shift))
        for _ in range(_MOST_SWEEPS):
            # Not BLAS, whose sums depend on its threads.
            short = self.ends / (self.factor * np.einsum("ij,j->i", weight, self.factor))
            if np.abs(short - 1).max() < _TOLERANCE:
                break
            self.factor = self.factor * np.sqrt(short)
        return np.asarray(self.factor[:, None] * weight * self.factor)

    def mean_mi(self, decay: float) -> float:
        table = self.table(decay)
        return float((table * self.miles).sum() / table.sum())


def _fitted(model: _Gravity, mean_trip_mi: float) -> float:
    from scipy.optimize import brentq

    shortest, longest = model.mean_mi(_MOST_PER_MIN), model.mean_mi(-1)
    if not shortest <= mean_trip_mi <= longest:
        raise InputError(
            f"demand.mean_trip_mi = {mean_trip_mi:g} cannot be met: trips among these zones can "
            f"average from {shortest:.3g} to {longest:.3g} miles. Give the mean of the trips that "
            "stay within the region, or leave the key out."
        )
    return float(brentq(lambda b: model.mean_mi(b) - mean_trip_mi, -1, _MOST_PER_MIN, xtol=1e-5))
