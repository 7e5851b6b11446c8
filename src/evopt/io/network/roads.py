"""A network as its files have it, before units and zones are settled."""

from dataclasses import dataclass, field

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices, Labels
from evopt.io.labels import Index


@dataclass(frozen=True)
class Roads:
    """The nodes and links that any network format is read into, still in the files' own units."""

    name: str  # of the file of links
    nodes: Index
    xy: Floats
    from_node: Indices
    to_node: Indices
    length: Floats
    time: Floats  # NaN where the speed gives it
    speed: Floats
    capacity_per_h: Floats
    lanes: Floats
    # What the files say of a [network] key: its value, and where they say it.
    declared: dict[str, tuple[str, str]] = field(default_factory=dict)
    usual_mph: Floats | None = None  # stands in where a link has neither time nor speed
    is_street: Flags | None = None  # it has an OpenStreetMap class, so is no connector
    sound: bool = True  # false once a wrong cell has been reported


@dataclass(frozen=True)
class GmnsMarks:
    """What a GMNS node table says, for each node, about whether it is a zone's centroid."""

    centroid: Flags
    zone_id: Labels  # text, empty where there is none


@dataclass(frozen=True)
class TntpMarks:
    """What a TNTP file's metadata says about which nodes are zones and which may be crossed."""

    zones: int | None
    first_through_node: int | None


def by_node(values: Floats, position: Indices, nodes: int) -> Floats:
    xy = np.full((nodes, 2), np.nan)
    xy[position[position >= 0]] = values[position >= 0]
    return xy
