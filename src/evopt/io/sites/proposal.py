"""The stations of a plan that is to be evaluated: the scenario's sites, or places of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.inputs import Inputs
from evopt.data.sites import SiteTable
from evopt.data.streets import Joins
from evopt.io.labels import Index, as_labels, texts_of
from evopt.io.reading import Reading
from evopt.io.sites.assembly import by_id, distinct_ids, ids_by_zone
from evopt.io.sites.ground import FARTHEST_MI, Ground
from evopt.io.sites.moves import warn_of_moves
from evopt.io.sites.rows import (
    MOST_CHARGERS,
    SITE_COLUMNS,
    SiteRows,
    as_sites,
    joined,
    locate,
    read_rows,
    take,
    warn_of_unused_figures,
)
from evopt.io.tables import read_table
from evopt.io.tables.columns import with_synonyms
from evopt.scenario.base import InMemory

_COLUMNS = {**SITE_COLUMNS, "chargers": ""}
_PRICES = ("site_cost", "station_cost", "charger_cost")


@dataclass(frozen=True)
class ProposalRows:
    """A table of stations, with each row matched to a site."""

    sites: SiteTable  # the scenario's, then the proposal's own
    positions: Indices  # of the sites that it builds
    chargers: Indices
    empty: Indices  # the positions of the scenario's sites that it gives no chargers
    joins: Joins | None  # of `sites`


def read_stations(
    source: Path | InMemory,
    inputs: Inputs,
    usual_kw: float,
    renames: Mapping[str, str] | None = None,
    *,
    on_road: bool = False,
    picks_power: bool = False,
) -> ProposalRows:
    """`usual_kw` is the power of a site that states none, and `renames` is sites.columns.

    If the table `picks_power`, such a site takes the power of its row.
    """
    reading, known = Reading(), replace(inputs.sites, ids=_texts(inputs.sites))
    rows, chargers = _read(reading, source, renames or {})
    table, named = rows.table, "site" in rows.table
    ground = Ground(inputs.zones, inputs.crs, inputs.network if on_road else None, inputs.streets)
    zone, xy, far = locate(rows, ground)
    given = as_sites(rows, zone, xy, inputs.zones)
    if not named:
        given = replace(given, ids=ids_by_zone(given, inputs.zones, "", chargers))

    at = Index(known.ids).find(given.ids.tolist())
    placed = ~rows.zone.blank | (np.isfinite(rows.points.xy[:, 0]) if rows.points else False)
    # A site with a zone and coordinates need not be in the zone that is nearest to them.
    same_spot = rows.zone.blank & np.isclose(xy, known.xy[at], rtol=1e-7, atol=0).all(axis=1)
    same = (at >= 0) & (~placed | same_spot | (zone == known.zone[at]))
    same &= ~ground.are_apart(xy, known.xy[at])
    if picks_power:
        picked = same & np.isnan(known.power_kw[at]) & (known.existing_chargers[at] == 0)
        known = replace(known, power_kw=known.power_kw.copy())
        known.power_kw[at[picked]] = given.power_kw[picked]
    other_power = np.abs(given.power_kw - np.nan_to_num(known.power_kw, nan=usual_kw)[at]) > 0
    priced = np.any([np.isfinite(rows.figures[name]) for name in _PRICES], axis=0)
    taken = (at >= 0) & (known.existing_chargers[at] > 0)
    if named:
        _check_ids(rows, known, at, placed, ~same & taken)
    else:
        same &= ~(other_power | priced)
    remedy = "give the row a zone" + (" in their place" if on_road else "")
    table.complain(
        far & ~same,
        "lon" if "lon" in table else "x",
        f"is {ground.too_far}. Check the coordinates and their order, or {remedy}.",
    )
    if reading.problems:
        raise reading.failure()
    reading.finish()

    built = chargers > 0
    _warn_of_unused(table.name, given, same & built & other_power, same & built & priced)
    if named and len(known_rows := np.flatnonzero(built & (at >= 0))):
        warn_of_moves(
            table.name,
            take(given, known_rows),
            xy[known_rows],
            take(inputs.sites, at[known_rows]),
            inputs.sites,
            inputs.zones,
            is_moved=~same[known_rows],
            on_road=on_road,
        )
    own = ~same & built
    ids = np.where(same, known.ids[at], given.ids)
    if named:
        known = take(known, np.delete(np.arange(len(known.ids)), at[own & (at >= 0)]))
    else:
        ids[own] = distinct_ids(ids[own].tolist(), set(known.ids), "new-")
    added = by_id(take(replace(given, ids=ids), np.flatnonzero(own)))
    if own.any():
        assume(
            f"{table.name} places {counted(own.sum(), 'site')} of its own, powered and priced like "
            f"the rows of a sites table: {listing(added.ids)}. Any candidate with such an id "
            "is set aside."
        )
    sites = joined(known, added)
    positions = Index(sites.ids).find(ids[built].tolist())
    empty = Index(sites.ids).find(ids[(same | named & (at >= 0)) & ~built].tolist())
    by_a_station = np.isin(zone, known.zone[known.existing_chargers > 0]) & ~taken
    if not named and (vague := np.sum(~built & (~same | by_a_station))):
        warn(
            f"{table.name} has {counted(vague, 'row')} with 0 chargers and no id, which closes no "
            "station. To mean an existing station, give its id in a column site."
        )
    sites = replace(sites, ids=as_labels(sites.ids.tolist()))
    joins = ground.joins(sites) if own.any() else inputs.joins
    return ProposalRows(sites, positions, chargers[built].astype(np.int32), empty, joins)


def _texts(sites: SiteTable) -> np.ndarray:
    return np.array(texts_of(sites.ids), dtype=object)


def _read(
    reading: Reading, source: Path | InMemory, renames: Mapping[str, str]
) -> tuple[SiteRows, Floats]:
    table = read_table(reading, source, with_synonyms(_COLUMNS, renames), {}, "sites.columns")
    if not any(column in table for column in ("site", "zone", "lon", "lat", "x", "y")):
        raise InputError(
            f"{table.name} does not say where its stations are. Its columns are: "
            f"{listing(table.grid.header, 15)}. Add site, or zone, or lon and lat."
        )
    if "chargers" not in table and "chargers_after" in table.grid.header:
        raise InputError(
            f"{table.name} is a comparison's, and holds two sets of stations. Rename "
            "chargers_before or chargers_after to chargers."
        )
    table.require("chargers")
    warn_of_unused_figures(table)
    existing = table.numbers("existing_chargers", high=MOST_CHARGERS, optional=True, whole=True)
    rows = read_rows(table, existing, need_place="site" not in table)
    return rows, table.numbers("chargers", high=MOST_CHARGERS, whole=True)


def _check_ids(rows: SiteRows, known: SiteTable, at: Indices, placed: Flags, clash: Flags) -> None:
    table = rows.table
    table.complain(
        ~placed & (at < 0) & (rows.ids != ""),
        "site",
        f"is not among the sites that this scenario uses ({listing(known.ids, 4)}). Correct it, or "
        f"give the row a zone, or a lon and lat within {FARTHEST_MI} miles of one.",
    )
    table.complain(
        clash, "site", "is an existing station in another place. Correct the place, or the id."
    )
    # Equal spellings were reported as the table was read.
    spelling = np.sort(np.unique(rows.ids.astype(str), return_index=True)[1])
    again = np.zeros(len(at), bool)
    again[spelling] = True
    again[spelling[np.unique(at[spelling], return_index=True)[1]]] = False
    table.complain(again & (at >= 0), "site", "is a duplicate. Give each site one row.")


def _warn_of_unused(name: str, given: SiteTable, other_power: Flags, priced: Flags) -> None:
    if other_power.any():
        warn(
            f"{name} gives another power than the scenario does for site "
            f"{listing(given.ids[other_power])}. The scenario's is used; to change it, set "
            "charger.power_kw or power_kw in the sites table, or give the row a place and an id of "
            "its own."
        )
    if priced.any():
        warn(
            f"{name} gives prices for the scenario's site {listing(given.ids[priced])}. The "
            "scenario's are used; to use these, give the row a place and an id of its own."
        )
