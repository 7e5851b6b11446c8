"""Joins a census's files into one row for each area, with its counts and its place on Earth."""

from dataclasses import dataclass, replace

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Floats, Indices, Shapes
from evopt.io.census.files import ZoneFiles
from evopt.io.census.ids import GRID_CRS, find_areas, grid_cells, ids_of_shapes
from evopt.io.geometry import geo
from evopt.io.geometry.shapes import centres, reprojected, united
from evopt.io.tables import Ids, Table
from evopt.io.zones.table import COUNTS, ZoneRows, read_count

_OTHER_COUNT = 0.1  # two censuses of one place seldom differ by more


@dataclass(frozen=True)
class Areas:
    """A census's areas with their counts and places, from which a map's zones are made."""

    name: str  # of the file that places them
    rows: ZoneRows  # one for each of its ids, in their order
    lon_lat: Floats  # NaN where unknown
    shapes: Shapes | None  # in lon/lat
    unread: int = 0  # far from the roads


def areas_of(files: ZoneFiles, rows: ZoneRows) -> Areas:
    """`rows` are those of zones.path, or else of zones.shapes."""
    layer, own = files.layer, rows.ids
    if layer is None or files.drawn is None:
        rows = regrouped(rows, own.codes, own)
        return _by_points(replace(rows, residents=rows.residents | _jobs(files, own)), files.crs)
    ids, group = own, own.codes
    if files.table is not None and files.drawn is not files.table:
        ids = ids_of_shapes(files.drawn, own.texts, files.table.name, files.shape_id)
        group = find_areas(own.texts, ids.texts)[own.codes]
        _tell_of_join(rows, group, ids, complete=not layer.unread)
    rows = regrouped(rows, group, ids)
    more = {
        name: _sums(read_count(files.drawn, name), ids.codes, len(ids.texts))
        for name in COUNTS
        if name in files.drawn and name not in rows.residents
    }
    if files.drawn is not files.table and "population" in files.drawn and "population" not in more:
        _tell_of_two_counts(rows, files.drawn, own.table.name)
    rows = replace(rows, residents=rows.residents | more | _jobs(files, ids))
    shapes = reprojected(united(layer.shapes, ids.codes, len(ids.texts)), layer.crs, geo.LON_LAT)
    return Areas(layer.name, rows, centres(shapes), shapes, layer.unread)


def with_jobs(files: ZoneFiles, rows: ZoneRows) -> ZoneRows:
    by_row = {name: jobs[rows.ids.codes] for name, jobs in _jobs(files, rows.ids).items()}
    return replace(rows, residents=rows.residents | by_row)


def regrouped(rows: ZoneRows, group: Indices, ids: Ids) -> ZoneRows:
    """A row for each of `ids`, from those in its `group`: sums of counts, and means of the rest."""
    count = len(ids.texts)
    # The rows of a zone's micro-zones each hold the whole zone's figures.
    first = np.unique(rows.ids.codes, return_index=True)[1]
    group = np.where(np.isin(np.arange(len(group)), first), group, -1)
    people = np.nan_to_num(rows.residents.get("population", np.zeros(len(group))))

    def mean(values: Floats) -> Floats:
        if values.ndim > 1:
            return np.column_stack([mean(column) for column in values.T])
        # Rounding would move a lone row's value.
        weight = np.where(np.bincount(group + 1)[group + 1] > 1, people + 1, 1)
        known = np.where(np.isnan(values), np.nan, weight)
        return _sums(values * weight, group, count) / _sums(known, group, count)

    return ZoneRows(
        replace(ids, codes=np.arange(count, dtype=np.int32)),
        None if rows.land_use is None else mean(rows.land_use),
        None if rows.single_family is None else mean(rows.single_family),
        mean(rows.site_cost),
        rows.points and replace(rows.points, xy=mean(rows.points.xy)),
        {
            name: _sums(values, group, count) if name in COUNTS else mean(values)
            for name, values in rows.residents.items()
        },
        None,
    )


def _sums(values: Floats, group: Indices, count: int) -> Floats:
    """NaN for a group with no value."""
    known = (group >= 0) & ~np.isnan(values)
    totals = np.bincount(group[known], values[known], count)
    return np.where(np.bincount(group[known], minlength=count) > 0, totals, np.nan)


def _tell_of_join(rows: ZoneRows, group: Indices, shapes: Ids, *, complete: bool) -> None:
    table, lost = rows.ids.table, group < 0
    text = (
        f"{(~lost).sum():,} of the {counted(len(lost), 'row')} of {table.name} were joined to "
        f"{len(np.unique(group[~lost])):,} of the {counted(len(shapes.texts), 'shape')} of "
        f"{shapes.table.name}, by its column {shapes.table.title(shapes.column)}."
    )
    people = np.nansum(rows.residents.get("population", np.zeros(len(lost)))[lost])
    if lost.any():
        text += f" Left out, with no shape: {listing(rows.ids.by_row()[lost], 3)}"
        text += f", where {people:,.0f} people live." if people else "."
    (warn if people and complete else assume)(text)


def _tell_of_two_counts(rows: ZoneRows, shapes: Table, name: str) -> None:
    used, other = (
        np.nansum(n) for n in (rows.residents["population"], read_count(shapes, "population"))
    )
    if abs(used - other) > _OTHER_COUNT * other:
        warn(
            f"The {used:,.0f} people of {name} were used, and not the {other:,.0f} that "
            f"{shapes.name} has for the same shapes. To use those, name that file as zones.path."
        )


def _jobs(files: ZoneFiles, areas: Ids) -> dict[str, Floats]:
    """By each of the areas' ids. Tables of jobs list only the areas that have some."""
    table: Table | None = files.jobs
    if table is None:
        return {}
    table.require("zone", "jobs")
    ids, jobs = table.ids("zone"), read_count(table, "jobs")
    ids.require_unique()
    area = find_areas(ids.texts, areas.texts)[ids.codes]
    if (area < 0).all():
        raise InputError(
            f"{table.name}: none of its ids ({listing(ids.texts, 3)}) is one of {areas.table.name} "
            f"({listing(areas.texts, 3)}). Check that both are of the same areas and year."
        )
    assume(
        f"{table.name}: {np.nansum(jobs[area >= 0]):,.0f} of its {np.nansum(jobs):,.0f} jobs, in "
        f"{(area >= 0).sum():,} of {counted(len(area), 'row')}, are in areas of {areas.table.name}."
    )
    return {"jobs": np.nan_to_num(_sums(jobs, area, len(areas.texts)))}


def _by_points(rows: ZoneRows, crs: str | None) -> Areas:
    name, points = rows.ids.table.name, rows.points
    if (cells := grid_cells(rows.ids.texts)) is not None:
        assume(f"{name}: its ids are cells of the European grid, which gave their shapes.")
        shapes = reprojected(cells, GRID_CRS, geo.LON_LAT)
        return Areas(name, rows, centres(shapes), shapes)
    if points is None:
        raise InputError(
            f"{name} does not say where its zones are. Give it the columns lon and lat, or name a "
            "file of their shapes as zones.shapes."
        )
    if points.is_lon_lat or (crs is None and geo.could_be_lon_lat(points.xy)):
        return Areas(name, rows, points.xy, None)
    if crs is None:
        raise InputError(
            f"{name} does not say which coordinate system (CRS) its x and y are in. Set zones.crs "
            f'to its EPSG code, such as "{GRID_CRS}" for the European grid.'
        )
    geo.require_fit(points.xy, crs, name, "zones.crs")
    return Areas(name, rows, geo.to_lon_lat(points.xy, crs), None)
