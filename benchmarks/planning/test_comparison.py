"""A comparison on a study that is in memory, beside the command that evaluates one plan."""

from itertools import count
from statistics import median

import pandas as pd

import evopt
from benchmarks.measure import best_seconds, run_python
from benchmarks.traffic.baseline import baseline_folder
from tests.cases import write_chicago_2023


def time_comparisons(benchmark, data_dir, folder, package):
    toml, stations = write_chicago_2023(data_dir, folder), data_dir / "chicago-2023/best-known.csv"
    study, before = evopt.Study(evopt.Scenario.from_toml(toml)), pd.read_csv(stations)
    free, rows, summaries = sorted(set(range(1, 387)) - set(before.site)), count(), []

    def move_another_station():
        row, after = next(rows), before.copy()
        after.loc[row, "site"] = min(free, key=lambda site: abs(site - before.site[row]))
        summaries.append(study.compare(before, after).summary)

    def evaluate():
        command = ("-m", "evopt", "evaluate", toml, "--stations", stations, "-o", folder / "out")
        evaluations_s.append(run_python(*command, "--quiet", package=package).seconds)

    first_s, evaluations_s = best_seconds(move_another_station, 1), []
    # Taking turns lets a slow spell of the machine fall on both alike.
    benchmark.pedantic(move_another_station, setup=evaluate, rounds=7)
    evaluate_s = median(evaluations_s)
    benchmark.extra_info.update(
        first_comparison_s=first_s,
        evaluate_s=evaluate_s,
        times_evaluate=benchmark.stats["median"] / evaluate_s,
        widest_interval_over_own=max(
            each["cost_change_ci95"] / each[side]["cost_total_ci95"]
            for each in summaries
            for side in ("before", "after")
        ),
    )


def test_chicago_comparison_beside_evaluate(benchmark, data_dir, tmp_path):
    time_comparisons(benchmark, data_dir, tmp_path, None)


def test_chicago_comparison_beside_a_baselines_evaluate(benchmark, data_dir, tmp_path):
    time_comparisons(benchmark, data_dir, tmp_path, baseline_folder(tmp_path))
