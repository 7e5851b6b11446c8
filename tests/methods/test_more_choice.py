"""More money or more candidates must never give a worse plan, nor a much slower one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt.methods.decide import decide
from evopt.methods.dominance import undominated
from tests.methods.test_integrated import make
from tests.steps import instance_of
from tests.town import IDS, town

CASES = Path(__file__).parent / "cases"


def case(name, sites="sites.csv", **plan):
    settings = {f"plan.{key}": value for key, value in plan.items()}
    settings |= {"sites.path": str(CASES / name / sites), "plan.model": "integrated"}
    return evopt.Scenario.from_toml(CASES / name / "scenario.toml", settings)


def cost(scenario):
    return decide(instance_of(scenario), 1).objective["value"]


def assert_never_worse(costs):
    assert np.all(costs[1:] <= 1.005 * np.minimum.accumulate(costs)[:-1]), costs


def test_five_more_candidates_do_not_spoil_a_tight_budget():
    """They once made the plan 26% dearer."""
    files = ("sites13.csv", "sites18.csv", "sites.csv")
    costs = [cost(case("tight-budget", sites, budget=900_000)) for sites in files]
    assert costs[0] == pytest.approx(4442, abs=5)
    assert_never_worse(costs)


def test_a_little_more_money_does_not_spoil_it():
    """The last step once made the plan 8% dearer."""
    assert_never_worse([cost(case("tight-budget", budget=1000 * k)) for k in (875, 925, 950)])


def mixed_sites(seed):
    rng = np.random.default_rng(seed)
    columns = {
        "zone": rng.choice(IDS, 24),
        "power_kw": rng.choice([50, 50, 150], 24),
        "site_cost": 1000 * rng.integers(60, 160, 24),
        "max_chargers": rng.choice([4, 8, 20], 24),
    }
    return pd.DataFrame({"site": range(24), **columns})


@pytest.mark.parametrize("seed", range(2))
def test_ladders_of_budgets_and_of_candidates(seed):
    def at(budget, sites):
        settings = {"seed": seed, "plan.model": "integrated", "plan.budget": budget}
        return cost(town(settings, sites=mixed_sites(seed)[:sites]))

    assert_never_worse([at(budget, 24) for budget in range(500_000, 1_300_001, 100_000)])
    assert_never_worse([at(900_000, sites) for sites in range(4, 25, 4)])


@pytest.mark.parametrize("name", ["sites.csv", "cheapest.csv"])
def test_five_thousand_parcels_give_the_plan_of_the_cheapest_nine(name):
    figures = decide(instance_of(case("many-sites", name)), 1).objective
    assert figures["value"] == pytest.approx(1287.4, abs=0.5)
    assert figures["gap"] == 0


def test_thousands_of_capped_parcels_are_opened_cheapest_first():
    sites = pd.DataFrame({"site": range(3000), "zone": np.resize(IDS[5:7], 3000)})
    sites = sites.assign(site_cost=90_000 - 10 * sites.site, max_chargers=2)
    built = evopt.plan(town({"plan.model": "integrated"}, sites=sites)).stations
    assert len(built) > 2
    for zone, here in built.groupby("zone"):
        assert set(here.site) == set(sites.site[sites.zone == zone][-len(here) :])


@pytest.mark.parametrize("seed", range(20))
def test_a_site_is_set_aside_only_for_a_uncapped_one_that_costs_no_more(seed):
    rng = np.random.default_rng(seed)
    sites = make(seed, "existing", sites=30)[1].sites
    pool, uncapped = rng.integers(4, size=30, dtype=np.int32), rng.random(30) < 0.4
    kept = undominated(sites, pool, sites.charger_capital, uncapped)
    prices = np.c_[sites.station_capital, sites.charger_capital]
    for site in range(30):
        rivals = kept & uncapped & (pool == pool[site]) & (np.arange(30) != site)
        undercut = np.any(np.all(prices[rivals] <= prices[site], axis=1))
        assert kept[site] == (sites.exists[site] or not undercut)


@pytest.mark.parametrize(
    ("candidates", "stops", "is_proven"),
    [(14, 244, True), (14, 245, False), (15, 100, False), (10, 3900, True), (11, 3900, False)],
)
def test_a_plan_is_proven_only_where_the_manual_says(candidates, stops, is_proven):
    rng = np.random.default_rng(0)
    ends = {end: rng.choice(IDS, stops) for end in ("origin", "destination")}
    evs = pd.DataFrame(ends | {"depart_h": rng.uniform(6, 20, stops), "initial_soc": 0.3})
    sites = pd.DataFrame({"zone": IDS[:candidates]})
    scenario = town({"evaluation.days": 0}, evs=evs.assign(desired_soc=0.4), sites=sites)
    assert (evopt.plan(scenario).summary["objective"]["gap"] == 0) == is_proven
