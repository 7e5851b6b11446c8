"""Takes what evopt needs from an OpenStreetMap file, in any order of its nodes and ways."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Floats, Indices, Offsets
from evopt.io.osm import tags as rules
from evopt.io.tables.text import require_file

OSM_FILE = r".*\.(pbf|osm(\.gz|\.bz2|\.xml)?)"
_PER_DEGREE = 1e7
_NOWHERE = 2**31 - 1  # osmium's coordinate for a node that the file lacks
_KEYS = ("highway", "amenity", "shop", "barrier", "waterway", "natural", "restriction", "route")


class Feature(NamedTuple):
    """A possible site."""

    id: str
    kind: str
    name: str
    spaces: int | None
    outline: list[Floats]  # lon/lat: one point, or the ways around it


@dataclass(frozen=True)
class Ways:
    """The geometry of some OpenStreetMap ways, with a row for each node of each way, in order."""

    way: Indices
    node_id: Offsets
    lon_lat: Floats  # NaN where the extract was clipped


@dataclass(frozen=True)
class Extract:
    """The roads, water and possible sites of an OpenStreetMap file, and counts of what was left."""

    name: str
    ways: Ways  # those that cars use
    road_of_way: Indices
    roads: list[rules.Road]
    closed_nodes: list[int]
    water: Ways
    features: list[Feature]
    left_out: Counter[str]  # ways, by reason
    unused: Counter[str]  # other things that bear on a plan, by noun


def is_osm(source: object) -> bool:
    return isinstance(source, Path) and bool(re.fullmatch(OSM_FILE, source.name, re.IGNORECASE))


def read_extract(path: Path) -> Extract:
    import osmium

    require_file(path)
    try:
        return _Reader(path).read()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} is cut off or damaged, or is no OpenStreetMap file ({error}). Download it "
            "again."
        ) from None


def _tags(tagged: Any) -> dict[str, str]:
    """osmium ends an iteration with a C++ exception, which takes longer than all the rest."""
    return dict(islice(tagged.tags, len(tagged.tags)))


@dataclass
class _WayList:
    """Collects the nodes of ways in compact arrays while the file is read, to become `Ways`."""

    sizes: "array[int]" = field(default_factory=lambda: array("i"))
    nodes: "array[int]" = field(default_factory=lambda: array("q"))  # id, x and y of each

    def add(self, way: Any) -> int:
        for node in way.nodes:
            at = node.location
            self.nodes.extend((node.ref, at.x, at.y))
        self.sizes.append(len(way.nodes))
        return len(self.sizes) - 1

    def finish(self, drawn: dict[int, tuple[int, int]]) -> Ways:
        rows = np.array(self.nodes, np.int64).reshape(-1, 3)
        for row in np.flatnonzero(rows[:, 0] < 0).tolist():
            rows[row, 1:] = drawn.get(rows[row, 0], _NOWHERE)
        way = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        lon_lat = np.where(rows[:, 1:] == _NOWHERE, np.nan, rows[:, 1:] / _PER_DEGREE)
        return Ways(way, rows[:, 0].copy(), lon_lat)


class _Reader:
    """Makes the passes over an OpenStreetMap file, and gathers what they find into an `Extract`."""

    def __init__(self, path: Path) -> None:
        import osmium

        self._path = path
        self._store = osmium.index.create_map("flex_mem")
        self._locations = osmium.NodeLocationsForWays(self._store)
        self._locations.ignore_errors()
        self._ways, self._water, self._outlines = _WayList(), _WayList(), _WayList()
        self._road_of_way = array("i")
        self._roads: list[rules.Road] = []
        self._by_tags: dict[tuple[tuple[str, str], ...], int | str] = {}
        self._closed: list[int] = []
        self._features: list[Feature] = []
        self._feature_of_outline: list[Feature] = []
        self._around: dict[int, list[Feature]] = {}  # by the id of a way that outlines them
        self._left_out, self._unused = Counter[str](), Counter[str]()

    def read(self) -> Extract:
        from osmium.filter import IdFilter, KeyFilter
        from osmium.osm import NODE, RELATION, WAY

        for each in self._pass(NODE | RELATION, self._locations, KeyFilter(*_KEYS)):
            self._node(each) if each.is_node() else self._relation(each)
        for way in self._pass(WAY, KeyFilter(*_KEYS), self._locations):
            self._way(way)
        if self._around:
            for way in self._pass(WAY, IdFilter(list(self._around)), self._locations):
                self._outline(way, self._around[way.id])
        # Editors give new nodes negative ids, whose places osmium does not keep.
        lists, drawn = (self._ways, self._water, self._outlines), {}
        if any(min(each.nodes[::3], default=0) < 0 for each in lists):
            drawn = {n.id: (n.location.x, n.location.y) for n in self._pass(NODE) if n.id < 0}
        ways, water, outlines = (each.finish(drawn) for each in lists)
        rings = np.split(outlines.lon_lat, np.cumsum(self._outlines.sizes, dtype=int))
        for feature, ring in zip(self._feature_of_outline, rings, strict=False):
            feature.outline.append(ring[np.isfinite(ring[:, 0])])
        return Extract(
            str(self._path),
            ways,
            np.array(self._road_of_way, np.int32),
            self._roads,
            self._closed,
            water,
            self._features,
            self._left_out,
            self._unused,
        )

    def _pass(self, kinds: Any, *filters: Any) -> Iterator[Any]:
        import osmium

        ending = self._path.suffix.lower()
        form = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}.get(ending, "osm")
        objects = osmium.FileProcessor(osmium.io.File(str(self._path.absolute()), form), kinds)
        for each in filters:
            objects.with_filter(each)
        return iter(objects)

    def _node(self, node: Any) -> None:
        if "natural" in node.tags:  # trees, by the million
            return
        tags = _tags(node)
        if rules.blocks_cars(tags):
            self._closed.append(node.id)
        if node.location.valid() and (feature := self._feature(f"n{node.id}", tags)):
            feature.outline.append(np.array([[node.lon, node.lat]]))

    def _relation(self, relation: Any) -> None:
        tags = _tags(relation)
        if tags.get("type") == "restriction":
            self._unused["turn restriction"] += 1
        elif feature := self._feature(f"r{relation.id}", tags):
            for member in relation.members:
                if member.type == "w" and member.role != "inner" and member.ref > 0:
                    self._around.setdefault(member.ref, []).append(feature)

    def _way(self, way: Any) -> None:
        tags = _tags(way)
        if feature := self._feature(f"w{way.id}", tags):
            self._outline(way, [feature])
        if "highway" in tags:
            self._highway(way, tags)
        elif rules.is_water(tags):
            self._water.add(way)
        elif tags.get("route") == "ferry":
            self._left_out["ferries"] += 1

    def _highway(self, way: Any, tags: dict[str, str]) -> None:
        key = tuple(item for item in tags.items() if item[0] in rules.ROAD_KEYS)
        if key not in self._by_tags:
            road = rules.road_of(dict(key))
            self._by_tags[key] = road if isinstance(road, str) else len(self._roads)
            self._roads += [] if isinstance(road, str) else [road]
        found = self._by_tags[key]
        if isinstance(found, str):
            self._left_out[found] += 1
        else:
            self._ways.add(way)
            self._road_of_way.append(found)

    def _feature(self, osm_id: str, tags: dict[str, str]) -> Feature | None:
        if tags.get("amenity") == "charging_station":
            self._unused["charging station"] += 1
        if (kind := rules.site_kind(tags)) is None:
            return None
        name = tags.get("name") or tags.get("brand") or tags.get("operator") or kind
        spaces = re.fullmatch("[0-9]{1,6}", tags.get("capacity", ""))
        self._features.append(Feature(osm_id, kind, name, int(spaces[0]) if spaces else None, []))
        return self._features[-1]

    def _outline(self, way: Any, features: list[Feature]) -> None:
        for feature in features:
            self._outlines.add(way)
            self._feature_of_outline.append(feature)
