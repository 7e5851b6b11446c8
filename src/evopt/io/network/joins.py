"""Finds where points join a network's links, for sites that lie on the road."""

from typing import Self

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from evopt.data.arrays import Flags, Floats, Indices, Shapes
from evopt.data.places import Network
from evopt.data.streets import CONNECTOR, MOTORWAY, STREET, Joins, Streets
from evopt.io.geometry import geo
from evopt.io.geometry.plane import Plane

# The forecourt and its drive, which the time of every stop covers already.
_FORECOURT_MI = 0.1
# Many a site backs onto a motorway with no way in, so one is joined only if this much nearer.
_MOTORWAY_NEARER = 3
# The other side of a divided road runs the opposite way, as fast, and is at most this much farther.
_MEDIAN_MI, _LIKE_SPEED, _OPPOSITE_COSINE = 0.03, 1.35, -0.8
_DECIMALS = 6  # points that agree to so many, in miles and shares of a link, are one place


class Roadside:
    """The links that a site could join: roads, on which a car can come from a zone and go on."""

    def __init__(self, network: Network, streets: Streets | None, crs: str | None) -> None:
        streets = streets or _straight(network)
        self._network, self._crs = network, crs
        xy = geo.to_lon_lat(streets.xy, crs) if crs else streets.xy
        link = np.repeat(np.arange(len(streets.kind)), np.diff(streets.start))
        usable = (np.bincount(link, ~np.isfinite(xy).all(axis=1)) == 0) & _in_use(network)
        if (usable & (streets.kind <= MOTORWAY)).any():
            usable &= streets.kind <= MOTORWAY
        self._link, self._kind = np.flatnonzero(usable), streets.kind[usable]
        lines: Shapes = np.empty(0, object)
        if len(self._link):
            self._plane = Plane.around(xy[usable[link]]) if crs else _by_lengths(network, usable)
            line = (np.cumsum(usable) - 1)[link[usable[link]]]
            lines = np.asarray(
                shapely.linestrings(self._plane.flat(xy[usable[link]]), indices=line)
            )
        self._tree = shapely.STRtree(lines)

    @classmethod
    def of(cls, network: Network, streets: Streets | None, crs: str | None) -> Self | None:
        """None where no link has coordinates."""
        roadside = cls(network, streets, crs)
        return roadside if len(roadside._link) else None

    def flat(self, xy: Floats) -> Floats:
        """In miles, whether or not the coordinate system is known."""
        return self._plane.flat(geo.to_lon_lat(xy, self._crs) if self._crs else xy)

    def miles_off(self, xy: Floats) -> Floats:
        points = shapely.points(np.nan_to_num(self.flat(xy), posinf=1e9, neginf=1e9))
        return np.asarray(
            self._tree.query_nearest(points, return_distance=True, all_matches=False)[1]
        )

    def joins(self, xy: Floats, zone: Indices, on_road: Flags) -> Joins:
        """For sites with these coordinates and zones. One not `on_road` stays at its zone."""
        points = np.asarray(shapely.points(self.flat(xy[on_road])))
        line, miles = self._past_motorways(points, *self._nearest(points))
        lines = np.c_[line, self._other_way(points, line, miles)]
        along = shapely.line_locate_point(
            self._tree.geometries[lines], points[:, None], normalized=True
        )
        along = np.where(lines < 0, 0, np.nan_to_num(along)).round(_DECIMALS)
        # Either direction of a two-way road may have come first.
        order = np.argsort(-lines, axis=1)
        lines, along = (np.take_along_axis(each, order, axis=1) for each in (lines, along))
        keys = np.zeros((len(zone), 6))
        keys[:, 0] = np.where(on_road, len(self._network.zone_node), zone)
        keys[on_road, 1:] = np.c_[lines, along, np.maximum(miles - _FORECOURT_MI, 0)]
        places, first, place_of_site = np.unique(
            keys.round(_DECIMALS), axis=0, return_index=True, return_inverse=True
        )
        place, side = np.nonzero(on_road[first, None] & (places[:, 1:3] >= 0))
        return Joins(
            place_of_site=place_of_site.ravel().astype(np.int32),
            zone=zone[first],
            place=place.astype(np.int32),
            link=self._link[places[place, 1 + side].astype(int)].astype(np.int32),
            along=places[place, 3 + side],
            access_mi=places[place, 5],
        )

    def _nearest(self, points: Shapes) -> tuple[Indices, Floats]:
        """Of links that are equally near, as at a junction, the fastest."""
        found = np.asarray(self._tree.nearest(points), np.int32)
        miles = shapely.distance(points, self._tree.geometries[found])
        point, line = self._tree.query(points, "dwithin", miles + 10.0**-_DECIMALS)
        return _best(point, line, -self._mph(line), found), miles

    def _past_motorways(
        self, points: Shapes, line: Indices, miles: Floats
    ) -> tuple[Indices, Floats]:
        radius_mi = np.minimum(_MOTORWAY_NEARER * miles, miles + 1) * (self._kind[line] == MOTORWAY)
        point, other = self._tree.query(points, "dwithin", radius_mi)
        is_street = (self._kind[other] == STREET) & (radius_mi[point] > 0)
        point, other = point[is_street], other[is_street]
        lines = self._tree.geometries
        line = _best(point, other, shapely.distance(points[point], lines[other]), line)
        return line, shapely.distance(points, lines[line])

    def _other_way(self, points: Shapes, line: Indices, miles: Floats) -> Indices:
        """The same road's link in the opposite direction, or -1."""
        point, other = self._tree.query(points, "dwithin", miles + _MEDIAN_MI)
        own, ends = line[point], np.c_[self._network.from_node, self._network.to_node][self._link]
        turn = (self._heading(points[point], own) * self._heading(points[point], other)).sum(axis=1)
        mph = np.sort(np.c_[self._mph(own), self._mph(other)])
        apart = shapely.distance(points[point], self._tree.geometries[other])
        is_twin = (ends[other] == ends[own, ::-1]).all(axis=1) & (apart < miles[point] + 1e-6)
        is_twin &= other != own
        alike = (mph[:, 1] <= _LIKE_SPEED * mph[:, 0]) & (self._kind[own] == self._kind[other])
        fits = is_twin | (alike & (turn < _OPPOSITE_COSINE))
        return _best(point[fits], other[fits], (apart - is_twin)[fits], np.full(len(line), -1))

    def _heading(self, points: Shapes, line: Indices) -> Floats:
        lines = self._tree.geometries[line]
        at_mi = shapely.line_locate_point(lines, points)
        before, after = (
            shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(mi, 0)))
            for mi in np.nan_to_num([at_mi - 0.005, at_mi + 0.005])
        )
        return np.asarray((after - before) / (np.hypot(*(after - before).T)[:, None] + 1e-12))

    def _mph(self, line: Indices) -> Floats:
        link = self._link[line]
        return self._network.length_mi[link] / np.maximum(self._network.free_flow_h[link], 1e-9)


def _best(point: Indices, line: Indices, cost: Floats, otherwise: Indices) -> Indices:
    """By point, the line of its cheapest pair."""
    order = np.lexsort((line, cost.round(_DECIMALS), point))
    first = order[np.unique(point[order], return_index=True)[1]]
    best = np.array(otherwise, np.int32)
    best[point[first]] = line[first]
    return best


def _straight(network: Network) -> Streets:
    ends = np.c_[network.from_node, network.to_node]
    is_road = network.passable[ends].all(axis=1) & (network.free_flow_h > 0)
    kind = np.where(is_road, STREET, CONNECTOR).astype(np.int32)
    return Streets(2 * np.arange(len(ends) + 1), network.node_xy[ends.ravel()], kind, 0 * kind)


def _in_use(network: Network) -> Flags:
    def reached(tail: Indices, head: Indices) -> Flags:
        nodes, zones = len(network.passable), network.zone_node
        ends = np.r_[tail, np.full(len(zones), nodes)], np.r_[head, zones]
        graph = csr_array((np.ones(len(ends[0])), np.array(ends, np.int32)), (nodes + 1,) * 2)
        return np.isin(tail, breadth_first_order(graph, nodes, return_predecessors=False))

    return reached(network.from_node, network.to_node) & reached(network.to_node, network.from_node)


def _by_lengths(network: Network, links: Flags) -> Plane:
    """With no known coordinate system, the links' lengths give the scale."""
    start, end = (network.node_xy[nodes[links]] for nodes in (network.from_node, network.to_node))
    scale = network.length_mi[links].sum() / (np.hypot(*(end - start).T).sum() or 1)
    return Plane(start.mean(axis=0), np.full(2, scale))
