"""Zone-to-zone times and distances along the fastest paths."""

import math

import numpy as np

from evopt._core import paths
from evopt.data.places import Network, Skims, fill_diagonal
from evopt.data.traffic import Delays


def skims_under(delay_h: Delays, network: Network, intervals: int, jobs: int) -> Skims:
    """Skims for a departure in the middle of each interval; one period at free flow.

    An interval longer than an hour takes the mean over evenly spaced departures. Intervals
    shorter than the delays' bins share a period.
    """
    periods = min(intervals, 24 * paths.BINS_PER_HOUR) if delay_h.size else 1
    samples = math.ceil(24 / periods) if delay_h.size else 1
    depart_h = (np.arange(periods * samples) + 0.5) * 24 / (periods * samples)
    zones = len(network.zone_node)
    time_h, distance_mi = (
        flat.reshape(periods, zones, zones)
        for flat in paths.skims(network, delay_h, depart_h, samples, jobs)
    )
    fill_diagonal(time_h)
    fill_diagonal(distance_mi)
    period_of_interval = (2 * np.arange(intervals) + 1) * periods // (2 * intervals)
    return Skims(time_h, distance_mi, period_of_interval.astype(np.int32))
