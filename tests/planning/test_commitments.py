"""`plan(keep=, exclude=)`."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evopt
from tests.town import IDS, assert_same_plan, town

ZONES = pd.DataFrame({"zone": IDS, "population": 1000, "priority": np.arange(16) < 6})
OLD = pd.DataFrame({"site": ["old"], "zone": IDS[0], "chargers": 2, "power_kw": 50})
STATION, CHARGER = 148_437, 33_750  # at 50 kW, with the site
TYPES = [{"power_kw": 50}, {"power_kw": 150}]
MODELS = ["integrated", "decomposed", "enumeration"]


def table(**chargers):
    sites = [name.removeprefix("at_") for name in chargers]
    return pd.DataFrame({"site": sites, "chargers": chargers.values(), "power_kw": 50})


def chargers_of(stations):
    return dict(zip(stations.site.astype(str), stations.chargers, strict=True))


def few_sites(model, **more):
    sites = pd.DataFrame({"site": list("abcd"), "zone": [IDS[n] for n in (3, 5, 10, 12)]})
    small = {"plan.model": model, "charger.max_per_station": 3, "demand.ev_share": 0.01}
    return evopt.Study(town(small | more, sites=sites, existing=OLD), jobs=1)


@settings(max_examples=40)
@given(
    choice=st.sampled_from(["nearest", "informed"]),
    budget=st.sampled_from([None, 700_000, 1_500_000]),
    max_stations=st.sampled_from([None, 2, 3]),
    year_budgets=st.sampled_from([(), (None, None), (250_000, 900_000), (0, None), (900_000, 0)]),
    target=st.sampled_from(
        [{}, {"priority_share": 0.3}, {"coverage_min": 20, "coverage_share": 0.8}]
    ),
    types=st.sampled_from([[], TYPES]),
    time_limit_s=st.sampled_from([None, 0.001]),
    old=st.sampled_from([2, 3]),
)
def test_what_is_decided_holds_with_every_limit(
    choice, budget, max_stations, year_budgets, target, types, time_limit_s, old
):
    years = [
        {"year": 2030 + n, "ev_share": 0.015 * (n + 1)} | ({} if own is None else {"budget": own})
        for n, own in enumerate(year_budgets)
    ]
    limits = {
        "plan": {"budget": budget, "max_stations": max_stations, "time_limit_s": time_limit_s},
        "plan.days": 2,
        "evaluation": {"choice": choice, "days": 1},
        "charger": {"types": types, "max_per_station": 8},
        "demand.ev_share": 0.03,
        "years": years,
        "targets": target,
    }
    study = evopt.Study(town(limits, zones=ZONES, existing=OLD), jobs=1)
    keep = table(at_53=5, at_103=1, old=old)
    plan = study.plan(keep=keep, exclude=[63, "93"])
    built = chargers_of(plan.stations)
    assert chargers_of(keep).items() <= built.items()
    assert not {"63", "93"} & built.keys()
    assert plan.summary["commitments"] == {"kept": ["53", "103", "old"], "excluded": ["63", "93"]}
    capital = plan.stations.set_index("site").capital
    assert capital[keep.site].tolist() == [
        STATION + 5 * CHARGER,
        STATION + CHARGER,
        (old - 2) * CHARGER,
    ]
    assert capital.sum() <= (budget or np.inf)
    assert plan.summary["new_stations"] <= (max_stations or np.inf)
    assert all(each["met"] for each in (plan.summary["targets"] or {}).values())
    assert plan.summary["objective"]["lower_bound"] <= plan.summary["objective"]["value"]
    if years:
        assert not (plan.years.new_capital > plan.years.budget_available).any()
        assert (plan.phases.new_chargers >= 0).all()


@pytest.mark.parametrize("model", MODELS)
def test_each_model_builds_a_poor_choice_as_it_stands(model):
    study = few_sites(model, **{"plan.max_stations": 2})
    free = chargers_of(study.plan().stations)
    best = max(free.keys() - {"old"}, key=free.get)
    plan = study.plan(keep=table(a=3, old=3), exclude=best)
    built = chargers_of(plan.stations)
    assert "a" not in free
    assert (built["a"], built["old"], plan.summary["new_stations"]) == (3, 3, 2)
    assert best not in built


def test_the_rest_is_the_best_that_goes_with_what_is_kept():
    """With a fixed list of EVs, each plan's cost is exactly what `evaluate` gives."""
    scenario = few_sites("integrated", **{"costs.upkeep": 900, "plan.budget": 480_000}).scenario
    evs = evopt.sample_demand(scenario).evs
    study = evopt.Study(scenario.with_overrides({"demand.evs": evs}), jobs=1)
    plans = [
        study.evaluate(table(a=2, b=b, d=d, old=old)).summary
        for b, d, old in product(range(4), range(4), (2, 3))
    ]
    least = min(p["daily_cost"]["total"] for p in plans if p["capital"]["total"] <= 480_000)
    found = study.plan(keep=table(a=2), exclude=["c"]).summary
    assert found["daily_cost"]["total"] == pytest.approx(least)
    assert found["objective"]["value"] == pytest.approx(least)
    assert found["objective"]["lower_bound"] == pytest.approx(least)


def test_an_enumeration_counts_the_cost_of_what_is_kept():
    summary = few_sites("enumeration", **{"costs.upkeep": 900}).plan(keep=table(a=2)).summary
    assert summary["objective"]["value"] == pytest.approx(summary["daily_cost"]["total"])


def test_excluding_a_site_is_planning_without_it():
    lost = evopt.plan(town()).stations.site[0]
    plan = evopt.Study(town()).plan(exclude=lost)
    without = evopt.plan(town(sites=pd.DataFrame({"zone": [z for z in IDS if z != lost]})))
    pd.testing.assert_frame_equal(plan.stations, without.stations)


def test_a_row_with_no_chargers_builds_nothing_there():
    study = evopt.Study(town({"charger.types": TYPES}))
    lost = study.plan().stations.site[0]
    plan = study.plan(keep=pd.DataFrame({"site": [lost], "chargers": 0}))
    assert plan.summary["commitments"] == {"kept": [], "excluded": [lost]}
    pd.testing.assert_frame_equal(plan.stations, study.plan(exclude=[lost]).stations)


def test_an_existing_station_that_is_excluded_stays_as_it_is():
    study = evopt.Study(town({"plan.max_stations": 0}, existing=OLD))
    assert study.plan().stations.chargers[0] > 2
    assert chargers_of(study.plan(exclude=["old"]).stations) == {"old": 2}


@pytest.mark.parametrize("model", MODELS)
def test_with_every_site_excluded_nothing_is_built(model):
    study = few_sites(model).with_overrides({"sites.existing": None})
    assert study.plan(exclude=list("abcd")).summary["stations"] == 0


def test_keeping_a_whole_plan_changes_nothing():
    study = evopt.Study(town({"charger.types": TYPES}, existing=OLD))
    stations = study.plan().stations
    pd.testing.assert_frame_equal(study.plan(keep=stations).stations, stations)
    assert_same_plan(study.plan(keep=None, exclude=None), study.plan())


def test_a_kept_station_may_have_a_place_and_a_price_of_its_own():
    own = pd.DataFrame({"site": ["bid"], "zone": IDS[2], "chargers": 9, "site_cost": 0})
    plan = evopt.Study(town({"charger.max_per_station": 8})).plan(keep=own)
    assert plan.stations.set_index("site").capital["bid"] == 48_437 + 9 * CHARGER
    assert "outside the scenario's limits on chargers: bid" in plan.summary["warnings"][0]


def test_a_kept_station_has_the_power_of_its_row():
    stations = evopt.Study(town()).plan(keep=table(at_53=2).assign(power_kw=150)).stations
    kept = stations.set_index("site").loc[53]
    assert (kept.power_kw, kept.capital) == (150, 180_125 + 2 * 76_250)


def test_a_dear_site_is_kept_beside_a_cheaper_one_in_its_place():
    sites = pd.DataFrame({"site": ["cheap", "dear"], "zone": IDS[5], "site_cost": [0, 500_000]})
    study = evopt.Study(town({"plan.model": "decomposed"}, sites=sites))
    free, kept = study.plan().summary, study.plan(keep=table(dear=9))
    assert chargers_of(kept.stations) == {"dear": 9}
    extra = kept.summary["location"]["objective"] - free["location"]["objective"]
    assert extra == pytest.approx(500_000 / 3650)


def test_a_kept_station_is_not_said_to_be_built_for_want_of_another():
    study = evopt.Study(town(sites=pd.DataFrame({"zone": IDS[5:6]})))
    assert study.plan().summary["only_option_stations"] == [53]
    assert study.plan(keep=table(at_53=9)).summary["only_option_stations"] == []


def test_kept_stations_are_built_as_soon_as_the_budgets_allow():
    def phases(first_budget):
        years = [{"year": 2030, "ev_share": 0.01, "budget": first_budget}]
        years += [{"year": 2035, "ev_share": 0.06}]
        plan = evopt.Study(town({"years": years})).plan(keep=table(at_3=2, at_153=2))
        first = plan.phases[plan.phases.year == 2030]
        return chargers_of(first), " ".join(plan.summary["assumptions"])

    both = 2 * (STATION + 2 * CHARGER)
    built, said = phases(both)
    assert built == {"3": 2, "153": 2}
    assert "all stand by 2030." in said
    built, said = phases(both - 1)
    assert set() < built.keys() <= {"3", "153"}
    assert "all stand by 2035. Until then, nothing else is built." in said


def test_kept_capital_outside_the_priority_zones_is_made_up_for():
    for choice in ("nearest", "informed"):
        asked = {
            "targets.priority_share": 0.5,
            "evaluation.choice": choice,
            "demand.ev_share": 0.005,
        }
        stations = evopt.Study(town(asked, zones=ZONES)).plan(keep=table(at_103=8)).stations
        assert stations.capital[stations.zone.isin(IDS[:6])].sum() >= STATION + 8 * CHARGER


@pytest.mark.parametrize(
    ("limits", "keep", "exclude", "message"),
    [
        ({}, None, ["olt"], "'olt' is not among the sites.*Did you mean old"),
        ({}, None, table(at_53=2), "exclude takes ids, not a table"),
        ({}, table(at_53=2), [53], "Site 53 is excluded, but the keep table builds there"),
        ({}, table(old=1), [], "site old is given 1, but has 2 already"),
        ({}, table(old=0), [], "Only compare can close or shrink"),
        ({"plan.budget": 2e5}, table(at_53=2), [], r"cost 215,937, which is over plan.budget"),
        ({"plan.max_stations": 1}, table(at_3=1, at_13=1), [], "2 new ones, which are more than"),
        (
            {"years": [{"year": 2030, "ev_share": 0.1, "budget": 2e5}]},
            table(at_53=2),
            [],
            r"cost 215,937, over the budgets of \[\[years\]\] \(200,000\)",
        ),
        (
            {"targets": {"coverage_min": 6, "coverage_share": 1}},
            None,
            [53],
            "coverage_share cannot be met.* not excluded would put 93.7% of residents",
        ),
        (
            {"targets.p95_wait_min": 0, "plan.model": "decomposed"},
            table(at_53=1),
            [],
            r"or the number that is kept\) at 53",
        ),
        (
            {"targets.p95_wait_min": 0, "plan.max_stations": 1},
            table(at_53=1),
            [],
            "held back by plan.max_stations = 1 and the stations that are kept",
        ),
    ],
)
def test_what_cannot_be_is_refused(limits, keep, exclude, message):
    with pytest.raises(evopt.InputError, match=message):
        evopt.Study(town(limits, zones=ZONES, existing=OLD)).plan(keep=keep, exclude=exclude)
