"""Which nodes are zones, and whether paths may cross them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.arrays import Flags, Indices
from evopt.io.labels import Index, in_order, texts_of
from evopt.io.network.roads import GmnsMarks, Roads, TntpMarks
from evopt.io.reading import Finding, Reading
from evopt.scenario.sources import NetworkSettings

_ZONES_SAMPLED = 24


@dataclass(frozen=True)
class Zoning:
    """Ties the zones to a network's nodes, and says which nodes a path may not pass through."""

    zones: Index
    zone_of_node: Indices  # -1 for an ordinary node. A zone may have several nodes, or none.
    closed: Flags  # by node: paths do not cross it, unless network.through_zones says so
    marked: bool  # whether the files say which those are


def _of_nodes(roads: Roads, chosen: Flags, closed: Flags | None) -> Zoning:
    zones = Index(in_order(texts_of(roads.nodes.labels[chosen])))
    zone_of_node = np.full(len(chosen), -1, np.int32)
    zone_of_node[chosen] = zones.find(texts_of(roads.nodes.labels[chosen]))
    return Zoning(zones, zone_of_node, chosen if closed is None else closed, closed is not None)


def _named_nodes(roads: Roads, named: list[str]) -> Flags:
    return np.isin(np.arange(len(roads.nodes)), roads.nodes.find(named))


def tntp_zoning(roads: Roads, marks: TntpMarks, named: list[str], listed: list[str]) -> Zoning:
    """`named` holds the demand's ids, and `listed` the zone table's."""
    labels, count, first = roads.nodes.labels, marks.zones, marks.first_through_node
    chosen = _named_nodes(roads, named)
    closed = None
    if first is not None and labels.dtype != object:
        closed = labels < first
    elif first is not None and first <= 1:
        closed = np.zeros(len(labels), bool)
    if count:
        numbered = Index(np.arange(1, count + 1))
        zone_of_node = numbered.find(texts_of(labels))
        usual = zone_of_node >= 0
        # Zones are nodes 1 to n by convention. A few ids beyond are mistakes, to be reported.
        if usual.sum() > count / 2 and (usual.all() or _mostly(usual, chosen, count)):
            return Zoning(
                numbered, zone_of_node, usual if closed is None else closed, closed is not None
            )
        if not chosen[count:].any():
            chosen = np.arange(len(labels)) < count
    elif closed is not None and closed.any() and not (chosen & ~closed).any():
        chosen = closed
    return _of_nodes(roads, chosen | (not count and _named_nodes(roads, listed)), closed)


def _mostly(usual: Flags, chosen: Flags, count: int) -> bool:
    strays = (chosen & ~usual).sum()
    return bool(not strays or (usual.sum() == count and strays < chosen.sum() / 2))


def gmns_zoning(
    reading: Reading,
    roads: Roads,
    marks: GmnsMarks,
    named: list[str],
    listed: list[str],
    settings: NetworkSettings,
) -> Zoning:
    marked = bool(marks.centroid.any())
    if marked:
        by_node = _of_nodes(roads, marks.centroid, marks.centroid)
    else:
        by_node = _of_nodes(roads, _named_nodes(roads, named + listed), None)
    members = (marks.zone_id != "") & (marks.centroid | (not marked))
    if settings.zone_key == "node_id":
        return by_node
    if not members.any():
        if settings.zone_key:
            raise InputError(
                f'network.zone_key is "zone_id", but no {"centroid" if marked else "node"} of '
                f'{roads.name} has one. Set it to "node_id".'
            )
        reading.infer("network.zone_key", "node_id", "the nodes give no zone_id")
        return by_node
    zones = Index(in_order(marks.zone_id[members].tolist()))
    zone_of_node = np.full(len(members), -1, np.int32)
    zone_of_node[members] = zones.find(marks.zone_id[members].tolist())
    by_zone = Zoning(zones, zone_of_node, marks.centroid if marked else members, marked)
    if settings.zone_key:
        return by_zone

    missed_as_zones = int((zones.find(named) < 0).sum())
    missed_as_nodes = int((by_node.zones.find(named) < 0).sum())
    node = roads.nodes.find(named)
    zone = zones.find(named)
    # Where node 7 lies in zone 7 throughout, it is that zone's centroid.
    alike = np.mean((node >= 0) & (zone_of_node[node] == zone)) if named else 0
    shared = members.sum() > len(zones)
    # Any small id is some node's. That counts only if such nodes are marked, or in their zones.
    if (missed_as_nodes < missed_as_zones and (marked or (shared and alike > 0.5))) or (
        missed_as_nodes == missed_as_zones and shared and alike > 0.9
    ):
        reason = (
            "the demand's ids are those of centroid nodes, and zone_id does not single them out"
        )
        reading.infer("network.zone_key", "node_id", reason)
        return by_node
    if not missed_as_nodes and missed_as_zones > len(named) / 2:
        reason = "the demand's ids are all node ids, and most are no zone_id"
        reading.infer("network.zone_key", "node_id", reason)
        return by_node
    either = marked and missed_as_nodes == missed_as_zones and alike < 1 and bool(named)
    reason = "the demand's ids are in the nodes' zone_id column"
    if either:
        reason += ", though they would also fit node_id, with another result"
    reading.infer("network.zone_key", "zone_id", reason, confirm=either)
    return by_zone


def passable_nodes(
    reading: Reading, roads: Roads, zoning: Zoning, settings: NetworkSettings
) -> Flags:
    zone, closed = zoning.zone_of_node, zoning.closed
    if settings.through_zones or not closed.any():
        return np.ones(len(zone), bool)
    key = "network.through_zones"
    if not zoning.marked and settings.through_zones is None and roads.is_street is not None:
        at_zones = roads.is_street[closed[roads.from_node] | closed[roads.to_node]]
        if at_zones.sum() > 0.9 * len(at_zones):
            reading.infer(key, True, "the zones' nodes lie on OpenStreetMap's own streets")
            return np.ones(len(zone), bool)
    lost = _share_cut_off(roads, closed, np.flatnonzero(zone >= 0).astype(np.int32))
    reason = f"zones are ordinary junctions here, as {lost:.0%} of the paths sampled must cross one"
    if lost <= 0.1:
        if not zoning.marked and settings.through_zones is None:
            reading.infer(key, False, "the zones' nodes look like centroids, which no path needs")
    elif zoning.marked or settings.through_zones is not None:
        reading.findings.append(Finding(key, True, reason, confirm=True))
        warn(f"{roads.name}: it seems that {reason}. If so, set {key} = true.")
    else:
        reading.infer(key, True, reason, confirm=True)
        return np.ones(len(zone), bool)
    return ~closed


def _share_cut_off(roads: Roads, closed: Flags, zone_nodes: Indices) -> float:
    """Of the pairs of zones that have a path, the share whose every path crosses a closed node."""
    sample = zone_nodes[:: math.ceil(len(zone_nodes) / _ZONES_SAMPLED) or 1]

    def pairs(shut: Flags) -> int:
        return int(np.bitwise_count(_reached(roads, shut, sample)[zone_nodes]).sum()) - len(sample)

    without_crossing = pairs(closed)
    if without_crossing == len(sample) * (len(zone_nodes) - 1):
        return 0
    return 1 - without_crossing / freely if (freely := pairs(np.zeros_like(closed))) else 0


def _reached(roads: Roads, shut: Flags, sources: Indices) -> NDArray[np.uint32]:
    """By node, a bit for each source that has a path to it.

    SciPy could do this, but importing its graph routines takes longer than reading a city.
    """
    order = np.argsort(roads.from_node)
    heads = roads.to_node[order]
    first = np.searchsorted(roads.from_node[order], np.arange(len(shut) + 1))
    reached = np.zeros(len(shut), np.uint32)
    reached[sources] = 1 << np.arange(len(sources))
    frontier = sources
    while len(frontier):
        degree = first[frontier + 1] - first[frontier]
        links = np.repeat(first[frontier + 1] - np.cumsum(degree), degree) + np.arange(degree.sum())
        head = heads[links]
        before = reached[head]
        np.bitwise_or.at(reached, head, np.repeat(reached[frontier], degree))
        frontier = np.unique(head[(reached[head] != before) & ~shut[head]])
    return reached
