from dataclasses import replace

import numpy as np
import pytest

from evopt._errors import InputError
from evopt.data.travel import Trips
from evopt.traffic.vehicles import departure_assumptions, vehicles_of
from tests.traffic.networks import ints, table_of


def everyone(trips):
    return vehicles_of(trips, np.ones(len(trips.count), dtype=bool))


def listed(depart_h, count):
    rows = ints(range(len(count)))
    return Trips(rows, rows + 1, np.array(count, dtype=float), np.array(depart_h, dtype=float))


def test_fractions_keep_their_total_and_their_odds():
    counts = np.random.default_rng(0).choice([0.1, 0.5, 2.7], size=30_000)
    vehicles = everyone(table_of([(row, 0, count) for row, count in enumerate(counts)]))
    assert abs(len(vehicles) - counts.sum()) < 1
    made = np.bincount(vehicles.origin, minlength=len(counts))
    assert (np.abs(made - counts) < 1).all()
    for count in (0.1, 0.5, 2.7):
        assert made[counts == count].mean() == pytest.approx(count, abs=0.015)


def test_each_cell_follows_its_own_profile():
    shares = np.zeros((2, 24))
    shares[0, [0, 7]], shares[1, [8, 23]] = (0.25, 0.75), (0.9, 0.1)
    trips = table_of([(0, 1, 1000), (1, 0, 1000)])
    vehicles = everyone(replace(trips, profile=ints([1, 0]), hourly_shares=shares))
    assert (np.diff(vehicles.depart_h) >= 0).all()
    for origin, profile in enumerate(shares[::-1]):
        hours = vehicles.depart_h[vehicles.origin == origin].astype(int)
        np.testing.assert_allclose(np.bincount(hours, minlength=24), 1000 * profile, atol=1)


def test_whole_hours_in_a_trip_list_are_spread_over_the_hour():
    depart_h = everyone(listed([7] * 4000, [1] * 4000)).depart_h
    np.testing.assert_allclose(np.histogram(depart_h, 4, (7, 8))[0], 1000, rtol=0.1)


def test_a_listed_time_is_kept_unless_the_row_stands_for_several():
    trips = listed([7.25, 12.0, 0.0], [1, 100, 100])
    vehicles = everyone(trips)
    assert vehicles.depart_h[vehicles.origin == 0].tolist() == [7.25]
    noon = vehicles.depart_h[vehicles.origin == 1]
    np.testing.assert_allclose([noon.min(), noon.max()], [11.875, 12.125], atol=0.003)
    assert 0 <= vehicles.depart_h.min() < vehicles.depart_h.max() <= 24
    assert "15 minutes" in next(departure_assumptions(trips))


def test_impossible_demand_is_refused_before_it_takes_the_memory():
    with pytest.raises(InputError, match="free-flow"):
        everyone(table_of([(0, 1, 1e12)]))
