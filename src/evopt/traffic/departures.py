"""Spreads an OD table over the hours of the day."""

from dataclasses import replace

import numpy as np

from evopt._core import paths
from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.places import Network, Zones
from evopt.data.travel import Detectors, Trips


def with_departures(
    trips: Trips,
    zones: Zones,
    detectors: Detectors | None,
    purposes: Floats,
    hours: tuple[float, float] | None,
    *,
    network: Network | None,
    crs: str | None,
    jobs: int = 1,
) -> Trips:
    """Give each cell the hourly shares of its detector, or else those of the purpose table."""
    if trips.depart_h is not None:
        return trips
    start, end = hours or (0, 24)
    covered = (np.arange(24) >= start) & (np.arange(24) < end)
    counts = purposes.sum(axis=1)[np.newaxis] * covered
    profile = np.zeros(len(trips.count), dtype=np.int32)
    if detectors is not None:
        counting = _with_counts(replace(detectors, counts=detectors.counts * covered))
        profile = _match(trips, zones, counting, network, crs, jobs) + np.int32(1)
        counts = np.vstack([counts, counting.counts])
        _report_unmatched(trips, profile == 0)
    if not counts[0].any():
        if (profile == 0).any():
            raise InputError(
                f"The purpose table has no trips from {start:g}:00 to {end:g}:00. Give those "
                "hours some in demand.purposes, or change demand.hours."
            )
        counts[0] = covered
    return replace(trips, profile=profile, hourly_shares=counts / counts.sum(axis=1, keepdims=True))


def _with_counts(detectors: Detectors) -> Detectors:
    kept = detectors.counts.sum(axis=1) > 0
    if not kept.all():
        warn(
            f"{np.count_nonzero(~kept):,} of {len(kept):,} detectors count no vehicles in the "
            "hours that the demand covers, and were not used."
        )
    return Detectors(detectors.xy[kept], detectors.bearing_deg[kept], detectors.counts[kept])


def _match(
    trips: Trips,
    zones: Zones,
    detectors: Detectors,
    network: Network | None,
    crs: str | None,
    jobs: int,
) -> Indices:
    """Each cell's detector, by its route where that can be drawn, else by a straight line."""
    matched = np.full(len(trips.count), -1, dtype=np.int32)
    if not len(detectors.xy):
        return matched
    # A degree of longitude shrinks away from the equator, which would bend every bearing.
    east = np.cos(np.radians(detectors.xy[:, 1].mean())) if _in_degrees(crs) else 1.0
    scale = np.array([east, 1.0])
    attempts: list[tuple[Network | None, Floats]] = [(None, zones.xy)]
    if network is not None:
        attempts.insert(0, (network, network.node_xy))
    for roads, place_xy in attempts:
        left = np.flatnonzero(matched < 0)
        matched[left] = paths.nearest_detectors(
            np.ascontiguousarray(detectors.xy * scale),
            detectors.bearing_deg,
            roads,
            np.ascontiguousarray(place_xy * scale),
            trips.origin[left],
            trips.destination[left],
            np.zeros(len(left)),
            jobs,
        )
    return matched


def _in_degrees(crs: str | None) -> bool:
    if crs is None or crs == "EPSG:4326":
        return crs is not None
    from pyproj import CRS

    return CRS(crs).is_geographic


def _report_unmatched(trips: Trips, unmatched: Flags) -> None:
    between_zones = trips.origin != trips.destination
    if between_zones.any() and unmatched.all():
        warn(
            "No detector points the way of any trip, so the purpose table sets all departure "
            "times. Check the detectors' directions, and that zones or nodes have coordinates."
        )
    elif unmatched.any():
        share = trips.count[unmatched].sum() / trips.count.sum()
        assume(
            f"{share:.1%} of trips stay within a zone or have no detector that points their way; "
            "the purpose table sets their departure times."
        )
