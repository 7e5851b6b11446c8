"""Gives a travel model's zones their shapes, and their places if nothing else does."""

from dataclasses import replace

import numpy as np

from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.places import Zones
from evopt.io.census.files import ZoneFiles
from evopt.io.census.ids import find_areas, ids_of_shapes
from evopt.io.geometry.shapes import centres, polygons_only, reprojected, united
from evopt.io.labels import texts_of


def with_outlines(zones: Zones, crs: str | None, files: ZoneFiles) -> tuple[Zones, str | None]:
    import shapely

    layer, table, wanted = files.layer, files.drawn, texts_of(zones.ids)
    assert layer is not None
    assert table is not None
    if table is files.table and "zone" in table:
        ids = table.ids("zone")
    else:
        ids = ids_of_shapes(table, wanted, "the zones", files.shape_id)
    area = find_areas(wanted, ids.texts)
    group = np.where(np.isin(ids.codes, area), ids.codes, -1)
    shapes = united(layer.shapes, group, len(ids.texts) + 1)[area]
    shapes = reprojected(shapes, layer.crs, crs or layer.crs)
    middle, drawn = centres(shapes), ~shapely.is_missing(shapes)
    if (both := drawn & np.isfinite(zones.xy[:, 0])).any():
        size = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
        if np.median(shapely.distance(shapes[both], shapely.points(zones.xy[both]))) > size / 10:
            warn(
                f"{layer.name}: its shapes lie elsewhere than the zones of the same ids, and were "
                "not used. Check the ids, and the coordinate system (CRS) of each."
            )
            return zones, crs
    lacking = f" These have none: {listing(zones.ids[~drawn])}." if not drawn.all() else ""
    assume(
        f"{counted(drawn.sum(), 'zone')} took a shape from the {len(layer.shapes):,} of "
        f"{layer.name}, by its column {table.title(ids.column)}.{lacking}"
    )
    xy = np.where(np.isfinite(zones.xy), zones.xy, middle)
    return replace(zones, xy=xy, shapes=polygons_only(shapes)), crs or layer.crs
