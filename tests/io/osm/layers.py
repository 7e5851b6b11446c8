"""Files of shapes for the tests."""

import zipfile

import numpy as np
import shapely
from pyogrio import raw

from evopt.io.geometry.shapes import reprojected
from tests.io.osm.extracts import lon_lat


def boxes(corners_km):
    return [shapely.box(*lon_lat([each[:2], each[2:]]).ravel()) for each in corners_km]


def write_layer(path, shapes, crs="EPSG:4326", without=(), **columns):
    """`shapes` are in lon/lat. A .zip holds a shapefile in a folder, `without` these endings."""
    target = path.with_suffix(".shp") if path.suffix == ".zip" else path
    values = [np.array(c, object if isinstance(c[0], str) else None) for c in columns.values()]
    wkb = shapely.to_wkb(reprojected(np.array(shapes), "EPSG:4326", crs))
    raw.write(str(target), wkb, values, list(columns), geometry_type=shapes[0].geom_type, crs=crs)
    for ending in without:
        target.with_suffix(ending).unlink()
    if path != target:
        parts = list(path.parent.glob(f"{path.stem}.*"))
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"inner/{part.name}")
                part.unlink()
    return path
