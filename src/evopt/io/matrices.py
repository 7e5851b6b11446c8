"""Zone-by-zone figures as a square table or an array, for demand and skims alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Flags, Floats, Labels
from evopt.io.labels import Index, as_labels
from evopt.io.limits import require_skims
from evopt.io.tables import Ids, Table
from evopt.io.tables.grid import TOTALS, Grid, plain_name

PAIR_COLUMNS = {
    "origin": "o_zone_id origin_zone origin_zone_id origin_taz origin_id orig_taz otaz o_taz orig "
    "from_zone from_zone_id from_taz from_id o_zone from o i",
    "destination": "d_zone_id destination_zone destination_zone_id destination_taz destination_id "
    "dest_taz dtaz d_taz dest dest_zone to_zone to_zone_id to_taz to_id d_zone to d j",
}


@dataclass(frozen=True)
class Square:
    """A table with a row for each origin and a column for each destination, under its own ids."""

    origins: Ids
    destinations: Ids  # of the header, as a column
    values: Floats  # NaN where empty


def is_square(table: Table) -> bool:
    """Whether the header holds the ids that the first column does."""
    if "destination" in table or len(table.grid.header) < 2 or not len(table):
        return False
    down = Index(as_labels([text for text in table.ids(0, optional=True).texts if text]))
    across = _header_ids(table, _matrix_columns(table), optional=True)
    return bool(
        (down.find(across.texts) >= 0).sum() >= max(1, min(len(down), len(across.texts)) / 2)
    )


def _matrix_columns(table: Table) -> list[int]:
    header = table.grid.header
    last = max((at for at, title in enumerate(header) if title), default=0)
    return list(range(1, last + 1))


def _header_ids(table: Table, columns: list[int], *, optional: bool = False) -> Ids:
    grid = table.grid
    titles = [grid.header[at] for at in columns]
    top = grid.row_of(0) - 1
    across = Grid(grid.name, ["headings"], [titles], lambda _: top, grid.delimiter)
    return Table(across, table.reading, {}).ids(0, optional=optional)


def read_square(table: Table, *, high: float) -> Square:
    columns = _matrix_columns(table)
    require_skims(len(columns), 1, table.name)
    if plain_name(table.grid.header[columns[-1]]) in TOTALS:
        assume(f"{table.name}: the column of totals was left out.")
        columns.pop()
    origins, destinations = table.ids(0), _header_ids(table, columns)
    origins.require_unique()
    destinations.require_unique()
    values = np.empty((len(table), len(columns)))
    before = len(table.reading.problems)
    for number, at in enumerate(columns):
        values[:, number] = table.numbers(at, high=high, optional=True)
        if len(table.reading.problems) > before + 10:
            raise InputError(f"{table.name}: its later columns were not checked.")
    return Square(origins, destinations, values)


def has_labels(value: Any) -> bool:
    """Whether this is a DataFrame with more than the row and column numbers that all have."""
    axes = getattr(value, "axes", ())
    return len(axes) == 2 and any(
        type(axis).__name__ != "RangeIndex" or axis.start for axis in axes
    )


def as_array(value: Any, name: str) -> Floats:
    """A copy, since the caller's data stays as it was."""
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(np.float64), np.nan)
        if hasattr(value, "toarray"):
            require_skims(max(value.shape), 1, name)
            value = value.toarray()
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "iufO":
            raise TypeError
        if array.ndim > 1:
            require_skims(array.shape[-1], int(np.prod(array.shape[:-2])), name)
        return np.array(array, dtype=np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} should be an array of real numbers.") from None


def refuse_cells(wrong: Flags, values: Floats, ids: Labels | None, name: str, what: str) -> None:
    if wrong.any():
        cell = np.unravel_index(wrong.argmax(), wrong.shape)
        origin, destination = (at + 1 if ids is None else ids[at] for at in cell)
        more = f" Likewise {counted(wrong.sum() - 1, 'more cell')}." if wrong.sum() > 1 else ""
        raise InputError(
            f"{name}, row {origin}, column {destination}: {values[cell]:g} {what}{more}"
        )


def unlabelled_ids(size: int, known: Labels | None, name: str) -> Labels:
    """Ids for a matrix that has none: 1 to n, unless the other files number them otherwise."""
    numbered = np.arange(1, size + 1)
    if (
        known is not None
        and known.dtype != object
        and len(known)
        and known.min() == 0
        and known.max() < size
    ):
        warn(
            f"{name} names no zones, and yours count from 0, so its rows were taken as zones 0 to "
            f"{size - 1:,}. If they are not, add a zone lookup."
        )
        return numbered - 1
    if (
        known is None
        or len(known) != size
        or (Index(known).find(list(map(str, numbered))) >= 0).all()
    ):
        assume(f"{name} names no zones, so its rows were taken as zones 1 to {size:,}.")
        return numbered
    warn(
        f"{name} names no zones, and yours are not numbered 1 to {size:,}. Its rows were taken to "
        f"be in rising order of id ({listing(known, 4)}). If they are not, add a zone lookup."
    )
    return known
