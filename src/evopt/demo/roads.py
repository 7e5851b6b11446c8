"""Lays out a generated road network: street grids, freeways and the ramps between them."""

import heapq
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from evopt.data.arrays import Floats
from evopt.demo.regions import Grid, Line, Region

Positions = NDArray[np.intp]


class Facility(NamedTuple):
    """A class of road, with the speed and capacity that its links are given."""

    name: str
    speed_mph: int
    lane_capacity_per_h: int
    min_lanes: int


FACILITIES = (
    Facility("collector", 28, 600, 1),
    Facility("arterial", 40, 850, 1),
    Facility("highway", 52, 1200, 1),
    Facility("ramp", 35, 1400, 1),
    Facility("freeway", 62, 1900, 2),
    Facility("connector", 20, 5000, 1),
)
COLLECTOR, ARTERIAL, HIGHWAY, RAMP, FREEWAY, CONNECTOR = range(len(FACILITIES))
_BLOCKS_BETWEEN_ARTERIALS = 3


@dataclass(frozen=True)
class Roads:
    """The layout of a generated network, before it has zones, directions or lanes."""

    xy: Floats  # nodes x 2, in miles
    streets: int  # the first nodes are on streets, and the rest on freeways
    edges: Positions  # two-way roads x (node, node, facility)


def lay_roads(region: Region, rng: np.random.Generator) -> Roads:
    """A connected network with every node of the region but its centroids."""
    freeways = [_stations_along(line, region.freeway_spacing_mi) for line in region.freeways]
    streets = region.nodes - region.zones - sum(map(len, freeways))
    shares = np.cumsum([grid.node_share for grid in region.grids])
    sizes = np.diff(np.rint(streets * shares / shares[-1]).astype(int), prepend=0)

    xy = np.empty((0, 2))
    edges = []
    for grid, size in zip(region.grids, sizes, strict=True):
        points, own = _grow(region, grid, size, rng)
        edges.append(own + np.array([len(xy), len(xy), 0]))
        if len(xy):
            below, above = _meetings(xy[: sizes[0]], points, grid.spacing_mi)
            edges.append(_edges(below, len(xy) + above, ARTERIAL))
        xy = np.vstack([xy, points])

    street_edges = np.vstack(edges)
    exits = np.unique(street_edges[street_edges[:, 2] != COLLECTOR, :2])
    nearest_exit = KDTree(xy[exits])
    lines = []
    for points in freeways:
        nodes = len(xy) + np.arange(len(points))
        ramps = np.union1d(np.arange(0, len(points), 2), [len(points) - 1])
        edges.append(_edges(nodes[:-1], nodes[1:], FREEWAY))
        edges.append(_edges(nodes[ramps], exits[nearest_exit.query(points[ramps])[1]], RAMP))
        lines.append(nodes)
        xy = np.vstack([xy, points])
    for first, second in combinations(lines, 2):
        here, there = _meetings(xy[first], xy[second], 0)
        close = np.linalg.norm(xy[first[here]] - xy[second[there]], axis=1)
        if close.item() < region.freeway_spacing_mi:
            edges.append(_edges(first[here], second[there], RAMP))
    return Roads(xy, streets, np.vstack(edges))


def _edges(one_end: Positions, other_end: Positions, facility: int | Positions) -> Positions:
    return np.column_stack(np.broadcast_arrays(one_end, other_end, facility))


def _meetings(first: Floats, second: Floats, within_mi: float) -> tuple[Positions, Positions]:
    """Pairs of nearby points, one from each set: at least the closest pair."""
    gap_mi, nearest = KDTree(second).query(first)
    close = np.union1d(np.flatnonzero(gap_mi < within_mi), [np.argmin(gap_mi)])
    return close, np.asarray(nearest)[close]


def _stations_along(line: Line, spacing_mi: float) -> Floats:
    corners = np.array(line, dtype=float)
    along_mi = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    stops_mi = np.linspace(0, along_mi[-1], round(along_mi[-1] / spacing_mi) + 1)
    return np.column_stack([np.interp(stops_mi, along_mi, axis) for axis in corners.T])


def _grow(
    region: Region, grid: Grid, size: int, rng: np.random.Generator
) -> tuple[Floats, Positions]:
    """The points and edges of a connected grid of exactly `size` nodes."""
    block = grid.nodes_per_block
    room = 2 if grid.rural else 1  # the countryside has lakes to grow round
    half = int(room * np.sqrt(size * block * block / (2 * block - 1))) + 2
    side = 2 * half + 1
    row, column = np.indices((side, side)).reshape(2, -1) - half
    steps = np.column_stack([column, row])
    offset = grid.spacing_mi * steps * (1 + grid.widening * np.abs(steps) / half)
    offset += 0.5 * grid.spacing_mi * np.sin(steps[:, ::-1] / 4.5 + steps / 11)
    offset += rng.normal(0, 0.06 * grid.spacing_mi, offset.shape)
    xy = grid.centre + offset

    arterial = block * _BLOCKS_BETWEEN_ARTERIALS
    usable = region.on_land(xy) & ((row % block == 0) | (column % block == 0))
    if region.river_north_mi is not None:
        bank_mi = np.abs(xy[:, 1] - region.river_north_mi - 0.9 * np.sin(xy[:, 0] / 2.3))
        usable &= (bank_mi > 0.8 * grid.spacing_mi) | (column % arterial == 0)

    # A ragged edge, with fingers of growth along the arterials.
    angle = np.arctan2(offset[:, 1], offset[:, 0])
    on_arterial = (row % arterial == 0) | (column % arterial == 0)
    remoteness = np.linalg.norm(offset, axis=1) * (1 + 0.1 * np.sin(5 * angle) - 0.1 * on_arterial)
    inner = (np.abs(row) < half) & (np.abs(column) < half)
    cells = _flood(usable & inner, remoteness, side, size)

    node = np.full(side * side, -1)
    node[cells] = np.arange(size)
    edges = []
    for step, line in ((1, row), (side, column)):
        joined = cells[node[cells + step] >= 0]
        facility = np.where(line[joined] % arterial == 0, ARTERIAL, COLLECTOR)
        edges.append(_edges(node[joined], node[joined + step], HIGHWAY if grid.rural else facility))
    return xy[cells], np.vstack(edges)


def _flood(usable: NDArray[np.bool_], remoteness: Floats, side: int, size: int) -> Positions:
    """Spread from the middle of a square of cells, always into the least remote neighbour."""
    middle = side * side // 2
    frontier, seen = [(0.0, middle)], {middle}
    cells: list[int] = []
    while len(cells) < size:
        cell = heapq.heappop(frontier)[1]
        cells.append(cell)
        for neighbour in (cell - 1, cell + 1, cell - side, cell + side):
            if usable[neighbour] and neighbour not in seen:
                seen.add(neighbour)
                heapq.heappush(frontier, (remoteness[neighbour], neighbour))
    return np.sort(cells)
