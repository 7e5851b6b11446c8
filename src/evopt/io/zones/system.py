"""Where the zones and the travel between them come from: a network, skims, or a map."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt._words import listing
from evopt.data.arrays import Floats, Labels
from evopt.data.places import Network, Skims, Zones
from evopt.io.census.areas import areas_of, with_jobs
from evopt.io.census.files import ZoneFiles
from evopt.io.census.outlines import with_outlines
from evopt.io.geometry import geo
from evopt.io.labels import Index, as_labels, in_order, zone_index
from evopt.io.limits import require_skims
from evopt.io.network.assembly import assemble, read_roads
from evopt.io.network.centres import with_one_node_each
from evopt.io.network.measures import measure
from evopt.io.network.roads import TntpMarks
from evopt.io.network.zoning import gmns_zoning, passable_nodes, tntp_zoning
from evopt.io.osm.extract import Extract, is_osm, read_extract
from evopt.io.osm.segments import Segments, segments_of
from evopt.io.reading import Finding, Reading
from evopt.io.skims.assembly import read_skims
from evopt.io.skims.oddities import warn_of_odd_cells
from evopt.io.zones.table import (
    ZoneRows,
    join_zones,
    lon_lat_of,
    place_on_network,
    place_on_skims,
    read_zone_rows,
    with_land_use,
)
from evopt.scenario import Scenario, follows_drivers
from evopt.scenario.programme import zone_columns_of
from evopt.scenario.sources import NetworkSettings

if TYPE_CHECKING:
    from evopt.io.osm.assembly import MapZones

_MARGIN_DEG = 0.1  # around the roads, within which a large file's shapes are read


@dataclass(frozen=True)
class ZoneSystem:
    """The zones, and the network or skims that give the travel between them.

    If the network is faulty, there are zones and nothing more.
    """

    zones: Index
    file_order: Labels
    network: Network | None = None
    skims: Skims | None = None
    crs: str | None = None
    on_map: "MapZones | None" = None


@dataclass(frozen=True)
class MapRoads:
    """A map's roads, which are read first so that only the census areas near them need be."""

    extract: Extract
    segments: Segments

    @property
    def box(self) -> Floats:
        used = self.segments.lon_lat[self.segments.tail]
        return np.array([used.min(axis=0) - _MARGIN_DEG, used.max(axis=0) + _MARGIN_DEG])


def is_on_map(scenario: Scenario) -> bool:
    return scenario.network is not None and is_osm(scenario.network.path)


def read_map(reading: Reading, scenario: Scenario) -> MapRoads | None:
    path = scenario.network and scenario.network.path
    if not (isinstance(path, Path) and is_osm(path)):
        return None
    reading.files.append(path)
    extract = read_extract(path)
    segments = segments_of(extract)
    if segments.of_road("in_mph").sum() < segments.of_road("has_limit").sum() / 2:
        reading.findings.append(Finding("units", "metric", "the map's speed limits are in km/h"))
    return MapRoads(extract, segments)


def read_rows(scenario: Scenario, files: ZoneFiles) -> ZoneRows | None:
    """The zone table, with the columns that this scenario has a use for."""
    on_map, zones = is_on_map(scenario), scenario.zones
    estimates = on_map or scenario.demand.from_zones
    table, source = files.table, zones.path
    if table is None and on_map:
        table, source = files.drawn, zones.shapes
    if table is None or source is None:
        if estimates:
            raise InputError(
                f"{'A map has no zones' if on_map else 'demand.from_zones needs population'}. Set "
                "zones.path to a table or shapes with the population of each area."
            )
        return None
    if estimates and not len(table) and not (files.layer and files.layer.unread):
        raise InputError(f"{table.name} has no rows. Give it one for each area.")
    wanted = ["population", *["jobs"] * (files.jobs is None)] if estimates else []
    if follows_drivers(scenario):
        wanted += ["population", "evs", "home_plug", "external"]
    wanted += zone_columns_of(scenario.targets)
    rows = read_zone_rows(table, source, wanted, on_map=on_map)
    if scenario.demand.from_zones and not (on_map and "population" in (files.drawn or ())):
        table.require("population")
    return with_jobs(files, rows) if estimates and not on_map else rows


def zone_system_from_map(
    scenario: Scenario, roads: MapRoads, files: ZoneFiles, rows: ZoneRows
) -> ZoneSystem:
    from evopt.io.osm.assembly import put_on_map

    made = put_on_map(roads.extract, roads.segments, areas_of(files, rows), scenario.zones.merge_to)
    ids = as_labels(made.rows.ids.texts)
    return ZoneSystem(zone_index(ids, made.parts), ids, made.network, crs=geo.LON_LAT, on_map=made)


def read_zone_system(
    reading: Reading, scenario: Scenario, named: list[str], zone_rows: ZoneRows | None
) -> ZoneSystem | None:
    listed = [text for text in zone_rows.ids.texts if text] if zone_rows else []
    if scenario.network is not None:
        return _read_network(reading, scenario.network, named, listed)
    assert scenario.skims is not None
    known = in_order(listed) if listed else None
    places = partial(lon_lat_of, zone_rows, scenario.zones.crs)
    given = read_skims(reading, scenario.skims, scenario.interval_min, known, places)
    return ZoneSystem(given.zones, given.file_order, skims=given.skims)


def _read_network(
    reading: Reading, settings: NetworkSettings, named: list[str], listed: list[str]
) -> ZoneSystem | None:
    roads, marks = read_roads(reading, settings)
    measures = reading.attempt(measure, reading, roads, settings) if roads.sound else None
    if isinstance(marks, TntpMarks):
        if settings.zone_key:
            warn("With a TNTP network, network.zone_key has no effect.")
        zoning = tntp_zoning(roads, marks, named, listed)
    else:
        zoning = gmns_zoning(reading, roads, marks, named, listed, settings)
    zones = zoning.zones
    if not len(zones):
        if not named and reading.problems:
            return None  # the demand, which would name the zones, could not be read
        raise InputError(
            f"{roads.name}: the network marks no zones, and the demand's ids ({listing(named, 4)}) "
            "are not among its nodes. Use node ids in the demand, or give the nodes a zone_id."
        )
    require_skims(len(zones), 1, roads.name)
    if measures is None:
        return ZoneSystem(zones, zones.labels)
    zoning = with_one_node_each(roads, zoning)
    network = assemble(roads, measures, zoning, passable_nodes(reading, roads, zoning, settings))
    return ZoneSystem(zones, zones.labels, network=network, crs=measures.crs)


def place_zones(
    reading: Reading,
    scenario: Scenario,
    system: ZoneSystem,
    files: ZoneFiles | None,
    rows: ZoneRows | None,
    purposes: Floats,
) -> tuple[Zones, str | None]:
    made = system.on_map
    rows = made.rows if made else rows
    if rows and (made or scenario.demand.from_zones):
        rows = with_land_use(rows, purposes)
    zones = join_zones(rows, system.zones)
    if rows and scenario.demand.from_zones and not np.any(zones.population):
        raise InputError(
            f"{rows.ids.table.name}: nobody lives in the zones that are used, so no trips can be "
            "estimated. Check the column of population, and the ids."
        )
    if made:
        xy = made.network.node_xy[made.network.zone_node]
        return replace(zones, xy=xy, shapes=made.shapes, parts=made.parts), system.crs

    points, drawn = rows.points if rows else None, files is not None and files.layer is not None
    stated = files.crs if files else None
    xy, crs = zones.xy, stated
    if system.network is not None:
        if stated is not None and not drawn:
            raise InputError(
                "zones.crs is for skims, maps and shapes. With a network, set network.crs instead."
            )
        xy, crs = place_on_network(zones.xy, points, system.network, system.crs)
    elif system.skims is not None:
        xy, crs = place_on_skims(reading, zones.xy, points, system.skims, stated)
        assert scenario.skims is not None
        lon_lat = None if crs is None else geo.to_lon_lat(xy, crs)
        warn_of_odd_cells(system.skims, zones.ids, lon_lat, str(scenario.skims.path))
    zones = replace(zones, xy=xy)
    return with_outlines(zones, crs, files) if files and drawn else (zones, crs)
