"""OD tables: TNTP, long, square, OMX or an array."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from evopt._errors import InputError, suggest
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Floats, Indices, Labels
from evopt.data.travel import Trips
from evopt.io.labels import Index, texts_of
from evopt.io.matrices import (
    PAIR_COLUMNS,
    as_array,
    has_labels,
    is_square,
    read_square,
    refuse_cells,
    unlabelled_ids,
)
from evopt.io.omx import is_omx, open_omx
from evopt.io.reading import Reading
from evopt.io.tables import Ids, read_table
from evopt.io.tables.columns import own_renames
from evopt.io.travel.ends import OR_SKIP, find_ends, tell_of_skipped
from evopt.io.travel.hourly import HOURLY_COLUMNS
from evopt.io.travel.modes import WEIGHTS, by_car, occupancy_of, people_by_row
from evopt.io.travel.tntp import read_tntp_trips
from evopt.scenario.base import InMemory
from evopt.scenario.cautions import warn_of_no_effect
from evopt.scenario.sources import DemandSettings

OD_COLUMNS = {
    **PAIR_COLUMNS,
    "trips": "volume demand flow total count od_flow vehicles daily_trips num_trips value",
}
_WITH_MODE = {**OD_COLUMNS, "mode": "trip_mode"}
TNTP_TRIPS = r".*\.tntp(\.txt)?(\.gz)?|.*_trips\.txt"
_FEWEST_ROWS = 10  # for a zone with none to be a sign


@dataclass(frozen=True)
class LongOd:
    """An OD table with a row for each pair of zones, before its ids are matched to the zones."""

    name: str
    origins: Ids
    destinations: Ids
    counts: Floats
    has_total: bool = False  # by which a cut is noticed
    by_mode: bool = False  # so that a pair may have several rows

    @property
    def named(self) -> list[str]:
        return self.origins.texts + self.destinations.texts

    def join(self, zones: Index, _: Labels, skip_unknown: bool) -> Trips:
        ends = find_ends(self.origins, self.destinations, self.counts, zones, skip_unknown)
        if not self.has_total and len(self.counts) >= _FEWEST_ROWS and np.min(ends) >= 0:
            self._warn_of_absent(*ends, zones, "an origin")
            self._warn_of_absent(*ends[::-1], zones, "a destination")
        return _merged(*ends, self.counts, len(zones), None if self.by_mode else self.name)

    def _warn_of_absent(self, end: Indices, other: Indices, zones: Index, role: str) -> None:
        """A table that was cut short lacks its last zones at one end, and has them at the other."""
        trips = np.bincount(other, self.counts, len(zones))
        absent = (np.bincount(end, minlength=len(zones)) == 0) & (trips > 0)
        last = absent & (np.arange(len(zones)) > end.max()) & (end[-1] == end.max())
        if trips[absent].sum() > 0.1 * trips.sum() or trips[last].sum() > 0.01 * trips.sum():
            warn(
                f"{self.name}: zones {listing(zones.labels[absent])} are never {role}, though "
                f"{trips[absent].sum() / trips.sum():.0%} of trips have them at the other end. "
                "Check that the file is not truncated."
            )


@dataclass(frozen=True)
class SquareOd:
    """An OD table as a matrix, before its rows and columns are matched to the zones."""

    name: str
    origins: list[str] | None  # None where the source names no zones
    destinations: list[str] | None
    counts: Floats
    in_memory: bool = False
    lacks: frozenset[str] = frozenset()  # of the matrices that were asked for

    @property
    def named(self) -> list[str]:
        if self.origins is None or self.destinations is None:
            return list(map(str, range(1, len(self.counts) + 1)))
        return self.origins + self.destinations

    def join(self, zones: Index, file_order: Labels, skip_unknown: bool) -> Trips:
        size = len(self.counts)
        if self.origins is not None and self.destinations is not None:
            names = [self.origins, self.destinations]
        elif size != len(zones):
            raise InputError(
                f"{self.name} names no zones and has {size:,} rows, but there are "
                f"{len(zones):,} zones. Give it zone ids, or a row for each zone."
            )
        elif self.in_memory:
            names = [texts_of(file_order)] * 2
        elif file_order.tolist() != zones.labels.tolist():
            warn(
                f"{self.name} names no zones, so its rows were taken to be in the skims' order "
                f"({listing(file_order, 4)}). If they are not, add a zone lookup."
            )
            names = [texts_of(file_order)] * 2
        else:
            names = [texts_of(unlabelled_ids(size, zones.labels, self.name))] * 2
        rows, columns = np.nonzero(self.counts > 0)
        origin, destination = zones.find(names[0])[rows], zones.find(names[1])[columns]
        unknown = [names[0][at] for at in np.unique(rows[origin < 0])]
        unknown += [names[1][at] for at in np.unique(columns[destination < 0])]
        counts, lost = self.counts[rows, columns], (origin < 0) | (destination < 0)
        if skip_unknown:
            tell_of_skipped(self.name, unknown, lost, counts, "cell")
        elif unknown:
            raise InputError(
                f"{self.name}: the rows or columns {listing(dict.fromkeys(unknown))} have trips, "
                f"but are not zones of the network or skims. Correct those ids, {OR_SKIP}"
            )
        return _merged(origin, destination, counts, len(zones), self.name)


@dataclass(frozen=True)
class SeveralOd:
    """Tables that add up to the demand, such as one for each period."""

    name: str
    parts: list[LongOd | SquareOd]

    @property
    def named(self) -> list[str]:
        return [text for part in self.parts for text in part.named]

    def join(self, zones: Index, file_order: Labels, skip_unknown: bool) -> Trips:
        parts = [part.join(zones, file_order, skip_unknown) for part in self.parts]
        origin, destination, counts = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("origin", "destination", "count")
        )
        return _merged(origin, destination, counts, len(zones), None)


def read_ods(
    reading: Reading, source: Path | InMemory | tuple[Path, ...], settings: DemandSettings
) -> LongOd | SquareOd | SeveralOd:
    sources = source if isinstance(source, tuple) else (source,)
    parts = [read_od(reading, each, settings) for each in sources]
    name = listing(part.name for part in parts) if len(parts) > 1 else parts[0].name
    lacking = [part.lacks if isinstance(part, SquareOd) else frozenset() for part in parts]
    if nowhere := frozenset.intersection(*lacking):
        raise InputError(f"{name}: no matrix is {listing(sorted(nowhere))}. Check demand.columns.")
    if len(parts) == 1:
        return parts[0]
    assume(f"The {len(parts)} files of demand.od were added up, and timed as one table.")
    return SeveralOd(name, parts)


def read_od(
    reading: Reading, source: Path | InMemory, settings: DemandSettings
) -> LongOd | SquareOd:
    renames = own_renames(settings.columns, _WITH_MODE, *HOURLY_COLUMNS)
    if isinstance(source, InMemory):
        if not has_labels(source.value):
            _warn_of_idle("od", settings, "modes", "occupancy")
            return _array(as_array(source.value, "od"), None, "od", in_memory=True)
    elif is_omx(source):
        reading.files.append(source)
        _warn_of_idle(str(source), settings, "modes")
        return _omx(source, renames, settings.occupancy)
    elif is_tntp_trips(source):
        _warn_of_idle(str(source), settings, "modes", "occupancy", *["columns"] * bool(renames))
        return LongOd(str(source), *read_tntp_trips(reading, source), has_total=True)
    table = read_table(reading, source, _WITH_MODE, renames, "demand.columns")
    if "mode" not in table:
        _warn_of_idle(table.name, settings, "modes", "occupancy")
    if is_square(table):
        square = read_square(table, high=1e15)
        origins, destinations = (
            texts_of(i.by_row()) for i in (square.origins, square.destinations)
        )
        if len(origins) < len(destinations):
            warn(
                f"{table.name} has {len(origins):,} rows for {len(destinations):,} columns. Check "
                "that it is not truncated."
            )
        return SquareOd(table.name, origins, destinations, square.values)
    table.require(*OD_COLUMNS)
    table.warn_of_unused(
        rf"{WEIGHTS}|.*(trips|volume|demand|mode).*|sov|hov.*|cars?|autos?|(veh|vehicle)(type|class)",
        f"Each row counts as the car trips in column {table.title('trips')}.",
    )
    if settings.hours is None and settings.daily_trips is None:
        table.warn_of_unused(
            "(time|demand)?period|timeofday|tod|hour",
            "Its rows were added up as a whole day; if they cover less, set demand.hours.",
            (),
        )
    table, people = by_car(table, settings.modes), np.ones(1)
    if "mode" in table:
        people = np.fmax(people_by_row(table, settings), 1)
    ends = table.ids("origin"), table.ids("destination")
    return LongOd(table.name, *ends, table.numbers("trips") / people, by_mode="mode" in table)


def _warn_of_idle(name: str, settings: DemandSettings, *keys: str) -> None:
    warn_of_no_effect(f"With {name}", [f"demand.{key}" for key in keys if getattr(settings, key)])


def is_tntp_trips(path: Path) -> bool:
    if path.suffix.lower() != ".txt":
        return bool(re.fullmatch(TNTP_TRIPS, path.name, re.IGNORECASE))
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"")
    return bool(re.search(rb"<NUMBER OF ZONES>|origin\s+\d+\s+\d+\s*:", start, re.IGNORECASE))


def _omx(path: Path, columns: dict[str, str], occupancy: dict[str, float]) -> SquareOd:
    for key in columns.keys() - {"trips", "zone"}:
        raise InputError(
            f"demand.columns.{key} has no use with OMX. {suggest(key, ['trips', 'zone'])}"
        )
    with open_omx(path) as omx:
        if "trips" not in columns and len(omx.names) > 1:
            raise InputError(
                f"{path} holds several matrices ({listing(omx.names)}). Name the one of car trips, "
                f'or several joined by +, with demand.columns = {{ trips = "{omx.names[0]}" }}.'
            )
        chosen = columns.get("trips", omx.names[0])
        terms = [chosen] if chosen in omx.names else [term.strip() for term in chosen.split("+")]
        found = {term: _fitting(term, omx.names) for term in terms}
        if not any(found.values()):
            raise InputError(f"{path} has no matrix {terms[0]!r}. {suggest(terms[0], omx.names)}")
        ids = omx.zone_ids(columns.get("zone"), "demand.columns")
        total = np.zeros((omx.size, omx.size))
        for term, people in zip(terms, occupancy_of(terms, occupancy, str(path)), strict=True):
            for name in found[term]:
                counts, where = omx.matrix(name), f"{path}, matrix {name}"
                if (gaps := np.isnan(counts)).any():
                    warn(f"{where}: {counted(gaps.sum(), 'cell')} with no value count as no trips.")
                    counts[gaps] = 0
                total += _array(counts, ids, where).counts / np.fmax(people, 1)
        omx.tell_of_unused()
    return replace(_array(total, ids, str(path)), lacks=frozenset(t for t in terms if not found[t]))


def _fitting(term: str, names: list[str]) -> list[str]:
    form = "[^_]+".join(map(re.escape, term.split("{period}")))
    return [name for name in names if re.fullmatch(form, name)]


def _array(counts: Floats, ids: Labels | None, name: str, *, in_memory: bool = False) -> SquareOd:
    if counts.ndim != 2 or counts.shape[0] != counts.shape[1]:
        raise InputError(
            f"{name} has the shape {counts.shape}. It should be zones x zones, or a DataFrame with "
            "the columns origin, destination and trips."
        )
    wrong = ~((counts >= 0) & (counts < 1e15))
    refuse_cells(wrong, counts, ids, name, "is not a number of trips. Give 0 or more.")
    texts = None if ids is None else texts_of(ids)
    return SquareOd(name, texts, texts, counts, in_memory)


def _merged(
    origin: Indices, destination: Indices, counts: Floats, zones: int, name: str | None
) -> Trips:
    """One cell for each pair with trips, in order. A table with a `name` should repeat none."""
    kept = (counts > 0) & (origin >= 0) & (destination >= 0)
    if not kept.all():
        origin, destination, counts = origin[kept], destination[kept], counts[kept]
    cell = origin * zones + destination  # the limit on zones keeps this within 32 bits
    if (cell[1:] > cell[:-1]).all():
        return Trips(origin, destination, counts)
    if zones**2 < 8 * len(cell):  # placing them is quicker than sorting
        dense = np.zeros(zones**2)
        dense[cell] = counts
        filled = dense > 0
        cells, totals = np.flatnonzero(filled).astype(np.int32), dense[filled]
    else:
        order = np.argsort(cell)
        cells, first = np.unique(cell[order], return_index=True)
        totals = counts[order[first]]
    if repeats := len(cell) - len(cells):
        if name:
            warn(
                f"{name}: added up {counted(repeats, 'duplicate row')} for the same pair of zones."
            )
        order = np.argsort(counts)  # so that the sums do not depend on the order of the rows
        totals = np.asarray(np.bincount(np.searchsorted(cells, cell[order]), counts[order]), float)
    origin = cells // zones
    return Trips(origin, cells - origin * zones, totals)
