"""The zone table: land use, homes, site costs and places, with defaults for what it lacks."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.activity import ends_by_activity
from evopt.data.arrays import Flags, Floats, Indices, Labels
from evopt.data.places import Network, Skims, Zones
from evopt.io.geometry import geo
from evopt.io.geometry.points import POINT_COLUMNS, Points, read_points, read_together
from evopt.io.labels import Index, texts_of
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table
from evopt.io.zones.micro_zones import mean_by_zone, sum_by_zone, zones_of_micro_zones
from evopt.scenario.base import InMemory

CENSUS_IDS = "geoid geoid20 geoid10 w_geocode grd_id gitter_id_100m gitter_id_1km idcar_200m"
ZONE_COLUMNS = {
    "zone": f"zone_id taz taz_id zone_number z id {CENSUS_IDS}",
    "micro_zone": "maz maz_id mgra",
    "residential": "resacre residential_acres residential_area residential_share",
    "commercial": "ciacre commercial_acres commercial_area commercial_share",
    "other": "other_acres other_area other_share",
    "total": "totacre total_acres total_area",
    "single_family": "sfdu single_family_share",
    "multi_family": "mfdu",
    "site_cost": "",
    "population": "totpop pop total_population residents inhabitants einwohner pop20 pop10 pop100 "
    "p1_001n p001001 p0010001 b01003_001e b01001_001e tot_p tot_p_2021 obs_value_t",
    "jobs": "employment total_jobs total_employment totemp c000",
    "priority": "priority_zone is_priority",
    "evs": "registered_evs ev_registrations",
    "home_plug": "home_plug_share",
    "external": "is_external",
    **POINT_COLUMNS,
}
COUNTS = ("population", "jobs", "evs")
_OTHER_LAND = (
    r"(industr[a-z]*|retail|office|agricultur[a-z]*|institutional|mixed(use)?|vacant|openspace)"
    r"(acres?|area|share|pct|percent)?"
)
_MISSING = -1  # as ActivitySim's land use has it
_LAND_USE = (0.5, 0.2, 0.3)
_SINGLE_FAMILY = 0.7
_DEFAULT_LAND = "50% residential, 20% commercial and 30% other"
_DEFAULT_HOMES = "70% single-family homes"


@dataclass(frozen=True)
class ZoneRows:
    """What the zone table says of each zone or area, with NaN where a row does not say."""

    ids: Ids
    land_use: Floats | None
    single_family: Floats | None
    site_cost: Floats
    points: Points | None
    residents: dict[str, Floats]  # the columns that only some scenarios read
    micro_zones: Ids | None  # with these, each row holds the figures of its whole zone


def read_zone_rows(
    table: Table, source: Path | InMemory, wanted: Collection[str], *, on_map: bool
) -> ZoneRows:
    """`wanted` names the columns of residents. On a map nothing need refer to a zone by its id."""
    micro_zones = table.ids("micro_zone") if "micro_zone" in table else None
    ids = zones_of_micro_zones(table, source) if micro_zones else None
    if ids is None and on_map and "zone" not in table:
        assume(f"{table.name} has no column of ids, so its rows were numbered from 1.")
        numbers = np.arange(len(table), dtype=np.int32)
        ids = Ids(table, 0, texts_of(numbers + 1), numbers)
    elif ids is None:
        table.require("zone")
        ids = table.ids("zone")
    (micro_zones or ids).require_unique()
    table.warn_of_misspellings()
    table.warn_of_unused(_OTHER_LAND, "Add that land to residential, commercial or other.")
    table.warn_of_unused(
        "(land|site)?(cost|price|value)",
        "If it prices a site, name it as site_cost in zones.columns.",
    )
    if not (on_map or any(column in table for column in ZONE_COLUMNS if column != "zone")):
        warn(
            f"{table.name} has no column that evopt uses, such as residential or site_cost. Name "
            "yours with zones.columns."
        )
    if micro_zones:
        assume(f"{table.name}: {len(table):,} micro-zones were summed to {len(ids.texts):,} zones.")
    # Without micro-zones each zone has one row, and sums and means leave it as it is.
    points, residents = read_points(table, optional=True), _residents(table, ids, wanted)
    for name in ("population", "priority"):
        residents |= {} if name in wanted else _if_readable(table, ids, name)
    return ZoneRows(
        ids,
        _land_use(table, ids),
        _homes(table, ids),
        mean_by_zone(table.prices("site_cost", missing=_MISSING), ids),
        points and replace(points, xy=mean_by_zone(points.xy, ids)),
        residents,
        micro_zones,
    )


def read_count(table: Table, column: str) -> Floats:
    return table.numbers(column, optional=True, missing=_MISSING)


def _residents(table: Table, ids: Ids, wanted: Collection[str]) -> dict[str, Floats]:
    counts = {name: read_count(table, name) for name in COUNTS if name in wanted}
    read = {name: sum_by_zone(values, ids) for name, values in counts.items()}
    if "home_plug" in wanted:
        home_plug = table.shares("home_plug", optional=True, missing=_MISSING)
        weight = counts["evs" if "evs" in table else "population"]
        read["home_plug"] = mean_by_zone(home_plug, ids, weight)
    for name in ("external", "priority"):
        if name in wanted:
            read[name] = mean_by_zone(table.flags(name).astype(float), ids)
    return {name: values for name, values in read.items() if name in table}


def _if_readable(table: Table, ids: Ids, name: str) -> dict[str, Floats]:
    """A column that only the report has a use for, whose faults need not stop a plan."""
    problems = table.reading.problems
    before = len(problems)
    read = table.reading.attempt(_residents, table, ids, [name])
    if read is None or len(problems) > before:
        warn(f"{problems[before]} Until then, the results on who is served go without that column.")
        del problems[before:]
        return {}
    return read


def with_land_use(rows: ZoneRows, purposes: Floats) -> ZoneRows:
    """From population and jobs, where the table has no land use of its own."""
    people, jobs = (
        np.nan_to_num(rows.residents.get(name, np.zeros(len(rows.site_cost))))
        for name in ("population", "jobs")
    )
    if rows.land_use is not None or not people.any():
        return rows
    assume("No land use was given, so each zone's follows from its population and jobs.")
    ends = ends_by_activity(people, jobs, purposes)
    ends[~ends.any(axis=1)] = _LAND_USE
    return replace(rows, land_use=ends / ends.sum(axis=1, keepdims=True))


def _parts(table: Table, columns: list[str]) -> Floats:
    limits = dict.fromkeys(columns, (0.0, 1e15))
    return read_together(table, limits, percent=True, missing=_MISSING)


def _land_use(table: Table, ids: Ids) -> Floats | None:
    if not any(column in table for column in ("residential", "commercial", "other")):
        return None
    table.require("residential", "commercial")
    third = [column for column in ("other", "total") if column in table][:1]
    parts = _parts(table, ["residential", "commercial", *third])
    built = parts[:, 0] + parts[:, 1]
    if not third:
        if (built > 1 + 1e-6).any():
            table.require("other")
        parts = np.column_stack([parts, np.maximum(1 - built, 0)])
    elif third == ["total"]:
        if over := (built > parts[:, 2] * 1.001).sum():
            warn(
                f"{table.name}: in {counted(over, 'row')}, residential and commercial exceed the "
                f"column {table.title('total')}. Those zones have no other land."
            )
        parts[:, 2] = np.maximum(parts[:, 2] - built, 0)
    elif not (parts > 1).any() and (short := (np.abs(parts.sum(axis=1) - 0.5) < 0.47).sum()):
        warn(
            f"{table.name}: in {counted(short, 'row')}, the shares of land add up to less than 1, "
            "and were scaled up. If a use is missing, add it to other."
        )
    parts = sum_by_zone(parts, ids)
    return np.asarray(parts / parts.sum(axis=1, keepdims=True))


def _homes(table: Table, ids: Ids) -> Floats | None:
    if "multi_family" in table:
        table.require("single_family")
        homes = sum_by_zone(_parts(table, ["single_family", "multi_family"]), ids)
        return np.asarray(homes[:, 0] / homes.sum(axis=1))
    if "single_family" not in table:
        return None
    return mean_by_zone(table.shares("single_family", optional=True, missing=_MISSING), ids)


def join_zones(rows: ZoneRows | None, zones: Index) -> Zones:
    """Coordinates are those of the table alone; the functions below settle them."""
    count = len(zones)
    land_use, single_family = np.full((count, 3), np.nan), np.full(count, np.nan)
    site_cost, xy = np.full(count, np.nan), np.full((count, 2), np.nan)
    if rows is not None:
        zone, known = _rows_to_zones(rows, zones)
        given_xy = rows.points.xy if rows.points else None
        for values, given in zip(
            (land_use, single_family, site_cost, xy),
            (rows.land_use, rows.single_family, rows.site_cost, given_xy),
            strict=True,
        ):
            if given is not None:
                values[zone[known]] = given[known]
    no_land, no_homes = np.isnan(land_use).any(axis=1), np.isnan(single_family)
    if no_land.all() and (rows is None or rows.land_use is None):
        assume(f"No land use was given, so every zone is {_DEFAULT_LAND}.")
    elif rows is not None and no_land.any():
        warn(
            f"{rows.ids.table.name} has no land use for {counted(no_land.sum(), 'zone')} "
            f"({listing(zones.labels[no_land])}), so they take the default: {_DEFAULT_LAND}."
        )
    if no_homes.all():
        assume(f"No homes were given, so every zone has {_DEFAULT_HOMES}.")
    elif no_homes.any():
        assume(f"Zones with no homes ({listing(zones.labels[no_homes])}) take {_DEFAULT_HOMES}.")
    land_use[no_land], single_family[no_homes] = _LAND_USE, _SINGLE_FAMILY
    joined = Zones(zones.labels, land_use, single_family, site_cost, xy)
    return joined if rows is None else _with_residents(joined, rows, zone, known)


def _with_residents(zones: Zones, rows: ZoneRows, zone: Indices, known: Flags) -> Zones:
    columns: dict[str, Any] = {}
    for name, given in rows.residents.items():
        values = columns[name] = np.full(len(zones), np.nan)
        values[zone[known]] = given[known]
        blank = np.isnan(values)
        if name == "external":
            columns[name] = values == 1
        elif name == "priority":
            columns[name] = values >= 0.5
            if mixed := int(np.sum((values > 0) & (values < 1))):
                assume(
                    f"{counted(mixed, 'zone')} join areas with and without priority, and have it "
                    "where half or more do."
                )
        elif name != "home_plug" and blank.any():
            values[blank] = 0
            assume(f"Zones that state no {name} ({listing(zones.ids[blank])}) have none.")
    return replace(zones, **columns)


def _rows_to_zones(rows: ZoneRows, zones: Index) -> tuple[Indices, Flags]:
    ids, table = rows.ids, rows.ids.table
    found = zones.find(ids.texts)
    if not (found >= 0).any():
        raise InputError(
            f"{table.name}, column {table.title(ids.column)}: none of its ids "
            f"({listing(ids.texts, 4)}) is a zone of the network or skims "
            f"({listing(zones.labels, 4)}). Use the same ids, or name another column with "
            "zones.columns."
        )
    if strays := [text for text, at in zip(ids.texts, found, strict=True) if at < 0 and text]:
        warn(f"{table.name}: left out {listing(strays)}, which the network or skims lack as zones.")
        if strays == ["0"] and (found >= 0).sum() < len(zones):
            warn(
                f"{table.name} seems to count zones from 0, and the network or skims from 1. If "
                "so, each zone has its neighbour's row; add 1 to the ids."
            )
    twice = (found >= 0) & (np.bincount(found + 1)[found + 1] > 1)
    table.complain(twice[ids.codes], ids.column, "is one of two spellings of a zone. Keep one row.")
    return found[ids.codes], found[ids.codes] >= 0


def place_on_network(
    given: Floats, points: Points | None, network: Network, crs: str | None
) -> tuple[Floats, str | None]:
    """The zones' coordinates and their system: the table's where it has them, else the nodes'."""
    xy = network.node_xy[network.zone_node]
    has = np.isfinite(given[:, 0])
    nodes = network.node_xy[np.isfinite(network.node_xy).all(axis=1)]
    if points is None or not has.any():
        return xy, crs
    if not len(nodes) and crs is None:
        return given, geo.LON_LAT if points.is_lon_lat else None
    if points.is_lon_lat and crs is not None:
        given = geo.from_lon_lat(given, crs)
    if len(nodes):
        low, high = nodes.min(axis=0), nodes.max(axis=0)
        reach = (high - low).max()
        if not ((given[has] >= low - reach) & (given[has] <= high + reach)).all():
            warn(f"{points.name}: its coordinates are far from the network's, and were not used.")
            return xy, crs
    return np.where(has[:, None], given, xy), crs


def lon_lat_of(rows: ZoneRows | None, crs: str | int | None, zones: Labels) -> Floats:
    """Where the table puts these zones on Earth, if x and y may be degrees; else NaN."""
    lon_lat = np.full((len(zones), 2), np.nan)
    if rows is None or rows.points is None:
        return lon_lat
    xy, at = rows.points.xy, Index(zones).find(rows.ids.texts)[rows.ids.codes]
    if crs is not None and not rows.points.is_lon_lat:
        xy = geo.to_lon_lat(xy, geo.named_crs(crs, "zones.crs"))
    if geo.could_be_lon_lat(xy):
        lon_lat[at[at >= 0]] = xy[at >= 0]
    return lon_lat


def place_on_skims(
    reading: Reading, given: Floats, points: Points | None, skims: Skims, crs: str | None
) -> tuple[Floats, str | None]:
    if points is None or not np.isfinite(given).any():
        return given, crs
    if points.is_lon_lat:
        return geo.from_lon_lat(given, crs or geo.LON_LAT), crs or geo.LON_LAT
    if crs is not None:
        geo.require_fit(given, crs, points.name, "zones.crs")
    elif geo.could_be_lon_lat(given):
        after = np.roll(np.arange(len(given)), 1)
        ratio = skims.distance_mi[0, after, np.arange(len(given))] / geo.straight_mi(
            given[after], given
        )
        ratio = ratio[np.isfinite(ratio)]
        if len(ratio) and 0.5 < np.median(ratio) < 5:
            crs = geo.LON_LAT
            reading.infer("zones.crs", crs, "as longitude and latitude, x and y suit the skims")
    return given, crs
