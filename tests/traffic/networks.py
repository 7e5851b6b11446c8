"""Small networks and demand for the traffic tests."""

import numpy as np

from evopt.data.places import Network, Zones
from evopt.data.travel import Evs, Trips
from evopt.scenario.methods import TrafficSettings
from evopt.traffic.dynamic import simulate


def run(network, trips, *, intervals=24, jobs=1, **settings):
    return simulate(network, trips, TrafficSettings(**settings), intervals, jobs)


def ints(values):
    return np.array(values, dtype=np.int32)


def network_of(links, zone_node, *, closed=(), xy=None, lanes=np.nan):
    """Each link is (from, to, minutes, miles, vehicles an hour). `closed` nodes are not crossed."""
    tail, head, minutes, miles, capacity = np.array(links, dtype=float).reshape(-1, 5).T.copy()
    nodes = int(max(*tail, *head, *zone_node, 0)) + 1
    return Network(
        node_ids=np.arange(nodes) + 1,
        node_xy=np.full((nodes, 2), np.nan) if xy is None else np.array(xy, dtype=float),
        passable=~np.isin(np.arange(nodes), closed),
        zone_node=ints(zone_node),
        from_node=ints(tail),
        to_node=ints(head),
        length_mi=miles,
        free_flow_h=minutes / 60,
        capacity_per_h=capacity,
        lanes=np.full(len(tail), lanes, dtype=float),
    )


def random_network(seed, nodes=25, zones=6, links=80):
    """Times in tenths of a minute, so that paths tie; with zeros, loops and parallel links."""
    rng = np.random.default_rng(seed)
    columns = [
        rng.integers(nodes, size=links),
        rng.integers(nodes, size=links),
        rng.integers(6, size=links) / 10,
        rng.integers(9, size=links) / 10,
        rng.choice([300, 900, 1800], size=links),
    ]
    closed = np.flatnonzero(rng.random(zones) < 0.5)
    return network_of(np.column_stack(columns), range(zones), closed=closed)


def grid_network(side, *, minutes=1.0, miles=0.5, capacity=900):
    """Two-way streets, with a zone at every junction."""
    place = np.arange(side * side).reshape(side, side)
    pairs = [*zip(place[:, :-1].flat, place[:, 1:].flat, strict=True)]
    pairs += zip(place[:-1].flat, place[1:].flat, strict=True)
    links = [(*ends, minutes, miles, capacity) for a, b in pairs for ends in ((a, b), (b, a))]
    xy = [(node % side, node // side) for node in place.flat]
    return network_of(links, place.ravel(), xy=xy)


def zones_of(network):
    count = len(network.zone_node)
    return Zones(
        ids=np.arange(count) + 101,
        land_use=np.tile([0.5, 0.2, 0.3], (count, 1)),
        single_family=np.full(count, 0.7),
        site_cost=np.full(count, np.nan),
        xy=network.node_xy[network.zone_node],
    )


def table_of(cells, hours=(7, 8)):
    """An OD table of (origin, destination, trips), spread evenly over `hours`."""
    origin, destination, count = np.array(cells, dtype=float).reshape(-1, 3).T.copy()
    shares = np.zeros((1, 24))
    shares[0, slice(*hours)] = 1 / (hours[1] - hours[0])
    profile = np.zeros(len(count), dtype=np.int32)
    return Trips(ints(origin), ints(destination), count, profile=profile, hourly_shares=shares)


def all_pairs(network, trips_each, hours=(7, 8)):
    zones = range(len(network.zone_node))
    return table_of([(a, b, trips_each) for a in zones for b in zones], hours)


def evs_of(origin, destination, depart_h):
    count = len(origin)
    charge = np.full(count, 0.5)
    depart_h = np.array(depart_h, dtype=float)
    ids = np.arange(count) + 1
    return Evs(ids, ints(origin), ints(destination), depart_h, charge, charge, ints([0] * count))
