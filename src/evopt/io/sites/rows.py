"""A table of sites or stations, and the zone that each row falls in."""

from dataclasses import dataclass, fields

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.arrays import Floats, Indices, Labels
from evopt.data.places import Zones
from evopt.data.sites import SiteTable
from evopt.io import geo
from evopt.io.labels import Index
from evopt.io.limits import require_count
from evopt.io.points import POINT_COLUMNS, Points, read_points
from evopt.io.reading import counted, listing
from evopt.io.tables import Ids, Table

SITE_COLUMNS = {
    "site": "site_id id",
    "name": "site_name station_name",
    "zone": "zone_id taz",
    **POINT_COLUMNS,
    "power_kw": "power kw",
    "site_cost": "",
    "station_cost": "",
    "charger_cost": "",
    "existing_chargers": "",
    "max_chargers": "",
}
MOST_CHARGERS = 100_000
_FARTHEST_MI = 5


@dataclass(frozen=True)
class SiteRows:
    table: Table
    ids: Labels  # text; empty where the table gives none
    zone: Ids
    points: Points | None
    existing_chargers: Indices
    figures: dict[str, Floats]


def read_rows(table: Table, chargers: Floats, ids: Labels | None = None) -> SiteRows:
    require_count(len(table), "sites", table.name)
    if ids is None:
        given = table.ids("site", optional="site" not in table)
        given.require_unique()
        ids = np.array(given.texts, dtype=object)[given.codes]
    zone, points = table.ids("zone", optional=True), read_points(table, optional=True)
    if "zone" in table or points:
        nowhere = zone.blank & (np.isnan(points.xy[:, 0]) if points else True)
        column = "zone" if "zone" in table else "lon" if "lon" in table else "x"
        table.complain(nowhere, column, "gives no place. Give a zone, or both coordinates.")
    figures = {name: table.numbers(name, optional=True) for name in SITE_COLUMNS if "cost" in name}
    figures["power_kw"] = table.numbers("power_kw", low=1, high=10_000, optional=True)
    cap = table.numbers("max_chargers", high=1e9, optional=True, whole=True)
    existing = np.nan_to_num(chargers).astype(np.int32)
    table.complain(cap < existing, "max_chargers", "is below the existing chargers. Raise it.")
    return SiteRows(table, ids, zone, points, existing, figures | {"max_chargers": cap})


def place(rows: SiteRows, zones: Zones, crs: str | None, zone: Indices | None = None) -> SiteTable:
    """`zone` gives a zone for rows that have neither one nor coordinates, or -1."""
    table, points = rows.table, rows.points
    what = "a zone of the network or skims. Correct it, or remove the row."
    named = rows.zone.positions(Index(zones.ids), what)
    named[rows.zone.blank] = -1
    if "zone" not in table and points is None:
        if zone is None or (zone < 0).any():
            raise InputError(
                f"{table.name} has no column zone, nor lon and lat. Add one or the other."
            )
        named = zone
    xy = np.full((len(table), 2), np.nan)
    loose = rows.zone.blank & np.isfinite(points.xy[:, 0]) if points else np.zeros(len(table), bool)
    if points and (crs is not None or not points.is_lon_lat or loose.any()):
        xy = points.in_plane(crs).copy()
    if points and loose.any():
        crs = points.require_crs(crs if np.isfinite(zones.xy).any() else None)
        lon_lat = points.xy[loose] if points.is_lon_lat else geo.to_lon_lat(xy[loose], crs)
        nearest, miles = geo.nearest(
            np.nan_to_num(lon_lat, posinf=0, neginf=0), geo.to_lon_lat(zones.xy, crs)
        )
        named[loose] = np.where(miles <= _FARTHEST_MI, nearest, -1)
        if len(far := np.flatnonzero(loose)[miles > _FARTHEST_MI]):
            shown = (rows.ids[row] or f"row {table.grid.row_of(row)}" for row in far.tolist())
            swapped = " Are lon and lat swapped?" if len(far) == len(table) else ""
            warn(
                f"{table.name}: left out {counted(len(far), 'row')} over {_FARTHEST_MI} miles from "
                f"any zone ({listing(shown)}).{swapped}"
            )
    kept = named >= 0
    xy = np.where(np.isfinite(xy), xy, zones.xy[named])
    own_cost = rows.figures["site_cost"]
    figures = rows.figures | {
        "site_cost": np.where(np.isnan(own_cost), zones.site_cost[named], own_cost)
    }
    sites = SiteTable(
        rows.ids,
        table.words("name"),
        named,
        xy,
        existing_chargers=rows.existing_chargers,
        **figures,
    )
    return take(sites, np.flatnonzero(kept))


def take(sites: SiteTable, rows: np.ndarray) -> SiteTable:
    return SiteTable(*(getattr(sites, column.name)[rows] for column in fields(sites)))
