import dataclasses
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest

from evopt._errors import InputError
from evopt.io.inputs import read_inputs
from evopt.output.folder import ResultFolder
from evopt.output.folder_swap import files_in
from evopt.output.scenario_file import scenario_names, write_scenario
from evopt.scenario import Scenario, fleet_of
from tests import made_up

IDS = ["west", "=east", "mitte ä"]
TIME_MIN = np.array([[0, 10.1, 20.2], [11.3, 0, 12.4], [19.5, 13.6, 0]]) / 3
TRIPS = np.array([[0, 1.234, 2.345], [3.456, 0, 4.567], [5.678, 6.789, 0]])
SKIMS = {"time_min": TIME_MIN, "distance_mi": TIME_MIN / 2, "zone_ids": IDS}
LONG_OD = pd.DataFrame({"origin": IDS, "destination": IDS[::-1], "trips": [1.234, 5.678, 9.012]})


def written(scenario, folder):
    write_scenario(folder, scenario, folder)
    return folder / "scenario.toml"


def test_every_setting_comes_back(tmp_path):
    scenario = made_up.scenario(
        seed=2**63 - 1,
        demand={"hours": [7, 9], "modes": [1, 'a "b"'], "columns": {"trips": "a\\b\nc # é"}},
        vehicle={"curve": [[0, 150], [0.8, 40.5]], "miles_per_kwh": 0.1 + 0.2},
        fleet=[{"share": 0.25, "battery_kwh": 100, "name": "van"}, {"share": 0.75}],
        costs={"station": 1e-7},
        charger={"types": [{"power_kw": 50}, {"power_kw": 350, "station": 1, "charger": 2}]},
        years=[{"year": 2030, "ev_share": 0.1, "budget": 5}, {"year": 2031, "ev_share": 0.2}],
        tariff={"energy_per_kwh": 0.1, "demand_per_kw_month": 0, "price_per_kwh": 0.4},
        **{"soc.work.mean": 0.4, "network.through_zones": False, "network.path": tmp_path.parent},
    ).with_overrides({"demand.od": tmp_path / "od.csv"})
    path = written(scenario, tmp_path)
    again = Scenario.from_toml(path)
    assert {k: v for k, v in again if k != "fleet"} == {k: v for k, v in scenario if k != "fleet"}
    assert fleet_of(again) == fleet_of(scenario)
    assert tomllib.loads(path.read_text("utf-8"))["evaluation"] == {
        "days": 20,
        "choice": "nearest",
        "stress": False,
    }


def test_derived_values_are_shown_and_still_follow_an_edit(tmp_path):
    path = written(made_up.scenario(fleet=[{"share": 1}]), tmp_path)
    assert "# charger = 76250.0" in path.read_text()
    edited = Scenario.from_toml(path, {"charger.power_kw": 50, "vehicle.battery_kwh": 100})
    assert edited.costs.charger is None
    assert fleet_of(edited)[0].battery_kwh == 100
    assert edited.soc.initial("work", 100) == (0.65, 0.3)


def test_a_unit_that_the_skims_name_gives_is_not_overruled(tmp_path):
    scenario = made_up.scenario(**{"skims.path": "skims.omx", "skims.length_unit": "km"})
    skims = Scenario.from_toml(written(scenario, tmp_path)).skims
    assert skims.model_fields_set == {"path", "length_unit"}


def test_a_run_beside_its_own_scenario_leaves_it_alone_unless_it_differs(tmp_path):
    path, text = tmp_path / "scenario.toml", 'network.path = "."  # mine\ndemand.od = "od.csv"\n'
    path.write_text(text)
    scenario, folder = Scenario.from_toml(path), ResultFolder(tmp_path, "plan", inputs=[path])
    folder.check(scenario_names(scenario, tmp_path))
    with folder.replacing() as staging:
        write_scenario(staging, scenario, tmp_path)
    assert path.read_text() == text
    with pytest.raises(InputError, match="this run's input"):
        folder.check(scenario_names(scenario.with_overrides({"seed": 5}), tmp_path))


@pytest.mark.parametrize(
    "tables",
    [
        SKIMS | {"od": TRIPS},
        SKIMS | {"od": pd.DataFrame(TRIPS, index=IDS, columns=IDS)},
        SKIMS | {"od": TRIPS.tolist(), "zone_ids": [30, 10, 2**40]},
        SKIMS
        | {
            "time_min": [TIME_MIN, 1.5 * TIME_MIN, 2 * TIME_MIN],
            "od": LONG_OD,
            "zones": pd.DataFrame({"zone": IDS, "site_cost": [1.5, None, 3]}).set_index("zone"),
            "sites": pd.DataFrame({"site": [1, "=b"], "zone": IDS[:2], "name": [None, "-x"]}),
        },
        {
            "nodes": pd.DataFrame({"node_id": [7, 5, 9], "zone_id": [7, 5, 9]}),
            "links": pd.DataFrame(
                {"from_node_id": [5, 7, 9], "to_node_id": [7, 9, 5], "length": [1.234, 2.345, 3]}
            ).assign(free_speed=30),
            "od": TRIPS,
            "overrides": {"network.length_unit": "mi", "network.speed_unit": "mph"},
        },
    ],
)
def test_data_in_memory_reads_the_same_from_the_folder_even_if_it_moves(tmp_path, tables):
    scenario = Scenario.from_tables(**tables)
    (folder := tmp_path / "out").mkdir()
    written(scenario, folder)
    assert sorted(scenario_names(scenario, folder)) == files_in(folder)
    again = Scenario.from_toml(shutil.move(folder, tmp_path / "moved") / "scenario.toml")
    first, second = (dataclasses.replace(read_inputs(s), files=()) for s in (scenario, again))
    np.testing.assert_equal(dataclasses.asdict(second), dataclasses.asdict(first))
