"""Tables by hour of the day: detector counts and trip purposes."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt._words import counted, listing
from evopt.data.arrays import Floats, Indices
from evopt.data.places import Network
from evopt.data.purposes import PURPOSES, PURPOSES_BY_DIRECTION
from evopt.data.travel import Detectors
from evopt.io.geometry.points import POINT_COLUMNS, Points, read_points
from evopt.io.labels import Index
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table, read_table
from evopt.io.tables.columns import with_synonyms
from evopt.io.tables.grid import plain_name
from evopt.io.tables.notation import clock_h, readings
from evopt.scenario.base import InMemory

_HOUR = {"hour": "hr time start_hour hour_of_day depart_h"}
DETECTOR_COLUMNS = {
    "detector": "detector_id station station_id id",
    **POINT_COLUMNS,
    "node": "node_id",
    "direction": "dir bearing heading bearing_deg direction_deg",
    **_HOUR,
    "count": "counts volume vehicles flow",
}
PURPOSE_COLUMNS = {
    **_HOUR,
    **dict.fromkeys(PURPOSES_BY_DIRECTION, ""),
    "HBW": "home_based_work",
    "HBNW": "home_based_non_work HBO",
    "NHBW": "non_home_based_work",
    "NHBO": "non_home_based_other",
}
HOURLY_COLUMNS = (DETECTOR_COLUMNS, PURPOSE_COLUMNS)  # which demand.columns names too
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905


def _hours(table: Table) -> Indices:
    """Each row's hour. Hours numbered 1 to 24 are those that end then."""
    hours = table.numbers("hour", high=24, clock=True)
    if len(hours) and hours.min() >= 1 and hours.max() == 24:
        warn(f"{table.name}: hours run to 24, so hour 1 was read as the one from midnight to 1:00.")
        hours -= 1
    table.complain(hours == 24, "hour", "is not an hour of the day. Number them from 0 to 23.")
    return np.nan_to_num(hours % 24).astype(np.int32)


def read_purposes(reading: Reading, source: Path | InMemory, renames: dict[str, str]) -> Floats:
    table = read_table(
        reading, source, with_synonyms(PURPOSE_COLUMNS, renames), {}, "demand.columns"
    )
    table.warn_of_unused("n?hb.*", "Add its trips to those of one of the other purposes.")
    by_direction = any(name in table for name in PURPOSES_BY_DIRECTION[:-1])
    names = PURPOSES_BY_DIRECTION if by_direction else PURPOSES
    table.require("hour", *names)
    hour = _hours(table)
    rows = np.bincount(hour, minlength=24)
    if (rows != 1).any():
        wrong = listing(np.flatnonzero(rows != 1))
        raise InputError(
            f"{table.name}, column {table.title('hour')}: hours {wrong} "
            "are missing or repeated. Give one row for each hour from 0 to 23."
        )
    shares = np.column_stack([table.numbers(name, percent=True) for name in names])
    if not shares.any():
        raise InputError(f"{table.name} holds only zeros. Give each hour's share of the trips.")
    return shares[np.argsort(hour)]


@dataclass(frozen=True)
class DetectorRows:
    """A table of traffic counts as it was read, before its rows are placed and added up."""

    table: Table
    place: Points | Ids
    bearing_deg: Floats
    counts: Floats  # rows x 24, or one a row
    hour: Indices | None

    def join(self, network: Network | None, zone_xy: Floats, crs: str | None) -> Detectors:
        table = self.table
        if isinstance(self.place, Points):
            xy = self.place.in_plane(crs)
        elif network is None:
            raise InputError(
                f"{table.name} places detectors by node, but skims have none. Give x and y."
            )
        else:
            at = self.place.positions(Index(network.node_ids), "a node of the network. Correct it.")
            xy = network.node_xy[at]
        known = zone_xy[np.isfinite(zone_xy).all(axis=1)]
        if not len(known):
            raise InputError(
                f"{table.name}: detectors need coordinates for the zones, and there are none. Add "
                "them, or remove demand.detectors."
            )
        low, high = known.min(axis=0), known.max(axis=0)
        reach = (high - low).max()
        if reach and not ((xy >= low - reach) & (xy <= high + reach)).all(axis=1).any():
            raise InputError(
                f"{table.name}: no detector is near the zones. Give x and y in the network's "
                "coordinates, or lon and lat."
            )
        # Rows at one place and direction, such as lanes or quarter hours, add up.
        keys, detector = np.unique(
            np.column_stack([xy, self.bearing_deg]), axis=0, return_inverse=True
        )
        detector = detector.ravel()
        counts, seen = np.zeros((len(keys), 24)), np.zeros((len(keys), 24), bool)
        cells = detector if self.hour is None else (detector, self.hour)
        np.add.at(counts, cells, self.counts)
        seen[cells] = True
        if gaps := (~seen.all(axis=1)).sum():
            warn(f"{table.name}: at {counted(gaps, 'detector')}, hours with no row count as 0.")
        live = counts.any(axis=1)
        if not live.any():
            raise InputError(
                f"{table.name} counts no vehicle. Mend it, or remove demand.detectors."
            )
        if not live.all():
            warn(f"{table.name}: left out {counted((~live).sum(), 'detector')} with only zeros.")
        return Detectors(np.ascontiguousarray(keys[live, :2]), keys[live, 2], counts[live])


def read_detectors(
    reading: Reading, source: Path | InMemory, renames: dict[str, str]
) -> DetectorRows:
    table = read_table(
        reading, source, with_synonyms(DETECTOR_COLUMNS, renames), {}, "demand.columns"
    )
    table.warn_of_unused("status|mode|(veh|vehicle)(type|class)", "Every row counts, as cars.")
    table.require("direction")
    points = read_points(table, optional="node" in table)
    by_node = "node" in table and not (points and np.isfinite(points.xy).all())
    place = table.ids("node") if by_node else points
    if place is None:
        raise InputError(
            f"{table.name} has no columns x and y, lon and lat, or node. Add one kind."
        )
    bearing_deg = _bearings(table)
    if wide := _hour_columns(table):
        counts = np.column_stack([table.numbers(at) for at in wide])
        return DetectorRows(table, place, bearing_deg, counts, None)
    table.require("hour", "count")
    return DetectorRows(table, place, bearing_deg, table.numbers("count"), _hours(table))


def _bearings(table: Table) -> Floats:
    def degrees(text: str) -> float:
        short = re.sub(r"(?<=[nesw])(orth|ast|outh|est)|b(ound)?$", "", plain_name(text))
        if short in _COMPASS:
            return 22.5 * _COMPASS.index(short)
        value = next(iter(readings(text.rstrip("°")).values()), np.nan)
        return value % 360 if abs(value) <= 360 else np.nan

    texts, codes = table.texts("direction")
    found = np.array(list(map(degrees, texts)), dtype=np.float64)[codes]
    remedy = "Write N, NE, eastbound and so on, or degrees clockwise from north."
    table.complain(np.isnan(found), "direction", f"is not a direction. {remedy}")
    if len(set(found)) > 1 and set(found) <= set(range(1, 9)):
        table.complain(found > 0, "direction", f"looks like a code, not degrees. {remedy}")
    return found


def _hour_columns(table: Table) -> list[int]:
    """The places of 24 columns such as 0 to 23, h01 to h24 or 7:00, in the order of the day."""
    at_hour: dict[float, int] = {}
    for at, title in enumerate(table.grid.header):
        start = title.partition("-")[0]
        numbered = re.fullmatch(r"(?:h|hr|hour|count|vol|volume)?([0-9]{1,2})h?", plain_name(start))
        hour = clock_h(start) if ":" in start or not numbered else float(numbered[1])
        if hour == hour:
            at_hour[hour] = at
    if sorted(at_hour) in (list(range(24)), list(range(1, 25))):
        return [at_hour[hour] for hour in sorted(at_hour)]
    if len(at_hour) > 2:
        raise InputError(
            f"{table.name} has columns for {len(at_hour)} hours. Give all 24, from 0 to 23, or the "
            "columns hour and count."
        )
    return []
