import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evopt
from evopt.evaluation.stress import _misplaced
from tests.town import IDS, assert_same_plan, town
from tests.villages import villages

PROPOSAL = pd.DataFrame({"site": [IDS[0], IDS[6], IDS[9], IDS[15]], "chargers": [2, 6, 7, 5]})
SETTINGS = {"demand.ev_share": 0.2, "evaluation.days": 20}
FIGURES = ["evs_charging", "evs_unserved", "mean_wait_min", "p95_wait_min"]


@cache
def evaluated(jobs=1, **settings):
    return evopt.evaluate(town(SETTINGS | settings), PROPOSAL, jobs=jobs)


def stress(**settings):
    return evaluated(**{"evaluation.stress": True} | settings).stress.set_index("case")


@pytest.mark.parametrize(
    ("planned_for", "case", "choice"),
    [
        ("nearest", "as planned", "nearest"),
        ("nearest", "informed drivers", "informed"),
        ("informed", "nearest drivers", "nearest"),
    ],
)
def test_cases_with_the_same_days_equal_their_evaluations(planned_for, case, choice):
    plan = evaluated(**{"evaluation.choice": choice})
    fresh, stations = plan.summary["evaluation"], plan.stations
    failing = stations[stations.eval_p95_wait_min > 10].nlargest(5, "eval_p95_wait_min").site
    assert stress(**{"evaluation.choice": planned_for}).loc[case].to_dict() == pytest.approx(
        {name: fresh[name] for name in (*FIGURES, "days", "share_waiting_over_10_min")}
        | {"cost_total": fresh["daily_cost"]["total"], "stations_failing": len(failing)}
        | {"first_to_fail": "; ".join(map(str, failing))}
    )
    assert len(failing) > 0 or choice == "informed"


@pytest.mark.parametrize(("case", "factor"), [("more demand", 1.25), ("less demand", 0.75)])
def test_changed_demand_is_like_a_city_with_that_demand(case, factor):
    row, base = stress().loc[case], stress().loc["as planned"]
    fresh = evaluated(**{"demand.ev_share": 0.2 * factor}).summary["evaluation"]
    assert row.evs_charging == pytest.approx(factor * base.evs_charging, abs=1)
    assert row.mean_wait_min == pytest.approx(fresh["mean_wait_min"], rel=0.3)
    assert row.cost_total == pytest.approx(fresh["daily_cost"]["total"], rel=0.06)


def test_misplaced_demand_keeps_its_total_and_four_fifths_of_its_places():
    evs = np.random.default_rng(0).integers(0, 90, 300).astype(float)
    moved = evs * _misplaced(evs, np.random.default_rng(1))
    assert moved.sum() == pytest.approx(evs.sum())
    assert np.minimum(moved, evs).sum() / evs.sum() == pytest.approx(0.8, abs=0.002)
    row, base = stress().loc["misplaced demand"], stress().loc["as planned"]
    assert row.evs_charging == pytest.approx(base.evs_charging, rel=0.02)
    assert row.mean_wait_min > base.mean_wait_min


def test_a_tenth_of_the_chargers_are_out_but_are_still_paid_for():
    def one_station(chargers):
        scenario = town(SETTINGS | {"evaluation.stress": True})
        table = pd.DataFrame({"site": [IDS[5]], "chargers": chargers})
        return evopt.evaluate(scenario, table).stress.set_index("case")

    out, nine = one_station(10).loc["chargers out"], one_station(9).loc["as planned"]
    assert out[FIGURES].tolist() == nine[FIGURES].tolist()
    assert out.cost_total == pytest.approx(nine.cost_total + 33_750 / 3650)
    lone = one_station(1)
    assert lone.evs_unserved["chargers out"] > 1.2 * lone.evs_unserved["as planned"]


def test_a_station_fails_by_the_target_where_there_is_one():
    strict, lax = (stress(**{"targets.p95_wait_min": most}) for most in (0, 100))
    assert strict.stations_failing["more demand"] == len(PROPOSAL)
    assert lax.stations_failing.sum() < stress().stations_failing.sum()


def test_it_changes_nothing_else_and_repeats_at_any_jobs():
    plan, again = (evaluated(jobs, **{"evaluation.stress": True}) for jobs in (1, 3))
    assert_same_plan(plan, evaluated())
    assert evaluated().stress is None
    pd.testing.assert_frame_equal(plan.stress, again.stress)
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    assert set(plan.stress) <= set(re.findall("`([^`]+)`", page))


def test_a_list_of_evs_can_be_stressed():
    evs = evopt.sample_demand(town(SETTINGS)).evs
    table = evopt.evaluate(town({"evaluation.stress": True}, evs=evs), PROPOSAL).stress
    assert table.evs_charging[:3].tolist() == pytest.approx(
        np.array([1, 1.25, 0.75]) * len(evs), abs=1
    )


CROWDS = {"a": 3, "b": 8, "c": 1, "d": 6, "e": 10, "f": 2, "g": 9, "h": 4, "i": 7, "j": 5}


def stressed_villages(settings):
    """Each has one charger, and its crowd comes all at once."""
    sites = pd.DataFrame({"site": list(CROWDS), "zone": range(1, 11)})
    departures_h = [[8.0] * crowd for crowd in CROWDS.values()]
    scenario = villages(departures_h, {"evaluation.stress": True} | settings, sites=sites)
    return evopt.evaluate(scenario, sites[["site"]].assign(chargers=1)).stress.set_index("case")


@pytest.mark.parametrize("seed", range(4))
def test_the_five_longest_queues_are_named_among_the_stations_that_still_work(seed):
    table = stressed_villages({"seed": seed})
    assert table.first_to_fail["as planned"] == "e; g; b; i; d"
    assert table.stations_failing["as planned"] == 9

    # One charger of the ten is out, and the number of EVs that it strands tells which.
    out = table.loc["chargers out"]
    queuing = [site for site in "egbidjhaf" if CROWDS[site] != out.evs_unserved]
    assert out.evs_unserved in CROWDS.values()
    assert (out.first_to_fail, out.stations_failing) == ("; ".join(queuing[:5]), len(queuing))


def test_every_case_pays_the_upkeep_of_every_charger():
    free, dear = (stressed_villages({"costs.upkeep": upkeep}) for upkeep in (0, 730))
    assert (dear.cost_total - free.cost_total).tolist() == pytest.approx([10 * 730 / 365] * 6)
