"""Places in a table, as longitude and latitude or in the zones' own coordinates."""

from dataclasses import dataclass

import numpy as np

from evopt._errors import InputError
from evopt.data.arrays import Floats
from evopt.io.geometry import geo
from evopt.io.tables import Table

POINT_COLUMNS = {
    "lon": "longitude lng long",
    "lat": "latitude",
    "x": "x_coord centroid_x easting",
    "y": "y_coord centroid_y northing",
}


@dataclass(frozen=True)
class Points:
    """The coordinates of a table's rows as given, kept until the zones' own system is known."""

    name: str
    xy: Floats  # NaN where empty
    is_lon_lat: bool

    def in_plane(self, crs: str | None) -> Floats:
        """In the zones' coordinates."""
        if not self.is_lon_lat:
            return self.xy
        return geo.from_lon_lat(self.xy, self.require_crs(crs))

    def require_crs(self, crs: str | None) -> str:
        if crs is None:
            raise InputError(
                f"{self.name} gives places by coordinates, so the zones need coordinates in a "
                "known system. Set network.crs (with skims, zones.crs and the zones' x and y), or "
                "place each row by zone or node."
            )
        return crs


def read_points(table: Table, *, optional: bool) -> Points | None:
    is_lon_lat = "lon" in table or "lat" in table
    across, up = ("lon", "lat") if is_lon_lat else ("x", "y")
    if across not in table and up not in table:
        return None
    table.require(across, up)
    most = (180, 90) if is_lon_lat else (1e15, 1e15)
    limits = {across: (-most[0], most[0]), up: (-most[1], most[1])}
    return Points(table.name, read_together(table, limits, optional=optional), is_lon_lat)


def read_together(
    table: Table,
    limits: dict[str, tuple[float, float]],
    *,
    optional: bool = True,
    percent: bool = False,
    missing: float | None = None,
) -> Floats:
    """Columns with their least and greatest values. A row may leave out all, but not some.

    Where -1 or the like is `missing`, any cell may be, and takes its row with it.
    """
    before = len(table.reading.problems)
    values = np.column_stack(
        [
            table.numbers(
                column, low=low, high=high, optional=optional, percent=percent, missing=missing
            )
            for column, (low, high) in limits.items()
        ]
    )
    gaps = np.isnan(values)
    if len(table.reading.problems) == before:
        for column, gap in zip(limits, gaps.T, strict=True):
            if (gap := gap & ~gaps.all(axis=1)).any():
                empty = table.ids(column, optional=True).blank
                table.complain(gap & empty, column, "has no value. Give a number.")
    values[gaps.any(axis=1)] = np.nan
    return values
