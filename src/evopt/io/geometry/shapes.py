"""Opens a GeoPackage, a shapefile (zipped too) or GeoJSON, as a table with a shape for each row."""

import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume
from evopt._memory import require_memory
from evopt._words import listing
from evopt.data.arrays import Floats, Indices, Shapes
from evopt.io.geometry import geo
from evopt.io.limits import require_size
from evopt.io.reading import Reading
from evopt.io.tables.text import require_file

if TYPE_CHECKING:
    from pandas import DataFrame

SHAPE_FILE = r".*\.(gpkg|shp|geojson|json|zip)"
_SHAPEFILE = b"\x00\x00\x27\x0a"
# GDAL opens many formats, and some of those name other files and hosts.
_SIGNATURES = (b"SQLite format 3", _SHAPEFILE, b"{")
# Of a file with more, such as a state's blocks or a continent's grid, only a part is read.
_MANY_FEATURES = 100_000


@dataclass(frozen=True)
class Layer:
    """The features read from a GIS file: a shape and a row of attributes for each."""

    name: str
    attributes: "DataFrame"
    shapes: Shapes
    crs: str
    unread: int  # features outside the box that was asked for


def is_shape_file(source: object, crs: str | None = None) -> bool:
    """JSON records, and GeoJSON points in lon/lat, are tables like any other."""
    if not (isinstance(source, Path) and re.fullmatch(SHAPE_FILE, source.name, re.IGNORECASE)):
        return False
    require_file(source)
    if source.suffix.lower() == ".zip":
        return bool(_in_zip(source))
    if "json" not in source.suffix.lower():
        return True
    with _gdal(source, source.open, "rb") as file:
        start = file.read(2**20)
    return b'"Feature' in start and bool(crs or re.search(rb'Polygon"|"crs"', start))


def read_layer(
    reading: Reading, path: Path, stated_crs: str | None, box: Floats | None = None
) -> Layer:
    """`box` holds the lowest and the highest lon/lat that matter."""
    import pandas as pd
    import shapely
    from pyogrio import raw

    reading.files += [path, *(_beside(path) if path.suffix.lower() == ".shp" else ())]
    source, info = _describe(path)
    crs = stated_crs or _own_crs(path, info["crs"])
    if stated_crs and info["crs"] and info["driver"] != "GeoJSON" and info["crs"] != stated_crs:
        assume(f"{path} was read in zones.crs ({stated_crs}), and not in the system that it names.")
    bounds = None if box is None or info["features"] <= _MANY_FEATURES else _bounds(box, crs)
    if bounds is None:
        size = info["features"] * (500 + 60 * len(info["fields"]))
        require_memory(size, f"Reading {path}", "Clip it to the region first.")
    meta, _, wkb, columns = _gdal(
        path, raw.read, source, layer=info["layer_name"], bbox=bounds, force_2d=True
    )
    shapes = np.asarray(shapely.from_wkb(wkb, on_invalid="ignore"))
    shapes[shapely.is_empty(shapes)] = None
    lost = shapely.is_missing(shapes)
    if (len(shapes) and lost.all()) or not info["features"]:
        raise InputError(f"{path} holds no shapes. It may be cut off; export or download it again.")
    if bounds is None and len(shapes) < info["features"]:
        raise InputError(f"{path} is cut off after {len(shapes):,} shapes. Download it again.")
    corners = shapely.bounds(shapes).reshape(-1, 2)
    # zones.crs may be meant for a table's x and y, while GeoJSON keeps to its standard.
    if info["driver"] == "GeoJSON" and info["crs"] == geo.LON_LAT and geo.could_be_lon_lat(corners):
        crs = geo.LON_LAT
    geo.require_fit(corners, crs, str(path), "zones.crs")
    named = dict(zip(meta["fields"], columns, strict=True)) or {"": np.full(len(shapes), "")}
    attributes = pd.DataFrame(named)
    return Layer(str(path), attributes, _valid(shapes), crs, info["features"] - len(shapes))


def read_attributes(path: Path) -> tuple["DataFrame", bool]:
    """Of no features if there are very many; and whether its shapes are polygons."""
    import pandas as pd
    from pyogrio import raw

    source, info = _describe(path)
    table = pd.DataFrame(columns=info["fields"])
    if info["features"] <= _MANY_FEATURES and len(info["fields"]):
        columns = _gdal(path, raw.read, source, layer=info["layer_name"], read_geometry=False)[3]
        table = pd.DataFrame(dict(zip(info["fields"], columns, strict=True)))
    return table, not re.search("Point|Line", info["geometry_type"])


def _describe(path: Path) -> tuple[str, dict[str, Any]]:
    """GDAL's name for the file, and what it says of the layer that is likeliest to hold zones."""
    import pyogrio

    source = str(path.absolute())
    if path.suffix.lower() == ".zip":
        members = _in_zip(path)
        if len(members) > 1:
            raise InputError(f"{path} holds {listing(members)}. Unpack it, and name one of them.")
        source = f"/vsizip/{source}/{members[0]}"
        with zipfile.ZipFile(path) as archive, _gdal(path, archive.open, members[0]) as file:
            start, size = _gdal(path, file.read, 4096), archive.getinfo(members[0]).file_size
        require_size(size, path.stat().st_size, path)
    else:
        # pyogrio takes a "!" for an archive, except in one of GDAL's own names.
        source = f"/vsisubfile/0,{source}" if "!" in source else source
        with _gdal(path, path.open, "rb") as file:
            start, size = file.read(4096), path.stat().st_size
    # GDAL would give the missing shapes as empty ones.
    if start.startswith(_SHAPEFILE) and size < 2 * int.from_bytes(start[24:28]):
        raise InputError(f"{path} is cut off: it is shorter than its header says. Copy it again.")
    if not start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(_SIGNATURES):
        raise InputError(f"{path} is not a GeoPackage, a shapefile or GeoJSON. Export it as one.")
    layers = [(name, kind) for name, kind in _gdal(path, pyogrio.list_layers, source) if kind]
    if not layers:
        raise InputError(f"{path} holds no layer of shapes. Export it again.")
    name, _ = min(layers, key=lambda it: ("Polygon" not in it[1], "zone" not in it[0].lower()))
    if len(layers) > 1:
        assume(f"Of the layers in {path} ({listing(n for n, _ in layers)}), {name} was read.")
    return source, _gdal(path, pyogrio.read_info, source, layer=name, force_feature_count=True)


def centres(shapes: Shapes) -> Floats:
    """A point in each: its centroid, unless that falls outside. NaN where there is no shape."""
    import shapely

    points = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    return np.ascontiguousarray(shapely.bounds(points)[:, :2])


def united(shapes: Shapes, group: Indices, count: int) -> Shapes:
    """One shape for each group; those of group -1 are left out."""
    import shapely

    order = np.argsort(group, kind="stable")
    bounds = np.searchsorted(group[order], np.arange(count + 1))
    whole = np.full(count, None, object)
    single = np.diff(bounds) == 1
    whole[single] = shapes[order[bounds[:-1][single]]]
    for at in np.flatnonzero(np.diff(bounds) > 1):
        whole[at] = shapely.union_all(_valid(shapes[order[bounds[at] : bounds[at + 1]]]))
    whole[shapely.is_empty(whole)] = None
    return whole


def polygons_only(shapes: Shapes) -> Shapes | None:
    """Without points and stray lines; None if nothing is left."""
    import shapely

    parts, owner = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    is_polygon = shapely.get_dimensions(parts) == 2
    if not is_polygon.any():
        return None
    kept = np.full(len(shapes), None, object)
    shapely.multipolygons(parts[is_polygon], indices=owner[within[is_polygon]], out=kept)
    return kept


def _valid(shapes: Shapes) -> Shapes:
    import shapely

    broken = ~(shapely.is_missing(shapes) | shapely.is_valid(shapes))
    shapes[broken] = shapely.make_valid(shapes[broken])
    return shapes


def reprojected(shapes: Shapes, source: str, target: str) -> Shapes:
    import shapely

    return shapely.transform(shapes, lambda xy: geo.transform(xy, source, target))


def _gdal(path: Path, call: Any, *args: Any, **options: Any) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of GDAL's liberties with the format
            return call(*args, **options)
    except (RuntimeError, OSError, ValueError, IndexError, zipfile.BadZipFile, zlib.error) as error:
        parts = ", with its .shx and .dbf files" if path.suffix.lower() != ".gpkg" else ""
        raise InputError(
            f"{path} cannot be read, and may be cut off or damaged ({str(error)[:200]}). Download "
            f"it again{'' if 'json' in path.suffix.lower() else parts}."
        ) from None


def _in_zip(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except zipfile.BadZipFile:
        raise InputError(f"{path} is cut off, or is no zip file. Download it again.") from None
    except OSError:
        return []
    return [name for name in names if name.lower().endswith((".shp", ".gpkg", ".geojson"))]


def _beside(path: Path) -> list[Path]:
    parts = (path.with_suffix(ending) for ending in (".shx", ".dbf", ".prj", ".cpg"))
    return [part for part in parts if part.exists()]


def _own_crs(path: Path, text: str | None) -> str:
    if text is None or "undefined" in text[:60].lower():
        cause = " (its .prj file is missing)" if path.suffix.lower() in (".shp", ".zip") else ""
        raise InputError(
            f"{path} does not say which coordinate system (CRS) its shapes are in{cause}. Set "
            f'zones.crs to its EPSG code, such as "{geo.LON_LAT}" for longitude and latitude.'
        )
    return geo.named_crs(text, str(path))


def _bounds(box: Floats, crs: str) -> tuple[float, ...]:
    lon, lat = np.meshgrid(*np.linspace(box[0], box[1], 9).T)
    xy = geo.from_lon_lat(np.c_[lon.ravel(), lat.ravel()], crs)
    return (*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist())
