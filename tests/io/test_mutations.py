"""Damaged input gives a sound result or an InputError, and nothing else.

Set MUTATIONS to the number of examples for a longer search.
"""

import gzip
import io
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evopt._errors import InputError
from evopt.io.inputs import read_inputs
from evopt.planning.prepare.input_summary import describe
from evopt.planning.prepare.paths import drop_unreachable
from evopt.scenario import Scenario
from tests.io.town import EVS, LINKS, MILES, MINUTES, NET, NODES, OD, TRIPS, skims_of, tntp, town

TABLES = {
    "node": NODES,
    "link": LINKS,
    "config": "long_length,speed,crs\nmile,mph,4326\n",
    "od": OD,
    "od square": ",101,102\n101,0,5\n102,2.5,0\n",
    "evs": EVS,
    "trips": "origin,destination,depart,mode,weight,origin_type\n101,102,7:30,SOV,2,home\n",
    "zones": "zone,residential,commercial,total,single_family,x,y\n101,1,2,4,0.5,-84.1,40.7\n",
    "sites": "site,zone,lon,lat,power_kw,max_chargers\na,101,,,50,4\nb,,-84.06,40.7,,\n",
    "existing": "ID,EV DC Fast Count,Latitude,Longitude\n5,4,40.7,-84.1\n6,2,40.7,-84.06\n",
    "existing plain": "site,zone,chargers\n101,101,4\n",
    "detectors": "x,y,direction,hour,count\n-84.08,40.7,E,7,100\n-84.08,40.7,270,8,50\n",
    "purposes": "hour,HBW,HBNW,NHBW,NHBO\n" + "".join(f"{h},1,2,3,4\n" for h in range(24)),
    "skims": "o,d,time,distance\n101,102,4,2\n102,101,9,4\n1205,102,8,4\n",
}
PIECES = [
    *'",;:\t\n\r -.~<%0\0\x1aé²',
    *("", "\n\n", "nan", "inf", "-1", "1e308", "1e-320", "9" * 30, "1,234", "Origin", "Total"),
]
edits = st.lists(
    st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 5, 30, 999]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=3,
)
mutating = settings(
    max_examples=int(os.environ.get("MUTATIONS", 15)),
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def mutated(content, changes):
    data = content if isinstance(content, bytes) else content.encode()
    for place, removed, piece in changes:
        at = len(data) * place // 1000
        data = data[:at] + piece.encode() + data[at + removed :]
    return data


def assert_sound_or_refused(scenario):
    try:
        inputs = read_inputs(scenario)
    except InputError as error:
        problems = error.problems
    else:
        return assert_sound(inputs)
    assert problems
    assert all(problems)


def assert_sound(inputs):
    zones, sites, travel = inputs.zones, inputs.sites, inputs.trips or inputs.evs
    assert zones.land_use.sum(axis=1) == pytest.approx(1)
    assert len(set(sites.ids)) == len(sites.ids) > 0
    for positions in (travel.origin, travel.destination, sites.zone):
        assert positions.dtype == np.int32
        assert ((positions >= 0) & (positions < len(zones))).all()
    if travel.depart_h is not None:
        assert ((travel.depart_h >= 0) & (travel.depart_h < 24)).all()
    if inputs.trips:
        assert (np.isfinite(travel.count) & (travel.count > 0)).all()
    skims = skims_of(inputs)
    assert (skims.time_h >= 0).all()
    assert (skims.distance_mi >= 0).all()
    assert describe(inputs, skims)
    count = inputs.trips.count if inputs.trips else np.ones(len(travel))
    if count[np.isinf(skims.time_h[0, travel.origin, travel.destination])].sum() <= count.sum() / 2:
        drop_unreachable(inputs, skims)


@pytest.mark.parametrize("name", TABLES)
@mutating
@given(edits)
def test_tables(tmp_path, name, changes):
    assert_sound_or_refused(town(tmp_path, **{name.split()[0]: mutated(TABLES[name], changes)}))


@pytest.mark.parametrize(("name", "text"), [("net", NET), ("trips", TRIPS)], ids=["net", "trips"])
@mutating
@given(edits)
def test_tntp(tmp_path, name, text, changes):
    assert_sound_or_refused(tntp(tmp_path, **{name: mutated(text, changes)}))


def packed():
    frame, book = pd.read_csv(io.StringIO(OD)), io.BytesIO()
    frame.to_excel(book, index=False)
    return [gzip.compress(OD.encode(), mtime=0), frame.to_parquet(), book.getvalue()]


@pytest.mark.parametrize("content", packed(), ids=["gzip", "parquet", "xlsx"])
@mutating
@given(st.integers(0, 10**6), st.integers(1, 255))
def test_packed_tables(tmp_path, content, place, bits):
    damaged = bytearray(content)
    damaged[place % len(content)] ^= bits
    assert_sound_or_refused(town(tmp_path, od=bytes(damaged)))


ODD_VALUES = [
    None,
    "text",
    7,
    [],
    [[1, 2], [3]],
    {"a": 1},
    np.zeros((0, 0)),
    np.zeros((3, 3)),
    np.ones((3, 2)),
    np.ones((2, 3, 3, 3)),
    np.full((3, 3), np.nan),
    np.full((3, 3), 1e308),
    np.full((3, 3), 1j),
    np.full((3, 3), "x"),
    np.full((3, 3), None),
    np.ma.masked_equal(MINUTES, 4),
    np.asfortranarray(MINUTES, ">f4")[::-1],
    pd.DataFrame(),
    pd.Series([1, 2, 3]),
    pd.DataFrame([[[1], {}, b"\xff", pd.NaT]], columns=["zone", "origin", "destination", "trips"]),
    pd.DataFrame({("zone", 1): [1], ("x", 2): [True]}),
    pd.DataFrame({"zone": pd.Categorical([1, None]), "site_cost": [np.inf, -1]}),
]


@pytest.mark.parametrize("key", ["time_min", "distance_mi", "zone_ids", "od", "zones", "sites"])
def test_odd_values_in_memory(key):
    for value in ODD_VALUES[key == "od" :]:
        given = {"time_min": MINUTES, "distance_mi": MILES, "od": np.ones((3, 3)), key: value}
        assert_sound_or_refused(Scenario.from_tables(**given))


@pytest.mark.parametrize("name", ["node", "link", "evs", "trips", "zones", "sites"])
@mutating
@given(st.data())
def test_odd_columns_in_memory(name, data):
    frames = {key: pd.read_csv(io.StringIO(TABLES[key])) for key in ("node", "link", "od", name)}
    column = data.draw(st.sampled_from(list(frames[name])))
    value = data.draw(
        st.sampled_from([None, 0, -1, 2**63, 1e300, np.inf, "", "x", True, pd.NaT, 1j])
    )
    frames[name][column] = value
    if name in ("evs", "trips"):
        del frames["od"]
    nodes, links = frames.pop("node"), frames.pop("link")
    assert_sound_or_refused(Scenario.from_tables(nodes=nodes, links=links, **frames))
