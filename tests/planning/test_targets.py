import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

import evopt
from tests.town import IDS, OD, TIME_MIN, assert_same_plan, town
from tests.villages import villages

PEOPLE = np.random.default_rng(4).integers(100, 2000, len(IDS))
PRIORITY = IDS[:2]
ZONES = pd.DataFrame({"zone": IDS, "population": PEOPLE, "priority": np.isin(IDS, PRIORITY)})
ALL = {"p95_wait_min": 0.5, "coverage_min": 10, "coverage_share": 0.97, "priority_share": 0.35}


def planned(targets, settings=None, **tables):
    return evopt.plan(town({"targets": targets} | (settings or {}), **{"zones": ZONES} | tables))


def covered(zones, people=PEOPLE):
    """Within ten minutes is the zone itself or the next one."""
    return people[(TIME_MIN[:, np.isin(IDS, zones)] <= 10).any(axis=1)].sum() / people.sum()


def refusal(targets, settings=None, **tables):
    with pytest.raises(evopt.InputError) as error:
        planned(targets, settings, **tables)
    return str(error.value)


@pytest.mark.parametrize("choice", ["nearest", "informed"])
def test_all_three_are_met_and_their_cost_is_against_the_plan_without_them(choice):
    settings = {"evaluation.choice": choice, "plan.days": 1, "demand.ev_share": 0.015}
    plan, free = planned(ALL, settings), planned({}, settings)
    stations, targets = plan.stations, plan.summary["targets"]
    share = stations.capital[stations.zone.isin(PRIORITY)].sum() / stations.capital.sum()
    wait_min = plan.evs.groupby("site").wait_min.quantile(0.95).max()
    assert covered(free.stations.zone) < 0.97 <= covered(stations.zone)
    assert wait_min <= 0.5
    assert share >= 0.35
    assert targets == {
        "p95_wait_min": {"asked": 0.5, "reached": pytest.approx(wait_min), "met": True}
        | {"eval_stations_within": sum(stations.eval_p95_wait_min <= 0.5)},
        "coverage_share": {"asked": 0.97, "reached": pytest.approx(covered(stations.zone))}
        | {"met": True, "within_min": 10},
        "priority_share": {"asked": 0.35, "reached": pytest.approx(share), "met": True},
    }
    own, other = (each.summary["evaluation"]["daily_cost"]["total"] for each in (plan, free))
    assert plan.summary["without_targets"] == {
        "stations": len(free.stations),
        "chargers": free.stations.chargers.sum(),
        "capital": free.stations.capital.sum(),
        "cost_total": other,
        "cost_of_targets": own - other,
    }
    assert own != other


def test_a_target_that_is_met_anyway_changes_and_costs_nothing():
    plan = planned({"p95_wait_min": 200, "coverage_min": 60, "coverage_share": 1})
    pd.testing.assert_frame_equal(plan.stations, planned({}).stations)
    assert plan.summary["without_targets"]["cost_of_targets"] == 0


def test_without_fresh_days_the_cost_is_that_on_the_planning_days():
    plan, free = (planned(targets, {"evaluation.days": 0}) for targets in (ALL, {}))
    extra = plan.summary["objective"]["value"] - free.summary["objective"]["value"]
    assert plan.summary["without_targets"]["cost_of_targets"] == pytest.approx(extra)


def test_over_years_the_cost_is_a_mean_with_their_weights():
    shares = {2030: 0.005, 2031: 0.01, 2035: 0.02}
    settings = {"years": [{"year": year, "ev_share": share} for year, share in shares.items()]}
    plan, free = (planned(targets, settings) for targets in ({"priority_share": 0.6}, {}))
    own, other = (np.average(p.years.eval_cost_total, weights=[1, 4, 4]) for p in (plan, free))
    assert own > other == pytest.approx(plan.summary["without_targets"]["cost_total"])
    assert plan.summary["without_targets"]["cost_of_targets"] == pytest.approx(own - other)


def test_check_refuses_a_coverage_that_no_sites_could_give():
    targets = {"coverage_min": 1, "coverage_share": 0.9}
    problems = evopt.check(town({"targets": targets}, zones=ZONES)).problems
    assert problems == [refusal(targets)]
    assert "within 1 minute," in problems[0]


def test_threads_change_nothing():
    scenario = town({"targets": ALL, "plan.budget": 2e6, "demand.ev_share": 0.015}, zones=ZONES)
    assert_same_plan(*(evopt.plan(scenario, jobs=jobs) for jobs in (1, 3)))


@pytest.mark.parametrize("seed", range(2))
def test_where_only_coverage_counts_it_is_the_least_set_cover(seed):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 30, (70, 2))
    minutes = 2 * np.linalg.norm(xy[:, None] - xy, axis=2) + 1
    site_cost = rng.choice([1e5, 1.4e5, 2e5], len(xy)) if seed else np.full(len(xy), 1e5)
    scenario = evopt.Scenario.from_tables(
        time_min=minutes,
        distance_mi=minutes / 2,
        od=np.ones(minutes.shape),
        sites=pd.DataFrame({"zone": range(1, 71), "site_cost": site_cost}),
        overrides={"demand.ev_share": 0, "targets": {"coverage_min": 10, "coverage_share": 1}},
    )
    every_zone = LinearConstraint((minutes <= 10).astype(float), 1)
    best = milp(site_cost + 156_375, constraints=every_zone, integrality=1, bounds=(0, 1))
    assert evopt.plan(scenario).summary["capital"]["total"] == pytest.approx(best.fun)


def test_without_population_the_ends_of_trips_stand_for_residents():
    plan = planned({"coverage_min": 10}, zones=ZONES.drop(columns="population"))
    reached = covered(plan.stations.zone, OD.sum(axis=0) + OD.sum(axis=1))
    assert plan.summary["targets"]["coverage_share"]["reached"] == pytest.approx(reached)
    assert "counts the ends of trips" in str(plan.summary["assumptions"])


@pytest.mark.parametrize("limit", [{"plan.max_stations": 2}, {"plan.budget": 400_000}])
def test_coverage_is_refused_with_the_best_share_and_the_limit(limit):
    best = np.floor(1000 * max(map(covered, combinations(IDS, 2)))) / 1000
    text = refusal({"coverage_min": 10, "coverage_share": 0.9}, limit)
    assert f"put {100 * best:g}% of residents within 10 minutes" in text
    assert f"held back by {next(iter(limit))} = " in text
    assert (
        covered(planned({"coverage_min": 10, "coverage_share": best}, limit).stations.zone) >= best
    )


def test_coverage_beyond_the_candidates_is_refused():
    sites = pd.DataFrame({"zone": IDS[:3]})
    text = refusal({"coverage_min": 10, "coverage_share": 0.9}, sites=sites)
    assert f"all the candidate sites would put {int(1000 * covered(IDS[:3])) / 10:g}%" in text


@pytest.mark.parametrize("limit", [{"plan.budget": 3e5}, {"charger.max_per_station": 3}])
def test_a_wait_is_refused_with_one_that_can_be_met_and_the_limit(limit):
    sites = pd.DataFrame({"zone": IDS[5:7]})
    text = refusal({"p95_wait_min": 0}, limit, sites=sites)
    assert f"held back by {next(iter(limit))} = " in text
    best = float(re.search(r"found is ([\d.]+) minutes", text)[1])
    plan = planned({"p95_wait_min": best}, limit, sites=sites)
    assert best / 3 < plan.summary["targets"]["p95_wait_min"]["reached"] <= best


def with_a_pair_that_must_queue(others):
    """The pair's village has room for one charger. In the other, EVs come an hour apart."""
    sites = pd.DataFrame({"zone": [1, 2], "max_chargers": 1})
    settings = {"targets.p95_wait_min": 5, "costs.unserved": 500}
    return villages([np.arange(others), [8, 8]], settings, sites=sites)


def test_a_wait_may_be_met_by_turning_away_a_tenth_of_the_drivers():
    plan = evopt.plan(with_a_pair_that_must_queue(others=18))
    assert plan.stations.zone.tolist() == [1]
    assert (plan.summary["evs_unserved"], plan.summary["without_targets"]["stations"]) == (2, 2)


def test_a_wait_is_not_met_by_turning_away_more_than_a_tenth():
    with pytest.raises(evopt.InputError, match="without turning drivers away") as error:
        evopt.plan(with_a_pair_that_must_queue(others=17))
    # The pair waits 0 and 42 minutes.
    best = float(re.search(r"found is ([\d.]+) minutes", str(error.value))[1])
    assert best == pytest.approx(0.95 * 42, abs=0.11)


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ({"zones": ZONES.drop(columns="priority")}, {}, "no zone is marked"),
        ({"sites": pd.DataFrame({"zone": IDS[5:]})}, {}, "0%, because no site in a priority zone"),
        ({}, {"plan.budget": 1000}, "plan.budget = 1,000 buys nothing in a priority zone"),
    ],
)
def test_a_share_that_nothing_could_give_is_refused(tables, settings, message):
    assert message in refusal({"priority_share": 0.3}, settings, **tables)
    scenario = town({"targets.priority_share": 0.3} | settings, **{"zones": ZONES} | tables)
    (problem,) = evopt.check(scenario).problems
    assert message in problem


def test_targets_that_clash_name_each_other():
    text = refusal({"coverage_min": 10, "coverage_share": 1, "priority_share": 1})
    assert {"targets.coverage_share", "targets.priority_share"} <= set(text.split())


def test_the_decomposed_model_keeps_a_wait_by_adding_chargers():
    settings = {"plan.model": "decomposed", "plan.sizing": "deterministic", "plan.days": 20}
    settings["evaluation.days"] = 20
    plan, free = planned({"p95_wait_min": 1}, settings), planned({}, settings)
    assert plan.stations.site.tolist() == free.stations.site.tolist()
    assert plan.stations.eval_p95_wait_min.max() <= 1 < free.stations.eval_p95_wait_min.max()
    assert plan.summary["without_targets"]["chargers"] == free.summary["chargers"]
    capped = settings | {"charger.max_per_station": 2}
    assert "held back by the cap" in refusal({"p95_wait_min": 1}, capped)


@pytest.mark.parametrize(
    ("model", "targets"),
    [
        ("decomposed", {"coverage_share": 0.5, "coverage_min": 9}),
        ("decomposed", {"priority_share": 0.5}),
        ("enumeration", {"p95_wait_min": 5}),
    ],
)
def test_the_other_models_refuse_what_they_cannot_do(model, targets):
    text = refusal(targets, {"plan.model": model})
    assert re.search(f"targets.{next(iter(targets))} needs .* the {model} model does not do", text)


def test_a_proposal_is_told_each_target_that_it_misses():
    proposal = pd.DataFrame({"site": [IDS[0], IDS[10]], "chargers": [1, 2]})
    plan = evopt.evaluate(town({"targets": ALL | {"priority_share": 0.5}}, zones=ZONES), proposal)
    targets = plan.summary["targets"]
    assert targets["p95_wait_min"]["reached"] == plan.stations.eval_p95_wait_min.max()
    for name, target in targets.items():
        assert not target["met"]
        assert f"targets.{name} (" in str(plan.summary["warnings"])


@pytest.mark.parametrize("column", ["population", "priority"])
def test_a_faulty_column_stops_only_a_plan_that_needs_it(column):
    """Scenarios that never read these columns must keep working."""
    zones = ZONES.assign(**{column: "high"})
    warnings = planned({}, zones=zones).summary["warnings"]
    assert f"row 1, column {column}: 'high'" in str(warnings).replace("row 2", "row 1")
    assert f"column {column}: 'high'" in refusal(ALL, zones=zones)


def test_the_wait_holds_on_fresh_days_in_chicago(chicago_toml):
    settings = {"plan.model": "integrated", "demand.ev_share": 0.01, "targets.p95_wait_min": 1}
    plan = evopt.plan(evopt.Scenario.from_toml(chicago_toml, settings))
    assert plan.summary["without_targets"]["chargers"] < plan.summary["chargers"]
    assert (plan.stations.eval_p95_wait_min <= 1).mean() >= 0.9
