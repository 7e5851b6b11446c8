"""GMNS, as the specification has it and as DTALite, Path4GMNS, osm2gmns and GMNS+ write it."""

from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted
from evopt.data.arrays import Flags, Floats, Indices
from evopt.io import units
from evopt.io.geometry.points import read_together
from evopt.io.labels import Index
from evopt.io.limits import require_count
from evopt.io.network.directions import orient
from evopt.io.network.files import TABLE_ENDING, only
from evopt.io.network.roads import GmnsMarks, Roads, by_node
from evopt.io.network.uses import has_motor_lanes, open_to_cars
from evopt.io.reading import Reading
from evopt.io.tables import Table, read_table
from evopt.io.tables.columns import own_renames
from evopt.scenario.base import InMemory
from evopt.scenario.sources import NetworkSettings

NODE_COLUMNS = {
    "node_id": "node id n osmid",
    "x_coord": "x lon longitude",
    "y_coord": "y lat latitude",
    "zone_id": "zone taz",
    "node_type": "",
    "is_centroid": "centroid",
}
_MEASURES = {
    "length": ("length distance", units.PER_MILE, "length_unit"),
    "free_speed": ("free_speed free_flow_speed speed", units.PER_MPH, "speed_unit"),
    "free_flow_time": ("free_flow_time vdf_fftt fftt vdf_fftt1", units.PER_HOUR, "time_unit"),
}
_LINK_COLUMNS = {
    "from_node_id": "from_node a_node from a u source",
    "to_node_id": "to_node b_node to b v target",
    "directed": "",
    "dir_flag": "",
    "direction": "dir",
    "oneway": "is_oneway",
    "two_way": "is_two_way bidirectional",
    "capacity": "lane_capacity link_capacity",
    "lanes": "number_of_lanes num_lanes permlanes",
    "allowed_uses": "allowed_use modes",
    "facility_type": "link_type_name highway link_type",
    **{ours: units.with_units(names, among) for ours, (names, among, _) in _MEASURES.items()},
}
_MAY_MATTER = {
    r"(ab|ba).*(speed|time|lanes|cap).*|.*(speed|time|lanes|cap).*(ab|ba)": "Both ways of a row "
    "are alike. Give each way its own row if they differ.",
    r".*(status|access|closed|restrict).*|active|mode|cars?|auto|(hov|bus)(only)?": "Remove the "
    "links that cars cannot use, or name the column as allowed_uses in network.columns.",
    r".*(toll|turn).*|price": "Trips take the fastest path, whatever the tolls and turn bans.",
}
# osm2gmns leaves the speed empty where OpenStreetMap has no limit. These are our own round figures.
_OSM_MPH = {
    "motorway": 65,
    "trunk": 50,
    "primary": 40,
    "secondary": 35,
    "tertiary": 30,
    "residential": 20,
    "unclassified": 20,
    "living_street": 10,
    "service": 10,
    "track": 10,
}
_CONNECTOR_MPH = 20


def read_gmns(
    reading: Reading,
    node_source: Path | InMemory,
    link_source: Path | InMemory,
    settings: NetworkSettings,
) -> tuple[Roads, GmnsMarks]:
    before = len(reading.problems)
    folder = link_source.parent if isinstance(link_source, Path) else None
    nodes = reading.attempt(
        _read_nodes, reading, node_source, own_renames(settings.columns, NODE_COLUMNS)
    )
    renames = own_renames(settings.columns, _LINK_COLUMNS, NODE_COLUMNS)
    links = read_table(reading, link_source, _LINK_COLUMNS, renames, "network.columns")
    links.require("from_node_id", "to_node_id", "length")
    if "free_flow_time" not in links:
        links.require("free_speed")
    require_count(len(links), "links", links.name)
    for pattern, remedy in _MAY_MATTER.items():
        links.warn_of_unused(pattern, remedy)
    links.warn_of_unused(
        r"dir|.*direction.*|.*(one|two)way.*|bidir.*",
        "Rows run as directed says, or else one way. For ways in a column direction, write 1, -1 "
        "for the way back, or 0 for both.",
        harmless=("1",) if "directed" in links or "dir_flag" in links else (),
    )
    groups = _beside(reading, folder, "use_group", {"use_group": "", "uses": ""})
    links = links.take(open_to_cars(links, groups))
    lanes = links.numbers("lanes", high=100, optional=True)
    if nodes is not None:
        index, xy, marks, name = nodes
        what = f"a node in {name}. Add the node, or remove the link."
        ends = [links.ids(c).positions(index, what) for c in ("from_node_id", "to_node_id")]
        kept = has_motor_lanes(links, lanes, _connectors(links, lanes, ends, marks))
        start, end, two_way = (column[kept] for column in orient(links, *ends))
        links, lanes = links.take(kept), lanes[kept]
    if not len(links):
        raise InputError(f"{links.name} has no link that cars may use. Check allowed_uses.")

    length = links.numbers("length", high=1e9)
    time, speed, usual_mph, is_street = _pace(links, length)
    lanes[lanes == 0] = np.nan
    capacity = _link_capacity(links, lanes, settings)
    if nodes is None:
        raise InputError  # with no further problem: the nodes' own are recorded

    back = np.flatnonzero(two_way)
    rows = np.concatenate([np.arange(len(links)), back])
    declared = _config(reading, folder)
    for ours, (names, among, key) in _MEASURES.items():
        if ours in links and (unit := units.unit_in_title(links.title(ours), names, among)):
            declared[key] = (unit, f"the column {links.title(ours)}")
    if (
        "free_speed" in links
        and links.title("free_speed") == "freespeed"
        and links.has_title("permlanes")
    ):
        declared.setdefault("speed_unit", ("m/s", "MATSim's layout"))
    roads = Roads(
        links.name,
        index,
        xy,
        np.concatenate([start, end[back]]),
        np.concatenate([end, start[back]]),
        length[rows],
        time[rows],
        speed[rows],
        capacity[rows],
        lanes[rows],
        declared=declared,
        usual_mph=usual_mph[rows],
        is_street=is_street[rows],
        sound=len(reading.problems) == before,
    )
    return roads, marks


def _connectors(links: Table, lanes: Floats, ends: list[Indices], marks: GmnsMarks) -> Flags:
    """Those that are called so, or meet a centroid, or are the only way into a zone's one node."""
    kinds, codes = links.texts("facility_type")
    called = np.array(["connector" in kind.lower() for kind in kinds], dtype=bool)[codes]
    centroid = marks.centroid
    if (lanes == 0).any() and not centroid.any():
        _, zone, size = np.unique(marks.zone_id, return_inverse=True, return_counts=True)
        centroid = (marks.zone_id != "") & (size[zone] == 1)
        for end in ends:
            centroid[end[(lanes != 0) & (end >= 0)]] = False
    return np.asarray(called | np.append(centroid, False)[ends].any(axis=0))


def _read_nodes(
    reading: Reading, source: Path | InMemory, renames: dict[str, str]
) -> tuple[Index, Floats, GmnsMarks, str]:
    table = read_table(reading, source, NODE_COLUMNS, renames, "network.columns")
    table.require("node_id")
    require_count(len(table), "nodes", table.name)
    ids = table.ids("node_id")
    ids.require_unique()
    index, position = ids.define()
    xy = np.full((len(table), 2), np.nan)
    if "x_coord" in table or "y_coord" in table:
        table.require("x_coord", "y_coord")
        xy = read_together(table, dict.fromkeys(("x_coord", "y_coord"), (-1e15, 1e15)))
    kinds, codes = table.texts("node_type")
    typed = np.array(["centroid" in kind.lower() for kind in kinds], dtype=bool)[codes]
    centroid = np.zeros(len(index), bool)
    centroid[position] = typed | table.flags("is_centroid")
    zones = table.ids("zone_id", optional=True)
    zone_id = np.full(len(index), "", dtype=object)
    zone_id[position] = np.array(zones.texts, dtype=object)[zones.codes]
    # Zero means no zone, unless it is on a centroid in a file that leaves the others empty.
    zero = zone_id == "0"
    if not (zero.sum() == 1 and (centroid[zero].all() or (zone_id == "").any())):
        zone_id[zero] = ""
    zone_id[zone_id == "-1"] = ""
    return index, by_node(xy, position, len(index)), GmnsMarks(centroid, zone_id), table.name


def _pace(links: Table, length: Floats) -> tuple[Floats, Floats, Floats, Flags]:
    """Times, speeds, a usual speed where a link has neither, and which are OpenStreetMap's."""
    kinds, codes = links.texts("facility_type")
    usual = np.array([_OSM_MPH.get(k.removesuffix("_link"), np.nan) for k in kinds], float)[codes]
    is_street = np.isfinite(usual)
    if is_street.any():
        usual[np.array(["connector" in kind.lower() for kind in kinds])[codes]] = _CONNECTOR_MPH
    both = "free_flow_time" in links and "free_speed" in links
    time = links.numbers("free_flow_time", optional=both)
    speed = links.numbers("free_speed", high=1e6, optional=both or bool(np.isfinite(usual).any()))
    if "free_speed" not in links:
        return time, speed, np.full(len(links), np.nan), is_street
    untimed = np.isnan(time) & (length != 0)
    links.complain(untimed & (speed == 0), "free_speed", "is no speed. Give one above 0.")
    lacking = untimed & np.isnan(speed)
    if both or np.isfinite(usual).any():
        links.complain(lacking & np.isnan(usual), "free_speed", "has no value. Give a speed.")
    usual[~lacking] = np.nan
    if filled := np.isfinite(usual).sum():
        warn(
            f"{links.name}: {counted(filled, 'link')} with no free_speed took a usual speed for "
            "the OpenStreetMap road class. Fill in the column to use your own."
        )
    return time, speed, usual, is_street


def _link_capacity(links: Table, lanes: Floats, settings: NetworkSettings) -> Floats:
    capacity = links.numbers("capacity", optional=True)
    wide = capacity[(lanes > 1) & (capacity > 0)]
    per = settings.capacity_per
    if per is None and len(wide):
        typical = float(np.median(wide))
        # No lane carries more than about 2,400 vehicles an hour.
        beyond = np.mean((wide > 2500) & (wide <= 2500 * lanes[(lanes > 1) & (capacity > 0)]))
        named = "link" in links.title("capacity").lower() or links.has_title("permlanes")
        per = "link" if typical > 2500 or beyond > 0.25 or named else "lane"
        reason = f"links of several lanes have a median capacity of {typical:,.0f} an hour"
        if typical <= 2500 and beyond > 0.25:
            reason += f", and {beyond:.0%} have more than one lane can carry"
        links.reading.infer("network.capacity_per", per, reason)
    return capacity * np.fmax(lanes, 1) if per == "lane" else capacity


def _beside(
    reading: Reading, folder: Path | None, stem: str, names: dict[str, str]
) -> Table | None:
    path = only(folder, stem + TABLE_ENDING) if folder else None
    return read_table(reading, path, names) if path else None


def _config(reading: Reading, folder: Path | None) -> dict[str, tuple[str, str]]:
    columns = dict.fromkeys(("generated", "long_length", "speed", "crs"), "")
    table = _beside(reading, folder, "config", columns)
    if table is None or not len(table):
        return {}
    if table.words("generated")[0] == "true":  # as `evopt demo` writes it
        reading.generated = True
        assume("This city is generated: its roads, land use and trips describe no real place.")
    declared, name = {}, Path(table.name).name
    if crs := table.ids("crs", optional=True).by_row()[0]:
        declared["crs"] = (str(crs), name)
    for column, key, among in (
        ("long_length", "length_unit", units.PER_MILE),
        ("speed", "speed_unit", units.PER_MPH),
    ):
        text = table.words(column)[0]
        if unit := units.unit_named(text, among):
            declared[key] = (unit, name)
        elif text:
            warn(f"{table.name}: {text!r} in column {column} is not a known unit, and was ignored.")
    return declared
