"""The places that named skim matrices come from: OMX, tables and arrays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from evopt._errors import InputError, suggest
from evopt.data.arrays import Floats, Labels
from evopt.io.labels import Index, as_labels, in_order, normalise_ids
from evopt.io.limits import require_skims
from evopt.io.matrices import PAIR_COLUMNS, as_array, has_labels, is_square, read_square
from evopt.io.network.files import TABLE_ENDING, matching
from evopt.io.omx import is_omx, open_omx
from evopt.io.reading import Reading
from evopt.io.tables import Table, read_table
from evopt.io.tables.cells import as_text
from evopt.io.tables.grid import plain_name
from evopt.io.tables.text import is_folder
from evopt.scenario.base import InMemory
from evopt.scenario.cautions import warn_of_no_effect
from evopt.scenario.sources import SkimSettings

LONG_COLUMNS = {**PAIR_COLUMNS, "period": "time_period"}


@dataclass(frozen=True)
class Matrices:
    """One way to read named matrices, whether they come from OMX, a table or arrays."""

    name: str
    names: list[str]
    zone_ids: Labels | None
    size: int
    read: Callable[[str], Floats]
    identity: Callable[[str], object] = str
    # The names of the time and the distance, where the source itself settles them.
    time: str | None = None
    distance: str | None = None


@contextmanager
def open_matrices(reading: Reading, settings: SkimSettings) -> Iterator[Matrices]:
    source = settings.path
    if isinstance(source, InMemory):
        yield _arrays(source.value if isinstance(source.value, dict) else {})
    elif is_folder(source):
        if not settings.time or not settings.distance:
            raise InputError(
                f"{source} is a folder. Set skims.path to an OMX file or a table; or name square "
                "tables in the folder with skims.time and skims.distance."
            )
        start = next(iter(settings.periods), "0")
        first = read_table(reading, source / settings.time.replace("{period}", start), {})
        yield _squares(reading, source, first, None)
    elif is_omx(source):
        reading.files.append(source)
        with open_omx(source) as omx:
            ids = omx.zone_ids(settings.columns.get("zone"), "skims.columns")
            yield Matrices(str(source), omx.names, ids, omx.size, omx.matrix, omx.identity)
            omx.tell_of_unused()
        idle = [f"skims.columns.{key}" for key in settings.columns if key != "zone"]
        warn_of_no_effect("With OMX", idle)
    else:
        table = read_table(reading, source, LONG_COLUMNS, settings.columns, "skims.columns")
        if not is_square(table):
            yield _long(table)
        elif settings.distance:
            yield _squares(reading, source.parent, table, source.name)
        else:
            raise InputError(
                f"{source} is a square table, so it holds times alone. Set skims.distance to the "
                "name of a square table of distances in the same folder."
            )


def _arrays(given: dict[str, Any]) -> Matrices:
    time = as_array(given.get("time"), "time_min")
    distance = as_array(given.get("distance"), "distance_mi")
    for name, array in (("time_min", time), ("distance_mi", distance)):
        if array.ndim not in (2, 3) or array.shape[-1] != array.shape[-2] or not array.size:
            raise InputError(
                f"{name} has the shape {array.shape}. It should be zones x zones, or periods x "
                "zones x zones."
            )
    if time.shape[-1] != distance.shape[-1] or (
        time.ndim == distance.ndim == 3 and len(time) != len(distance)
    ):
        raise InputError(
            f"time_min is {time.shape} but distance_mi is {distance.shape}. Match them."
        )
    size = time.shape[-1]
    arrays: dict[str, Floats] = {}
    patterns = []
    for name, array in (("time_min", time), ("distance_mi", distance)):
        patterns.append(name if array.ndim == 2 else name + "[{period}]")
        for period, matrix in enumerate(array.reshape(-1, size, size)):
            arrays[patterns[-1].replace("{period}", str(period))] = matrix

    def read(name: str) -> Floats:
        if name not in arrays:
            raise InputError(f"The skim arrays have no {name}. {suggest(name, arrays)}")
        return arrays[name]

    ids = _array_ids(given, size)
    return Matrices("the skim arrays", list(arrays), ids, size, read, str, *patterns)


def _array_ids(given: dict[str, Any], size: int) -> Labels:
    """DataFrames may bring their own ids, but all must list the zones in one order."""
    frames = [given[kind] for kind in ("time", "distance") if has_labels(given[kind])]
    lists = [axis for frame in frames for axis in frame.axes if getattr(axis, "start", 1)]
    if given.get("zone_ids") is not None:
        lists.append(given["zone_ids"])
    found = [_given_ids(each, size) for each in lists]
    if any(ids.tolist() != found[0].tolist() for ids in found):
        raise InputError(
            "The rows and columns of time_min and distance_mi, and zone_ids, list the zones "
            "differently. Reindex them to one order."
        )
    return found[0] if found else np.arange(1, size + 1)


def _given_ids(given: Any, size: int) -> Labels:
    try:
        texts = [] if isinstance(given, str | set) else [as_text(z).strip() for z in given]
    except TypeError:
        texts = []
    texts = normalise_ids(texts)
    if not len(texts) == len(set(texts) - {""}) == size:
        raise InputError(
            f"zone_ids should list {size:,} different ids, one for each row of the skims."
        )
    return as_labels(texts)


def _long(table: Table) -> Matrices:
    """A row for each pair, and perhaps each period. A pair with no row has no path."""
    table.require("origin", "destination")
    table.warn_of_unused("(trip|travel)?mode", "Every row was taken as travel by car.")
    ends = table.ids("origin"), table.ids("destination")
    seen = Index(in_order(ends[0].texts))
    others = [
        text for text, at in zip(ends[1].texts, seen.find(ends[1].texts), strict=True) if at < 0
    ]
    zones = Index(in_order(ends[0].texts + others))
    size = len(zones)
    if not size:
        raise InputError(f"{table.name} has no rows. It needs one for each pair of zones.")
    origin, destination = (zones.find(end.texts)[end.codes] for end in ends)
    cell = origin.astype(np.int64) * size + destination
    periods = table.ids("period", optional=True)
    require_skims(size, len(periods.texts), table.name)
    keys = cell + periods.codes.astype(np.int64) * size**2
    again = np.ones(len(keys), bool)
    again[np.unique(keys, return_index=True)[1]] = False
    table.complain(again, "destination", "repeats an earlier row's pair of zones. Keep one.")
    taken = {table.title(column) for column in LONG_COLUMNS if column in table}
    places = {
        f"{title}__{period}" if period else title: (at, code)
        for at, title in enumerate(table.grid.header)
        for code, period in enumerate(periods.texts)
        if title not in taken
    }
    loosely = {plain_name(name): place for name, place in places.items()}

    def read(name: str) -> Floats:
        place = places.get(name) or loosely.get(plain_name(name))
        if place is None:
            raise InputError(f"{table.name} has no column {name!r}. {suggest(name, places)}")
        rows = periods.codes == place[1]
        matrix = np.full(size * size, np.nan)
        matrix[cell[rows]] = table.take(rows).numbers(place[0], high=np.inf, optional=True)
        return matrix.reshape(size, size)

    return Matrices(table.name, list(places), zones.labels, size, read)


def _squares(reading: Reading, folder: Path, first: Table, time: str | None) -> Matrices:
    """A file for each matrix. They join by id, so each may have its own order."""
    if not is_square(first):
        raise InputError(f"{first.name} should have zone ids along its top and down its side.")
    zones = read_square(first, high=np.inf).origins.define()[0]

    def read(name: str) -> Floats:
        table = (
            first if str(folder / name) == first.name else read_table(reading, folder / name, {})
        )
        if not is_square(table):
            raise InputError(f"{table.name} should have zone ids along its top and down its side.")
        square = read_square(table, high=np.inf)
        what = f"one of the zones down the side of {first.name}, which may be truncated."
        rows, columns = (
            ids.positions(zones, what) for ids in (square.origins, square.destinations)
        )
        if square.values.shape != (len(zones), len(zones)):
            raise InputError(
                f"{table.name} has {len(rows):,} rows and {len(columns):,} columns, for "
                f"{len(zones):,} zones. It may be truncated; export it again."
            )
        matrix = np.full(square.values.shape, np.nan)
        matrix[np.ix_(rows, columns)] = square.values
        return matrix

    names = [path.name for path in matching(folder, f".*{TABLE_ENDING}")]
    return Matrices(str(folder), names, zones.labels, len(zones), read, str, time)
