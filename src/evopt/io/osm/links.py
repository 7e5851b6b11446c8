"""Joins segments into links from junction to junction, and gives each zone its connectors."""

import numpy as np

from evopt._words import KM_PER_MILE
from evopt.data.arrays import Flags, Floats, Indices, Offsets
from evopt.data.places import Network
from evopt.data.streets import CONNECTOR, Streets
from evopt.io.geometry import geo
from evopt.io.osm.segments import Segments, with_new_ids

_CONNECTOR_MPH = 15
_CONNECTOR_CAPACITY_PER_H = 100_000


def network_of(segments: Segments, zone_xy: Floats, anchor: Indices) -> tuple[Network, Streets]:
    """`anchor` is the node at which each zone joins the streets.

    An arc is a segment in one direction: arc 2s runs along segment s, and 2s + 1 against it.
    """
    styles, style = _styles(segments)
    tail = np.c_[segments.tail, segments.head].ravel()
    head = np.c_[segments.head, segments.tail].ravel()
    arcs, begins = _in_driving_order(_previous(tail, head, style, anchor), styles[style, 0] > 0)
    first = np.flatnonzero(begins)
    last = np.r_[first[1:], len(arcs)] - 1
    mph, lanes, capacity_per_h, kind, rank = styles[style[arcs[first]]].T
    length_mi = np.add.reduceat(segments.length_mi()[arcs // 2], first)
    junctions, ends = np.unique(np.r_[tail[arcs[first]], head[arcs[last]]], return_inverse=True)

    centroid = len(junctions) + np.arange(len(anchor))
    street = np.searchsorted(junctions, anchor)
    node_xy = np.concatenate([segments.lon_lat[junctions], zone_xy])
    spurs = np.c_[np.r_[centroid, street], np.r_[street, centroid]]
    spur_mi = geo.straight_mi(node_xy[spurs[:, 0]], node_xy[spurs[:, 1]])
    each = np.ones(len(spurs))
    network = Network(
        node_ids=with_new_ids(segments.node_ids[junctions], len(anchor)),
        node_xy=node_xy,
        passable=np.arange(len(node_xy)) < len(junctions),
        zone_node=centroid.astype(np.int32),
        from_node=np.r_[ends[: len(first)], spurs[:, 0]].astype(np.int32),
        to_node=np.r_[ends[len(first) :], spurs[:, 1]].astype(np.int32),
        length_mi=np.r_[length_mi, spur_mi],
        free_flow_h=np.r_[length_mi / mph, spur_mi / _CONNECTOR_MPH],
        capacity_per_h=np.r_[capacity_per_h, each * _CONNECTOR_CAPACITY_PER_H],
        lanes=np.r_[lanes, each],
    )
    points = np.insert(head[arcs], first, tail[arcs[first]])
    return network, Streets(
        start=np.r_[first + np.arange(len(first)), len(points) + 2 * np.arange(len(spurs) + 1)],
        xy=np.concatenate([segments.lon_lat[points], node_xy[spurs.ravel()]]),
        kind=np.r_[kind, each * CONNECTOR].astype(np.int32),
        rank=np.r_[rank, each * 0].astype(np.int32),
    )


def _styles(segments: Segments) -> tuple[Floats, Indices]:
    """Distinct rows of mph, lanes, capacity, kind and rank, and each arc's."""
    rows = [
        (kmh / KM_PER_MILE, lanes, lanes * road.lane_capacity_per_h, road.kind, road.rank)
        if kmh
        else (0, 0, 0, 0, 0)
        for road in segments.roads
        for kmh, lanes in zip(road.speed_kmh, road.lanes, strict=True)
    ]
    styles, style = np.unique(np.array(rows, float), axis=0, return_inverse=True)
    return styles, style.reshape(-1, 2)[segments.road].ravel().astype(np.int32)


def _previous(tail: Indices, head: Indices, style: Indices, anchor: Indices) -> Offsets:
    """The arc before each on its link, or itself where it leaves a junction or a change of road."""
    arc = np.arange(len(tail))
    plain = np.bincount(tail) == 2
    plain[anchor] = False
    # Two arcs lead into a plain node, and one of them is this arc's opposite.
    other = np.bincount(head, arc).astype(np.int64)[tail] - (arc ^ 1)
    before = np.where(plain[tail], other, arc)
    plain[tail[style[before] != style]] = False
    return np.where(plain[tail], before, arc)


def _in_driving_order(previous: Offsets, is_open: Flags) -> tuple[Offsets, Flags]:
    """The open arcs link by link, and which begin a link. Pointer jumping finds their places."""
    first, steps = previous, (previous != np.arange(len(previous))).astype(np.int64)
    while steps[first].any():
        first, steps = first[first], steps + steps[first]
    arcs = np.flatnonzero(is_open)
    arcs = arcs[np.lexsort((steps[arcs], first[arcs]))]
    return arcs, steps[arcs] == 0
