import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evopt
from evopt.methods.integrated import search as integrated
from tests.charging.charging_by_hand import wrapped_queue_by_hand
from tests.steps import instance_of
from tests.town import IDS, town

PROPOSAL = pd.DataFrame({"site": [IDS[5], IDS[10], IDS[0]], "chargers": [4, 5, 1]})


def test_fresh_days_share_nothing_with_the_planning_days():
    days = instance_of(town(), 1).days
    drawn = [day.evs.initial_soc for day in (*days.planning, *map(days.fresh, range(3)))]
    drawn.append(instance_of(town({"seed": 2}), 1).days.fresh(0).evs.initial_soc)
    assert len(np.unique(np.concatenate(drawn))) == sum(map(len, drawn)) > 1000


def test_the_figures_are_those_of_each_day_replayed_by_hand():
    scenario = town()
    result, instance = evopt.evaluate(scenario, PROPOSAL), instance_of(scenario, 1)
    columns = ("origin", "destination", "depart_h", "initial_soc", "desired_soc")
    days = []
    for number in range(4):
        evs = pd.DataFrame(
            {name: getattr(instance.days.fresh(number).evs, name) for name in columns}
        )
        evs = evs.assign(origin=np.take(IDS, evs.origin), destination=np.take(IDS, evs.destination))
        day = evopt.evaluate(town(evs=evs.reset_index(names="ev")), PROPOSAL).evs
        for site, chargers in PROPOSAL.to_numpy():
            queue = day[day.site == site].sort_values("arrive_h", kind="stable")
            waits_h = wrapped_queue_by_hand(
                list(zip(queue.arrive_h, queue.charge_min / 60, strict=True)), chargers
            )
            assert queue.wait_min.tolist() == pytest.approx(60 * np.array(waits_h))
        days.append(day)

    minutes = ["charge_min", "detour_min", "wait_min"]
    capital = (3 * 148_437 + 10 * 33_750) / 3650
    totals = [capital + 0.3 * d[minutes].sum().sum() + 150 * d.site.isna().sum() for d in days]
    low, high = stats.t.interval(0.95, 3, np.mean(totals), stats.sem(totals))
    served = pd.concat(days).dropna(subset="site")
    figures = result.summary["evaluation"]
    assert figures["daily_cost"]["total"] == pytest.approx(np.mean(totals))
    assert figures["daily_cost_ci95"]["total"] == pytest.approx((high - low) / 2)
    assert figures["daily_cost_ci95"]["stations"] == 0
    assert figures["mean_wait_min"] == pytest.approx(served.wait_min.mean())
    assert figures["p95_wait_min"] == pytest.approx(served.wait_min.quantile(0.95))
    assert 0 < figures["share_waiting_over_10_min"] == pytest.approx((served.wait_min > 10).mean())
    assert figures["unserved_by_reason"]["no open station"] > 0

    stations, by_site = result.stations.set_index("site"), served.groupby("site")
    assert stations.eval_evs.tolist() == (by_site.size() / 4).tolist()
    assert stations.eval_p95_wait_min.tolist() == pytest.approx(by_site.wait_min.quantile(0.95))
    assert stations.eval_energy_kwh.tolist() == pytest.approx(by_site.energy_kwh.sum() / 4)
    at_stations = figures["daily_cost"]["total"] - figures["daily_cost"]["unserved"]
    assert stations.eval_cost_total.sum() == pytest.approx(at_stations)


def test_sizing_on_resampled_days_costs_less_on_fresh_ones(monkeypatch):
    def fresh_cost():
        scenario = town({"plan.days": 4, "evaluation.days": 30, "demand.ev_share": 0.15})
        return evopt.sweep(scenario, seeds=8)["evaluation.daily_cost.total"].sum()

    steady = fresh_cost()
    monkeypatch.setattr(
        integrated, "resize_on_resampled_days", lambda model, problem, chargers, *_: (chargers, 0)
    )
    assert steady < fresh_cost()


def test_informed_drivers_wait_less_and_detour_more():
    nearest, informed = (
        evopt.evaluate(town({"evaluation.choice": choice}), PROPOSAL).summary["evaluation"]
        for choice in ("nearest", "informed")
    )
    assert informed["mean_wait_min"] < nearest["mean_wait_min"]
    assert informed["mean_min"]["detour"] > nearest["mean_min"]["detour"]
    assert informed["evs_unserved"] == nearest["evs_unserved"]


def test_evaluation_can_be_skipped_for_a_plan_but_not_by_evaluate():
    scenario = town({"evaluation.days": 0})
    plan = evopt.plan(scenario)
    assert plan.summary["evaluation"] is None
    assert plan.stations.eval_mean_wait_min.isna().all()
    assert evopt.evaluate(scenario, PROPOSAL).summary["evaluation"]["days"] == 20


def test_no_stations_leave_every_ev_unserved():
    figures = evopt.evaluate(town(), PROPOSAL.iloc[:0]).summary["evaluation"]
    assert figures["daily_cost"]["total"] == 150 * figures["evs_charging"] > 0


def test_a_proposal_that_breaks_limits_is_evaluated_with_warnings():
    limits = {"charger.max_per_station": 4, "plan.budget": 500_000, "plan.max_stations": 2}
    summary = evopt.evaluate(town(limits), PROPOSAL.assign(power_kw=150)).summary
    assert summary["chargers"] == 10
    for phrase in ("another power", f"chargers: {IDS[10]}", "782,811", "plan.max_stations (2)"):
        assert any(phrase in warning for warning in summary["warnings"])
