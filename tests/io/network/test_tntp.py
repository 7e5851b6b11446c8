import json
import re

import pytest

from evopt.io.inputs import read_inputs
from tests.io.town import NET, TRIPS, cells, heard, put, refusal, skims_of, tntp

PLACES = {1: [-84.1, 40.7], 2: [-84.04, 40.7], 3: [-84.075, 40.7]}


def bare(text):
    return re.sub(r"[<~].*\n", "", text)


@pytest.mark.parametrize(
    ("net", "trips"),
    [
        (NET, TRIPS),
        (bare(NET), bare(TRIPS)),
        (NET.lower().replace("~", ""), TRIPS.upper().replace(" : ", ":")),
        (NET.replace("\n", "\r\n").encode("utf-16"), TRIPS.replace("\n", "\r") + "\x1a"),
        (NET.replace(";", "").replace(".", ","), TRIPS.replace(".", ",")),
    ],
    ids=range(5),
)
def test_forms_of_the_same_files(tmp_path, net, trips):
    inputs = read_inputs(tntp(tmp_path, net=net, trips=trips))
    assert cells(inputs) == {(1, 2): 1200.5, (2, 1): 100}
    assert inputs.network.passable.tolist() == [False, False, True]
    skims = skims_of(inputs)
    assert (skims.time_h[0, 0, 1] * 60, skims.distance_mi[0, 0, 1]) == pytest.approx((5.5, 3.5))


def test_node_ids_need_not_run_from_one(tmp_path):
    net = "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 1\n" + "".join(
        f"{a} {b} 900 1 2 ;\n" for a, b in [(2**40, 5), (5, 2**40), (70, 5), (5, 70)]
    )
    inputs = read_inputs(tntp(tmp_path, net=net, trips=f"Origin 70\n{2**40} : 4;"))
    assert cells(inputs) == {(70, 2**40): 4}
    assert skims_of(inputs).distance_mi[0, 0, 1] == 2


def test_a_zone_with_no_links_stays_a_zone(tmp_path):
    net = bare(NET).replace("3 1 ", "4 1 ").replace("1 3 ", "1 4 ").replace("2 3 18", "2 4 18")
    net = "<NUMBER OF ZONES> 3\n" + net.replace("3 2 ", "4 2 ")
    inputs = read_inputs(tntp(tmp_path, net=net, trips="Origin 1\n2 : 5; 3 : 1;"))
    assert skims_of(inputs).distance_mi[0, 0].tolist() == [1.75, 3.5, float("inf")]


def test_node_files_in_any_case_or_as_geojson(tmp_path):
    scenario = tntp(tmp_path)
    (tmp_path / "Town_net.tntp").rename(tmp_path / "TOWN_NET.TNTP")
    rows = "".join(f"{node} {y} {x} ;\n" for node, (x, y) in PLACES.items())
    path = put(tmp_path / "town_Node.TNTP", "Node Y X ;\n" + rows)
    assert read_inputs(scenario).network.node_xy.tolist() == list(PLACES.values())
    path.unlink()
    features = [
        {"properties": {"id": n}, "geometry": {"coordinates": p}} for n, p in PLACES.items()
    ]
    put(tmp_path / "town_nodes.geojson", json.dumps({"features": features[::-1]}))
    assert read_inputs(scenario).network.node_xy.tolist() == list(PLACES.values())


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"net": NET[:-10]}, "row 10: 4 values where links have 6, so the file looks truncated"),
        ({"net": NET[: NET.rindex("3 2")]}, "3 links, but its <NUMBER OF LINKS> is 4"),
        ({"net": NET.replace("2 3 1800 2", "2 3 1800 -2")}, "row 9, column length: '-2'"),
        ({"net": NET.replace("3 2 1800", "3 9 1800")}, "row 10, column term_node: '9'"),
        ({"net": NET.replace("ZONES> 2", "ZONES> 2000000000")}, "limit of 30,000"),
        ({"trips": TRIPS[:-5]}, "row 7: cells should read"),
        ({"trips": TRIPS[:-3]}, "looks truncated at row 7"),
        ({"trips": TRIPS[: TRIPS.index("Origin 2")]}, "looks truncated at row 5"),
        ({"trips": TRIPS.replace("2 : 12", "2 12")}, "row 5: cells should read"),
        ({"trips": TRIPS.replace(": 100", ": nan")}, "row 7, column trips: 'nan'"),
        ({"trips": TRIPS.replace("1 : 100", "3 : 100")}, "row 7, column destination: '3'"),
    ],
    ids=range(11),
)
def test_faults_name_their_place(tmp_path, files, message):
    assert message in refusal(tntp(tmp_path, **files))


def test_a_stale_total_is_a_warning(tmp_path):
    assert (
        "<TOTAL OD FLOW> is 1,300.5" in heard(tntp(tmp_path, trips=TRIPS.replace("100", "90")))[1]
    )
