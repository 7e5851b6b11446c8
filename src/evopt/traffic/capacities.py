"""What each link can carry and hold, and whether the file's figures can be real."""

from collections.abc import Iterator

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Flags, Floats
from evopt.data.places import Network

JAM_PER_LANE_MI = 200
LANE_CAPACITY_PER_H = 1800
# Even a street with a stop sign carries several times this.
_LEAST_TYPICAL_PER_H = 50
_REMEDY = 'Give each road its capacity in vehicles an hour, or set traffic.model = "free-flow".'


def check_capacities(network: Network) -> None:
    """Refuse capacities that the dynamic model cannot use. Connectors may go without."""
    capacity = network.capacity_per_h
    missing = ~(capacity > 0)
    roads = ~_connectors(network)
    if not roads.any():
        roads = np.full(len(capacity), missing.all()) | ~missing
    if (lacking := np.flatnonzero(missing & roads)).size:
        blank = np.isnan(capacity[lacking])
        cause = "blank" if blank.all() else "0 or blank" if blank.any() else "0"
        ids, first = network.node_ids, lacking[0]
        raise InputError(
            f"The network's capacity is {cause} on {len(lacking):,} of its {roads.sum():,} road "
            f"links, such as the one from node {ids[network.from_node[first]]} to node "
            f"{ids[network.to_node[first]]}, so traffic cannot be simulated. {_REMEDY}"
        )
    if roads.any() and (typical := np.median(capacity[roads])) < _LEAST_TYPICAL_PER_H:
        which = "every road" if (capacity[roads] == typical).all() else "the median road"
        raise InputError(
            f"The network gives {which} a capacity of {typical:g} an hour, which cannot be real: "
            f"one lane carries about {LANE_CAPACITY_PER_H:,} vehicles. It may be a placeholder, or "
            f"in other units. {_REMEDY}"
        )


def link_supply(network: Network) -> tuple[Floats, Floats]:
    """Each link's capacity an hour, and the vehicles that it holds in a standing queue."""
    check_capacities(network)
    missing = ~(network.capacity_per_h > 0)
    capacity = np.where(missing, np.inf, network.capacity_per_h)
    # Some files put a whole road's capacity on one nominal lane.
    by_capacity = np.where(missing, 1.0, np.maximum(1.0, capacity / LANE_CAPACITY_PER_H))
    lanes = np.where(network.lanes >= by_capacity / 2, network.lanes, by_capacity)
    return capacity, np.maximum(1.0, network.length_mi * lanes * JAM_PER_LANE_MI)


def supply_assumptions(network: Network) -> Iterator[str]:
    missing = ~(network.capacity_per_h > 0)
    if missing.any():
        yield f"Zone connectors with no capacity ({missing.sum():,}) were taken as unlimited."
    if not (network.lanes > 0)[~missing].all():
        yield (
            "Where the network gives no lanes, a link has one for each "
            f"{LANE_CAPACITY_PER_H:,} vehicles an hour of capacity, which sets its room for queues."
        )


def _connectors(network: Network) -> Flags:
    """Links that are no road: those that take no time, and those at a zone no path crosses."""
    nodes = len(network.passable)
    ends = np.stack([network.from_node, network.to_node]).astype(np.int64)
    neighbours = np.unique(np.concatenate([ends[0] * nodes + ends[1], ends[1] * nodes + ends[0]]))
    dead_end = np.bincount(neighbours // nodes, minlength=nodes) == 1
    centroid = ~network.passable
    centroid[network.zone_node] |= dead_end[network.zone_node]
    return np.asarray(centroid[ends].any(axis=0) | (network.free_flow_h == 0))
