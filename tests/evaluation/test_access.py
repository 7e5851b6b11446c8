"""Drivers by where they live and whether they can plug in. test_figures.py has the trips model."""

import numpy as np
import pandas as pd
import pytest

import evopt
from tests.town import IDS, OD, TIME_MIN, town

PROPOSAL = pd.DataFrame({"site": [IDS[0]], "chargers": [4]})


def access(**columns):
    zones = pd.DataFrame({"zone": IDS, "population": 100} | columns)
    scenario = town({"demand.model": "drivers", "demand.ev_share": 0.1}, zones=zones)
    summary = evopt.evaluate(scenario, PROPOSAL).summary
    return summary["access"], summary["evaluation"]


def test_stops_belong_to_the_drivers_home_and_not_to_where_a_trip_starts():
    """Just the priority zones lack plugs, so the two ways to part the drivers must agree."""
    priority = np.arange(len(IDS)) >= 12
    groups, fresh = access(priority=priority, home_plug=1.0 * ~priority)
    assert groups["no_home_plug"] == groups["priority_zones"]
    assert groups["home_plug"] == groups["other_zones"]
    unplugged, plugged = groups["no_home_plug"], groups["home_plug"]
    assert unplugged["share_of_residents"] == 0.25
    assert unplugged["mean_drive_min"] == pytest.approx(TIME_MIN[12:, 0].mean())
    assert unplugged["evs_charging"] > plugged["evs_charging"] > 0
    for name in ("evs_charging", "evs_unserved"):
        assert unplugged[name] + plugged[name] == pytest.approx(fresh[name])
    assert groups["everyone"]["mean_wait_min"] == pytest.approx(fresh["mean_wait_min"])


def test_visitors_count_only_under_everyone():
    groups, fresh = access(external=np.arange(len(IDS)) == 15)
    assert list(groups) == ["everyone", "home_plug", "no_home_plug"]
    residents = groups["home_plug"]["evs_charging"] + groups["no_home_plug"]["evs_charging"]
    assert residents < groups["everyone"]["evs_charging"] == fresh["evs_charging"]
    assert groups["home_plug"]["share_of_residents"] == pytest.approx(0.7 * 0.95 + 0.3 * 0.6)


@pytest.mark.parametrize("lived_in", ["priority_zones", "other_zones"])
def test_visitors_belong_to_no_zone(lived_in):
    """Everybody lives in one zone, so the group without it can have only visitors' stops."""
    home = np.arange(len(IDS)) == 5
    groups, _ = access(
        population=100 * home,
        priority=home if lived_in == "priority_zones" else ~home,
        external=np.arange(len(IDS)) == 15,
    )
    stops = {name: group["evs_charging"] for name, group in groups.items()}
    residents = stops["home_plug"] + stops["no_home_plug"]
    assert 0 < residents < stops["everyone"]
    assert stops[lived_in] == pytest.approx(residents)
    assert stops["priority_zones"] + stops["other_zones"] == stops[lived_in]


@pytest.mark.parametrize("counted", [True, False], ids=["population", "trip ends"])
def test_nobody_lives_in_an_external_zone(counted):
    people = np.arange(100, 1700, 100) if counted else OD.sum(axis=0) + OD.sum(axis=1)
    zones = pd.DataFrame({"zone": IDS, "external": np.arange(len(IDS)) == 0})
    zones = zones.assign(population=people) if counted else zones
    scenario = town({"demand.model": "drivers", "targets.coverage_min": 10}, zones=zones)
    summary = evopt.evaluate(scenario, PROPOSAL).summary
    drive_min = np.average(TIME_MIN[1:, 0], weights=people[1:])
    assert summary["access"]["everyone"]["mean_drive_min"] == pytest.approx(drive_min)
    # The station is in the external zone, whose two neighbours are ten minutes away.
    covered = (people[1] + people[4]) / people[1:].sum()
    assert summary["targets"]["coverage_share"]["reached"] == pytest.approx(covered)


def test_the_drive_is_that_from_home_to_the_station_at_noon():
    minutes = np.tile([[2.0, 30], [40, 2]], (24, 1, 1))
    minutes[12] = [[2, 8], [20, 4]]
    scenario = evopt.Scenario.from_tables(
        time_min=minutes,
        distance_mi=minutes / 2,
        od=np.full((2, 2), 500),
        zones=pd.DataFrame({"zone": [1, 2], "population": [300, 100]}),
        overrides={"targets.coverage_min": 10, "evaluation.days": 2},
    )
    summary = evopt.evaluate(scenario, pd.DataFrame({"zone": [2], "chargers": 2})).summary
    assert summary["access"]["everyone"]["mean_drive_min"] == pytest.approx(0.75 * 8 + 0.25 * 4)
    assert summary["targets"]["coverage_share"]["reached"] == 1


def test_with_no_station_nobody_has_a_path_to_one():
    everyone = evopt.plan(town({"plan.budget": 0})).summary["access"]["everyone"]
    assert (everyone["share_with_no_path"], everyone["mean_drive_min"]) == (1, None)


def test_everyone_is_exactly_all_of_the_residents():
    """These shares sum to just under 1, which the report gave as ">99%"."""
    zones = pd.DataFrame({"zone": IDS, "population": np.arange(len(IDS)) + 10})
    plan = evopt.evaluate(town(zones=zones), pd.DataFrame({"zone": IDS[:1], "chargers": 20}))
    assert plan.summary["access"]["everyone"]["share_of_residents"] == 1
