"""Where EVs drive. They take the fastest paths through the traffic and add nothing to it."""

import numpy as np

from evopt._core import paths
from evopt.data.arrays import Floats
from evopt.data.places import Network, Skims, Zones
from evopt.data.traffic import Traffic, Trajectories, no_delays
from evopt.data.travel import Evs

# EVs that leave a zone within one period share a search. Crossings only guide a heuristic, so
# theirs can be long.
_TRAJECTORY_PERIODS = 96
_CROSSING_PERIODS = 24
# With skims alone, a zone is on the way if calling there adds at most this share of the time.
_DETOUR_SHARE = 0.1


def trajectories(evs: Evs, network: Network, traffic: Traffic | None, jobs: int) -> Trajectories:
    """Each EV's nodes, and the time at which it passes them."""
    delay_h = no_delays() if traffic is None else traffic.delay_h
    return Trajectories(*paths.trajectories(network, delay_h, evs, _TRAJECTORY_PERIODS, jobs))


def crossings(
    evs: Evs,
    zones: Zones,
    skims: Skims,
    network: Network | None,
    traffic: Traffic | None,
    jobs: int,
) -> Floats:
    """By zone, how many of the EVs start in it, end in it or drive through it."""
    if not len(evs):
        return np.zeros(len(zones))
    if network is None:
        period = skims.period_at(evs.depart_h)
        return paths.near_crossings(skims.time_h, period, evs, _DETOUR_SHARE, jobs)
    delay_h = no_delays() if traffic is None else traffic.delay_h
    return paths.crossings(network, delay_h, evs, _CROSSING_PERIODS, jobs)
