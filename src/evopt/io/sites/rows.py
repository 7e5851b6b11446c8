"""A table of sites or stations, and the zone that each row falls in."""

from dataclasses import dataclass, fields

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt._words import counted, listing
from evopt.data.arrays import Flags, Floats, Indices, Labels
from evopt.data.places import Zones
from evopt.data.sites import SiteTable
from evopt.io.geometry import geo
from evopt.io.geometry.points import POINT_COLUMNS, Points, read_points
from evopt.io.labels import zone_index
from evopt.io.limits import require_count
from evopt.io.sites.ground import FARTHEST_MI, Ground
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
    "max_kw": "",
}
MOST_CHARGERS = 100_000


@dataclass(frozen=True)
class SiteRows:
    """A table of sites whose cells have been read, before each row is placed in a zone."""

    table: Table
    ids: Labels  # text; empty where the table gives none
    zone: Ids
    points: Points | None
    existing_chargers: Indices
    figures: dict[str, Floats]


def warn_of_unused_figures(table: Table) -> None:
    """Unless it is a plan's own table of stations, whose other columns are results."""
    if table.has_title("newchargers"):
        table.reading.when_done.remove(table.tell_of_unused)
    else:
        table.warn_of_misspellings()
        table.warn_of_unused(
            r".*(kw|power|cost|price|capex|charger|exist|status|access).*|capacity"
            r"|(max|num|n|dc|dcfc)?(ports|plugs|stalls)",
            "If it is a power, a price or a count of chargers, name it in sites.columns; remove "
            "rows that should not count.",
        )


def read_rows(
    table: Table, chargers: Floats, ids: Labels | None = None, *, need_place: bool = True
) -> SiteRows:
    require_count(len(table), "sites", table.name)
    if ids is None:
        given = table.ids("site", optional="site" not in table)
        given.require_unique()
        ids = np.array(given.texts, dtype=object)[given.codes]
    zone, points = table.ids("zone", optional=True), read_points(table, optional=True)
    if need_place and ("zone" in table or points):
        nowhere = zone.blank & (np.isnan(points.xy[:, 0]) if points else True)
        column = "zone" if "zone" in table else "lon" if "lon" in table else "x"
        table.complain(nowhere, column, "gives no place. Give a zone, or both coordinates.")
    figures = {name: table.prices(name) for name in SITE_COLUMNS if "cost" in name}
    figures["power_kw"] = table.numbers("power_kw", low=1, high=10_000, optional=True)
    figures["max_kw"] = table.numbers("max_kw", high=1e9, optional=True)
    cap = table.numbers("max_chargers", high=1e9, optional=True, whole=True)
    existing = np.nan_to_num(chargers).astype(np.int32)
    table.complain(cap < existing, "max_chargers", "is below the existing chargers. Raise it.")
    return SiteRows(table, ids, zone, points, existing, figures | {"max_chargers": cap})


def place(rows: SiteRows, ground: Ground, zone: Indices | None = None) -> SiteTable:
    """`zone` gives a zone for rows that have neither one nor coordinates, or -1."""
    table, zones = rows.table, ground.zones
    found, xy, far = locate(rows, ground)
    if "zone" not in table and rows.points is None:
        if zone is None or (zone < 0).any():
            raise InputError(
                f"{table.name} has no column zone, nor lon and lat. Add one or the other."
            )
        found = zone
    if far.any():
        warn(
            f"{table.name}: left out {counted(far.sum(), 'row')} {ground.too_far} "
            f"({_shown(rows, far)}).{' Are lon and lat swapped?' if far.all() else ''}"
        )
    return take(as_sites(rows, found, xy, zones), np.flatnonzero(found >= 0))


def _warn_of_astray(rows: SiteRows, checked: Flags, miles: Floats, consequence: str) -> None:
    """`miles` are from each row's coordinates to its zone."""
    if np.any(astray := checked & (miles > FARTHEST_MI)):
        warn(
            f"{rows.table.name}: the coordinates in {counted(astray.sum(), 'row')} are up to "
            f"{miles[astray].max():,.0f} miles from the row's zone ({_shown(rows, astray)}). "
            f"{consequence}; check both."
        )


def locate(rows: SiteRows, ground: Ground) -> tuple[Indices, Floats, Flags]:
    """Each row's zone or -1, its own coordinates or NaN, and whether it is far from every zone."""
    zones, crs = ground.zones, ground.crs
    what = "a zone of the network or skims. Correct it, or remove the row."
    zone = rows.zone.positions(zone_index(zones.ids, zones.parts), what)
    zone[rows.zone.blank] = -1
    xy, far = np.full((len(zone), 2), np.nan), np.zeros(len(zone), bool)
    if (points := rows.points) is None:
        return zone, xy, far
    given = np.isfinite(points.xy[:, 0])
    loose = rows.zone.blank & given
    if crs is not None or not points.is_lon_lat or loose.any():
        xy = points.in_plane(crs).copy()
    if (known := np.isfinite(xy[:, 0])).any() and ground.roadside:
        nearest = np.full(len(zone), -1, np.int32)
        nearest[known], far[known] = ground.nearest_zones(xy[known])
        # Far from every zone, a site is far from its own without any mistake.
        other = known & ~far & (zone >= 0) & (zone != nearest)
        other &= np.isfinite(zones.xy[zone]).all(axis=1)
        miles = np.zeros(len(zone))
        if other.any():
            off = ground.roadside.flat(xy[other]) - ground.roadside.flat(zones.xy[zone[other]])
            miles[other] = np.hypot(*off.T)
        _warn_of_astray(rows, other, miles, "Trips use the coordinates and prices the zone")
        zone = np.where(far, -1, np.where(zone < 0, nearest, zone)).astype(zone.dtype)
        far |= given & ~known
        return zone, xy, far
    crs = crs if np.isfinite(zones.xy).any() else None
    if not loose.any() and (crs is None or not given.any()):
        return zone, xy, far

    crs = points.require_crs(crs)
    lon_lat = points.xy if points.is_lon_lat else geo.to_lon_lat(xy, crs)
    lon_lat, centroids = np.nan_to_num(lon_lat, posinf=0, neginf=0), geo.to_lon_lat(zones.xy, crs)
    miles = geo.straight_mi(lon_lat, np.where(np.isfinite(centroids), centroids, np.nan)[zone])
    _warn_of_astray(rows, given & (zone >= 0), miles, "Trips use the zone and maps the coordinates")
    if loose.any():
        nearest, miles = geo.nearest(lon_lat[loose], centroids)
        far[loose] = miles > FARTHEST_MI
        zone[loose] = np.where(far[loose], -1, nearest)
    return zone, xy, far


def as_sites(rows: SiteRows, zone: Indices, xy: Floats, zones: Zones) -> SiteTable:
    """Every row, with its zone's coordinates and site cost where it has none."""
    own_cost = rows.figures["site_cost"]
    return SiteTable(
        rows.ids,
        rows.table.words("name"),
        zone,
        np.where(np.isfinite(xy), xy, zones.xy[zone]),
        existing_chargers=rows.existing_chargers,
        **rows.figures
        | {"site_cost": np.where(np.isnan(own_cost), zones.site_cost[zone], own_cost)},
    )


def _shown(rows: SiteRows, which: Flags) -> str:
    row_of = rows.table.grid.row_of
    return listing(rows.ids[row] or f"row {row_of(row)}" for row in np.flatnonzero(which).tolist())


def joined(first: SiteTable, second: SiteTable) -> SiteTable:
    columns = ([getattr(part, c.name) for part in (first, second)] for c in fields(first))
    return SiteTable(*map(np.concatenate, columns))


def take(sites: SiteTable, rows: np.ndarray) -> SiteTable:
    return SiteTable(*(getattr(sites, column.name)[rows] for column in fields(sites)))
