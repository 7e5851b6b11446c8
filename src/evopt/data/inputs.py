"""Everything that a scenario's files hold."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evopt.data.arrays import Floats, Indices
from evopt.data.drivers import Diaries
from evopt.data.places import Network, Skims, Zones
from evopt.data.sessions import SessionLog
from evopt.data.sites import SiteTable
from evopt.data.streets import Joins, SiteSkims, Streets
from evopt.data.summary import InputFigures
from evopt.data.travel import Detectors, Evs, Trips


@dataclass(frozen=True)
class Inputs:
    """A scenario's files as arrays, with ids turned into positions and units into evopt's own."""

    zones: Zones
    sites: SiteTable
    network: Network | None  # exactly one of network and skims
    skims: Skims | None
    trips: Trips | None  # exactly one of trips and evs; neither until trips are estimated
    evs: Evs | None
    detectors: Detectors | None
    # Hours x purposes, in any scale: the paper's four columns, or the seven by direction, each in
    # the order of evopt.data.purposes. The default table where the user gave none.
    purposes: Floats
    crs: str | None  # of every xy; "EPSG:4326" means lon/lat
    files: tuple[Path, ...]  # all that were read, so that no result overwrites one
    diaries: Diaries | None = None
    sessions: SessionLog | None = None
    streets: Streets | None = None  # of a network from OpenStreetMap
    joins: Joins | None = None  # where any site is on the road
    # Of the scenario's own sites at free flow, so that drivers plan alike under any proposal.
    site_skims: SiteSkims | None = None
    generated: bool = False  # made up, as the demo's cities are
    figures: InputFigures | None = None  # once the trips have been set against the skims

    def trip_ends(self) -> tuple[Indices, Indices, Floats]:
        """The origin, destination and number of each row of the demand."""
        if self.trips is not None:
            return self.trips.origin, self.trips.destination, self.trips.count
        assert self.evs is not None
        return self.evs.origin, self.evs.destination, np.ones(len(self.evs))

    def residents(self) -> Floats:
        """Each zone's share of the population, or without that of the trips' ends."""
        zones, people = self.zones, self.zones.population
        if people is None or not people.any():
            *ends, count = self.trip_ends()
            people = np.sum([np.bincount(end, count, len(zones)) for end in ends], axis=0)
        people = people if zones.external is None else people * ~zones.external
        return people / (people.sum() or 1)
