import numpy as np

from benchmarks.measure import best_seconds
from evopt.charging.queues import deterministic_wait_h
from evopt.data.costs import CostEvaluator
from evopt.data.sites import NO_CAP
from evopt.methods.decomposed.sizing import size_stations
from tests.charging import formulas

STATIONS = 140  # as in Chicago


def test_two_stage_sizing(benchmark):
    sizing = benchmark.pedantic(
        size_stations,
        formulas.random_loads(np.random.default_rng(0), STATIONS),
        {
            "interval_h": 1.0,
            "charger_cost": np.full(STATIONS, 9.25),
            "costs": CostEvaluator(0, 0, value_of_time=18.0, unserved=0),
            "min_chargers": np.full(STATIONS, 1),
            "max_chargers": np.full(STATIONS, NO_CAP),
            "mode": "two-stage",
            "jobs": 2,
        },
        rounds=5,
        warmup_rounds=1,
    )
    assert sizing.by_mmk.any()


def test_deterministic_waits(benchmark):
    arrivals, work_h = formulas.random_loads(np.random.default_rng(0), STATIONS)
    counts = range(1, 41)
    arguments = (arrivals, work_h, np.tile(counts, (STATIONS, 1)), 1.0)

    def in_python():
        rows = zip(arrivals.tolist(), work_h.tolist(), strict=True)
        return [[formulas.deterministic(*row, z, 1.0) for z in counts] for row in rows]

    waits = benchmark.pedantic(deterministic_wait_h, arguments, rounds=20)
    np.testing.assert_allclose(waits, in_python(), atol=1e-12)
    ours_s = best_seconds(lambda: deterministic_wait_h(*arguments))
    benchmark.extra_info["times_faster_than_python"] = best_seconds(in_python) / ours_s
