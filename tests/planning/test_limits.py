import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evopt
from tests.town import IDS, town

SITES = pd.DataFrame(
    {
        "site": [f"s{number}" for number in range(18)],
        "zone": [*IDS, IDS[5], IDS[10]],
        "power_kw": [50] * 16 + [150, 150],
        "existing_chargers": [2] + [0] * 14 + [1, 0, 0],
        "max_chargers": [3] + [np.nan] * 15 + [4, 0],
    }
)


@settings(max_examples=30)
@given(
    model=st.sampled_from(["integrated", "decomposed"]),
    choice=st.sampled_from(["nearest", "informed"]),
    fewest=st.integers(1, 3),
    most=st.none() | st.integers(3, 6),
    budget=st.none() | st.integers(0, 2_000_000),
    max_stations=st.none() | st.integers(0, 5),
)
def test_no_plan_breaks_a_limit(model, choice, fewest, most, budget, max_stations):
    budget = budget if model == "integrated" else None
    limits = {
        "plan.model": model,
        "plan.days": 2,
        "plan.budget": budget,
        "plan.max_stations": max_stations,
        "evaluation.choice": choice,
        "evaluation.days": 1,
        "charger.min_per_station": fewest,
        "charger.max_per_station": most,
        "demand.ev_share": 0.03,
    }
    plan = evopt.plan(town(limits, sites=SITES), jobs=1)
    built = plan.stations.merge(SITES, on="site", suffixes=("", "_given"))
    new = built[built.existing_chargers == 0]
    assert {"s0", "s15"} <= set(built.site)
    assert (built.chargers == built.new_chargers + built.existing_chargers_given).all()
    assert (built.new_chargers >= 0).all()
    assert (new.chargers >= fewest).all()
    assert (built.chargers <= np.fmin(built.max_chargers, most or np.inf)).all()
    assert max_stations is None or len(new) <= max_stations
    assert budget is None or built.capital.sum() <= budget
    for proof in filter(None, (plan.summary["location"], plan.summary["objective"])):
        assert 0 <= proof["gap"] < 1


def test_existing_stations_cost_only_their_new_chargers_and_are_the_baseline():
    scenario = town(sites=SITES)
    plan = evopt.plan(scenario)
    old = plan.stations[plan.stations.existing_chargers > 0]
    assert old.capital.tolist() == (33_750 * old.new_chargers).tolist()
    assert (plan.summary["existing_stations"], plan.summary["existing_chargers"]) == (2, 3)
    today = evopt.evaluate(scenario, plan.stations.iloc[:0]).summary
    assert today["capital"]["total"] == 0
    assert plan.summary["build_nothing"] == today["evaluation"]
    assert plan.summary["evaluation"]["mean_wait_min"] < today["evaluation"]["mean_wait_min"]
    with pytest.raises(evopt.InputError, match="s0 is given 1, but has 2"):
        evopt.evaluate(scenario, pd.DataFrame({"site": ["s0"], "chargers": [1]}))


@pytest.mark.parametrize(("value_of_time", "power_kw"), [(0.5, 50), (40, 150)])
def test_the_value_of_time_decides_between_two_powers_in_a_zone(value_of_time, power_kw):
    sites = pd.DataFrame({"site": ["slow", "fast"], "zone": IDS[5], "power_kw": [50, 150]})
    few = {"costs.value_of_time": value_of_time, "demand.ev_share": 0.005}
    assert evopt.plan(town(few, sites=sites)).stations.power_kw.tolist() == [power_kw]


@pytest.mark.parametrize("model", ["integrated", "decomposed"])
@pytest.mark.parametrize("choice", ["nearest", "informed"])
def test_stations_in_one_zone_share_its_evs_whatever_their_ids(model, choice):
    """The first id once took every EV, while its neighbour stood idle."""

    def plan(*chargers):
        sites = pd.DataFrame({"existing_chargers": chargers, "max_chargers": chargers})
        sites = sites.assign(site=list("ab")[: len(sites)], zone=IDS[5])
        return evopt.plan(town({"plan.model": model, "evaluation.choice": choice}, sites=sites))

    one, split, swapped = plan(13), plan(1, 12), plan(12, 1)
    for other in (split, swapped):
        np.testing.assert_allclose(other.evs.wait_min, one.evs.wait_min, atol=1e-9)
        for figure in ("mean_wait_min", "p95_wait_min"):
            assert other.summary["evaluation"][figure] == pytest.approx(
                one.summary["evaluation"][figure]
            )
    assert split.stations.eval_evs[0] / split.stations.eval_evs.sum() == pytest.approx(1 / 13, 0.2)


def test_a_capped_station_is_relieved_within_its_own_zone():
    sites = pd.DataFrame({"site": range(20), "zone": IDS[5], "max_chargers": 4})
    capped = evopt.plan(town(sites=sites)).summary
    assert capped["stations"] >= 3
    assert capped["evaluation"]["mean_wait_min"] < 5


def test_swamped_stations_are_not_built_when_nothing_costs_less():
    """Descent once kept two, since closing either alone made the other's queue longer still."""
    limits = {"demand.ev_share": 0.5, "charger.max_per_station": 2, "plan.max_stations": 2}
    summary = evopt.plan(town(limits)).summary
    nothing = evopt.plan(town(limits | {"plan.max_stations": 0})).summary
    assert summary["objective"]["value"] <= nothing["objective"]["value"]
    assert any("costs.unserved" in warning for warning in summary["warnings"])


def test_integrated_relieves_a_capped_station_and_decomposed_warns():
    free, capped = (evopt.plan(town({"charger.max_per_station": cap})).summary for cap in (None, 2))
    assert capped["stations"] > free["stations"]
    blind = evopt.plan(town({"charger.max_per_station": 2, "plan.model": "decomposed"})).summary
    assert any("held at their cap" in warning for warning in blind["warnings"])
    assert capped["evaluation"]["daily_cost"]["total"] < blind["evaluation"]["daily_cost"]["total"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan.model": "decomposed", "plan.budget": 1e6}, "1,000,000 needs sites and chargers"),
        ({"charger.min_per_station": 5}, "min_per_station = 5 .* s16 with 4"),
        ({"charger.min_per_station": 3, "charger.max_per_station": 2}, r"\(3\) .* \(2\)"),
    ],
)
def test_contradictions_are_refused_with_their_numbers(changes, message):
    with pytest.raises(evopt.InputError, match=message):
        evopt.plan(town(changes, sites=SITES))


def test_a_budget_below_any_station_says_so():
    summary = evopt.plan(town({"plan.budget": 200_000, "charger.min_per_station": 4})).summary
    assert summary["stations"] == 0
    assert any("200,000" in text and "283,437" in text for text in summary["warnings"])


def test_another_power_needs_its_own_prices():
    with pytest.raises(evopt.InputError, match=r"75 kW .* costs\.station and costs\.charger"):
        evopt.plan(town({"charger.power_kw": 75}))
    prices = {"costs.station": 1000, "costs.charger": 10, "costs.site": 0}
    stations = evopt.plan(town({"charger.power_kw": 75} | prices)).stations
    assert stations.capital.tolist() == (1000 + 10 * stations.chargers).tolist()


def test_a_fleet_of_identical_classes_is_the_single_vehicle():
    fleet = [{"share": 0.3}, {"share": 0.7, "name": "twin", "battery_kwh": 70}]
    one, two = evopt.plan(town()), evopt.plan(town({"fleet": fleet}))
    pd.testing.assert_frame_equal(one.stations, two.stations)
    assert (two.evs.vehicle == "twin").mean() == pytest.approx(0.7, abs=0.07)


def test_each_class_charges_at_its_own_greatest_power():
    fleet = [{"share": 0.5, "name": "old", "max_power_kw": 40}, {"share": 0.5, "name": "new"}]
    evs = evopt.plan(town({"fleet": fleet, "charger.power_kw": 150})).evs.dropna(subset="site")
    power_kw = evs.vehicle.map({"old": 40, "new": 150})
    assert evs.charge_min.tolist() == pytest.approx(60 * 1.3 * evs.energy_kwh / power_kw)
