import numpy as np
import pytest

from evopt.data.travel import Trips
from evopt.traffic.freeflow import free_flow_traffic
from tests.traffic.networks import all_pairs, ints, network_of, random_network, table_of

FORK = network_of(
    [(1, 2, 6, 3, np.nan), (0, 1, 0, 1, np.nan), (1, 2, 9, 1, np.nan), (1, 3, 12, 12, np.nan)],
    [0, 2, 3],
)


def test_every_trip_takes_the_fastest_path():
    trips = table_of([(0, 1, 10), (0, 2, 5), (0, 0, 2), (1, 0, 1)], hours=(7, 9))
    traffic = free_flow_traffic(FORK, trips, 24, 1)
    assert traffic.volume[:, 7].tolist() == traffic.volume[:, 8].tolist() == [5, 7.5, 0, 2.5]
    assert traffic.volume.sum() == 30
    np.testing.assert_allclose(traffic.speed_mph[:, 0], [30, np.nan, 60 / 9, 60])
    summary = traffic.summary
    assert (summary["vehicles"], summary["arrived"], summary["trips_off_network"]) == (15, 15, 3)
    assert summary["mean_trip_min"] == pytest.approx(8)
    assert summary["gap"] is None


def test_a_listed_trip_counts_in_its_own_hour():
    trips = Trips(ints([0, 0]), ints([1, 1]), np.array([1.5, 2]), depart_h=np.array([0.5, 23.9]))
    volume = free_flow_traffic(FORK, trips, 24, 1).volume
    assert volume[0].tolist() == [1.5, *[0] * 22, 2]


def test_without_trips_the_roads_are_empty():
    traffic = free_flow_traffic(FORK, None, 24, 1)
    assert not traffic.volume.any()
    assert traffic.skims.time_h[0, 0, 1] == pytest.approx(0.1)


@pytest.mark.parametrize("seed", range(5))
def test_link_volumes_add_up_to_the_skims(seed):
    network = random_network(seed)
    traffic = free_flow_traffic(network, all_pairs(network, 2.5), 24, 2)
    miles = traffic.skims.distance_mi[0][~np.eye(6, dtype=bool)]
    assert traffic.summary["vehicle_miles"] == pytest.approx(2.5 * miles[np.isfinite(miles)].sum())
