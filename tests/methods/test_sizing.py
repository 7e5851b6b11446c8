from dataclasses import astuple

import numpy as np
import pytest

from evopt.charging.queues import deterministic_wait_h, mmk_wait_h
from evopt.data.costs import CostEvaluator
from evopt.data.sites import NO_CAP
from evopt.methods.decomposed.sizing import size_stations
from tests.charging.formulas import random_loads

MODES = ["two-stage", "deterministic", "mmk"]


def size(arrivals, work_h, mode, *, cost=9.0, fewest=1, most=NO_CAP, interval_h=1.0, jobs=1):
    stations = len(arrivals)
    return size_stations(
        np.array(arrivals, dtype=float),
        np.array(work_h, dtype=float),
        interval_h=interval_h,
        charger_cost=np.broadcast_to(cost, stations),
        costs=CostEvaluator(0, 0, value_of_time=18.0, unserved=0),
        min_chargers=np.broadcast_to(fewest, stations),
        max_chargers=np.broadcast_to(most, stations),
        mode=mode,
        jobs=jobs,
    )


def try_every_count(arrivals, work_h, mode, cost, fewest, most, interval_h):
    counts = np.arange(fewest, min(most, 300) + 1)

    def best(formula):
        waits = formula(arrivals[None], work_h[None], [counts], interval_h)[0]
        at = np.argmin(cost * counts + 18 * waits @ arrivals)
        return counts[at], waits[at]

    fluid, stochastic = best(deterministic_wait_h), best(mmk_wait_h)
    wants_mmk = mode == "mmk" or (mode == "two-stage" and not fluid[1].any())
    by_mmk = wants_mmk and np.isfinite(stochastic[1]).all()
    return *(stochastic if by_mmk else fluid), by_mmk, wants_mmk and not by_mmk


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("interval_h", [0.5, 1.0])
def test_golden_section_equals_trying_every_count(mode, interval_h):
    rng = np.random.default_rng(2)
    arrivals, work_h = random_loads(rng, 120)
    cost = rng.choice([0.01, 1, 9.25, 300], 120)
    fewest = rng.choice([1, 1, 2, 6], 120)
    most = np.where(rng.random(120) < 0.5, NO_CAP, fewest + rng.integers(0, 8, 120))
    sizing = size(
        arrivals, work_h, mode, cost=cost, fewest=fewest, most=most, interval_h=interval_h
    )
    for k in range(120):
        station = (arrivals[k], work_h[k], mode, cost[k], fewest[k])
        found = (sizing.chargers[k], sizing.wait_h[k], sizing.by_mmk[k], sizing.unstable[k])
        np.testing.assert_equal(found, try_every_count(*station, most[k], interval_h))
        assert sizing.capped[k] == (try_every_count(*station, NO_CAP, interval_h)[0] > most[k])


def test_a_tie_takes_fewer_chargers():
    # One charger makes 2 EVs wait half an hour each, which costs as much as a second charger.
    assert size([[2]], [[2]], "deterministic", cost=18.0).chargers == [1]
    assert size([[2]], [[2]], "deterministic", cost=17.9).chargers == [2]


def test_free_chargers_are_added_only_while_they_shorten_the_wait():
    assert size([[10]], [[4.5]], "deterministic", cost=0.0).chargers == [5]
    sizing = size([[10]], [[4.5]], "mmk", cost=0.0)
    assert sizing.wait_h.item() < 1e-12
    assert sizing.chargers.item() < 30


def test_two_stage_falls_back_when_the_cap_equals_the_load():
    sizing = size([[8]], [[2]], "two-stage", most=2)
    assert (sizing.chargers, sizing.unstable, sizing.by_mmk) == ([2], [True], [False])


@pytest.mark.parametrize("mode", MODES)
def test_an_idle_station_gets_its_minimum(mode):
    assert size([[0, 0]], [[0, 0]], mode, fewest=3).chargers == [3]


def test_no_stations_is_an_empty_answer():
    assert size(np.zeros((0, 24)), np.zeros((0, 24)), "mmk", jobs=2).wait_h.shape == (0, 24)


def test_threads_change_nothing():
    loads = random_loads(np.random.default_rng(3), 40)
    np.testing.assert_equal(*(astuple(size(*loads, "two-stage", jobs=jobs)) for jobs in (1, 3)))
