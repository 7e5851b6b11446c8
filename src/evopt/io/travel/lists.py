"""Lists with a row for each trip: of all cars, or of EVs with their states of charge."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evopt._errors import suggest
from evopt._journal import assume, warn
from evopt._words import listing
from evopt.data.arrays import Floats, Indices, Labels
from evopt.data.travel import HOME_OF_EITHER_KIND, ORIGIN_TYPES, Evs, Trips
from evopt.io.labels import Index
from evopt.io.matrices import PAIR_COLUMNS
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table, read_table
from evopt.io.tables.columns import own_renames
from evopt.io.tables.grid import plain_name
from evopt.io.travel.chains import CHAIN_COLUMNS, read_chain
from evopt.io.travel.departures import DEPARTURE_NAMES, read_departures
from evopt.io.travel.ends import find_ends
from evopt.io.travel.hourly import HOURLY_COLUMNS
from evopt.io.travel.modes import VEHICLE_COLUMNS, WEIGHTS, by_car, vehicles_by_row
from evopt.io.travel.od import OD_COLUMNS
from evopt.scenario.base import InMemory
from evopt.scenario.sources import DemandSettings

_TRIP = {**PAIR_COLUMNS, "depart_h": DEPARTURE_NAMES}
TRIP_COLUMNS = {
    **_TRIP,
    **VEHICLE_COLUMNS,
    "origin_type": "origin_purpose orig_purpose o_purpose",
    **CHAIN_COLUMNS,
}
# A two-zone model's list may give each trip's zones beside its micro-zones.
_ZONE_ENDS = (("otaz", "dtaz"), ("origintaz", "destinationtaz"), ("origtaz", "desttaz"))
EV_COLUMNS = {**_TRIP, "ev": "ev_id id", "initial_soc": "", "desired_soc": "", "vehicle": ""}

_ORIGIN_TYPE = {
    **{plain_name(name): number for number, name in enumerate(ORIGIN_TYPES)},
    "singlefamily": 0,
    "multifamily": 1,
    "workplace": 2,
    "home": HOME_OF_EITHER_KIND,
    "": -1,
}
_VEHICLE_FIGURES = (
    r".*(battery|perkwh|kwhper).*|(capacity)?kwh|range(mi|miles|km)?|(min|max)soc|(max)?powerkw|"
    r"(vehicle|ev)(type|class|model)"
)
_UNASSIGNED = ("", "default")  # a run with no [[fleet]] writes the second


@dataclass(frozen=True)
class _Rows:
    """The columns that every list of trips has: each row's two zones and its departure."""

    name: str
    origins: Ids
    destinations: Ids
    depart_h: Floats  # running on past midnight

    @property
    def named(self) -> list[str]:
        return self.origins.texts + self.destinations.texts


@dataclass(frozen=True)
class TripList(_Rows):
    """A list of car trips under the file's own zone ids, which `join` turns into `Trips`."""

    weight: Floats
    origin_type: Indices | None
    chain: NDArray[np.void] | None
    period_h: float

    def join(self, zones: Index, _: Labels, skip_unknown: bool) -> Trips:
        origin, destination = find_ends(
            self.origins, self.destinations, self.weight, zones, skip_unknown
        )
        kinds = [] if self.origin_type is None else [self.origin_type]
        cell = origin.astype(np.int64) * len(zones) + destination
        places = [] if self.chain is None else [self.chain["place"]]
        rows = np.lexsort(np.vstack([*places, *kinds, self.weight, self.depart_h % 24, cell]))
        rows = rows[((self.weight > 0) & (origin >= 0) & (destination >= 0))[rows]]
        kind = kinds[0][rows] if kinds else None
        chain = None if self.chain is None else self.chain[rows]
        return Trips(
            origin[rows],
            destination[rows],
            self.weight[rows],
            self.depart_h[rows] % 24,
            kind,
            chain,
            period_h=self.period_h,
        )


@dataclass(frozen=True)
class EvList(_Rows):
    """A list of EV trips under the file's own zone ids, which `join` turns into `Evs`."""

    ids: Labels
    initial_soc: Floats
    desired_soc: Floats
    vehicle_class: Indices

    def join(self, zones: Index, _: Labels, skip_unknown: bool) -> Evs:
        ends = find_ends(
            self.origins, self.destinations, np.ones(len(self.ids)), zones, skip_unknown
        )
        socs = self.initial_soc, self.desired_soc
        evs = Evs(self.ids, *ends, self.depart_h % 24, *socs, self.vehicle_class)
        return evs.take(np.minimum(*ends) >= 0)


def read_trip_list(reading: Reading, source: Path | InMemory, settings: DemandSettings) -> TripList:
    renames = own_renames(settings.columns, TRIP_COLUMNS, *HOURLY_COLUMNS)
    renames |= {"weight": settings.weight} if settings.weight else {}
    table = read_table(reading, source, TRIP_COLUMNS, renames, "demand.columns")
    table.require(*_TRIP, *(["mode"] if settings.modes is not None else []))
    for ends in _ZONE_ENDS:
        if all(map(table.has_title, ends)) and not renames.keys() & PAIR_COLUMNS:
            table.prefer(dict(zip(PAIR_COLUMNS, ends, strict=True)))
    table.warn_of_unused(
        r"(main|travel|transport|leg)mode|mode(name|type|code|id|num)|trptrans|(veh|vehicle)(type|class)",
        "If it tells cars from other modes, name it as mode in demand.columns.",
    )
    table = by_car(table, settings.modes)
    weight = vehicles_by_row(table, settings)
    depart_h, period_h = read_departures(table, settings.time_unit)
    origin_type = _origin_types(table) if "origin_type" in table else None
    has_days = settings.model == "drivers" and "person" in table
    chain = read_chain(table, depart_h, origin_type) if has_days else None
    origins, destinations = map(table.ids, PAIR_COLUMNS)
    return TripList(
        table.name, origins, destinations, depart_h, weight, origin_type, chain, period_h
    )


def read_ev_list(
    reading: Reading, source: Path | InMemory, settings: DemandSettings, classes: list[str]
) -> EvList:
    """`classes` names the [[fleet]] tables."""
    # A scenario for an OD table or a trip list can be pointed at the EVs that it gave.
    renames = own_renames(settings.columns, EV_COLUMNS, OD_COLUMNS, TRIP_COLUMNS, *HOURLY_COLUMNS)
    table = read_table(reading, source, EV_COLUMNS, renames, "demand.columns")
    table.require(*_TRIP, "initial_soc", "desired_soc")
    table.warn_of_misspellings()
    table.warn_of_unused(WEIGHTS, "Each row is one EV; repeat a row for more.")
    table.warn_of_unused(
        _VEHICLE_FIGURES,
        "Describe vehicles in [vehicle], or as [[fleet]] classes that the column vehicle names.",
    )
    table.warn_of_unused("(trip)?mode", "Each row is an EV; remove the rows that are not.")
    if not len(table):
        warn(f"{table.name} lists no EVs, so there is nothing to plan for. Check that it is whole.")
    labels: Labels = np.arange(1, len(table) + 1)
    if "ev" in table:
        ids = table.ids("ev")
        ids.require_unique()
        labels = ids.by_row()
    initial_soc, desired_soc = table.shares_alike(["initial_soc", "desired_soc"])
    depart_h, _ = read_departures(table, settings.time_unit)
    origins, destinations = map(table.ids, PAIR_COLUMNS)
    socs, vehicles = (initial_soc, desired_soc), _vehicles(table, classes)
    return EvList(table.name, origins, destinations, depart_h, labels, *socs, vehicles)


def _origin_types(table: Table) -> Indices:
    texts, codes = table.texts("origin_type")
    if others := sorted(text for text in texts if plain_name(text) not in _ORIGIN_TYPE):
        say = assume if len(others) < len(texts) else warn
        say(
            f"{table.name}: the origin types {listing(others)} count as other, since they are "
            "neither home nor work."
        )
    other = ORIGIN_TYPES.index("other")
    return np.array([_ORIGIN_TYPE.get(plain_name(text), other) for text in texts], np.int32)[codes]


def _vehicles(table: Table, classes: list[str]) -> Indices:
    texts, codes = table.texts("vehicle")
    if not classes:
        if set(texts) - set(_UNASSIGNED):
            assume(f"{table.name}: column vehicle was ignored, as the scenario has no [[fleet]].")
        return np.full(len(table), -1, np.int32)
    found = Index(np.array(classes, dtype=object)).find(texts)
    unknown = (found < 0) & np.array([text not in _UNASSIGNED for text in texts], dtype=bool)
    if unknown.any():
        hint = suggest(texts[codes[unknown[codes].argmax()]], classes)
        table.complain(unknown[codes], "vehicle", f"is not a class of the [[fleet]]. {hint}")
    return found[codes]
