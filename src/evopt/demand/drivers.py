"""The `drivers` model: vehicles followed through whole days. See docs/drivers.md."""

from dataclasses import dataclass, replace

import numpy as np

from evopt._core import demand as kernel
from evopt.data.arrays import Floats, Indices
from evopt.data.drivers import Choices, Population
from evopt.data.travel import Day, Evs, VehicleClass
from evopt.scenario.drivers import DriverSettings


@dataclass(frozen=True)
class DriversModel:
    """Draws days of charging stops by following each vehicle of a population through its trips."""

    population: Population
    settings: DriverSettings
    fleet: tuple[VehicleClass, ...]
    # Two rows of rising hours, each a day long: a stop's departure moves from one to the other.
    hour_map: Floats | None = None

    def ev_trips(self, rng: np.random.Generator) -> Evs:
        return self.drive(rng, every_trip=True)[0].evs

    def day(self, rng: np.random.Generator, jobs: int = 1) -> Day:
        return self.drive(rng, every_trip=False, jobs=jobs)[0]

    def drive(
        self, rng: np.random.Generator, *, every_trip: bool, jobs: int = 1
    ) -> tuple[Day, Indices]:
        """A day, and the vehicle that makes each of its rows."""
        figures = [(v.battery_kwh, v.miles_per_kwh, v.min_soc, v.max_soc) for v in self.fleet]
        columns, driver, homes, trips, driving_kwh = kernel.drive(
            self.population,
            self.settings,
            Choices.among(np.array([vehicle.share for vehicle in self.fleet])),
            np.array(figures, float).T.copy(),
            every_trip=every_trip,
            seed=int(rng.integers(2**63)),
            jobs=jobs,
        )
        evs = Evs(*columns)
        if self.hour_map is not None:
            before, after = self.hour_map
            moved_h = np.interp((evs.depart_h - before[0]) % 24 + before[0], before, after)
            evs = replace(
                evs, depart_h=np.where(evs.desired_soc > 0, (moved_h + 24) % 24, evs.depart_h)
            )
        return Day(trips, evs, driving_kwh, *homes), driver
