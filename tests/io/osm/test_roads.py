"""Each rule of tagging, by the route that it gives."""

import gzip

import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from evopt import InputError
from evopt.io.osm.tags import limit_kmh
from tests.io.osm.extracts import Map, km_and_minutes, read, zones_at

A, MIDDLE, B = (0, 0), (0.5, 0), (1, 0)
ENDS = zones_at([A, B])


def two_routes(**tags):
    """From A to B: 1 km with these tags, or 3 km of street."""
    return Map().street(A, MIDDLE, B, **tags).street(A, (0, 1), (1, 1), B)


def there_and_back(path):
    return (each[[0, 1], [1, 0]] for each in km_and_minutes(read(path, ENDS)[0]))


@pytest.mark.parametrize(
    ("tags", "expected_km"),
    [
        ({}, (1, 1)),
        *(({"oneway": value}, (1, 3)) for value in ("yes", "true", "1")),
        *(({"oneway": value}, (3, 1)) for value in ("-1", "reverse")),
        *(({"oneway": value}, (1, 1)) for value in ("no", "alternating")),
        ({"oneway": "reversible"}, (3, 3)),
        ({"oneway:bicycle": "yes"}, (1, 1)),
        ({"oneway:motor_vehicle": "yes"}, (1, 3)),
        *(({"junction": value}, (1, 3)) for value in ("roundabout", "circular")),
        *(({"highway": value}, (1, 3)) for value in ("motorway", "motorway_link")),
        ({"highway": "motorway", "oneway": "no"}, (1, 1)),
        *(({"highway": value}, (1, 1)) for value in ("trunk", "living_street", "service")),
        *(({"highway": v}, (3, 3)) for v in ("footway", "track", "construction", "busway")),
        ({"highway": "service", "service": "parking_aisle"}, (3, 3)),
        ({"area": "yes"}, (3, 3)),
        *(({key: "no"}, (3, 3)) for key in ("access", "vehicle", "motor_vehicle", "motorcar")),
        *(({"access": value}, (3, 3)) for value in ("private", "agricultural;forestry")),
        ({"access": "no", "motorcar": "yes"}, (1, 1)),
        ({"access": "no", "bus": "yes"}, (3, 3)),
        ({"access": "yes", "motor_vehicle": "private"}, (3, 3)),
        ({"motor_vehicle:backward": "no"}, (1, 3)),
    ],
)
def test_a_ways_tags_settle_the_route(tmp_path, tags, expected_km):
    km, _ = there_and_back(two_routes(**tags).write(tmp_path / "a.osm"))
    assert km == pytest.approx(expected_km, rel=1e-3)


@pytest.mark.parametrize(
    ("tags", "expected_kmh"),
    [
        ({}, (21, 21)),
        ({"maxspeed": "50"}, (35, 35)),
        ({"maxspeed": "100"}, (90, 90)),
        ({"maxspeed": "signals"}, (21, 21)),
        ({"highway": "primary"}, (42, 42)),
        ({"highway": "motorway", "oneway": "no"}, (99, 99)),
        ({"maxspeed": "50", "maxspeed:backward": "40"}, (35, 28)),
        ({"access": "destination"}, (10, 10)),
    ],
)
def test_speeds_are_a_share_of_the_limit(tmp_path, tags, expected_kmh):
    _, minutes = there_and_back(two_routes(**tags).write(tmp_path / "a.osm"))
    assert 60 / minutes == pytest.approx(expected_kmh, rel=1e-3)


def test_limits_are_read_in_their_usual_spellings():
    spellings = {"50 km/h": 50, "50kph": 50, "30 mph": 48.28, "30MPH": 48.28, "60;40": 40}
    spellings |= {"DE:urban": 50, "DE:zone:30": 30, "DE:zone30": 30, "GB:zone20": 32.19}
    spellings |= {"GB:nsl_single": 96.56, "none": 130, "walk": 7, "0": None, "fast": None}
    assert {text: limit_kmh(text) for text in spellings} == pytest.approx(spellings, abs=0.01)


@pytest.mark.parametrize(
    ("tags", "expected_km"),
    [
        ({"barrier": "bollard"}, 3),
        ({"barrier": "bollard", "motorcar": "yes"}, 1),
        ({"barrier": "toll_booth"}, 1),
        ({"barrier": "gate", "access": "private"}, 3),
    ],
)
def test_a_barrier_may_close_a_street(tmp_path, tags, expected_km):
    town = two_routes()
    town.node(MIDDLE, **tags)
    km, _ = there_and_back(town.write(tmp_path / "a.osm"))
    assert km == pytest.approx([expected_km] * 2, rel=1e-3)


def test_only_junctions_and_changes_of_road_remain_nodes(tmp_path):
    town = Map().street(A, (0.2, 0.1), (0.4, 0)).street((0.6, 0), (0.4, 0))
    town.street((0.6, 0), (0.8, 0), B, highway="primary", lanes="6")
    network = read(town.write(tmp_path / "a.osm"), ENDS)[0].inputs.network
    roads = network.passable[network.from_node] & network.passable[network.to_node]
    assert sorted(network.node_ids[network.passable]) == [town.nodes[p] for p in (A, (0.6, 0), B)]
    assert sorted(network.capacity_per_h[roads]) == [600, 600, 2700, 2700]


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"lanes": "4"}, [2], [2]),
        ({"lanes": "4", "oneway": "yes"}, [4], []),
        ({"lanes": "3", "oneway": "-1"}, [], [3]),
        ({"lanes": "2", "junction": "roundabout"}, [2], []),
        ({"lanes": "3", "lanes:forward": "2", "lanes:backward": "1"}, [2], [1]),
        ({"lanes": "1"}, [1], [1]),
    ],
)
def test_a_roads_lanes_are_shared_by_the_directions_that_it_runs_in(tmp_path, tags, there, back):
    town = two_routes(highway="primary", **tags)
    network = read(town.write(tmp_path / "a.osm"), ENDS)[0].inputs.network
    # A primary road's lane carries 900 an hour, and the street's 600.
    primary = network.passable[network.from_node] & network.passable[network.to_node]
    primary &= network.capacity_per_h != 600
    for start, lanes in ((A, there), (B, back)):
        leaving = primary & (network.node_ids[network.from_node] == town.nodes[start])
        assert (network.capacity_per_h[leaving] / 900).tolist() == lanes


def test_what_is_left_out_is_said(tmp_path):
    town = two_routes(maxspeed="brisk").street((5, 5), (6, 5)).street(B, (2, 0), oneway="yes")
    town.street(A, (-1, 0)).street(A, (0, -1), highway="steps").street(B, (1, -1), access="no")
    town.relations.append(([1], {"type": "restriction", "restriction": "no_left_turn"}))
    _, journal = read(town.write(tmp_path / "a.osm", without=[(-1, 0)]), ENDS)
    assert (
        "2.5 miles (4.0 km) of road are used. Another 33.3% of all are left out"
        in journal.warnings[0]
    )
    said = " ".join(journal.assumptions)
    for words in ("1 in part", "1 paths", "1 private", "(brisk)", "no turn restriction (1)"):
        assert words in said


@pytest.mark.parametrize("form", ["new nodes", "ways first", "pbf", "gzip"])
def test_the_form_of_the_file_changes_nothing(tmp_path, form):
    options = {"sign": -1 if form == "new nodes" else 1, "ways_first": form == "ways first"}
    path = two_routes(oneway="yes").write(tmp_path / "a.osm", **options)
    if form == "pbf":
        path = as_pbf(path).rename(tmp_path / "A.OSM.PBF")
    elif form == "gzip":
        (tmp_path / "a.osm.gz").write_bytes(gzip.compress(path.read_bytes()))
        path = tmp_path / "a.osm.gz"
    assert next(there_and_back(path)) == pytest.approx([1, 3], rel=1e-3)


def as_pbf(path):
    with osmium.SimpleWriter(str(path.with_suffix(".osm.pbf"))) as writer:
        for each in osmium.FileProcessor(str(path)):
            writer.add(each)
    return path.with_suffix(".osm.pbf")


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.97])
@pytest.mark.parametrize("packed", [False, True])
def test_a_file_that_is_cut_off_is_refused(tmp_path, packed, share):
    path = Map().grid(12).write(tmp_path / "a.osm")
    path = as_pbf(path) if packed else path
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"a\.osm.* cut off"):
        read(path, ENDS)


@given(st.integers(0, 10**6))
def test_merged_links_give_the_times_of_the_segments(tmp_path_factory, seed):
    rng, town, side = np.random.default_rng(seed), Map(), 4
    minutes = np.zeros((side**2, side**2))
    for one in range(side**2):
        for other in (one + 1, one + side):
            (x, y), (u, v) = divmod(one, side), divmod(other, side)
            on_ring = {x, u} in ({0}, {side - 1}) or {y, v} in ({0}, {side - 1})
            if u < side and abs(y - v) < 2 and (on_ring or rng.random() < 0.6):
                start, end = rng.permutation([one, other]).tolist()
                limit, one_way = rng.choice([30, 50]), not on_ring and rng.random() < 0.5
                tags = {"maxspeed": str(limit), "oneway": "yes" if one_way else "no"}
                town.street(divmod(start, side), divmod(end, side), **tags)
                minutes[start, end] = 60 / (0.7 * limit)
                minutes[end, start] = 0 if one_way else minutes[start, end]
    path = town.write(tmp_path_factory.mktemp("town") / "a.osm")
    _, found = km_and_minutes(read(path, zones_at([(0, 0), (3, 3), (0, 2)]))[0])
    nodes, apart = [0, 15, 2], ~np.eye(3, dtype=bool)
    assert found[apart] == pytest.approx(dijkstra(minutes)[np.ix_(nodes, nodes)][apart], rel=1e-3)
