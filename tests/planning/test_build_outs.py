"""Build-outs so small that the cheapest can be worked out by hand.

A town can have a dear station at its centre, or a cheap one at its edge, which costs each stop
eight minutes more. A village too far away to use either has a site of its own. Every station has
the same chargers, which are free and so many that nobody waits.
"""

import numpy as np
import pandas as pd
import pytest

import evopt

CAPITAL = {"centre": 500_000, "edge": 200_000, "village": 200_000}
# These shares give the town about 15 and 55 stops a day. Eight minutes are worth 4, so the centre
# saves drivers about 60 and 220 a day, while its extra capital costs 300,000 / 3,650 = 82.
LOW, HIGH = 0.01, 0.04
SITES = pd.DataFrame({"site": list(CAPITAL), "zone": [1, 2, 3], "site_cost": CAPITAL.values()})


def region(shares, settings=None, village_trips=0, budgets=(), **tables):
    minutes = np.array([[6, 10, 600], [10, 6, 600], [600, 600, 6]])
    years = [{"year": year, "ev_share": share} for year, share in shares.items()]
    for year, budget in zip(years, budgets, strict=False):
        year |= {} if budget is None else {"budget": budget}
    zones = {"zone": [1, 2, 3], "population": [900, 0, 100], "priority": [1, 1, 0]}
    return evopt.Scenario.from_tables(
        time_min=minutes,
        distance_mi=np.where(minutes < 600, 3, 500),
        od=np.diag([20_000, 0, village_trips]),
        **{"sites": SITES, "zones": pd.DataFrame(zones)} | tables,
        overrides={
            "seed": 1,
            "years": years,
            "charger": {"power_kw": 50, "min_per_station": 20, "max_per_station": 20},
            "costs": {"station": 0, "charger": 0, "value_of_time": 30, "unserved": 100},
            "plan.days": 10,
            "evaluation.days": 10,
        }
        | (settings or {}),
    )


def standing(plan):
    return [sorted(plan.phases.site[plan.phases.year == year]) for year in plan.years.year]


def centre_less_edge(plan, daily_share):
    """By year, how much more a day the centre costs than the edge."""
    return 300_000 * daily_share - 8 / 60 * 30 * plan.years.eval_evs_charging


def discounted(first, end, rate):
    return sum((1 + rate) ** (2030 - year) for year in range(first, end))


def test_the_limit_on_stations_counts_those_of_earlier_years():
    """Each year can afford one station, and the village's is worth far more than it costs."""
    for most, last in ((1, ["edge"]), (2, ["edge", "village"])):
        settings = {"plan.max_stations": most}
        scenario = region({2030: LOW, 2040: LOW}, settings, 10_000, budgets=(200_000, 200_000))
        assert standing(evopt.plan(scenario)) == [["edge"], last]


@pytest.mark.parametrize(
    ("growth_in", "weights", "site"), [(2031, [1, 29, 29], "centre"), (2059, [29, 1, 1], "edge")]
)
def test_the_only_station_suits_the_demand_that_lasts_longest(growth_in, weights, site):
    plan = evopt.plan(region({2030: LOW, growth_in: HIGH, 2060: HIGH}, {"plan.max_stations": 1}))
    extra = centre_less_edge(plan, 1 / 3650)
    assert extra[0] > 0 > extra.sum()
    assert (extra @ weights < 0) == (site == "centre")
    assert standing(plan) == [[site]] * 3


def test_discounting_favours_the_station_that_suits_the_early_years():
    settings = {"plan.max_stations": 1, "costs.discount_rate": 0.1}
    plan = evopt.plan(region({2030: LOW, 2040: HIGH, 2060: HIGH}, settings))
    extra = centre_less_edge(plan, 0.1 / (1 - 1.1**-10) / 365)
    weights = [discounted(*span, 0.1) for span in ((2030, 2040), (2040, 2060), (2060, 2080))]
    assert extra @ [10, 20, 20] < 0 < extra @ weights
    assert standing(plan) == [["edge"]] * 3


def test_the_cost_of_a_target_is_a_discounted_mean_over_the_years():
    """Only the centre is within seven minutes of the town."""
    settings = {"plan.max_stations": 1, "costs.discount_rate": 0.1}
    settings["targets"] = {"coverage_min": 7, "coverage_share": 0.9}
    plan = evopt.plan(region({2030: LOW, 2040: LOW, 2042: HIGH}, settings))
    assert standing(plan) == [["centre"]] * 3
    extra = centre_less_edge(plan, 0.1 / (1 - 1.1**-10) / 365)
    weights = [discounted(*span, 0.1) for span in ((2030, 2040), (2040, 2042), (2042, 2044))]
    without = plan.summary["without_targets"]
    assert without["capital"] == CAPITAL["edge"]
    assert without["cost_of_targets"] == pytest.approx(extra @ weights / sum(weights))


def test_coverage_is_not_due_until_the_last_year():
    """No EV drives in the village, so its station is built only to cover its people."""
    settings = {"targets": {"coverage_min": 10, "coverage_share": 1}}
    plan = evopt.plan(region({2030: LOW, 2040: LOW}, settings, budgets=(200_000, 200_000)))
    assert standing(plan) == [["edge"], ["edge", "village"]]
    assert plan.summary["targets"]["coverage_share"]["reached"] == 1


def test_an_early_years_spending_in_priority_zones_lets_a_later_one_spend_elsewhere():
    """The first budget buys one station. The edge is half of what it and the village's cost."""
    scenario = region({2030: LOW, 2040: HIGH}, {"plan.max_stations": 2}, 40_000, (200_000, None))
    assert standing(evopt.plan(scenario)) == [["village"], ["centre", "village"]]
    plan = evopt.plan(scenario.with_overrides({"targets.priority_share": 0.5}))
    assert standing(plan) == [["edge"], ["edge", "village"]]
    assert plan.summary["targets"]["priority_share"]["reached"] == 0.5


def test_an_existing_station_is_new_in_no_year():
    existing = pd.DataFrame({"site": ["old"], "zone": 1, "chargers": 20})
    settings = {"plan.max_stations": 1}
    plan = evopt.plan(
        region({2030: LOW, 2040: HIGH}, settings, 10_000, (0, 2e5), existing=existing)
    )
    assert standing(plan) == [["old"], ["old", "village"]]
    assert plan.phases.new_chargers[plan.phases.site == "old"].tolist() == [0, 0]
    assert plan.years[["new_stations", "new_chargers", "new_capital"]].to_numpy().tolist() == [
        [0, 0, 0],
        [1, 20, CAPITAL["village"]],
    ]
