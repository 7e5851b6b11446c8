"""A town of three zones, as files that a test can change."""

from dataclasses import fields, is_dataclass

import numpy as np
import openmatrix
import pytest
import tomli_w

from evopt._errors import InputError
from evopt._journal import recording
from evopt.io.inputs import read_inputs
from evopt.scenario import Scenario
from evopt.traffic.freeflow import free_flow_skims

NODES = """node_id,x_coord,y_coord,node_type,zone_id
1,-84.10,40.70,centroid,101
2,-84.06,40.70,centroid,102
3,-84.08,40.73,centroid,1205
11,-84.095,40.701,,
12,-84.065,40.701,,
13,-84.08,40.725,,
"""
LINKS = """from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,allowed_uses
1,11,false,0.3,18,1,1800,
2,12,false,0.3,18,1,1800,
3,13,false,0.4,24,1,1800,
11,12,true,1.6,48,2,1700,auto
12,13,true,2,40,2,1600,auto
13,11,true,2,30,1,1500,auto
"""
OD = "origin,destination,trips\n101,102,1234.5\n102,101,2200\n1205,102,17\n"
EVS = """ev,origin,destination,depart_h,initial_soc,desired_soc
a1,101,102,7.5,0.2,0.3
a2,102,1205,17.25,0.11,0.25
"""
NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b ;
1 3 1800 1.5 2.5 0.15 ;
3 1 1800 1.5 2.5 0.15 ;
2 3 1800 2 3 0.15 ;
3 2 1800 2 3 0.15 ;
"""
TRIPS = """<NUMBER OF ZONES> 2
<TOTAL OD FLOW> 1300.5
<END OF METADATA>
Origin 1
 2 : 1200.5; 1 : 0;
Origin 2
 1 : 100;
"""
# By hand, from LINKS.
MINUTES = np.array([[2.0, 4, 7], [9, 2.5, 5], [6, 8, 3]])
MILES = np.array([[1.1, 2.2, 4.3], [4.6, 1.35, 2.7], [2.7, 4.3, 1.35]])

_KEYS = {
    "od": "demand.od",
    "trips": "demand.trips",
    "evs": "demand.evs",
    "detectors": "demand.detectors",
    "purposes": "demand.purposes",
    "zones": "zones.path",
    "sites": "sites.path",
    "existing": "sites.existing",
    "skims": "skims.path",
}


def put(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def put_omx(path, lookups=None, **matrices):
    with openmatrix.open_file(str(path), "w") as file:
        for name, matrix in matrices.items():
            file[name] = np.asarray(matrix)
        for name, ids in (lookups or {}).items():
            file.create_mapping(name, ids)
    return path


def _scenario(folder, demand, overrides):
    settings = {"network": {"path": "."}, "demand": {"od": demand}}
    return Scenario.from_toml(put(folder / "town.toml", tomli_w.dumps(settings)), overrides)


def town(folder, overrides=None, **tables):
    """Each keyword is the content of NAME.csv, which the scenario then names."""
    for name, content in {"node": NODES, "link": LINKS, "od": OD, **tables}.items():
        put(folder / f"{name}.csv", content)
    named = {_KEYS[name]: folder / f"{name}.csv" for name in tables if name in _KEYS}
    return _scenario(folder, "od.csv", named | (overrides or {}))


def tntp(folder, overrides=None, net=NET, trips=TRIPS):
    put(folder / "Town_net.tntp", net)
    put(folder / "Town_trips.tntp", trips)
    return _scenario(folder, "Town_trips.tntp", overrides)


def heard(scenario):
    """The inputs, their warnings as one text, and their assumptions as another."""
    with recording() as journal:
        inputs = read_inputs(scenario)
    return inputs, "\n".join(journal.warnings), "\n".join(journal.assumptions)


def refusal(scenario):
    with pytest.raises(InputError) as caught:
        read_inputs(scenario)
    return str(caught.value)


def skims_of(inputs):
    return inputs.skims or free_flow_skims(inputs.network, 24, 1)


def cells(inputs):
    trips, ids = inputs.trips, inputs.zones.ids
    pairs = zip(ids[trips.origin].tolist(), ids[trips.destination].tolist(), strict=True)
    return dict(zip(pairs, trips.count.tolist(), strict=True))


def contents(value):
    """Inputs as plain data that can be compared."""
    if is_dataclass(value):
        return {
            f.name: contents(getattr(value, f.name)) for f in fields(value) if f.name != "files"
        }
    return repr(value.tolist()) if isinstance(value, np.ndarray) else value
