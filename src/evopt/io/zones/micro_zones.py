"""Micro-zones, by which a two-zone model keeps its land use and trips, within the skims' zones."""

from pathlib import Path

import numpy as np

from evopt._journal import assume, warn
from evopt.data.arrays import Floats
from evopt.data.places import Parts
from evopt.io.labels import Index, ZonesByPart, as_labels
from evopt.io.network.files import TABLE_ENDING, only
from evopt.io.tables import Ids, Table, read_table
from evopt.scenario.base import InMemory


def zones_of_micro_zones(table: Table, source: Path | InMemory) -> Ids | None:
    """Each row's zone from maz.csv beside the table, where the table itself does not say."""
    if "zone" in table or not isinstance(source, Path):
        return None
    if (path := only(source.parent, "maz" + TABLE_ENDING)) is None:
        return None
    between = read_table(table.reading, path, {"maz": "maz_id mgra", "taz": "taz_id zone zone_id"})
    between.require("maz", "taz")
    micro_zones, zones = between.ids("maz"), between.ids("taz")
    micro_zones.require_unique()
    rows = table.ids("micro_zone").positions(Index(micro_zones.by_row()), f"in {path}. Add it.")
    return Ids(table, "micro_zone", zones.texts, zones.codes[rows]) if len(between) else None


def sum_by_zone(values: Floats, zones: Ids) -> Floats:
    """For each row, the sum over the rows of its zone that have a value."""
    total, known = np.zeros((2, len(zones.texts), *values.shape[1:]))
    np.add.at(total, zones.codes, np.nan_to_num(values))
    np.add.at(known, zones.codes, ~np.isnan(values))
    return np.where(known > 0, total, np.nan)[zones.codes]


def mean_by_zone(values: Floats, zones: Ids, weight: Floats | None = None) -> Floats:
    if len(zones.texts) == len(values):
        return values
    ones = np.where(np.isnan(values), np.nan, 1)
    mean = sum_by_zone(values, zones) / sum_by_zone(ones, zones)
    if weight is None:
        return mean
    weighted = sum_by_zone(values * weight, zones) / sum_by_zone(ones * weight, zones)
    return np.where(np.isnan(weighted), mean, weighted)


def by_micro_zone(zones: Index, micro_zones: Ids, their_zones: Ids) -> Index:
    parts = Parts(micro_zones.by_row(), zones.find(their_zones.texts)[their_zones.codes])
    return ZonesByPart(zones.labels, parts)


def names_micro_zones(
    name: str, named: list[str], micro_zones: Ids, zones: Ids, usual: bool
) -> bool:
    """Whether the demand's ids are micro-zones. `usual` decides if they could be either."""
    as_micro, as_zones = (
        int((Index(as_labels(ids.texts)).find(named) < 0).sum()) for ids in (micro_zones, zones)
    )
    if as_micro == as_zones and usual:
        warn(
            f"{name}: its ids could be zones or micro-zones, and were read as micro-zones. If they "
            "are zones, call their columns otaz and dtaz."
        )
    elif as_micro < as_zones:
        assume(f"{name}: its ids are micro-zones, so each trip was put in their zones.")
    return as_micro < as_zones or (as_micro == as_zones and usual)
