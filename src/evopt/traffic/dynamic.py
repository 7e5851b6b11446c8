"""Dynamic traffic assignment: simulates each vehicle, and iterates toward user equilibrium.

All vehicles may move in the first iteration; then a random half, and fewer each time that the gap
grows. Only those that lose over half of the gap against free flow are searched for, so quiet hours
and places cost nothing, and one moves only if it still saves that much.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evopt._core.paths import BINS_PER_HOUR
from evopt._core.traffic import Assignment
from evopt._journal import assume, progress, warn
from evopt.data.arrays import Floats
from evopt.data.places import Network
from evopt.data.traffic import Delays, Traffic
from evopt.data.travel import Trips
from evopt.scenario.methods import TrafficSettings
from evopt.traffic.capacities import link_supply, supply_assumptions
from evopt.traffic.congestion import congestion_warnings, is_hopeless, refusal
from evopt.traffic.freeflow import free_flow_skims
from evopt.traffic.skims import skims_under
from evopt.traffic.summary import speeds_mph, summarise, uses_roads
from evopt.traffic.time_left import Countdown, outlook
from evopt.traffic.vehicles import departure_assumptions, vehicles_of

# The share of vehicles that may change route, which shrinks each time that the gap grows.
_FIRST_SHARE = 0.5
_LEAST_SHARE = 0.05
_CAUTION = 0.7
# Those who could save less than this part of traffic.gap cannot keep the run from reaching it.
_TOLERANCE = 0.5
# Route choice has done most of what it can by now.
_ITERATIONS_TO_GIVE_UP = 3


@dataclass(frozen=True)
class _Loading:
    """One iteration's simulated day, kept while its gap is the smallest so far."""

    arrived: int
    mean_trip_h: float
    delay_h: Delays
    entries: NDArray[np.uint32]  # bins x links


def simulate(
    network: Network, trips: Trips, settings: TrafficSettings, intervals: int, jobs: int
) -> Traffic:
    """The city's typical day, from the iteration with the smallest gap."""
    capacity_per_h, storage = link_supply(network)
    assumptions = (*supply_assumptions(network), *departure_assumptions(trips))
    for text in assumptions:
        assume(text)
    free_flow = free_flow_skims(network, 1, jobs)
    on_road = uses_roads(trips, network, free_flow)
    vehicles = vehicles_of(trips, on_road)
    count = len(vehicles)
    free_flow_h = float(free_flow.time_h[0, vehicles.origin, vehicles.destination].sum())
    mean_free_flow_h = free_flow_h / max(count, 1)
    journeys = (vehicles.origin, vehicles.destination, vehicles.depart_h)
    assignment = Assignment(network, capacity_per_h, storage, *journeys, jobs)
    best, gaps = _equilibrate(assignment, len(storage), count, mean_free_flow_h, settings, jobs)
    del assignment, vehicles, journeys  # the skims need the room

    volume = _by_hour(best.entries)
    mean_delay_h = _by_hour(best.entries * best.delay_h) / np.maximum(volume, 1)
    summary = summarise(
        network,
        volume,
        vehicles=count,
        stuck=count - best.arrived,
        off_network=float(trips.count[~on_road].sum()),
        mean_trip_h=best.mean_trip_h,
        mean_free_flow_h=mean_free_flow_h,
        gaps=gaps,
    )
    busy_h = volume.sum(axis=1) / capacity_per_h
    if is_hopeless(best.mean_trip_h, mean_free_flow_h):
        raise refusal(summary, network, best.delay_h, busy_h)
    warnings = tuple(congestion_warnings(summary, network, best.delay_h, busy_h, settings))
    for text in warnings:
        warn(text)
    progress("Skimming the congested network")
    skims = skims_under(best.delay_h, network, free_flow, intervals, jobs)
    speed_mph = speeds_mph(network, mean_delay_h)
    return Traffic(skims, best.delay_h, volume, speed_mph, summary, warnings, assumptions)


def _equilibrate(
    assignment: Assignment,
    links: int,
    vehicles: int,
    mean_free_flow_h: float,
    settings: TrafficSettings,
    jobs: int,
) -> tuple[_Loading, list[float]]:
    gaps: list[float] = []
    share, tolerance = _FIRST_SHARE, _TOLERANCE * settings.gap
    for iteration in range(1, settings.iterations + 1):
        work = f"Traffic iteration {iteration}"
        countdown = Countdown(work)
        arrived, vehicle_h, gap = assignment.iterate(share, tolerance, countdown.report, jobs)
        if not gaps or gap < min(gaps):
            delay_h, entries = assignment.link_tables()
            shape = (len(entries) // max(links, 1), links)
            mean_trip_h = vehicle_h / max(vehicles, 1)
            best = _Loading(arrived, mean_trip_h, delay_h.reshape(shape), entries.reshape(shape))
        if gaps and gap > gaps[-1]:
            share = max(_LEAST_SHARE, share * _CAUTION)
        gaps.append(gap)
        last = settings.iterations
        if is_hopeless(best.mean_trip_h, mean_free_flow_h):
            last = min(last, _ITERATIONS_TO_GIVE_UP)
        left = outlook(gaps, settings.gap, last, countdown.elapsed_s())
        progress(f"{work}: relative gap {gap:.2%}{left}")
        if gap <= settings.gap or iteration >= last:
            break
    return best, gaps


def _by_hour(table: NDArray[Any]) -> Floats:
    """Sum bins x links into links x 24 hours. Those after midnight wrap to the morning."""
    sums = np.zeros((table.shape[1], 24))
    for hour, first in enumerate(range(0, len(table), BINS_PER_HOUR)):
        sums[:, hour % 24] += table[first : first + BINS_PER_HOUR].sum(axis=0, dtype=np.float64)
    return sums
