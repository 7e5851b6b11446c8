from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from evopt.data.places import Skims
from evopt.traffic.freeflow import free_flow_traffic
from evopt.traffic.trajectories import crossings, trajectories
from tests.traffic.networks import evs_of, ints, network_of, random_network, zones_of
from tests.traffic.reference import exit_time, fastest_from, random_delays

# Zones 0 to 3 hang off the junctions 4 to 7. From 4 to 7, the way through 5 is the faster.
DIAMOND = network_of(
    [
        *[(zone, zone + 4, 0.5, 1, 900) for zone in range(4)],
        *[(zone + 4, zone, 0.5, 1, 900) for zone in range(4)],
        *[(4, 5, 10, 1, 900), (5, 7, 10, 1, 900), (4, 6, 15, 1, 900), (6, 7, 15, 1, 900)],
    ],
    range(4),
    closed=range(4),
)


def traffic_with(network, delay_h):
    return replace(free_flow_traffic(network, None, 24, 1), delay_h=delay_h)


@pytest.mark.parametrize("seed", range(10))
def test_each_ev_drives_its_fastest_path_link_by_link(seed):
    network = random_network(seed)
    delay_h = random_delays(network, seed)
    origin, destination = np.random.default_rng(seed).integers(6, size=(2, 40))
    evs = evs_of(origin, destination, np.linspace(23.99, 0, 40))
    found = trajectories(evs, network, traffic_with(network, delay_h), 2)
    for ev, points in enumerate(slice(*ends) for ends in pairwise(found.start)):
        nodes, clock_h = found.node[points], found.clock_h[points]
        assert (nodes[0], clock_h[0]) == (origin[ev], evs.depart_h[ev])
        fastest = fastest_from(network, delay_h, origin[ev], evs.depart_h[ev])
        if destination[ev] not in fastest:
            assert len(nodes) == 1
            continue
        assert nodes[-1] == destination[ev]
        assert clock_h[-1] - clock_h[0] == pytest.approx(fastest[destination[ev]][0], abs=1e-7)
        for (tail, head), (entry_h, exit_h) in zip(pairwise(nodes), pairwise(clock_h), strict=True):
            links = np.flatnonzero((network.from_node == tail) & (network.to_node == head))
            exits = [exit_time(network, delay_h, link, entry_h) for link in links]
            assert exit_h == pytest.approx(min(exits), abs=1e-7)


def test_crossings_follow_the_paths_of_the_hour():
    evs = evs_of([0, 0, 0, 2], [3, 3, 3, 2], [3, 8, 8.2, 5])
    delay_h = np.zeros((288, 12), dtype=np.float32)
    delay_h[7 * 12 :, 8] = 0.5
    traffic = traffic_with(DIAMOND, delay_h)
    given = (evs, zones_of(DIAMOND), traffic.skims)
    assert crossings(*given, DIAMOND, traffic, 2).tolist() == [3, 1, 3, 3]
    assert crossings(*given, DIAMOND, None, 2).tolist() == [3, 3, 1, 3]
    assert crossings(*given, None, None, 2).tolist() == [3, 3, 1, 3]


def test_with_skims_alone_a_zone_is_crossed_if_it_adds_a_tenth_or_less():
    rng = np.random.default_rng(0)
    time_h = rng.random((2, 6, 6))
    time_h[:, 0, 1] = np.inf
    skims = Skims(time_h, time_h, ints([1, 0]))
    evs = evs_of(*rng.integers(6, size=(2, 2000)), rng.random(2000) * 24)
    expected = np.zeros(6)
    for start, end, hour in zip(evs.origin, evs.destination, evs.depart_h, strict=True):
        time = time_h[int(hour < 12)]
        near = (time[start] + time[:, end] <= 1.1 * time[start, end]) & (time[start, end] < np.inf)
        near[[start, end]] = True
        expected += near
    found = crossings(evs, zones_of(random_network(0)), skims, None, None, 2)
    assert found.tolist() == expected.tolist()


def test_no_evs_cross_nothing():
    evs = evs_of([], [], [])
    traffic = free_flow_traffic(DIAMOND, None, 24, 1)
    assert crossings(evs, zones_of(DIAMOND), traffic.skims, DIAMOND, None, 1).tolist() == [0] * 4
    assert trajectories(evs, DIAMOND, None, 1).start.tolist() == [0]


@pytest.mark.parametrize("trip", [(4, 0, 1), (0, -1, 1), (0, 1, np.nan), (0, 1, 25)])
def test_the_kernel_refuses_a_bad_trip(trip):
    with pytest.raises(ValueError, match=r"out of range|0 to 24"):
        trajectories(evs_of(*zip(trip, strict=True)), DIAMOND, None, 1)
