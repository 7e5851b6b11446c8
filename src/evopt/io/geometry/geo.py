"""Coordinates: their reference system, and distances on the ground."""

from typing import Any

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Floats, Indices

LON_LAT = "EPSG:4326"
METRES_PER_MILE = 1609.344
_EARTH_RADIUS_MI = 3958.8


def named_crs(given: str | int, where: str) -> str:
    text = str(given).strip()
    text = f"EPSG:{text}" if text.isdigit() else text
    if text.upper().replace(" ", "") in (LON_LAT, "WGS84"):
        return LON_LAT
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{where}: {text[:80]!r} is not a known coordinate system. Give an EPSG code, such as "
            f'"{LON_LAT}" for longitude and latitude.'
        )
    return text


def could_be_lon_lat(xy: Floats) -> bool:
    known = xy[np.isfinite(xy).all(axis=1)]
    return bool(len(known) and (np.abs(known) <= (180, 90)).all())


def to_lon_lat(xy: Floats, crs: str) -> Floats:
    return transform(xy, crs, LON_LAT)


def from_lon_lat(lon_lat: Floats, crs: str) -> Floats:
    return transform(lon_lat, LON_LAT, crs)


def transform(xy: Floats, source: str, target: str) -> Floats:
    if source == target:
        return xy
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
        return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    except ProjError:
        raise InputError(f"Cannot convert from {source} to {target}. Check the crs.") from None


def require_fit(xy: Floats, crs: str, where: str, key: str) -> None:
    known = xy[np.isfinite(xy).all(axis=1)]
    lon_lat = to_lon_lat(known, crs)
    wrong = ~(np.abs(lon_lat) <= (360, 90)).all(axis=1)
    if wrong.any():
        x, y = known[wrong.argmax()]
        raise InputError(
            f"{where}: the point ({x:.10g}, {y:.10g}) is not on Earth in {crs}. Set {key} to the "
            "system of these coordinates, and check that x is east and y is north."
        )


def _on_sphere(lon_lat: Floats) -> Floats:
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _arc_mi(chord: Any) -> Floats:
    return np.asarray(2 * _EARTH_RADIUS_MI * np.arcsin(np.minimum(chord / 2, 1)))


def straight_mi(start: Floats, end: Floats) -> Floats:
    """Great-circle distances between rows of longitude and latitude."""
    return _arc_mi(np.linalg.norm(_on_sphere(start) - _on_sphere(end), axis=1))


def straight_between_mi(starts: Floats, ends: Floats) -> Floats:
    """The same from each of `starts` to each of `ends`."""
    return _arc_mi(np.sqrt(np.maximum(2 - 2 * _on_sphere(starts) @ _on_sphere(ends).T, 0)))


def nearest(points: Floats, targets: Floats) -> tuple[Indices, Floats]:
    """For each lon/lat point, the nearest target with coordinates, and the miles to it."""
    from scipy.spatial import KDTree

    known = np.flatnonzero(np.isfinite(targets).all(axis=1))
    chord, at = KDTree(_on_sphere(targets[known])).query(_on_sphere(points))
    return known[at].astype(np.int32), _arc_mi(chord)
