from dataclasses import replace

import numpy as np
import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.data.purposes import default_purposes
from evopt.data.travel import Detectors
from evopt.traffic.departures import with_departures
from tests.traffic.networks import grid_network, network_of, table_of, zones_of

NORTH, EAST, WEST = 0, 90, 270
# From (0, 0) to (10, 0) by way of y = 5, so the route and the straight line lie far apart.
ARCH = network_of(
    [(a, b, 1, 1, 900) for a, b in [(0, 1), (1, 2), (2, 3), (3, 2), (2, 1), (1, 0)]],
    [0, 3],
    xy=[(0, 0), (0, 5), (10, 5), (10, 0)],
)


def detectors_at(*rows):
    """Each row is (x, y, bearing). Detector k counts all its traffic in hour k."""
    table = np.array(rows, dtype=float)
    return Detectors(table[:, :2].copy(), table[:, 2].copy(), 100 * np.eye(len(rows), 24))


def spread(network, pairs, detectors, *, hours=None, purposes=None, roads=True, crs=None):
    trips = with_departures(
        table_of([(*pair, 1) for pair in pairs]),
        zones_of(network),
        detectors,
        default_purposes() if purposes is None else purposes,
        hours,
        network=network if roads else None,
        crs=crs,
    )
    return trips.hourly_shares[trips.profile]


def chosen(*arguments, **options):
    return [row.argmax() if row.max() == 1 else None for row in spread(*arguments, **options)]


def test_without_detectors_the_purpose_table_sets_the_hours():
    total = default_purposes().sum(axis=1)
    np.testing.assert_allclose(spread(ARCH, [(0, 1)], None)[0], total / total.sum())
    shares = spread(ARCH, [(0, 1)], None, hours=(7, 9))[0]
    np.testing.assert_allclose(shares, [*[0] * 7, *total[7:9] / total[7:9].sum(), *[0] * 15])


def test_each_direction_takes_the_detector_that_points_its_way():
    detectors = detectors_at((5, 5, WEST), (5, 6, EAST), (5, 9, EAST), (5, 5, NORTH))
    assert chosen(ARCH, [(0, 1), (1, 0), (0, 0)], detectors) == [1, 0, None]


def test_distance_is_from_the_route_and_without_roads_from_the_straight_line():
    detectors = detectors_at((5, 0, EAST), (5, 4, EAST))
    assert chosen(ARCH, [(0, 1)], detectors) == [1]
    assert chosen(ARCH, [(0, 1)], detectors, roads=False) == [0]


def test_a_cross_street_and_a_short_leg_backwards_do_not_count():
    links = [(0, 1, 1, 1, 900), (1, 2, 1, 1, 900)]
    network = network_of(links, [0, 2], xy=[(1, 0), (0, 0), (20, 1)])
    detectors = detectors_at((0.5, 0, WEST), (10, 0.5, NORTH), (10, 3, EAST))
    assert chosen(network, [(0, 1)], detectors) == [2]


@pytest.mark.parametrize(("crs", "nearest"), [("EPSG:4326", 0), ("EPSG:4269", 0), (None, 1)])
def test_a_degree_of_longitude_is_shorter_than_one_of_latitude(crs, nearest):
    network = network_of([(0, 1, 1, 1, 900)], [0, 1], xy=[(10, 60), (10, 60.1)])
    detectors = detectors_at((10.03, 60.05, NORTH), (10, 60.12, NORTH))
    assert chosen(network, [(0, 1)], detectors, crs=crs) == [nearest]


@pytest.mark.parametrize("seed", range(5))
def test_straight_lines_match_a_search_of_points_along_them(seed):
    rng = np.random.default_rng(seed)
    network = replace(grid_network(3), node_xy=rng.random((9, 2)))
    detectors = detectors_at(*(rng.random((20, 3)) * [1, 1, 360]))
    pairs = [(a, b) for a in range(9) for b in range(9) if a != b]
    expected = []
    for start, end in network.node_xy[np.array(pairs)]:
        bearing = np.degrees(np.arctan2(*(end - start)))
        aligned = np.abs((detectors.bearing_deg - bearing + 180) % 360 - 180) <= 60
        offsets = np.linspace(start, end, 2000)[:, np.newaxis] - detectors.xy
        distance = np.linalg.norm(offsets, axis=2).min(axis=0)
        expected.append(np.where(aligned, distance, np.inf).argmin() if aligned.any() else None)
    assert chosen(network, pairs, detectors, roads=False) == expected


def test_a_detector_with_no_counts_in_the_hours_covered_is_passed_over():
    detectors = detectors_at((5, 5, EAST), (5, 9, EAST))
    with recording() as journal:
        assert chosen(ARCH, [(0, 1)], detectors, hours=(1, 12)) == [1]
    assert "1 of 2 detectors count no vehicles" in journal.warnings[0]


def test_detectors_that_match_nothing_are_reported():
    nowhere = replace(ARCH, node_xy=np.full((4, 2), np.nan))
    with recording() as journal:
        assert chosen(nowhere, [(0, 1)], detectors_at((5, 5, EAST))) == [None]
    assert "coordinates" in journal.warnings[0]
    with recording() as journal:
        chosen(ARCH, [(0, 1), (1, 0)], detectors_at((5, 5, EAST)))
    assert journal.assumptions[0].startswith("50.0% of trips")


def test_hours_that_the_purpose_table_leaves_empty_are_refused():
    with pytest.raises(InputError, match="no trips from 7:00 to 8:00"):
        spread(ARCH, [(0, 1)], None, hours=(7, 8), purposes=np.eye(24, 4))


def test_a_trip_list_keeps_its_own_times():
    trips = replace(table_of([(0, 1, 1)]), depart_h=np.array([3.5]))
    given = (trips, zones_of(ARCH), None, default_purposes(), None)
    assert with_departures(*given, network=ARCH, crs=None) is trips
