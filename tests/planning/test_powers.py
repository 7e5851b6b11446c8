"""Types of charger, and a site's limit on power."""

import pandas as pd
import pytest

import evopt
from tests.town import IDS, town

TYPES = [{"power_kw": 50}, {"power_kw": 120, "station": 90_000, "charger": 110_000}]
SITES = pd.DataFrame({"site": IDS[::3], "zone": IDS[::3]})


def planned(types, sites=SITES, **settings):
    return evopt.plan(town({"charger.types": types} | settings, sites=sites))


def cost(plan):
    return plan.summary["objective"]["value"]


@pytest.mark.parametrize("settings", [{}, {"plan.budget": 7e5}, {"costs.value_of_time": 4}])
@pytest.mark.parametrize("sites", [SITES, None])
def test_a_choice_is_never_worse_than_the_best_single_type(sites, settings):
    mixed = planned(TYPES, sites, **settings)
    assert mixed.stations.site.is_unique
    singles = [planned([kind], sites, **settings) for kind in TYPES]
    assert mixed.summary["objective"]["lower_bound"] <= cost(mixed) <= min(map(cost, singles))


def test_one_type_is_that_power_at_those_prices():
    plain = {"charger.power_kw": 120, "costs.station": 90_000, "costs.charger": 110_000}
    pd.testing.assert_frame_equal(planned(TYPES[1:]).stations, planned([], **plain).stations)


def test_a_weak_grid_gets_the_slow_type_and_the_plan_can_be_evaluated_again():
    sites = SITES.assign(max_kw=[119, 119, 600, 600, 119, 40])
    plan = planned(TYPES, sites)
    stations = plan.stations.merge(sites[["site", "max_kw"]])
    assert set(stations.power_kw) == {50, 120}
    assert (stations.chargers * stations.power_kw <= stations.max_kw).all()
    prices = {50: (148_437, 33_750), 120: (190_000, 110_000)}
    for row in stations.itertuples():
        assert row.capital == prices[row.power_kw][0] + row.chargers * prices[row.power_kw][1]
    assert f"Left out the sites {IDS[15]}, whose max_kw" in str(plan.summary["warnings"])

    scenario = town({"charger.types": TYPES}, sites=sites)
    again = evopt.evaluate(scenario, plan.stations)
    assert again.summary["evaluation"]["daily_cost"] == plan.summary["evaluation"]["daily_cost"]
    with pytest.raises(evopt.InputError, match="has no power, and the scenario has several"):
        evopt.evaluate(scenario, plan.stations[["site", "chargers"]])


def test_a_site_with_its_own_power_keeps_it():
    plan = planned(TYPES, SITES.assign(power_kw=50))
    assert set(plan.stations.power_kw) == {50} != set(planned(TYPES).stations.power_kw)
    assert "gives only prices" in str(plan.summary["warnings"])


@pytest.mark.parametrize("types", [TYPES[1:], [TYPES[1], {"power_kw": 150}]])
def test_an_existing_station_takes_none_of_the_types(types):
    """It states no power, so it has charger.power_kw, and grows at that power's price."""
    existing = pd.DataFrame({"site": ["old"], "zone": IDS[5], "chargers": 1})
    plan = evopt.plan(town({"charger.types": types}, sites=SITES[-1:], existing=existing))
    (old,) = plan.stations[plan.stations.site == "old"].itertuples()
    assert (old.power_kw, old.existing_chargers) == (50, 1)
    assert old.capital == 33_750 * old.new_chargers > 0


@pytest.mark.parametrize("model", ["integrated", "decomposed", "enumeration"])
def test_every_model_keeps_max_kw_and_counts_upkeep(model):
    sites = SITES[1:4].assign(max_kw=[249, 200, 220], existing_chargers=[1, 0, 0])
    free, dear = (
        planned(
            [],
            sites,
            **{
                "plan.model": model,
                "plan.days": 1,
                "demand.ev_share": 0.03,
                "costs.upkeep": upkeep,
            },
        )
        for upkeep in (0, 73_000)
    )
    assert free.stations.chargers.max() <= 4
    assert dear.summary["chargers"] < free.summary["chargers"]
    assert dear.summary["daily_cost"]["upkeep"] == 200 * dear.summary["chargers"]
    if model != "decomposed":
        assert cost(dear) == pytest.approx(dear.summary["daily_cost"]["total"])


@pytest.mark.parametrize(
    ("types", "settings", "message"),
    [
        ([{"power_kw": 350}], {}, r"350 kW .* Give its \[\[charger.types\]\] table station and"),
        ([{"power_kw": 50}] * 2, {}, "the same power_kw"),
        (TYPES, {"plan.model": "decomposed"}, "each site's power to be chosen"),
    ],
)
def test_refusals(types, settings, message):
    with pytest.raises(evopt.InputError, match=message):
        planned(types, **settings)
