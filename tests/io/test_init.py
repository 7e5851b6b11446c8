import json
import tomllib

import numpy as np
import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.data.results import MANIFEST
from evopt.io.init import write_scenario
from evopt.io.inputs import read_inputs
from evopt.scenario import Scenario
from tests.io.town import EVS, LINKS, MILES, MINUTES, NODES, OD, cells, put, put_omx

TOWN = {"node.csv": NODES, "link.csv": LINKS, "od.csv": OD}


def drafted(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        put(folder / name, content)
    with recording() as journal:
        path = write_scenario(folder)
    text = path.read_text(encoding="utf-8")
    return tomllib.loads(text), text, "\n".join(journal.warnings)


def inputs_of(folder):
    return read_inputs(Scenario.from_toml(folder / "scenario.toml"))


def test_files_are_known_by_their_columns(tmp_path):
    others = {
        "a.csv": "TAZ,RESACRE,CIACRE,TOTACRE\n101,1,1,4\n",
        "b.txt": "site\tzone\nmall\t102\n",
        "c.csv": "EV DC Fast Count,Latitude,Longitude\n4,40.7,-84.1\n",
        "d.csv": "x,y,direction,hour,count\n-84.08,40.7,E,7,100\n",
        "notes.txt": "Call the county\n",
    }
    network = {"roads/Node.CSV": NODES, "roads/LINK.csv": LINKS, 'é "e".csv'.replace('"', "'"): OD}
    settings, text, warnings = drafted(tmp_path, network | others)
    assert settings["network"] == {
        "path": "roads",
        "capacity_per": "lane",
        "length_unit": "mi",
        "crs": "EPSG:4326",
        "speed_unit": "mph",
        "zone_key": "zone_id",
    }
    inputs = inputs_of(tmp_path)
    assert inputs.zones.land_use[0].tolist() == [0.25, 0.25, 0.5]
    assert inputs.sites.existing_chargers.tolist() == [0, 4]
    assert inputs.detectors.counts.sum() == 100
    assert "# CONFIRM: the table of 3,452 trips is taken as a whole day" in text
    assert "Not used: notes.txt" in text
    assert "peak hour" in warnings


def test_it_never_overwrites(tmp_path):
    with pytest.raises(InputError, match="never overwrites"):
        drafted(tmp_path, TOWN | {"scenario.toml": "mine"})
    assert (tmp_path / "scenario.toml").read_text() == "mine"


def test_a_folder_with_no_network_gets_no_file(tmp_path):
    with pytest.raises(InputError, match=r"no network or skims.*Found: od\.csv"):
        drafted(tmp_path, {"od.csv": OD})
    assert not (tmp_path / "scenario.toml").exists()


def test_results_are_not_inputs(tmp_path):
    results = {"evs.csv": EVS, "stations.csv": "site,zone\n101,101\n"}
    files = TOWN | results | {MANIFEST: json.dumps(dict.fromkeys(results, ""))}
    files |= {"old/evs.csv": EVS, "old/summary.json": '{"seconds": {}}'}
    settings, text, _ = drafted(tmp_path, files)
    assert settings["sites"] == {"snap": "road"}
    assert "evs.csv" not in text


def test_a_wrong_config_and_unreal_capacities_are_set_right(tmp_path):
    files = {"config.csv": "long_length,speed\nkm,mph\n", "link.csv": LINKS.replace("1700", "0")}
    settings, text, _ = drafted(tmp_path, TOWN | files)
    assert (settings["network"]["length_unit"], settings["traffic"]["model"]) == ("mi", "free-flow")
    assert "CONFIRM: config.csv says km" in text
    assert "1 of 3 roads have a capacity of 0" in text
    assert inputs_of(tmp_path).network.length_mi.max() == 2


def test_problems_and_missing_demand_are_written_down(tmp_path):
    assert "# MEND:" in drafted(tmp_path, TOWN | {"od.csv": OD + "101,9,1\n"})[1]
    (tmp_path / "od.csv").unlink()
    (tmp_path / "scenario.toml").unlink()
    assert "no demand was found" in drafted(tmp_path, {})[2]


def test_a_regional_model(tmp_path):
    times = {"SOV_TIME__AM": MINUTES, "SOV_TIME__PM": 2 * MINUTES, "WLK_TIME__AM": 9 * MINUTES}
    put_omx(tmp_path / "m.omx", DIST=MILES, **times)
    trips = "origin,destination,depart,trip_mode,trips\n1,2,7,DRIVEALONEFREE,3\n2,3,8,DRIVE_LOC,1\n"
    settings, _, _ = drafted(tmp_path, {"final.csv": trips})
    assert settings["skims"]["periods"] == {"AM": 6, "PM": 15}
    inputs = inputs_of(tmp_path)
    assert cells(inputs) == {(1, 2): 3}
    np.testing.assert_allclose(inputs.skims.time_h * 60, [MINUTES, 2 * MINUTES])


def test_square_tables_and_omx_demand(tmp_path):
    put_omx(tmp_path / "demand.omx", SOV=[[0, 2], [0, 0]], WALK=[[0, 9], [9, 0]])
    drafted(tmp_path, {"time.csv": ",1,2\n1,0,4\n2,4,0\n", "dist.csv": ",1,2\n1,0,2\n2,3,0\n"})
    inputs = inputs_of(tmp_path)
    assert (cells(inputs), inputs.skims.distance_mi[0, 1, 0]) == ({(1, 2): 2}, 3)
