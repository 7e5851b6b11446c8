"""Proposals with places of their own, and DataFrames in place of files."""

import pandas as pd
import pytest

import evopt
from tests.town import IDS, town, write_town

QUICK = {"plan.days": 1, "evaluation.days": 2}
AFDC = pd.DataFrame({"ID": [7], "EV DC Fast Count": 2, "Longitude": -84.41, "Latitude": 42.58})
SITES = pd.DataFrame({"site": ["a", "b"], "lon": [-84.39, -84.3], "lat": [42.57, 42.65]})


@pytest.mark.parametrize("ids", [{"site": [IDS[0]]}, {"site": ["mall"]}, {}])
def test_a_row_is_evaluated_in_its_own_zone(ids):
    usual = evopt.evaluate(town(), pd.DataFrame({"site": [IDS[5]], "chargers": 3}))
    own = evopt.evaluate(town(), pd.DataFrame(ids | {"zone": [IDS[5]], "chargers": 3}))
    assert own.stations[["site", "zone"]].to_numpy().tolist() == [
        [*ids.get("site", IDS[5:6]), IDS[5]]
    ]
    assert own.summary["evaluation"] == usual.summary["evaluation"]
    assert any("of its own, powered" in text for text in own.summary["assumptions"]) == bool(ids)


def test_a_site_of_the_proposal_takes_its_own_power_and_prices():
    row = {"zone": [IDS[5]], "chargers": 2, "power_kw": 350, "station_cost": 100, "charger_cost": 1}
    stations = evopt.evaluate(town({"costs.site": 1000}), pd.DataFrame(row)).stations
    assert (stations.power_kw.tolist(), stations.capital.tolist()) == ([350], [1102])


def test_a_written_run_repeats_and_its_files_read_back_as_they_were(tmp_path):
    zones = pd.DataFrame({"zone": IDS, "site_cost": 5})
    frames = {"sites.path": SITES, "sites.existing": AFDC, "zones": {"path": zones}}
    path = write_town(tmp_path / "town")
    frames["demand.od"] = pd.read_csv(path.parent / "od.csv")
    plan = evopt.plan(evopt.Scenario.from_toml(path, QUICK | frames))
    assert {"afdc-7", "b"} <= set(plan.stations.site)
    plan.write(out := tmp_path / "out", report=False)

    written = evopt.Scenario.from_toml(out / "scenario.toml")
    pd.testing.assert_frame_equal(evopt.plan(written).stations, plan.stations)
    again = evopt.evaluate(written, out / "stations.csv").summary
    assert again["evaluation"] == plan.summary["evaluation"]
    assert not any("stations.csv" in text for text in again["assumptions"] + again["warnings"])
    replayed = evopt.plan(written.with_overrides({"demand.evs": out / "evs.csv"})).summary
    assert not any("evs.csv" in text for text in replayed["warnings"])


def test_existing_stations_can_be_a_dataframe():
    existing = pd.DataFrame({"zone": [IDS[3]], "chargers": 2})
    assert evopt.plan(town(QUICK, existing=existing)).summary["existing_chargers"] == 2
