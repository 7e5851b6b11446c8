"""Chooses a scenario's settings from the files found, then tries them on the real readers."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt._words import listing
from evopt.data.inputs import Inputs
from evopt.data.places import Network
from evopt.io.geometry.shapes import is_shape_file
from evopt.io.init.census import for_map, has_people, like_layers, shapes_for
from evopt.io.init.render import render
from evopt.io.init.survey import CENSUS, Found, survey
from evopt.io.inputs import gather
from evopt.io.labels import texts_of
from evopt.io.network import files
from evopt.io.osm.extract import is_osm
from evopt.io.reading import Finding, Reading
from evopt.io.skims.period_files import with_period
from evopt.io.skims.periods import periods_in, usual_pattern
from evopt.io.tables import Table
from evopt.io.tables.text import is_folder
from evopt.io.travel.dtalite import stated_hours
from evopt.io.travel.modes import VEHICLE_COLUMNS, counts_vehicles, is_by_car, usual_occupancy
from evopt.io.travel.od import OD_COLUMNS
from evopt.scenario import Scenario
from evopt.scenario.base import InMemory
from evopt.scenario.overrides import anchor_paths
from evopt.scenario.sources import DemandSettings

_DEMAND = ("demand.od", "demand.trips", "demand.evs")
# The start hours of the Bay Area model's periods, which ActivitySim has made common.
_START_H = {"EA": 3, "AM": 6, "MD": 10, "PM": 15, "EV": 19, "NT": 22, "OP": 19}
_ON_ROAD = Finding("sites.snap", "road", "a site with coordinates joins the network where it lies")
_DAYSIM_CARS = ("3", "4", "5")  # alone, with one passenger, and with more


def write_scenario(folder: Path) -> Path:
    """Write FOLDER/scenario.toml, unless there is one. What needs confirming is also warned of."""
    if not is_folder(folder):
        raise InputError(f"{folder} is not a folder. Name the folder that holds your files.")
    path = folder / "scenario.toml"
    taken = InputError(f"{path} exists, and init never overwrites it. Rename or remove it first.")
    try:
        if path.exists():
            raise taken
        text, to_confirm = _draft(folder)
        with path.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            try:
                file.write(text)
                file.flush()
            except OSError:
                path.unlink()
                raise
    except FileExistsError:
        raise taken from None
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}. Check the folder.") from None
    for sentence in to_confirm:
        warn(sentence)
    return path


def _draft(folder: Path) -> tuple[str, list[str]]:
    found = survey(folder)
    groups = [_with_other_periods(each, found) for each in _choose(found, folder)]
    chosen = [each for group in groups for each in group]
    settings = {f.key: f for group in groups for f in _settings_for(group, found, folder)}
    if "demand.evs" not in settings:
        reason = 'it follows vehicles through whole days; "trips" is the paper\'s model'
        settings["demand.model"] = Finding("demand.model", "drivers", reason)
    on_map = any(is_osm(each.path) for each in chosen)
    if not _has_demand(settings) and (on_map or any(map(has_people, chosen))):
        reason = "no table of trips was found, so they are estimated from population and jobs"
        settings["demand.from_zones"] = Finding("demand.from_zones", True, reason)
    if on_map:
        reason = "its fuel stations, service areas, supermarkets and large car parks"
        settings.setdefault(
            "sites.path", Finding("sites.path", settings["network.path"].value, reason)
        )
        settings["sites.snap"] = _ON_ROAD
    inputs, problems = _try_out(settings, folder)
    layers = [each for each in found if each.key == "zones.shapes"]
    if (
        inputs
        and not inputs.streets
        and (layer := shapes_for(texts_of(inputs.zones.ids), layers, 0.5))
    ):
        drawn = settings | {f.key: f for f in _settings_for([layer], [], folder)}
        # A plan needs no shapes, so faulty ones are only named.
        with_shapes, faults = _try_out(drawn, folder)
        if with_shapes:
            settings, inputs, chosen = drawn, with_shapes, [*chosen, layer]
        elif faults:
            found = [replace(each, reason=faults[0]) if each is layer else each for each in found]
    trips = float(inputs.trips.count.sum()) if inputs and inputs.trips else 0
    for finding in (
        *(_sampled(found, settings, trips) if trips else ()),
        *(_map_advice() if on_map else ()),
        *_advice(settings, inputs),
    ):
        settings.setdefault(finding.key, finding)
    unused = [
        f"{each.path.relative_to(folder).as_posix()}: {each.reason}"
        for each in found
        if not any(each.path == other.path for other in chosen)
    ]
    to_confirm = [
        f"Confirm {f.key} in scenario.toml: {f.reason}." for f in settings.values() if f.confirm
    ]
    to_confirm += [f"Mend before planning: {problem}" for problem in problems]
    return render(list(settings.values()), problems, unused), to_confirm


def _choose(found: list[Found], folder: Path) -> list[Found]:
    best: dict[str, Found] = {}
    for each in found:
        if each.key and each.key != "zones.shapes":
            best.setdefault(each.key, each)
    on_map = "network.path" in best and is_osm(best["network.path"].path)
    if on_map and "skims.path" in best:
        del best["network.path"]
    elif on_map:
        best = {key: each for key, each in best.items() if not key.startswith("zones.")}
        best |= {each.key: each for each in for_map(found) if each.key}
    census = best.pop(CENSUS, None)
    if not on_map and best.keys() & _DEMAND:
        best.pop("zones.jobs", None)
    elif census:
        best.setdefault("zones.path", replace(census, key="zones.path"))
    if "network.path" in best:
        best.pop("skims.path", None)
        best.pop("skims.distance", None)
    elif "skims.path" not in best:
        seen = "; ".join(f"{each.path.name} ({each.reason})" for each in found[:8])
        raise InputError(
            f"{folder} holds no network or skims. Put there node.csv and link.csv (GMNS), a file "
            "NAME_net.tntp, skims as OMX or a table, or an OpenStreetMap extract."
            + (f" Found: {seen}." if seen else "")
        )
    for key in [key for key in _DEMAND if key in best][1:]:
        del best[key]
    if "demand.evs" in best:
        best.pop("drivers.sessions", None)
    if "demand.od" not in best:
        best.pop("demand.detectors", None)
    return list(best.values())


def _with_other_periods(each: Found, found: list[Found]) -> list[Found]:
    if each.key not in ("demand.od", "skims.path"):
        return [each]
    return [other for other in found if (other.key, other.period[1]) == (each.key, each.period[1])]


def _settings_for(group: list[Found], found: list[Found], folder: Path) -> Iterator[Finding]:
    """`group` is one file, or one for each period."""
    each = group[0]
    assert each.key is not None
    kind: tuple[str, ...] = _DEMAND if each.key in _DEMAND else (each.key,)
    if each.key == "zones.path" and has_people(each):
        kind += (CENSUS,)
    paths = [member.path for member in group]
    rivals = [o.path.name for o in found if o.key in kind and o.path not in paths and not o.spare]
    reason = each.reason + (f"; but {listing(rivals)} would also do" if rivals else "")
    path = each.period[1] if len(group) > 1 else each.path
    if each.key == "zones.shapes":
        rivals, reason = [], "its polygons have the zones' ids"
    if is_shape_file(each.path) and (others := like_layers(each, found)):
        rivals += others
        reason += f"; {listing(others)} is not read, so if it has more of the region, merge them"
    if each.key == "network.path" and files.matching(path.parent, files.ANY_LINKS) == [path]:
        path = path.parent
    value: Any = path.name if each.key == "skims.distance" else path.relative_to(folder).as_posix()
    if each.key == "demand.od" and len(group) > 1:
        value = [path.relative_to(folder).as_posix() for path in paths]
    table = each.table
    renamed = {} if table is None else table.renamed()
    if renamed and each.key in _DEMAND:
        reason += f" ({listing(f'{theirs} is {ours}' for ours, theirs in renamed.items())})"
    yield Finding(each.key, value, reason, confirm=bool(rivals))

    if each.key == "skims.path":
        yield from _periods(group)
    if each.key == "zones.path" and table is not None:
        yield from _zone_columns(table)
    if each.key == "demand.od":
        yield from _trip_table(group)
    if each.key == "demand.trips" and table is not None:
        yield from _trip_list(table)


def _periods(group: list[Found]) -> Iterator[Finding]:
    table = group[0].table
    names = list(group[0].matrices) if table is None else table.grid.header
    periods = periods_in(usual_pattern("time", names) or "", names)
    if len(group) > 1:
        periods = [each.period[0] for each in group]
    elif table is not None:
        column = Table(table.grid, Reading(), {"period": "time_period"}).ids(
            "period", optional=True
        )
        periods = [text for text in column.texts if text] or periods
    if not periods or set(periods) == set(map(str, range(len(periods)))):
        return
    if all(period.upper() in _START_H for period in periods):
        hours = {name: _START_H[name.upper()] for name in periods}
        hours = dict(sorted(hours.items(), key=lambda item: item[1]))
        yield Finding("skims.periods", hours, "these start hours are usual; yours may differ", True)
    else:
        yield Finding("skims.periods", None, f"give the start hour of {listing(periods)}", True)


def _zone_columns(table: Table) -> Iterator[Finding]:
    renamed = table.renamed()
    # A two-zone ActivitySim model writes each micro-zone's id as zone_id, beside its TAZ.
    larger = Table(table.grid, Reading(), {"taz": ""})
    nested = "taz" in larger and len(larger.ids("taz", optional=True).texts) < len(table)
    if nested and renamed.get("zone") == "zone_id":
        renamed = {
            "micro_zone": table.title("micro_zone") if "micro_zone" in table else "zone_id"
        } | renamed
        renamed["zone"] = larger.title("taz")
        yield Finding("zones.columns", renamed, "each TAZ holds several values of zone_id", True)
    elif renamed:
        yield Finding("zones.columns", renamed, "these are usual names for them")


def _trip_table(group: list[Found]) -> Iterator[Finding]:
    first = group[0]
    names = list(first.matrices)
    if len(group) > 1:
        marked = (
            with_period(n, each.period[0], "{period}") or n for each in group for n in each.matrices
        )
        names = list(dict.fromkeys(marked))
    if len(names) > 1:
        reason = f"the matrices are {listing(names)}; name those of car trips"
        cars = " + ".join(list(filter(is_by_car, names)) or names[:1])
        yield Finding("demand.columns", {"trips": cars}, reason, True)
    if first.table is not None:
        yield from _modes(Table(first.table.grid, Reading(), VEHICLE_COLUMNS))
    if len(group) == 1 and (stated := stated_hours(first.path)):
        rounded = "" if stated.is_whole else ", and only whole hours can be set"
        reason = f"{stated.path.name} gives the table's period as {stated.span}{rounded}"
        yield Finding("demand.hours", stated.hours, reason, confirm=not stated.is_whole)


def _modes(table: Table) -> Iterator[Finding]:
    modes = sorted(text for text in table.ids("mode", optional=True).texts if text)
    cars = list(filter(is_by_car, modes))
    if table.has_title("dorp"):
        cars = [mode for mode in modes if mode in _DAYSIM_CARS]
    if cars and len(cars) < len(modes):
        others = listing(mode for mode in modes if mode not in cars)
        yield Finding("demand.modes", cars, f"these look like car modes, unlike {others}", True)
    elif len(modes) > 1 and not cars:
        yield Finding("demand.modes", None, f"say which of {listing(modes)} are by car", True)
    elif len(modes) > 1:
        yield Finding("demand.modes", cars, "all of its modes are by car")


def _trip_list(table: Table) -> Iterator[Finding]:
    yield from _modes(table)
    shared = usual_occupancy(sorted(filter(is_by_car, table.texts("mode")[0])))
    if shared and not counts_vehicles(table):
        reason = "rows are taken as people, with ActivitySim's usual number in each shared car"
        yield Finding("demand.occupancy", shared, reason, True)
    weights = Table(table.grid, Reading(), {"weight": f"trip_weight trips {OD_COLUMNS['trips']}"})
    if "weight" in weights and "sample_rate" not in table and "weight" not in table.renamed():
        reason = "this column seems to say how many trips a row stands for"
        yield Finding("demand.weight", weights.title("weight"), reason, True)


def _sampled(found: list[Found], settings: dict[str, Finding], trips: float) -> Iterator[Finding]:
    """ActivitySim keeps its sample rate with the households, and not with their trips."""
    listed = next((f.table for f in found if f.key == "demand.trips"), None)
    if listed is None or "demand.trips" not in settings or "demand.weight" in settings:
        return
    if "weight" in listed or "sample_rate" in listed or not listed.has_title("householdid"):
        return
    for each in found:
        if each.key is None and each.table is not None and "sample_rate" in each.table:
            rates = each.table.numbers("sample_rate", high=1, optional=True)
            if (rates > 0).any() and (rate := 1 / np.mean(1 / rates[rates > 0])) < 1:
                reason = (
                    f"the list has {trips:,.0f} car trips, from households that {each.path.name} "
                    f"says were sampled at {rate:.3g}"
                )
                yield Finding("demand.daily_trips", round(float(trips / rate), 1), reason, True)


def _try_out(settings: dict[str, Finding], folder: Path) -> tuple[Inputs | None, list[str]]:
    """Read with these settings, adding to them what the readers infer, until nothing changes."""
    while True:
        given: dict[str, Any] = {"demand": {}}
        for finding in settings.values():
            table, _, name = finding.key.rpartition(".")
            if table and finding.value is not None:
                given.setdefault(table, {})[name] = finding.value
        anchor_paths(given, folder)
        has_demand = _has_demand(settings)
        if not has_demand:
            # The network can still be judged.
            given["demand"]["od"] = InMemory("od", np.zeros((0, 0)))
        reading = Reading(quiet=True)
        inputs = gather(reading, Scenario.model_validate(given))
        new = [finding for finding in reading.findings if finding.key not in settings]
        settings.update({finding.key: finding for finding in new})
        if inputs is not None or not any("." in finding.key for finding in new):
            return inputs, list(dict.fromkeys(reading.problems)) if has_demand else []


def _has_demand(settings: dict[str, Finding]) -> bool:
    return bool(settings.keys() & {*_DEMAND, "demand.from_zones"})


def _map_advice() -> Iterator[Finding]:
    yield Finding("traffic.model", "free-flow", "a map's capacities are only guesses")


def _advice(settings: dict[str, Finding], inputs: Inputs | None) -> Iterator[Finding]:
    """What no file can say. A value of None is written as a comment."""
    if "demand.from_zones" in settings:
        reason = "car trips on a US weekday; where fewer people drive, it is lower"
        usual = DemandSettings.model_fields["trips_per_resident"].default
        yield Finding("demand.trips_per_resident", usual, reason, confirm=True)
        yield Finding("demand.mean_trip_mi", None, "if you know it, the estimate is fitted to it")
    if "units" in settings:
        yield Finding("currency", None, "the symbol in reports; set the prices in [costs] too")
    if not _has_demand(settings):
        reason = "no demand was found; name an OD table here, or a list as trips or evs"
        yield Finding("demand.od", None, reason, confirm=True)
    total = f" of {inputs.trips.count.sum():,.0f} trips" if inputs and inputs.trips else ""
    if "demand.hours" in settings:
        reason = "if you know the day's total, this takes the place of scaling those hours up"
        yield Finding("demand.daily_trips", None, reason)
    elif "demand.od" in settings:
        reason = (
            f"the table{total} is taken as a whole day. If it is a peak hour, set daily_trips to "
            "the day's total, or else set hours"
        )
        yield Finding("demand.daily_trips", None, reason, confirm=True)
        yield Finding("demand.hours", None, "the hours that the table covers")
    elif "demand.trips" in settings:
        reason = (
            f"the list{total} is taken as all of a day's car trips. If it is a sample, set this"
        )
        yield Finding("demand.daily_trips", None, reason, confirm=True)
    if "demand.evs" not in settings:
        yield Finding("demand.ev_share", 0.06, "the share of trips that are electric, by default")
        yield Finding(
            "drivers.registered", None, "if you know it, this takes the place of ev_share"
        )
    if "skims.path" in settings:
        for key, unit in (("time_unit", "min"), ("length_unit", "mi")):
            yield Finding(f"skims.{key}", unit, "the file does not say, and this is usual", True)
    if inputs is None or inputs.network is None:
        return
    if np.isfinite(inputs.network.node_xy).any():
        yield _ON_ROAD
    if inputs.crs is None and np.isfinite(inputs.zones.xy).any():
        reason = "the coordinate system is unknown; GeoJSON, and sites by lon and lat, need it"
        yield Finding("network.crs", None, reason)
    if "demand.evs" in settings:
        yield Finding("traffic.model", "free-flow", "a list of EVs says nothing of other traffic")
    elif reason := _unreal_capacities(inputs.network):
        yield Finding(
            "traffic.model", "free-flow", f"{reason}, so congestion cannot be simulated", True
        )


def _unreal_capacities(network: Network) -> str:
    roads = network.passable[network.from_node] & network.passable[network.to_node]
    capacity = network.capacity_per_h[(roads | ~roads.any()) & (network.free_flow_h > 0)]
    if lacking := (~(capacity > 0)).sum():
        return f"{lacking:,} of {len(capacity):,} roads have a capacity of 0 or none"
    if len(capacity) and np.median(capacity) < 50:
        return (
            f"the median road's capacity is {np.median(capacity):g} an hour, which cannot be real"
        )
    return ""
