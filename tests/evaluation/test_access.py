"""Drivers by where they live and whether they can plug in. test_figures.py has the trips model."""

import numpy as np
import pandas as pd
import pytest

import evopt
from tests.town import IDS, TIME_MIN, town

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


def test_with_no_station_nobody_has_a_path_to_one():
    everyone = evopt.plan(town({"plan.budget": 0})).summary["access"]["everyone"]
    assert (everyone["share_with_no_path"], everyone["mean_drive_min"]) == (1, None)


def test_everyone_is_exactly_all_of_the_residents():
    """These shares sum to just under 1, which the report gave as ">99%"."""
    zones = pd.DataFrame({"zone": IDS, "population": np.arange(len(IDS)) + 10})
    plan = evopt.evaluate(town(zones=zones), pd.DataFrame({"zone": IDS[:1], "chargers": 20}))
    assert plan.summary["access"]["everyone"]["share_of_residents"] == 1
