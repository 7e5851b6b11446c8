"""Reads everything that a scenario names, and reports all of its problems at once.

Each file is first read alone, which finds its wrong values. The files are then joined by id.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.inputs import Inputs
from evopt.data.purposes import default_purposes
from evopt.data.travel import Evs, Trips
from evopt.io.census.files import open_zone_files
from evopt.io.folder import tell_of_other_files
from evopt.io.limits import require_count
from evopt.io.osm.candidates import Candidates, candidates_of
from evopt.io.osm.extract import is_osm, read_extract
from evopt.io.reading import Reading
from evopt.io.sites.assembly import join_sites, read_candidates, read_existing
from evopt.io.sites.ground import Ground
from evopt.io.sites.rows import SiteRows
from evopt.io.tables import Ids
from evopt.io.tables.columns import own_renames
from evopt.io.tables.text import is_folder
from evopt.io.travel.diaries import DIARY_COLUMNS, read_diaries
from evopt.io.travel.dtalite import stated_hours
from evopt.io.travel.hourly import read_detectors, read_purposes
from evopt.io.travel.lists import EvList, TripList, read_ev_list, read_trip_list
from evopt.io.travel.od import LongOd, SeveralOd, SquareOd, read_ods
from evopt.io.travel.sessions import SESSION_COLUMNS, read_sessions
from evopt.io.zones.micro_zones import by_micro_zone, names_micro_zones
from evopt.io.zones.system import (
    MapRoads,
    is_on_map,
    place_zones,
    read_map,
    read_rows,
    read_zone_system,
    zone_system_from_map,
)
from evopt.io.zones.table import ZoneRows
from evopt.scenario import Scenario, fleet_of, follows_drivers
from evopt.scenario.base import InMemory
from evopt.scenario.cautions import warn_of_idle
from evopt.scenario.drivers import DriverSettings
from evopt.scenario.sources import NetworkSettings

T = TypeVar("T")
Demand = LongOd | SquareOd | SeveralOd | TripList | EvList
_IDLE_WITH = {
    "od": ("weight", "time_unit"),
    "trips": ("hours", "detectors"),
    "evs": ("modes", "weight", "occupancy", "hours", "detectors", "purposes", "daily_trips"),
    "from_zones": ("modes", "weight", "occupancy", "time_unit", "skip_unknown_zones"),
}


def read_inputs(scenario: Scenario) -> Inputs:
    reading = Reading()
    inputs = gather(reading, scenario)
    if inputs is None:
        raise reading.failure()
    reading.finish()
    source = scenario.network or scenario.skims
    if source is not None and isinstance(source.path, Path):
        folder = source.path if is_folder(source.path) else source.path.parent
        tell_of_other_files(folder, reading.files, of_network=scenario.network is not None)
    return inputs


# Wrong cells are NaN until they are reported, and ratios of lengths meet zeros.
@np.errstate(all="ignore")
def gather(reading: Reading, scenario: Scenario) -> Inputs | None:
    """None if there are problems, which `reading` then holds."""

    def optional(read: Callable[..., T], source: Path | InMemory | None, *more: Any) -> T | None:
        return None if source is None else reading.attempt(read, reading, source, *more)

    _warn_of_idle_settings(scenario)
    demand = reading.attempt(_read_demand, reading, scenario)
    follows = follows_drivers(scenario)
    purposes = optional(read_purposes, scenario.demand.purposes, scenario.demand.columns)
    purposes = default_purposes() if purposes is None else purposes
    roads = reading.attempt(read_map, reading, scenario)
    zone_files = reading.attempt(
        open_zone_files, reading, scenario.zones, roads.box if roads else None
    )
    zone_rows = reading.attempt(read_rows, scenario, zone_files) if zone_files else None
    named = [text for text in dict.fromkeys(demand.named) if text] if demand else []
    micro_zones = demand and zone_rows and _micro_zones_named(demand, named, zone_rows)
    if micro_zones and zone_rows:
        named = zone_rows.ids.texts
    system = None
    if not is_on_map(scenario):
        system = reading.attempt(read_zone_system, reading, scenario, named, zone_rows)
    elif roads and zone_files and zone_rows:
        system = reading.attempt(zone_system_from_map, scenario, roads, zone_files, zone_rows)
    sites = scenario.sites
    candidates: SiteRows | Candidates | None
    if is_osm(sites.path):
        candidates = optional(_read_map_sites, sites.path, scenario, roads)
    else:
        candidates = optional(read_candidates, sites.path, sites.columns)
    existing = optional(read_existing, sites.existing, sites)
    counts = optional(read_detectors, scenario.demand.detectors, scenario.demand.columns)
    drivers = scenario.drivers if follows else DriverSettings()
    diaries = optional(read_diaries, drivers.diaries, drivers.columns)
    sessions = optional(
        read_sessions,
        drivers.sessions,
        own_renames(drivers.columns, SESSION_COLUMNS, DIARY_COLUMNS),
    )
    if system is None:
        return None

    ends = system.zones
    if micro_zones and zone_rows:
        ends = by_micro_zone(ends, micro_zones, zone_rows.ids)
    skip = scenario.demand.skip_unknown_zones
    travel = demand and reading.attempt(demand.join, ends, system.file_order, skip)
    if isinstance(travel, Trips) and demand and not reading.problems:
        travel = reading.attempt(_scaled, travel, scenario.demand.daily_trips, demand.name)
    placed = reading.attempt(
        place_zones, reading, scenario, system, zone_files, zone_rows, purposes
    )
    if placed is None or (system.network is None and system.skims is None):
        return None
    zones, crs = placed
    streets = system.on_map.streets if system.on_map else None
    ground = Ground(zones, crs, system.network if sites.snap == "road" else None, streets)
    site_table = reading.attempt(join_sites, candidates, existing, ground)
    detectors = None
    if counts is not None and not reading.problems:
        detectors = reading.attempt(counts.join, system.network, zones.xy, crs)
    if reading.problems or site_table is None:
        return None
    if system.network is not None and np.isnan(system.network.node_xy).all():
        warn_of_idle(scenario, "With no coordinates for the nodes", "sites.snap")
    return Inputs(
        zones=zones,
        sites=site_table,
        network=system.network,
        skims=system.skims,
        trips=travel if isinstance(travel, Trips) else None,
        evs=travel if isinstance(travel, Evs) else None,
        detectors=detectors,
        purposes=purposes,
        crs=crs,
        files=tuple(dict.fromkeys(reading.files)),
        diaries=diaries,
        sessions=sessions,
        streets=streets,
        joins=ground.joins(site_table),
        generated=reading.generated,
    )


def _read_map_sites(
    reading: Reading, path: Path, scenario: Scenario, roads: MapRoads | None
) -> Candidates | None:
    if scenario.network is not None and scenario.network.path == path:
        return candidates_of(roads.extract) if roads else None
    reading.files.append(path)
    return candidates_of(read_extract(path))


def _warn_of_idle_settings(scenario: Scenario) -> None:
    demand = scenario.demand
    kind = next(kind for kind in _IDLE_WITH if getattr(demand, kind))
    warn_of_idle(scenario, f"With demand.{kind}", *(f"demand.{key}" for key in _IDLE_WITH[kind]))
    idle = "soc" if follows_drivers(scenario) else "drivers"
    given = getattr(scenario, idle)
    if given.model_dump(warnings=False) != type(given)().model_dump():
        under = "demand.evs" if demand.evs else f'demand.model = "{demand.model}"'
        warn(f"With {under}, the settings of [{idle}] have no effect.")
    elif scenario.drivers.sessions is None and scenario.drivers.diaries is None:
        warn_of_idle(scenario, "With no log or diaries", "drivers.columns")
    if scenario.zones.path is None and scenario.zones.shapes is None:
        warn_of_idle(scenario, "With no zones.path", "zones.columns", "zones.crs")
    if not demand.from_zones:
        keys = ("demand.trips_per_resident", "demand.mean_trip_mi")
        warn_of_idle(scenario, "Without demand.from_zones", *keys)
    elif demand.daily_trips:
        warn_of_idle(scenario, "With demand.daily_trips", "demand.trips_per_resident")
    if scenario.network is None:
        warn_of_idle(scenario, "With skims, which have no roads", "sites.snap")
    if is_on_map(scenario):
        others = (f"network.{key}" for key in NetworkSettings.model_fields if key != "path")
        warn_of_idle(scenario, "With OpenStreetMap", *others)
    else:
        warn_of_idle(scenario, "Where a network or skims fix the zones", "zones.merge_to")
        if not demand.from_zones:
            warn_of_idle(scenario, "Without demand.from_zones", "zones.jobs")


def _micro_zones_named(demand: Demand, named: list[str], rows: ZoneRows) -> Ids | None:
    if rows.micro_zones is None or (isinstance(demand, SquareOd) and demand.origins is None):
        return None
    # A two-zone model lists trips by micro-zone, and keeps its matrices by zone.
    usual = (
        isinstance(demand, TripList) and "taz" not in demand.origins.table.title("origin").lower()
    )
    are_micro = names_micro_zones(demand.name, named, rows.micro_zones, rows.ids, usual)
    return rows.micro_zones if are_micro else None


def _read_demand(reading: Reading, scenario: Scenario) -> Demand | None:
    settings = scenario.demand
    if settings.from_zones:
        return None
    if settings.od is not None:
        as_a_day = settings.hours is None and settings.daily_trips is None
        if as_a_day and isinstance(settings.od, Path) and (stated := stated_hours(settings.od)):
            warn(
                f"{stated.path} says that {settings.od.name} covers only {stated.span}, but it "
                f"was taken as a whole day. Set demand.hours = {stated.hours}."
            )
        return read_ods(reading, settings.od, settings)
    if settings.trips is not None:
        return read_trip_list(reading, settings.trips, settings)
    assert settings.evs is not None
    fleet = fleet_of(scenario)
    classes = [vehicle.name for vehicle in fleet] if scenario.fleet or len(fleet) > 1 else []
    return read_ev_list(reading, settings.evs, settings, classes)


def _scaled(trips: Trips, daily_trips: float | None, name: str) -> Trips:
    total = float(trips.count.sum())
    if not total > 1e-12:
        raise InputError(f"{name} holds no trips. Check that it is the right file and column.")
    if daily_trips is None:
        require_count(total, "trips", name)
        return trips
    require_count(daily_trips, "trips", "demand.daily_trips")
    return replace(trips, count=trips.count * (daily_trips / total))
