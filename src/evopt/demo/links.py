"""Directed links of a generated place, with the lanes that its traffic calls for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from evopt.data.arrays import Floats
from evopt.demo.regions import Region
from evopt.demo.roads import ARTERIAL, COLLECTOR, CONNECTOR, FACILITIES, Positions, Roads

_PEAK_HOUR_SHARE = 0.1
# Ratio of volume to capacity. Tidal peaks pass it and queue; more would slow the demo's assignment.
_PEAK_LOAD = 0.92
_LEAST_GREEN = 0.75  # a quiet street's capacity, as a share of a busy one's
_USUAL_MAX_LANES = 3
_ORIGINS_AT_ONCE = 128


@dataclass(frozen=True)
class Links:
    """A generated network as it is written out, with a row for each direction of each road."""

    node_xy: Floats  # centroids first, in the zones' order
    from_node: Positions
    to_node: Positions
    facility: Positions
    length_mi: Floats
    speed_mph: Floats
    lane_capacity_per_h: Floats
    lanes: Positions
    daily_flow: Floats


def build_links(region: Region, roads: Roads, zone_xy: Floats, trips: NDArray[np.int64]) -> Links:
    zones = len(zone_xy)
    access = np.ravel(KDTree(roads.xy[: roads.streets]).query(zone_xy, region.connectors)[1])
    centroid = np.repeat(np.arange(zones), region.connectors)
    connectors = np.column_stack([centroid, zones + access, np.full(len(access), CONNECTOR)])
    edges = np.vstack([connectors, roads.edges + np.array([zones, zones, 0])])
    links = np.vstack([edges, edges[:, [1, 0, 2]]])
    from_node, to_node, facility = links[np.lexsort((links[:, 1], links[:, 0]))].T

    xy = np.vstack([zone_xy, roads.xy])
    length_mi = np.maximum(np.linalg.norm(xy[from_node] - xy[to_node], axis=1), 0.1).round(3)
    speed_mph, lane_capacity, min_lanes = np.array([kind[1:] for kind in FACILITIES])[facility].T
    free_flow_h = length_mi / speed_mph

    # Successive averages push traffic off the roads that would need too many lanes.
    flow = np.zeros(len(links))
    for done in range(1 if region.statewide else 3):
        load = _PEAK_HOUR_SHARE * flow / (lane_capacity * (_USUAL_MAX_LANES + min_lanes - 1))
        time_h = free_flow_h * (1 + 0.5 * load**2)
        flow += (_all_or_nothing(from_node, to_node, time_h, trips) - flow) / (done + 1)
    needed = _PEAK_HOUR_SHARE * flow / (_PEAK_LOAD * lane_capacity)
    lanes = np.maximum(np.ceil(needed).astype(np.intp), min_lanes)
    # Signals give a street only the green time that its traffic needs.
    green = np.where(np.isin(facility, (COLLECTOR, ARTERIAL)), needed / lanes, 1)
    lane_capacity = (lane_capacity * np.maximum(green, _LEAST_GREEN)).round(-1).astype(int)
    return Links(xy, from_node, to_node, facility, length_mi, speed_mph, lane_capacity, lanes, flow)


def _all_or_nothing(
    from_node: Positions, to_node: Positions, time_h: Floats, trips: NDArray[np.int64]
) -> Floats:
    """Each link's flow when every trip takes its fastest path."""
    zones, nodes = len(trips), from_node.max() + 1
    # Trips end at a copy of each centroid, so that no path can pass through one.
    head = np.where(to_node < zones, nodes + to_node, to_node)
    shape = (nodes + zones, nodes + zones)
    graph = csr_array((time_h, (from_node.astype(np.int32), head.astype(np.int32))), shape=shape)
    flow = np.zeros(len(time_h))
    for origins in np.array_split(np.arange(zones), -(-zones // _ORIGINS_AT_ONCE)):
        parent = dijkstra(graph, indices=origins, return_predecessors=True)[1]
        tree, destination = np.nonzero(trips[origins])
        between = origins[tree] != destination
        tree, destination = tree[between], destination[between]
        count, node = trips[origins[tree], destination].astype(float), nodes + destination
        arriving = np.zeros(parent.size)
        while len(node):
            cell = tree * shape[0] + node
            np.add.at(arriving, cell, count)
            node = parent.ravel()[cell]
            under_way = node >= zones
            tree, node, count = tree[under_way], node[under_way], count[under_way]
        on_tree = parent[:, head] == from_node
        flow += (arriving.reshape(parent.shape)[:, head] * on_tree).sum(axis=0)
    return flow
