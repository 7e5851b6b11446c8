import logging
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt._core.stopping import supervising
from tests.steps import ev_trips_of, instance_of
from tests.town import IDS, OD, assert_same_plan, town

FEW_SITES = pd.DataFrame({"zone": IDS[1::4]})
MODELS = {
    "decomposed": lambda: town({"plan.model": "decomposed", "interval_min": 30}),
    "integrated": town,
    "informed": lambda: town({"evaluation.choice": "informed", "demand.ev_share": 0.02}),
    "enumeration": lambda: town(
        {"plan.model": "enumeration", "charger.max_per_station": 3, "demand.ev_share": 0.01},
        sites=FEW_SITES,
    ),
}


@pytest.fixture(scope="module", params=MODELS)
def planned(request):
    scenario = MODELS[request.param]()
    return scenario, evopt.plan(scenario, jobs=1)


def test_the_tables_and_the_summary_tell_one_story(planned):
    scenario, plan = planned
    summary, stations, evs, profile = plan.summary, plan.stations, plan.evs, plan.profile
    assert summary["ev_trips"] == round(OD.sum() * scenario.demand.ev_share)
    assert summary["evs_charging"] == len(evs) == stations.evs.sum() + summary["evs_unserved"] > 20
    assert (evs.site.isna() == evs.unserved_reason.notna()).all()
    assert evs.site.value_counts().to_dict() == dict(stations[["site", "evs"]].to_numpy())
    assert stations.capital.tolist() == (148_437 + 33_750 * stations.chargers).tolist()
    assert summary["capital"]["total"] == stations.capital.sum()

    for energy_kwh in (stations.energy_kwh.sum(), profile.energy_kwh.sum(), summary["energy_kwh"]):
        assert energy_kwh == pytest.approx(evs.energy_kwh.sum())
    assert profile.load_kw.sum() * scenario.interval_min / 60 == pytest.approx(evs.energy_kwh.sum())
    assert profile.groupby("interval").load_kw.sum().max() == pytest.approx(
        summary["coincident_peak_kw"]
    )
    assert profile.groupby("site").load_kw.max().tolist() == stations.peak_kw.tolist()
    assert (stations.peak_kw <= 50 / 1.3 * stations.chargers + 1e-9).all()

    minutes = evs[["charge_min", "detour_min", "wait_min"]].sum().sum()
    total = stations.capital.sum() / 3650 + 18 * minutes / 60 + 150 * summary["evs_unserved"]
    assert summary["daily_cost"]["total"] == pytest.approx(total)
    assert summary["mean_min"]["total"] == pytest.approx(minutes / stations.evs.sum())


def test_results_do_not_depend_on_the_number_of_threads(planned):
    scenario, plan = planned
    assert_same_plan(plan, evopt.plan(scenario, jobs=3))


def test_evaluating_a_plans_stations_repeats_its_evaluation(planned):
    scenario, plan = planned
    again = evopt.evaluate(scenario, plan.stations[["site", "chargers"]].iloc[::-1])
    assert again.summary["evaluation"] == plan.summary["evaluation"]
    assert again.summary["model"] == "given"


def test_a_written_scenario_repeats_the_run(planned, tmp_path):
    _, plan = planned
    plan.write(tmp_path, report=False)
    again = evopt.plan(evopt.Scenario.from_toml(tmp_path / "scenario.toml"))
    pd.testing.assert_frame_equal(again.stations, plan.stations)
    assert not (tmp_path / "report.html").exists()


def test_a_plan_shows_itself_in_a_notebook(planned):
    _, plan = planned
    assert f"{plan.summary['chargers']} chargers" in repr(plan)
    assert "<table" in plan._repr_html_()
    assert all(figure.data for figure in plan.figures().values())


def test_the_location_objective_is_stations_plus_charging_and_detours():
    summary = evopt.plan(town({"plan.model": "decomposed", "plan.gap": 0})).summary
    cost = summary["daily_cost"]
    objective = cost["stations"] + cost["charging"] + cost["detour"]
    assert summary["location"]["objective"] == pytest.approx(objective)
    assert summary["location"]["lower_bound"] == pytest.approx(objective)
    assert summary["objective"] is None


def test_a_gap_that_was_not_proven_is_a_warning():
    summary = evopt.plan(town({"plan.model": "decomposed", "plan.time_limit_s": 1e-9})).summary
    rounded_up = np.ceil(summary["location"]["gap"] * 1e5) / 1e5
    assert f"only to within {rounded_up:.3%}" in summary["warnings"][-1]


def test_on_one_day_the_whole_objective_is_that_days_cost():
    for scenario in (town({"plan.days": 1}), MODELS["enumeration"]()):
        summary = evopt.plan(scenario).summary
        assert summary["objective"]["value"] == pytest.approx(summary["daily_cost"]["total"])
        assert 0 < summary["objective"]["lower_bound"] <= summary["objective"]["value"]


def test_enumeration_is_no_worse_than_the_decomposed_plan_under_the_same_queue():
    scenario = MODELS["enumeration"]()
    other = scenario.with_overrides({"plan.model": "decomposed", "plan.sizing": "deterministic"})
    best, quick = (evopt.plan(each).summary["daily_cost"]["total"] for each in (scenario, other))
    assert best <= quick + 1e-9


def test_enumeration_refuses_what_it_cannot_finish():
    with pytest.raises(evopt.InputError, match="152,587,890,625"):
        evopt.plan(town({"plan.model": "enumeration", "charger.max_per_station": 4}))


@pytest.mark.parametrize("model", MODELS)
def test_no_ev_needing_a_charge_is_an_empty_plan(model, tmp_path):
    plan = evopt.plan(MODELS[model]().with_overrides({"demand.ev_share": 0}))
    assert (plan.summary["stations"], plan.summary["daily_cost"]["total"]) == (0, 0)
    assert plan.summary["evaluation"]["daily_cost"]["total"] == 0
    plan.write(tmp_path)
    assert pd.read_csv(tmp_path / "stations.csv").columns[0] == "site"


def by_hand():
    """Zones A, B and C lie 10 and 100 miles along a road; sites are at A and C."""
    distance_mi = np.array([[1, 10, 100], [10, 1, 90], [100, 90, 1]], float)
    evs = pd.DataFrame(
        [
            ("fine", "A", "B", 8.0, 0.9, 0.1),
            ("served", "A", "B", 8.0, 0.1, 0.2),
            ("stranded", "B", "A", 9.0, 0.06, 0.2),
            ("too far", "B", "A", 9.0, 0.15, 0.8),
            ("remote", "C", "C", 23.99, 0.1, 0.2),
        ],
        columns=["ev", "origin", "destination", "depart_h", "initial_soc", "desired_soc"],
    )
    return evopt.Scenario.from_tables(
        time_min=2 * distance_mi,
        distance_mi=distance_mi,
        zone_ids=["A", "B", "C"],
        evs=evs,
        sites=pd.DataFrame({"zone": ["A", "C"]}),
        overrides={"plan.model": "decomposed"},
    )


def test_a_case_worked_by_hand():
    plan = evopt.plan(by_hand())
    evs = plan.evs.set_index("ev")
    assert evs.index.tolist() == ["served", "stranded", "too far", "remote"]
    energy_kwh = 0.1 * 70 + 11 / 2.45
    assert evs.loc["served", ["energy_kwh", "charge_min", "detour_min"]].tolist() == pytest.approx(
        [energy_kwh, 60 * 1.3 * energy_kwh / 150, 2]
    )
    assert evs.arrive_h["remote"] == pytest.approx(2 / 60 - 0.01)
    assert evs.unserved_reason.dropna().to_dict() == {
        "stranded": "no site in reach",
        "too far": "one charge is not enough",
    }
    assert plan.summary["only_option_stations"] == ["A", "C"]
    assert plan.stations.only_option_evs.tolist() == [1, 1]
    evaluation = plan.summary["evaluation"]
    assert (evaluation["days"], evaluation["fresh_days"]) == (1, False)
    assert any("not a fresh day" in text for text in plan.summary["assumptions"])


def test_one_ev_builds_a_station_only_if_leaving_it_costs_more():
    def plan_at(unserved):
        settings = {"plan.model": "integrated", "costs.unserved": unserved}
        return evopt.plan(by_hand().with_overrides(settings)).summary

    assert plan_at(150)["stations"] == 2
    assert plan_at(50)["stations"] == 0
    assert plan_at(50)["unserved_by_reason"]["no open station"] == 2


def test_two_plans_in_two_threads_keep_their_own_results_and_warnings():
    capped = {"plan.model": "decomposed", "plan.solver": "milp", "charger.max_per_station": 1}
    scenarios = [town(capped), town({"seed": 2, "plan.solver": "milp"})] * 2
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(evopt.plan, scenarios))
    for scenario, plan in zip(scenarios[:2] * 2, together, strict=True):
        assert_same_plan(plan, evopt.plan(scenario))
    assert together[0].summary["warnings"] != together[1].summary["warnings"]


def test_warnings_go_to_the_logger_and_nothing_is_printed(caplog, capsys):
    with caplog.at_level(logging.WARNING, "evopt"):
        plan = evopt.plan(town({"plan.model": "decomposed", "charger.max_per_station": 1}))
    assert caplog.messages == plan.summary["warnings"] != []
    assert capsys.readouterr() == ("", "")


def test_kernels_in_other_threads_stop_when_their_caller_does():
    instance = instance_of(town({"demand.ev_share": 1}), 1)
    evs, started = ev_trips_of(instance), threading.Event()

    def work():
        started.set()
        for _ in range(10_000):
            instance.model.cheapest(evs, 2)

    with ThreadPoolExecutor(1) as pool:
        with supervising() as stoppable:
            future = pool.submit(stoppable(work))
            started.wait()
        assert "interrupted" in str(future.exception())


def test_a_host_can_exit_while_a_daemon_thread_is_in_a_kernel(request):
    program = """
import threading, time
from tests.steps import ev_trips_of, instance_of
from tests.town import town
instance = instance_of(town({"demand.ev_share": 1, "demand.daily_trips": 2e6}), 1)
model, evs = instance.model, ev_trips_of(instance)
threading.Thread(target=lambda: [model.options(evs) for _ in range(99)], daemon=True).start()
time.sleep(0.02)
"""
    subprocess.run([sys.executable, "-c", program], cwd=request.config.rootpath, check=True)


def test_importing_is_light_and_changes_no_global_state():
    program = """
import logging, os, signal, sys, threading, warnings
def state():
    handlers = logging.root.handlers + logging.getLogger("evopt").handlers
    return (dict(os.environ), list(warnings.filters), handlers, logging.root.level,
            signal.getsignal(signal.SIGINT), threading.active_count(), sys.excepthook)
before = state()
import evopt
assert state() == before
assert not {"numpy", "pandas", "pydantic"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2", True])
def test_jobs_must_be_a_count(jobs):
    with pytest.raises(evopt.InputError, match="jobs"):
        evopt.plan(town(), jobs=jobs)


def test_the_public_names_are_the_promised_ones():
    promised = {"InputError", "Location", "Plan", "Scenario", "evaluate", "locate", "plan", "sweep"}
    promised |= {"check", "sample_demand", "simulate_traffic"}
    promised |= {"Study", "Comparison"}
    promised |= {"CheckResult", "DemandResult", "TrafficResult"}
    assert set(evopt.__all__) == promised
    assert all(callable(getattr(evopt, name)) for name in promised)
