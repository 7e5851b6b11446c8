import numpy as np
import pandas as pd
import pytest

from evopt import InputError
from evopt.data.places import Skims, fill_diagonal
from evopt.demand.gravity import estimate_trips
from evopt.scenario.sources import DemandSettings


def region(seed, zones=12, miles=20):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, miles, (zones, 2))
    distance_mi = np.abs(xy[:, None] - xy).sum(axis=2)[None]
    fill_diagonal(distance_mi)
    return rng.uniform(100, 5000, zones), Skims(distance_mi / 30, distance_mi, np.zeros(24, "i4"))


def square(trips, zones):
    table = np.zeros((zones, zones))
    table[trips.origin, trips.destination] = trips.count
    return table


@pytest.mark.parametrize("seed", range(5))
def test_the_table_is_that_of_plain_balancing(seed):
    ends, skims = region(seed)
    minutes = np.maximum(60 * skims.time_h[0], 5)
    expected = np.exp(-0.03 * minutes) / minutes**2
    for _ in range(2000):
        expected *= (ends / expected.sum(axis=1))[:, None]
        expected *= ends / expected.sum(axis=0)
    found = square(estimate_trips(ends, skims, None), len(ends))
    assert found == pytest.approx(expected, rel=2e-3, abs=1e-3)


@pytest.mark.parametrize("mean_trip_mi", [3, 6, 11])
def test_the_mean_trip_and_the_trip_ends_are_met(mean_trip_mi):
    ends, skims = region(1)
    ends[3] = 0
    table = square(estimate_trips(ends, skims, mean_trip_mi), len(ends))
    assert np.average(skims.distance_mi[0], weights=table) == pytest.approx(mean_trip_mi, rel=1e-3)
    assert np.r_[table.sum(axis=0), table.sum(axis=1)] == pytest.approx(np.r_[ends, ends], rel=1e-3)


@pytest.mark.parametrize("mean_trip_mi", [0.1, 40])
def test_a_mean_trip_that_the_region_cannot_have_is_refused(mean_trip_mi):
    with pytest.raises(InputError, match=r"mean_trip_mi = .* can average from .* to .* miles"):
        estimate_trips(*region(1), mean_trip_mi)


def test_no_trip_goes_where_there_is_no_way_back():
    ends, skims = region(2)
    skims.time_h[0, 0, 1:] = skims.distance_mi[0, 0, 1:] = np.inf
    table = square(estimate_trips(ends, skims, None), len(ends))
    assert table[0, 0] == pytest.approx(ends[0], rel=1e-3)
    assert not table[1:, 0].any()


def test_the_default_trip_rate_is_the_surveys(data_dir):
    days = pd.read_csv(data_dir / "diaries" / "days.csv.gz").query("weekend == 0")
    a_weekday = (days.travel_weight * days.trips).sum() * 7 / 5
    assert DemandSettings.model_fields["trips_per_resident"].default == round(
        a_weekday / 305_560_925, 1
    )


def two_zones(minutes, period_of_hour):
    """A thousand trips leave each."""
    time_h = np.array(minutes) / 60
    skims = Skims(time_h, 30 * time_h, np.array(period_of_hour, "i4"))
    return square(estimate_trips(np.full(2, 1000.0), skims, None), 2)


def table_of_two(within_min, between_min):
    """Equal zones have equal factors, so the deterrence alone divides their trips."""
    within, between = (np.exp(-0.03 * t) / t**2 for t in (within_min, between_min))
    return 1000 * np.array([[within, between], [between, within]]) / (within + between)


def test_a_pair_is_deterred_by_the_mean_of_its_times_there_and_back():
    found = two_zones([[[6, 8], [20, 6]]], [0] * 24)
    assert found == pytest.approx(table_of_two(6, (8 + 20) / 2), rel=1e-3)


def test_the_times_are_those_of_noon():
    found = two_zones([[[6, 30], [30, 6]], [[6, 9], [9, 6]]], [0] * 12 + [1] + [0] * 11)
    assert found == pytest.approx(table_of_two(6, 9), rel=1e-3)
