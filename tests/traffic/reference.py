"""Slow, obvious versions of the kernels."""

import heapq

import numpy as np


def exit_time(network, delay_h, link, clock_h):
    middles = (np.arange(len(delay_h)) + 0.5) / 12
    delay = np.interp(clock_h, middles, delay_h[:, link]) if delay_h.size else 0
    return clock_h + network.free_flow_h[link] + delay


def fastest_from(network, delay_h, origin, depart_h):
    """Dijkstra's method on (time, distance), with times rounded so that ties are seen."""
    found, heap = {}, [(0, 0.0, depart_h, origin)]
    while heap:
        _, miles, clock_h, node = heapq.heappop(heap)
        if node in found:
            continue
        found[node] = (clock_h - depart_h, miles)
        if node == origin or network.passable[node]:
            for link in np.flatnonzero(network.from_node == node):
                exit_h = exit_time(network, delay_h, link, clock_h)
                rank = round((exit_h - depart_h) * 60, 7)
                step = (rank, miles + network.length_mi[link], exit_h, network.to_node[link])
                heapq.heappush(heap, step)
    return found


def skims_at(network, delay_h, depart_h):
    """Times and distances between zones, with a zero diagonal."""
    rows = [fastest_from(network, delay_h, node, depart_h) for node in network.zone_node]
    pairs = [[row.get(node, (np.inf, np.inf)) for node in network.zone_node] for row in rows]
    return np.moveaxis(np.array(pairs), 2, 0)


def random_delays(network, seed):
    """Under five minutes, so that leaving later never means arriving earlier."""
    rng = np.random.default_rng(seed)
    return (rng.random((288, len(network.from_node))) / 15).astype(np.float32)
