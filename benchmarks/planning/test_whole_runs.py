"""Whole commands, each in a fresh process, and the stages that only make sense in a plan."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import evopt
from benchmarks import numpy_baseline
from benchmarks.measure import best_seconds, run_python
from benchmarks.traffic.baseline import baseline_folder
from evopt.demo import write_city
from evopt.demo.regions import REGIONS
from evopt.evaluation.replay import evaluate_stations
from evopt.methods.decide import decide
from tests.methods.test_more_choice import CASES
from tests.steps import instance_of

BARE = ("evaluation.days=0",)
INTEGRATED = "plan.model=integrated"


def write_state(folder):
    """Under `trips` and with no stress test, which is all that the first release can run."""
    toml = write_city("state", folder)
    text = re.sub(r'(?m)^(model = "drivers"|stress = ).*', "", toml.read_text("utf-8"))
    toml.write_text(text, "utf-8")
    return toml


def plan(toml, folder, *settings, report=True, rounds=1, package=None):
    """The quickest round's usage, and its summary."""
    words = [word for setting in settings for word in ("--set", setting)]
    words += [] if report else ["--no-report"]
    command = ("-m", "evopt", "plan", toml, "-o", folder, "--quiet", *words)
    usage = min(
        (run_python(*command, package=package) for _ in range(rounds)),
        key=lambda each: each.seconds,
    )
    return usage, json.loads((folder / "summary.json").read_bytes())


def timed(benchmark, *arguments, rounds=3, **options):
    runs = []
    benchmark.pedantic(lambda: runs.append(plan(*arguments, **options)), rounds=rounds)
    usage, summary = min(runs, key=lambda run: run[0].seconds)
    benchmark.extra_info.update(process_s=usage.seconds, peak_mb=usage.peak_mb)
    return usage, summary


@pytest.mark.parametrize("words", [("-c", "import evopt"), ("-m", "evopt", "--help")], ids=" ".join)
def test_start_up_beside_numpy(benchmark, words):
    benchmark.pedantic(run_python, words, rounds=3)
    ours_s, numpy_s = (
        min(run_python(*command).seconds for _ in range(9))
        for command in (words, ("-c", "import numpy"))
    )
    benchmark.extra_info.update(process_s=ours_s, times_import_numpy=ours_s / numpy_s)


def test_chicago_decomposed(benchmark, chicago_toml, tmp_path):
    timed(benchmark, chicago_toml, tmp_path)


def test_chicago_outside_the_stages_beside_a_baseline(
    benchmark, chicago_toml, tmp_path, monkeypatch
):
    # Both get to keep their bytecode, as an installed package has.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path / "bytecode"))
    packages = {"ours": None, "baseline": baseline_folder(tmp_path)}
    runs = {name: [] for name in packages}

    def take_turns():
        for name, package in packages.items():
            usage, summary = plan(chicago_toml, tmp_path / name, package=package)
            runs[name].append((usage.seconds, usage.seconds - sum(summary["seconds"].values())))

    benchmark.pedantic(take_turns, rounds=5, warmup_rounds=1)
    for name, seconds in runs.items():
        whole_s, outside_s = np.min(seconds, axis=0).tolist()
        benchmark.extra_info.update({f"{name}_s": whole_s, f"{name}_outside_s": outside_s})


def test_chicago_decomposed_alone_beside_numpy_sampling_and_options(
    benchmark, chicago_toml, tmp_path
):
    scenario = evopt.Scenario.from_toml(chicago_toml, {"evaluation.days": 0})
    benchmark.pedantic(lambda: evopt.plan(scenario).write(tmp_path, report=False), rounds=5)
    instance, rng = instance_of(scenario, 2), np.random.default_rng(0)
    theirs_s = best_seconds(
        lambda: numpy_baseline.options(
            instance, instance.times.skims, numpy_baseline.sample(instance, rng)
        )
    )
    usage, _ = plan(chicago_toml, tmp_path, *BARE, report=False, rounds=3)
    benchmark.extra_info.update(
        numpy_s=theirs_s,
        times_numpy=benchmark.stats["min"] / theirs_s,
        process_s=usage.seconds,
        peak_mb=usage.peak_mb,
    )


def test_chicago_integrated_beside_decomposed(benchmark, chicago_toml, tmp_path):
    usage, _ = timed(benchmark, chicago_toml, tmp_path, INTEGRATED)
    decomposed, _ = plan(chicago_toml, tmp_path, rounds=2)
    benchmark.extra_info["times_decomposed"] = usage.seconds / decomposed.seconds


@pytest.mark.parametrize("model", ["decomposed", "integrated"])
def test_chicago_under_drivers_beside_trips(benchmark, chicago_toml, tmp_path, model):
    settings = (f"plan.model={model}", "charger.power_kw=150")
    usage, _ = timed(benchmark, chicago_toml, tmp_path, *settings, "demand.model=drivers", rounds=2)
    trips, _ = plan(chicago_toml, tmp_path, *settings, rounds=2)
    benchmark.extra_info["times_trips"] = usage.seconds / trips.seconds


def test_chicago_under_budgets_and_informed_beside_the_free_run(benchmark, chicago_toml, tmp_path):
    arguments = (chicago_toml, tmp_path, INTEGRATED)
    free, summary = timed(benchmark, *arguments, rounds=2)
    settings = [
        f"plan.budget={share * summary['capital']['total']:.0f}" for share in (0.5, 0.25, 0.1)
    ]
    for setting in (*settings, "evaluation.choice=informed"):
        usage, summary = plan(*arguments, setting)
        benchmark.extra_info[setting] = (
            f"{usage.seconds / free.seconds:.2f} times, {usage.peak_mb:.0f} MB, "
            f"{summary['evaluation']['daily_cost']['total']:,.0f} a fresh day"
        )


def test_five_thousand_parcels_beside_nine(benchmark, tmp_path):
    arguments = (CASES / "many-sites" / "scenario.toml", tmp_path)
    usage, _ = timed(benchmark, *arguments, rounds=2)
    nine, _ = plan(*arguments, f"sites.path={CASES / 'many-sites' / 'cheapest.csv'}", rounds=2)
    benchmark.extra_info["times_nine_sites"] = usage.seconds / nine.seconds


def test_evaluation_on_two_threads(benchmark, chicago_toml):
    instance = instance_of(evopt.Scenario.from_toml(chicago_toml), 2)
    arguments = (decide(instance, 2).stations, instance.days, instance.scenario.evaluation)
    benchmark.pedantic(evaluate_stations, (*arguments, 2), rounds=5)
    one_s = best_seconds(lambda: evaluate_stations(*arguments, 1))
    benchmark.extra_info["two_threads_speedup"] = one_s / benchmark.stats["min"]


@pytest.mark.scale
@pytest.mark.parametrize("model", ["decomposed", "integrated"])
def test_ten_times_chicagos_evs(benchmark, chicago_toml, tmp_path, model):
    once, _ = plan(chicago_toml, tmp_path, f"plan.model={model}")
    tenfold, summary = timed(
        benchmark, chicago_toml, tmp_path, f"plan.model={model}", "demand.ev_share=0.6", rounds=1
    )
    benchmark.extra_info.update(
        time_growth=tenfold.seconds / once.seconds,
        memory_growth=tenfold.peak_mb / once.peak_mb,
        location_gap=summary["location"]["gap"],
    )


@pytest.mark.scale
@pytest.mark.parametrize(
    "settings",
    [(), (INTEGRATED, "demand.model=drivers"), (INTEGRATED, "traffic.model=dynamic")],
    ids=["decomposed", "drivers", "traffic"],
)
def test_a_state_of_michigans_size(benchmark, tmp_path, settings):
    _, summary = timed(benchmark, write_state(tmp_path), tmp_path / "out", *settings, rounds=1)
    assert summary["location"]["gap"] <= 0.005
    benchmark.extra_info.update(
        {f"{stage}_s": seconds for stage, seconds in summary["seconds"].items()},
        evs_charging=summary["evs_charging"],
        stations=summary["stations"],
        location_gap=summary["location"]["gap"],
        whole_gap=summary["objective"] and summary["objective"]["gap"],
        traffic_gap=summary["traffic"] and summary["traffic"]["gap"],
    )


@pytest.mark.scale
def test_four_times_the_states_zones_and_sites(benchmark, tmp_path, monkeypatch):
    """The same streets and number of trips, in smaller zones that each have a site."""
    state = REGIONS["state"]
    finer = replace(state, zones=4 * state.zones, nodes=state.nodes + 3 * state.zones)
    once, _ = plan(write_state(tmp_path), tmp_path / "once", INTEGRATED)
    monkeypatch.setitem(REGIONS, "state", finer)
    toml = write_state(tmp_path)
    fourfold, summary = timed(benchmark, toml, tmp_path / "fourfold", INTEGRATED, rounds=1)
    benchmark.extra_info.update(
        {f"{stage}_s": seconds for stage, seconds in summary["seconds"].items()},
        time_growth=fourfold.seconds / once.seconds,
        memory_growth=fourfold.peak_mb / once.peak_mb,
        stations=summary["stations"],
    )


@pytest.mark.scale
def test_the_integrated_state_beside_a_baseline(benchmark, tmp_path):
    package = baseline_folder(tmp_path)
    toml, theirs = write_state(tmp_path), tmp_path / "theirs"
    usage, summary = timed(benchmark, toml, tmp_path / "ours", INTEGRATED, rounds=1)
    baseline, _ = plan(toml, theirs, INTEGRATED, package=package)
    judged = evopt.evaluate(evopt.Scenario.from_toml(toml), theirs / "stations.csv").summary
    ours, its = (each["evaluation"]["daily_cost"]["total"] for each in (summary, judged))
    benchmark.extra_info.update(
        {f"{stage}_s": seconds for stage, seconds in summary["seconds"].items()},
        baseline_s=baseline.seconds,
        baseline_mb=baseline.peak_mb,
        times_sooner=baseline.seconds / usage.seconds,
        dearer_on_fresh_days=ours / its - 1,
    )
