"""All that a method needs in order to decide."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from evopt.charging.options import ChargingModel
from evopt.charging.stations import Stations
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.costs import CostEvaluator
from evopt.data.inputs import Inputs
from evopt.data.sites import Sites
from evopt.data.traffic import TravelTimes
from evopt.data.travel import Days
from evopt.scenario import Scenario, costs_of, fleet_of, intervals_of


@dataclass(frozen=True)
class Instance:
    """One scenario as arrays: its sites, its travel times and its days of EVs."""

    scenario: Scenario
    inputs: Inputs
    sites: Sites  # those that may have a charger
    times: TravelTimes
    days: Days
    model: ChargingModel  # of `sites`
    # The settings in `scenario` that were fitted to a log of sessions, for the results to name.
    fitted: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        inputs: Inputs,
        sites: Sites,
        times: TravelTimes,
        days: Days,
        jobs: int,
    ) -> Self:
        model = ChargingModel(
            times.skims,
            _places(inputs, times, sites),
            sites.power_kw,
            fleet_of(scenario),
            time_factor=scenario.charger.time_factor,
            overhead_h=scenario.charger.overhead_min / 60,
            value_of_time=scenario.costs.value_of_time,
            legs=times.sites,
            jobs=jobs,
        )
        return cls(scenario, inputs, sites, times, days, model)

    @property
    def costs(self) -> CostEvaluator:
        return costs_of(self.scenario)

    def only(self, sites: Flags, jobs: int) -> Self:
        return replace(self, sites=self.sites.take(sites), model=self.model.only(sites, jobs))

    def drive_h(self, sites: Sites) -> Floats:
        return drive_h(self.inputs, self.times, sites)

    def stations(self, chargers: Indices, jobs: int) -> Stations:
        """`chargers` is by site, and 0 where there is no station."""
        built = chargers > 0
        return Stations(
            sites=self.sites.take(built),
            chargers=chargers[built],
            model=self.model.only(built, jobs),
            candidates=self.model,
            intervals=intervals_of(self.scenario),
            costs=self.costs,
        )


def drive_h(inputs: Inputs, times: TravelTimes, sites: Sites) -> Floats:
    """Zones x sites: the drive there at noon."""
    time_h = times.skims.time_h if times.sites is None else times.sites.to_time_h
    noon = times.skims.period_at(np.full(1, 12.0))[0]
    return np.asarray(time_h[noon][:, _places(inputs, times, sites)])


def _places(inputs: Inputs, times: TravelTimes, sites: Sites) -> Indices:
    if times.sites is None:
        return sites.zone
    row = {site: at for at, site in enumerate(inputs.sites.ids.tolist())}
    return times.sites.joins.place_of_site[[row[site] for site in sites.ids.tolist()]]
