import evopt
from benchmarks.measure import best_seconds
from evopt.report.page import render


def test_chicago_report(benchmark, chicago_toml):
    scenario, plans = evopt.Scenario.from_toml(chicago_toml), []
    plan_s = best_seconds(lambda: plans.append(evopt.plan(scenario)), rounds=1)
    page = benchmark.pedantic(render, (plans[0]._results, scenario), rounds=3)
    benchmark.extra_info["share_of_planning_time"] = benchmark.stats["min"] / plan_s
    benchmark.extra_info["size_mb"] = len(page.encode()) / 1e6
    assert benchmark.extra_info["size_mb"] < 8
