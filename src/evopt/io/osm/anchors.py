"""Finds the point on an ordinary street at which each zone joins the roads."""

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from evopt._errors import InputError
from evopt.data.arrays import Flags, Floats, Indices, Shapes
from evopt.data.streets import MOTORWAY, STREET
from evopt.io.geometry.plane import Plane
from evopt.io.osm.extract import Extract
from evopt.io.osm.segments import Segments, steps

# A zone is beyond the roads if its shape is farther than this from a street. A point stands for the
# land as far as the next point, up to the second figure.
NEAR_MI, _FARTHEST_POINT_MI = 0.3, 2
_EDGE_MI = 0.02  # a street this near a shape is its own, as those around a census block are
_ROUND_WATER_MI = 1


def find_anchors(
    extract: Extract, segments: Segments, lon_lat: Floats, outlines: Shapes | None
) -> tuple[Indices, Floats]:
    """By zone, a segment (-1 beyond the roads) and the share of the way along it.

    It is the street nearest the zone's centre. Those in the zone's own shape come first, and any
    other must be on the same side of the water.
    """
    plane = Plane.around(segments.lon_lat)
    xy, usable = plane.flat(segments.lon_lat), np.flatnonzero(_ordinary(segments))
    if not len(usable):
        raise InputError(
            f"{extract.name} has only motorways, and no street for a zone to join. Take an extract "
            "with all classes of road."
        )
    streets = shapely.linestrings(xy[np.c_[segments.tail, segments.head][usable]])
    rows = steps(extract.water)
    water = shapely.STRtree(_lines(plane.flat(extract.water.lon_lat)[np.c_[rows, rows + 1]]))
    tree, centres = shapely.STRtree(streets), np.asarray(shapely.points(plane.flat(lon_lat)))
    shapes = centres if outlines is None else plane.flat_shapes(outlines)
    shapes = np.where(shapely.is_missing(shapes), centres, shapes)
    is_point = shapely.get_dimensions(shapes) == 0
    spacing_mi = np.asarray(KDTree(plane.flat(lon_lat)).query(plane.flat(lon_lat), 2)[0])[:, 1]
    reach_mi = np.where(is_point, np.clip(spacing_mi, NEAR_MI, _FARTHEST_POINT_MI), NEAR_MI)

    def judged(zone: Indices, street: Indices) -> tuple[Flags, Flags, Floats]:
        spur = shapely.shortest_line(centres[zone], tree.geometries[street])
        crosses = np.isin(np.arange(len(zone)), water.query(spur, "crosses")[0])
        outside = shapely.distance(shapes[zone], tree.geometries[street]) > _EDGE_MI
        return outside, crosses, shapely.length(spur)

    street = np.asarray(tree.nearest(centres), np.int32)
    outside, crosses, miles = judged(np.arange(len(street), dtype=np.int32), street)
    near = miles <= reach_mi
    street[~near & outside] = -1
    doubtful = np.flatnonzero(crosses | (outside & ~is_point))
    radius_mi = np.where(near & crosses, np.maximum(reach_mi, _ROUND_WATER_MI), reach_mi)
    street[doubtful] = -1
    # A few at a time, since a large shape holds thousands of streets.
    for some in np.array_split(doubtful, len(doubtful) // 200 + 1):
        at, other = tree.query(shapes[some], "dwithin", radius_mi[some])
        outside, crosses, miles = judged(some[at], other)
        order = np.lexsort((other, miles, crosses, outside, at))
        order = order[~(outside & crosses)[order]]
        best = order[np.unique(at[order], return_index=True)[1]]
        street[some[at[best]]] = other[best]
    along = shapely.line_locate_point(tree.geometries[street], centres, normalized=True)
    return np.where(street < 0, -1, usable[street]).astype(np.int32), np.nan_to_num(along)


def _lines(ends: Floats) -> Shapes:
    return np.asarray(shapely.linestrings(ends)) if len(ends) else np.empty(0, object)


def _ordinary(segments: Segments) -> Flags:
    """Streets, but for service roads that only a motorway leads to."""
    kind, is_service = segments.of_road("kind"), segments.of_road("is_service")
    local = (kind == STREET) | (is_service & (kind != MOTORWAY))
    graph = segments.graph(segments.tail[local], segments.head[local])
    part = connected_components(graph, directed=False)[1][segments.tail]
    in_town = np.isin(part, part[local & ~is_service]) | ~(kind == MOTORWAY).any()
    return np.asarray((kind == STREET) & in_town)
