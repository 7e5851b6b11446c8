import json
from dataclasses import replace

import numpy as np
import openmatrix
import pandas as pd
import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.output.traffic_files import TRAFFIC_FILES, fingerprint, read_traffic, write_traffic
from evopt.scenario.methods import TrafficSettings
from evopt.traffic.freeflow import free_flow_traffic
from evopt.traffic.trajectories import trajectories
from tests.traffic.networks import evs_of, network_of, run, table_of, zones_of

NETWORK = network_of([(0, 1, 6, 5, 600), (1, 2, 3, 2, 1800), (2, 0, 9, 7, 1800)], [0, 2])
INPUTS = {
    "network": NETWORK,
    "trips": table_of([(0, 1, 1500)]),
    "zones": zones_of(NETWORK),
    "settings": TrafficSettings(),
    "intervals": 24,
}
KEY = fingerprint(**INPUTS)
EVS = evs_of([0, 1], [1, 0], [3, 12])


def write(folder, traffic, network=NETWORK, evs=EVS):
    routes = trajectories(evs, network, traffic, 1)
    summary = traffic.summary | {"ev_trips": len(evs)}
    write_traffic(folder, traffic, network, INPUTS["zones"], evs.ids, routes, KEY, summary)
    return folder


@pytest.fixture(scope="module")
def traffic():
    return run(NETWORK, INPUTS["trips"])


@pytest.fixture
def folder(tmp_path, traffic):
    return write(tmp_path, traffic)


def test_other_programs_can_read_the_files(folder, traffic):
    assert sorted(path.name for path in folder.iterdir()) == sorted(TRAFFIC_FILES)
    with openmatrix.open_file(str(folder / "skims.omx")) as skims:
        assert skims.map_entries("zone") == [101, 102]
        assert skims["time__7"][0, 1] == pytest.approx(9 + 45, abs=0.2)
        assert skims["distance__7"][0, 1] == 7
    links = pd.read_csv(folder / "links.csv").set_index(["from_node", "to_node", "hour"])
    assert links.loc[3, 1, 7].to_dict() == {"volume": 0, "speed_mph": pytest.approx(7 / 9 * 60)}
    assert links.volume[1, 2, 7] == 1500
    assert pd.read_parquet(folder / "trajectories.parquet").to_dict("list") == {
        "ev": [1, 1, 1, 2, 2],
        "node": [1, 2, 3, 3, 1],
        "time_h": pytest.approx([3, 3.1, 3.15, 12, 12.15]),
    }
    assert json.loads((folder / "summary.json").read_text()) == traffic.summary | {"ev_trips": 2}


@pytest.mark.parametrize(("count", "nodes"), [(2, ["a", "=b", "c", "c", "a"]), (0, [])])
def test_text_ids_and_a_day_with_no_evs(tmp_path, count, nodes):
    network = replace(NETWORK, node_ids=np.array(["a", "=b", "c"], dtype=object))
    evs = replace(EVS, ids=np.array(["x", "y"], dtype=object)).take(np.arange(count))
    write(tmp_path, free_flow_traffic(network, None, 24, 1), network, evs)
    assert pd.read_parquet(tmp_path / "trajectories.parquet").node.tolist() == nodes
    assert read_traffic(tmp_path, KEY).delay_h.size == 0


def test_reuse_gives_the_same_bits_and_repeats_what_the_model_said(folder, traffic):
    with recording() as journal:
        again = read_traffic(folder, KEY)
    for name in ("time_h", "distance_mi", "period_of_interval"):
        assert getattr(again.skims, name).tobytes() == getattr(traffic.skims, name).tobytes()
    for name in ("delay_h", "volume", "speed_mph"):
        np.testing.assert_array_equal(getattr(again, name), getattr(traffic, name), strict=True)
    assert again.summary == traffic.summary
    assert [text[:17] for text in journal.warnings] == ["Demand overwhelms"]
    assert journal.assumptions == list(traffic.assumptions) != []


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"network": replace(NETWORK, capacity_per_h=NETWORK.capacity_per_h + 1)}, "the network"),
        ({"trips": table_of([(0, 1, 1501)])}, "the trips"),
        ({"trips": table_of([(0, 1, 1500)], hours=(7, 9))}, "the departure times"),
        ({"zones": replace(INPUTS["zones"], ids=np.array([101, 103]))}, "the zones"),
        ({"intervals": 48}, "interval_min (60 then, 30 now)"),
        ({"settings": TrafficSettings(gap=0.02)}, "traffic.gap (0.01 then, 0.02 now)"),
        (
            {"settings": TrafficSettings(model="free-flow")},
            "traffic.model (dynamic then, free-flow now)",
        ),
    ],
)
def test_traffic_from_other_inputs_is_refused(folder, change, part):
    with pytest.raises(InputError) as refusal:
        read_traffic(folder, fingerprint(**INPUTS | change))
    assert f"What differs: {part}. " in str(refusal.value)


def test_what_traffic_does_not_depend_on_may_change():
    zones = replace(INPUTS["zones"], site_cost=np.ones(2), single_family=np.zeros(2))
    network = replace(NETWORK, lanes=-NETWORK.lanes, node_xy=np.ones((3, 2)))
    changes = {"zones": zones, "network": network, "settings": TrafficSettings(reuse="elsewhere")}
    assert fingerprint(**INPUTS | changes) == KEY


@pytest.mark.parametrize("name", ["traffic.npz", "skims.omx"])
@pytest.mark.parametrize("harm", ["deleted", "emptied", "cut short", "a changed byte"])
def test_a_damaged_folder_is_refused(folder, name, harm):
    path = folder / name
    data = bytearray(path.read_bytes())
    middle = len(data) // 2
    data[middle] ^= 1
    path.unlink()
    if harm != "deleted":
        path.write_bytes(data[: {"emptied": 0, "cut short": middle}.get(harm)])
    with pytest.raises(InputError, match=name):
        read_traffic(folder, KEY)


def test_a_folder_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not a folder"):
        read_traffic(tmp_path / "nowhere", KEY)
