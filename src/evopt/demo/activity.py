"""Zones of a generated place, their land use, and the trips between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from evopt.data.arrays import Flags, Floats
from evopt.demo.regions import Region

# Land and utilities, in dollars: the range that the paper's tables imply.
_SITE_COST = (90_000, 200_000)
_TRIPS_PER_RESIDENT = 2.5  # with the trips of visitors and businesses
_PRIORITY_ZONES = 0.25


@dataclass(frozen=True)
class Activity:
    """The zones of a generated place: what is in each, and the trips between them."""

    xy: Floats  # zones x 2, in miles
    land_use: Floats  # zones x (residential, commercial, other)
    single_family: Floats
    site_cost: Floats
    population: Floats
    priority: Flags
    trips: NDArray[np.int64]  # origins x destinations, a day


def place_activity(region: Region, street_xy: Floats, rng: np.random.Generator) -> Activity:
    xy = _zone_centres(street_xy, region, rng)
    # Each town shares out its weight among the zones. Jobs cluster more tightly than homes.
    homes = _spread(region, xy, 1.4) * rng.lognormal(0, 0.25, len(xy))
    jobs = _spread(region, xy, 0.8) * rng.lognormal(0, 0.45, len(xy))
    distance_mi = cdist(xy, xy)
    neighbour_mi = np.partition(distance_mi, 3, axis=1)[:, 1:4].mean(axis=1)
    np.fill_diagonal(distance_mi, neighbour_mi / 2)

    density = np.sqrt((homes + jobs) / neighbour_mi**2)
    urban = (density - density.min()) / np.ptp(density)
    built = np.clip(0.35 + 0.8 * urban, 0, 0.85)
    commercial = np.round(built * (0.25 + 0.8 * urban) * jobs / (homes + jobs), 3)
    residential = np.round(np.maximum(built - commercial, 0.02), 3)
    # One side of the main town.
    main = region.towns[0]
    from_priority = np.linalg.norm(xy - main.centre + main.radius_mi * np.array([1.5, 1]), axis=1)
    return Activity(
        xy=xy,
        land_use=np.column_stack([residential, commercial, 1 - residential - commercial]).round(3),
        single_family=np.round(0.92 - 0.7 * urban, 2),
        site_cost=np.round(np.interp(urban, (0, 1), _SITE_COST), -3),
        population=np.rint(homes / homes.sum() * region.daily_trips / _TRIPS_PER_RESIDENT),
        priority=from_priority <= np.quantile(from_priority, _PRIORITY_ZONES),
        trips=_gravity(region, homes, jobs, distance_mi),
    )


def _zone_centres(street_xy: Floats, region: Region, rng: np.random.Generator) -> Floats:
    """Centres of compact groups of street nodes, so zones are small where streets are dense."""
    xy = street_xy[rng.choice(len(street_xy), region.zones, replace=False)]
    for _ in range(12):
        zone = np.asarray(KDTree(xy).query(street_xy)[1])
        # Counting the old centre as a member keeps a zone that has lost its nodes.
        members = np.bincount(zone, minlength=len(xy)) + 1
        sums = [np.bincount(zone, axis, minlength=len(xy)) for axis in street_xy.T]
        xy = (xy + np.column_stack(sums)) / members[:, None]
    xy = xy + rng.normal(0, 0.2 * region.grids[-1].spacing_mi, xy.shape)
    ordered: Floats = xy[np.argsort(np.linalg.norm(xy - region.towns[0].centre, axis=1))]
    return ordered


def _spread(region: Region, xy: Floats, reach: float) -> Floats:
    total = np.zeros(len(xy))
    for town in region.towns:
        pull = np.exp(-np.linalg.norm(xy - town.centre, axis=1) / (reach * town.radius_mi))
        total += town.weight * pull / pull.sum()
    return total


def _gravity(region: Region, homes: Floats, jobs: Floats, distance_mi: Floats) -> NDArray[np.int64]:
    """Whole trips that add up to the region's. Every trip out from home has its trip back."""
    pull = (jobs + 0.5 * homes) * np.exp(-distance_mi / region.trip_scale_mi) / (distance_mi + 0.5)
    outward = pull * (homes / pull.sum(axis=1))[:, None]
    running = np.cumsum(outward + outward.T)
    whole = np.rint(running * (region.daily_trips / running[-1]))
    return np.array(np.diff(whole, prepend=0), dtype=np.int64).reshape(distance_mi.shape)
