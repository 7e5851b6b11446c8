"""A user's own list of EV trips, which is the same on every day."""

from dataclasses import dataclass, replace

import numpy as np

from evopt.data.places import Skims
from evopt.data.travel import Day, Evs, VehicleClass
from evopt.demand.trips import needing_charge


@dataclass(frozen=True)
class ListedEvs:
    """A demand model that draws nothing: every day has the EV trips that the user listed."""

    evs: Evs
    skims: Skims
    fleet: tuple[VehicleClass, ...]

    def ev_trips(self, rng: np.random.Generator) -> Evs:
        return self.evs

    def day(self, rng: np.random.Generator, jobs: int = 1) -> Day:
        return replace(needing_charge(self.evs, self.skims, self.fleet), driving_kwh=np.nan)


def with_vehicles(evs: Evs, fleet: tuple[VehicleClass, ...], rng: np.random.Generator) -> Evs:
    """Draw a class, by the fleet's shares, for each EV that has none."""
    drawn = rng.choice(len(fleet), size=len(evs), p=[vehicle.share for vehicle in fleet])
    given = evs.vehicle_class
    return replace(evs, vehicle_class=np.where(given < 0, drawn, given).astype(np.int32))
