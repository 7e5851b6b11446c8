"""What sites are placed on: the zones, and under `sites.snap = "road"` the roads too."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from evopt._journal import assume, warn
from evopt._words import counted, listing, miles_and_km
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.places import Network, Zones
from evopt.data.sites import SiteTable
from evopt.data.streets import Joins, Streets

if TYPE_CHECKING:
    from evopt.io.network.joins import Roadside

FARTHEST_MI = 5  # from a zone
_BY_THE_ROAD_MI = 1
_SAME_SPOT_MI = 0.01


@dataclass(frozen=True)
class Ground:
    """The zones and roads against which a site's coordinates are placed and checked."""

    zones: Zones
    crs: str | None
    network: Network | None = None  # only if sites join it
    streets: Streets | None = None

    @cached_property
    def roadside(self) -> "Roadside | None":
        """Made when a site first has coordinates, since most have none."""
        if self.network is None or not np.isfinite(self.zones.xy).any():
            return None
        from evopt.io.network.joins import Roadside

        return Roadside.of(self.network, self.streets, self.crs)

    @property
    def too_far(self) -> str:
        from_road = " and a mile from any road" if self.network else ""
        return f"over {FARTHEST_MI} miles from any zone{from_road}"

    def nearest_zones(self, xy: Floats) -> tuple[Indices, Flags]:
        """For points that may join the road; and whether each is too far to."""
        from scipy.spatial import KDTree

        assert self.roadside is not None
        known = np.flatnonzero(np.isfinite(self.zones.xy).all(axis=1))
        points = np.nan_to_num(self.roadside.flat(xy), posinf=1e9, neginf=1e9)
        miles, at = KDTree(self.roadside.flat(self.zones.xy[known])).query(points)
        far = np.asarray(miles > FARTHEST_MI)
        far[far] = self.roadside.miles_off(xy[far]) > _BY_THE_ROAD_MI
        return known[at].astype(np.int32), far

    def are_apart(self, xy: Floats, other_xy: Floats) -> Flags:
        """Whether two points in one zone are still different sites."""
        known = np.isfinite(xy + other_xy).all(axis=1) & (xy != other_xy).any(axis=1)
        if not known.any() or self.roadside is None:
            return np.zeros(len(xy), bool)
        off = self.roadside.flat(xy[known]) - self.roadside.flat(other_xy[known])
        known[known] = np.hypot(*off.T) > _SAME_SPOT_MI
        return np.asarray(known)

    def joins(self, sites: SiteTable) -> Joins | None:
        """None if every site is at its zone."""
        off_centre = (sites.xy != self.zones.xy[sites.zone]).any(axis=1)
        own = off_centre & np.isfinite(sites.xy).all(axis=1)
        if not own.any() or self.roadside is None:
            return None
        joins = self.roadside.joins(sites.xy, sites.zone, own)
        access_mi = np.zeros(len(joins.zone))
        access_mi[joins.place] = joins.access_mi
        assume(
            "Sites with coordinates of their own join the nearest road (sites.snap), in both "
            "directions unless it is one-way. Any others are at their zones' centres."
        )
        if (remote := access_mi[joins.place_of_site] > _BY_THE_ROAD_MI).any():
            warn(
                f"The network's roads are up to {miles_and_km(access_mi.max())} from "
                f"{counted(remote.sum(), 'site')} ({listing(sites.ids[remote])}), and that way is "
                'driven slowly. If the network is coarse, sites.snap = "zone" may suit it better.'
            )
        return joins
