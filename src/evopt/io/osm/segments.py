"""An extract's roads as straight segments, all of which can be reached from each other."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing, miles_and_km
from evopt.data.arrays import Flags, Floats, Indices, Offsets
from evopt.io.geometry import geo
from evopt.io.osm.extract import Extract, Ways
from evopt.io.osm.tags import Road

# A cut this near a segment's end falls on that node.
_SAME_SPOT_MI = 0.002
_WORRYING_LOSS = 0.2


@dataclass(frozen=True)
class Segments:
    """A map's roads as a directed graph, with an edge between each two consecutive nodes."""

    node_ids: Offsets
    lon_lat: Floats  # by node
    tail: Indices
    head: Indices
    road: Indices  # into `roads`
    roads: list[Road]

    def of_road(self, name: str) -> NDArray[Any]:
        """A field of Road, by segment."""
        return np.array([getattr(road, name) for road in self.roads])[self.road]

    def length_mi(self) -> Floats:
        return geo.straight_mi(self.lon_lat[self.tail], self.lon_lat[self.head])

    def take(self, rows: Flags) -> Self:
        return replace(self, tail=self.tail[rows], head=self.head[rows], road=self.road[rows])

    def graph(self, tail: Indices, head: Indices, weight: Floats | None = None) -> Any:
        from scipy.sparse import csr_array

        weight = np.ones(len(tail)) if weight is None else weight
        ends = tail.astype(np.int32), head.astype(np.int32)
        return csr_array((weight, ends), shape=(len(self.node_ids),) * 2)

    def cut(self, segment: Indices, along: Floats) -> tuple[Self, Indices]:
        """With a node at each share of the way along a segment, and those nodes."""
        length_mi = self.length_mi()[segment]
        node = np.where(along < 0.5, self.tail[segment], self.head[segment])
        inside = np.minimum(along, 1 - along) * length_mi > _SAME_SPOT_MI
        cuts, which = np.unique(np.c_[segment, along][inside], axis=0, return_inverse=True)
        parent, share = cuts[:, 0].astype(int), cuts[:, 1:]
        added = len(self.node_ids) + np.arange(len(cuts))
        node[inside] = added[which.ravel()]
        start, end = self.lon_lat[self.tail[parent]], self.lon_lat[self.head[parent]]
        return replace(
            self,
            node_ids=with_new_ids(self.node_ids, len(cuts)),
            lon_lat=np.concatenate([self.lon_lat, start + share * (end - start)]),
            tail=np.insert(self.tail, parent + 1, added),
            head=np.insert(self.head, parent, added),
            road=np.insert(self.road, parent, self.road[parent]),
        ), node


def with_new_ids(ids: Offsets, count: int) -> Offsets:
    """Nodes of our own have negative ids, as in OpenStreetMap's editors."""
    return np.concatenate([ids, ids.min(initial=0) - 1 - np.arange(count)])


def steps(ways: Ways) -> Offsets:
    """The rows from which a way goes on to another node that the extract has."""
    known = np.isfinite(ways.lon_lat[:, 0])
    moves = (np.diff(ways.way) == 0) & (np.diff(ways.node_id) != 0)
    return np.flatnonzero(moves & known[:-1] & known[1:])


def segments_of(extract: Extract) -> Segments:
    """The largest part in which all can reach all. What is left out is said."""
    ways, rows = extract.ways, steps(extract.ways)
    ids, first, node = np.unique(ways.node_id, return_index=True, return_inverse=True)
    tail, head = node[rows].astype(np.int32), node[rows + 1].astype(np.int32)
    road = extract.road_of_way[ways.way[rows]]
    whole = Segments(ids, ways.lon_lat[first], tail, head, road, extract.roads)
    if not len(rows):
        cause = "lacks the nodes of its roads" if len(ways.way) else "holds no road open to cars"
        raise InputError(
            f"{extract.name} {cause}. It may be cut off, or filtered. Download it again, with "
            "its highways and their nodes."
        )
    closed = np.isin(ids, extract.closed_nodes)
    passable = whole.take(~(closed[whole.tail] | closed[whole.head]))
    kept = passable.take(_in_largest_part(passable))
    if not len(kept.road):
        raise InputError(
            f"{extract.name} has no roads on which a car could go and come back. Take a larger "
            "extract."
        )
    _tell_of_roads(extract, whole, kept, int(closed.sum()))
    _tell_of_rules(extract, kept)
    return kept


def _in_largest_part(segments: Segments) -> Flags:
    from scipy.sparse.csgraph import connected_components

    if not len(segments.road):
        return np.zeros(0, bool)
    forward, backward = (segments.of_road("speed_kmh") > 0).T
    tail, head = segments.tail, segments.head
    graph = segments.graph(
        np.r_[tail[forward], head[backward]], np.r_[head[forward], tail[backward]]
    )
    part = connected_components(graph, connection="strong")[1]
    within = part[tail] == part[head]
    miles = np.bincount(part[tail], segments.length_mi() * within)
    return np.asarray(within & (part[tail] == miles.argmax()))


def _tell_of_roads(extract: Extract, whole: Segments, kept: Segments, barriers: int) -> None:
    all_mi, kept_mi = whole.length_mi().sum(), kept.length_mi().sum()
    text = f"{extract.name}: {miles_and_km(kept_mi)} of road are used."
    if len(kept.road) < len(whole.road):
        cause = f", or end at one of {counted(barriers, 'barrier')}" if barriers else ""
        text += (
            f" Another {1 - kept_mi / all_mi:.1%} of all are left out, since "
            f"they are cut off from those in one direction or both{cause}."
        )
    (warn if kept_mi < (1 - _WORRYING_LOSS) * all_mi else assume)(text)
    ways = extract.ways
    clipped = len(np.unique(ways.way[np.isnan(ways.lon_lat[:, 0])]))
    reasons = extract.left_out + Counter({"in part, where the file lacks their nodes": clipped})
    if reasons:
        counts = "; ".join(f"{count:,} {reason}" for reason, count in sorted(reasons.items()))
        assume(f"{extract.name}: these ways are left out: {counts}.")


def _tell_of_rules(extract: Extract, kept: Segments) -> None:
    guessed = np.average(~kept.of_road("has_limit"), weights=kept.length_mi() + 1e-12)
    text = (
        "Speeds on the map are a share of the limit, and capacities are guesses, both by the "
        f"road's class. The class gives the limit too on the {guessed:.0%} of road with no maxspeed"
    )
    unread = sorted({road.unread_limit for road in extract.roads} - {""})
    assume(text + (f", or one that is no speed ({listing(unread)})." if unread else "."))
    timed = np.array([road.is_conditional for road in extract.roads])[extract.road_of_way].sum()
    ignored = {"turn restriction": extract.unused["turn restriction"], "rule by the hour": timed}
    if found := [f"{noun} ({count:,})" for noun, count in ignored.items() if count]:
        assume(f"{extract.name}: paths obey no {' and no '.join(found)}, so some are too short.")
