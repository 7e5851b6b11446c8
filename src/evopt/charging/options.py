"""Where each EV can charge, and at what cost."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from evopt._core.options import Model
from evopt._core.replay import split_chargers
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.options import Options, Surcharge, Visits
from evopt.data.places import Skims
from evopt.data.sites import NO_CAP, Sites
from evopt.data.streets import SiteSkims
from evopt.data.travel import ChargingRates, Evs, VehicleClass

_CURVE_CELLS = 2000


@dataclass(frozen=True)
class Pools:
    """The sites grouped into pools.

    A pool is all the sites at one place and one power, such as two parcels in one zone. A driver
    cannot tell them apart, so they share one queue, and count as one larger station.
    """

    model: "ChargingModel"  # with a site for each pool
    pool_of: Indices  # by site

    def total(self, by_site: Indices) -> Indices:
        totals = np.bincount(self.pool_of, by_site, self.model.sites)
        return np.minimum(totals, NO_CAP).astype(np.int32)

    def split(self, by_pool: Indices, sites: Sites) -> Indices:
        """Chargers beyond a pool's fewest go to its sites, the cheapest first."""
        return split_chargers(sites, self.pool_of, np.ascontiguousarray(by_pool))


class ChargingModel:
    """Options of any EVs at a fixed set of sites; docs/model.md has the equations.

    An EV and a site settle the intervals of arrival and departure, so the paper's four-index
    variable is a sparse matrix. Threads may share a model.
    """

    def __init__(
        self,
        skims: Skims,
        site_place: Indices,
        power_kw: Floats,
        fleet: Sequence[VehicleClass],
        *,
        time_factor: float,
        value_of_time: float,
        overhead_h: float = 0,
        legs: SiteSkims | None = None,
        jobs: int = 1,
    ) -> None:
        """A site's place is one of `legs`, or without those a zone."""
        legs = legs or SiteSkims.at_zones(skims)
        self.sites = len(site_place)
        self.value_of_time = value_of_time
        rates = _rates(fleet, power_kw, time_factor, overhead_h)
        self.kernel = Model(skims, legs, site_place, rates, value_of_time, jobs)
        self._legs, self._place, self._power_kw = legs, site_place, power_kw
        self._at = partial(
            ChargingModel,
            skims,
            fleet=fleet,
            legs=legs,
            time_factor=time_factor,
            overhead_h=overhead_h,
            value_of_time=value_of_time,
        )

        # In the order of place and power, so that no tie in cost is broken by a site's id.
        places, pool_of = np.unique(np.c_[site_place, -power_kw], axis=0, return_inverse=True)
        self._pool_of = pool_of.ravel().astype(np.int32)
        self._pooled = None
        if not np.array_equal(self._pool_of, np.arange(self.sites)):
            self._pooled = self._at(places[:, 0].astype(np.int32), -places[:, 1], jobs=jobs)

    def only(self, sites: Flags, jobs: int = 1) -> "ChargingModel":
        if sites.all():
            return self
        return self._at(self._place[sites], self._power_kw[sites], jobs=jobs)

    @property
    def pools(self) -> Pools:
        return Pools(self._pooled or self, self._pool_of)

    def fingerprints(self) -> list[Hashable]:
        """By site: equal for any two, even of different models, that cost every driver the same.

        The models must be of one study. Their places may be numbered differently, so a place is
        known by its zone and by where it joins the roads.
        """
        joins, on_road = self._legs.joins, defaultdict[int, list[float]](list)
        rows = (joins.place, joins.link, joins.along, joins.access_mi)
        used = np.isin(joins.place, self._place)
        for place, *join in zip(*(column[used].tolist() for column in rows), strict=True):
            on_road[place] += join
        sites = zip(self._place.tolist(), self._power_kw.tolist(), strict=True)
        return [(kw, int(joins.zone[place]), *on_road[place]) for place, kw in sites]

    def options(
        self,
        evs: Evs,
        *,
        keep: int | None = None,
        until_open: tuple[Flags, int] | None = None,
        surcharge: Surcharge | None = None,
        jobs: int = 1,
    ) -> Options:
        """Each EV's `keep` cheapest options, or all of them.

        With `until_open`, flags by site and a count n, a row also stops short of its nth open site.
        """
        length = (keep or self.sites) + 1
        return Options(*self.kernel.options(evs, length, until_open, surcharge, jobs))

    def drive_h(self, from_sites: list[int], to_sites: list[int]) -> Floats:
        """A table of times in the first period, each to the zone nearest the second site."""
        legs, place = self._legs, self._place
        return np.asarray(legs.from_time_h[0, place[from_sites, None], legs.zone[place[to_sites]]])

    def cheapest(self, evs: Evs, jobs: int = 1) -> Indices:
        """Each EV's cheapest site, or -1."""
        return self.kernel.cheapest(evs, jobs)

    def visits(self, evs: Evs, site: Indices, jobs: int = 1) -> Visits:
        return Visits(site, *self.kernel.visits(evs, site, jobs))

    def in_reach(self, evs: Evs, jobs: int = 1) -> Flags:
        """Whether each EV can get to some site, even if a charge there would not do."""
        return self.kernel.in_reach(evs, jobs)


def _rates(
    fleet: Sequence[VehicleClass], power_kw: Floats, time_factor: float, overhead_h: float
) -> ChargingRates:
    accepted_kw = np.array([np.minimum(power_kw, vehicle.max_power_kw) for vehicle in fleet])
    curve_of = np.full(accepted_kw.shape, -1, np.int32)
    curves: list[Floats] = []
    for row, vehicle in enumerate(fleet):
        if vehicle.curve:
            levels_kw, level = np.unique(accepted_kw[row], return_inverse=True)
            curve_of[row] = len(curves) + level
            curves += [time_factor * _hours_from_empty(vehicle, kw) for kw in levels_kw]
    return ChargingRates(
        battery_kwh=np.array([vehicle.battery_kwh for vehicle in fleet], float),
        miles_per_kwh=np.array([vehicle.miles_per_kwh for vehicle in fleet], float),
        min_soc=np.array([vehicle.min_soc for vehicle in fleet], float),
        max_soc=np.array([vehicle.max_soc for vehicle in fleet], float),
        hours_per_kwh=time_factor / accepted_kw,
        curve_of=curve_of,
        curves=np.array(curves).reshape(-1, _CURVE_CELLS + 1),
        overhead_h=overhead_h,
    )


def charge_hours(
    vehicle: VehicleClass, power_kw: float, from_soc: Floats, to_soc: Floats
) -> Floats:
    """Along the vehicle's curve, without time factor or overhead."""
    hours = _hours_from_empty(vehicle, min(power_kw, vehicle.max_power_kw))
    socs = np.linspace(0, 1, len(hours))
    return np.asarray(np.interp(to_soc, socs, hours) - np.interp(from_soc, socs, hours))


def _hours_from_empty(vehicle: VehicleClass, limit_kw: float) -> Floats:
    socs, powers_kw = np.array(vehicle.curve).T
    middles = (np.arange(_CURVE_CELLS) + 0.5) / _CURVE_CELLS
    power_kw = np.minimum(np.interp(middles, socs, powers_kw), limit_kw)
    return np.concatenate([[0.0], np.cumsum(vehicle.battery_kwh / _CURVE_CELLS / power_kw)])
