"""Matches the ids of a table to those of shapes, however a census office spells them."""

import re
from collections.abc import Sequence

import numpy as np

from evopt._errors import InputError, suggest
from evopt._journal import warn
from evopt._words import listing
from evopt.data.arrays import Indices, Shapes
from evopt.io.labels import Index
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table
from evopt.io.tables.grid import plain_name
from evopt.io.zones.table import CENSUS_IDS

SHAPE_ID = "shape_id"  # the key of zones.columns that names the shapes' column of ids
GRID_CRS = "EPSG:3035"
# data.census.gov puts the summary level before each id.
_SUMMARY_LEVEL = re.compile(r"[0-9]{3}[0-9A-Z]{2,4}US(?=[0-9])")
# A US block's id starts with its block group's, which starts with its tract's.
_BLOCK_DIGITS, _LARGER_DIGITS = 15, (12, 11)
_GRID_CELL = re.compile(r"CRS3035RES([0-9]{1,6})mN([0-9]{1,8})E([0-9]{1,8})")
_LIKELY_TITLE = re.compile("taz|zone|geo_?id", re.IGNORECASE)
_SAMPLE = 2000


def find_areas(texts: Sequence[str], areas: Sequence[str]) -> Indices:
    """Each id's place among `areas`, or that of the area that holds it, or -1."""
    index = Index(np.array([_SUMMARY_LEVEL.sub("", text, 1) for text in areas], object))
    texts = [_SUMMARY_LEVEL.sub("", text, 1) for text in texts]
    found = index.find(texts)
    if all(text.isdigit() and _BLOCK_DIGITS - len(text) in (0, 1) for text in texts):
        for digits in _LARGER_DIGITS:
            if (found < 0).all():
                found = index.find([text.zfill(_BLOCK_DIGITS)[:digits] for text in texts])
    return found


def ids_of_shapes(shapes: Table, wanted: Sequence[str], whose: str, title: str | None) -> Ids:
    """The column that holds the `wanted` ids. Its title says less than its values do."""
    header = shapes.grid.header
    if title is not None and title not in header:
        raise InputError(f"{shapes.name} has no column {title!r}. {suggest(title, header)}")
    columns = (
        {title: shapes.ids(header.index(title), optional=True).texts}
        if title
        else _distinct_columns(shapes)
    )
    sample = wanted[:: len(wanted) // _SAMPLE + 1]
    found = {header.index(name): find_areas(sample, texts) for name, texts in columns.items()}
    hits = {at: int((each >= 0).sum()) for at, each in found.items()}
    if not (most := max(hits.values(), default=0)):
        raise InputError(
            f"No column of {shapes.name} ({listing(header, 15)}) holds the ids of {whose} "
            f"({listing(wanted, 3)}). Check that both are of the same areas and year, or name the "
            f"column as {SHAPE_ID} in zones.columns."
        )
    named = [at for at in hits if hits[at] > most / 2 and _LIKELY_TITLE.search(header[at])]
    best = max(named or hits, key=hits.__getitem__)
    rivals = [at for at in named or hits if hits[at] == hits[best]]
    if any((found[at] != found[best]).any() for at in rivals):
        warn(
            f"{shapes.name}: the columns {listing(header[at] for at in rivals)} could each hold "
            f"the ids of {whose}; {header[best]} was used. Name one as {SHAPE_ID} in zones.columns."
        )
    return shapes.ids(best, optional=True)


def prefer_census_ids(table: Table) -> None:
    """Beside a census's own ids, a column "id" only numbers the rows."""
    own = [name for name in map(plain_name, CENSUS_IDS.split()) if table.has_title(name)]
    if own and table.has_title("id") and table.renamed().get("zone", "").lower() == "id":
        table.prefer({"zone": own[0]})


def find_id_column(table: Table, shapes: Table) -> bool:
    """Where no column has a usual name for ids, take the one whose values the shapes have too."""
    if "zone" in table:
        return True
    own, theirs = (_distinct_columns(each) for each in (table, shapes))
    taken = table.renamed().values()
    hits = {
        title: max(
            ((find_areas(texts[:_SAMPLE], ids) >= 0).sum() for ids in theirs.values()), default=0
        )
        for title, texts in own.items()
        if title not in taken and plain_name(title) not in table and len(texts) == len(table)
    }
    # Of row numbers and real ids, which may both fit, real ids are the longer.
    best = max(hits, key=lambda title: (hits[title], len(own[title][0])), default=None)
    if best is None or hits[best] <= min(len(table), len(shapes), _SAMPLE) / 2:
        return False
    table.prefer({"zone": plain_name(best)})
    return True


def _distinct_columns(table: Table) -> dict[str, list[str]]:
    """A zone may be drawn in several pieces, but most are not."""
    trial = Table(table.grid, Reading(), {})
    texts = {
        title: trial.ids(at, optional=True).texts for at, title in enumerate(table.grid.header)
    }
    return {title: each for title, each in texts.items() if len(each) > 0.8 * len(table)}


def grid_cells(texts: Sequence[str]) -> Shapes | None:
    """The squares in GRID_CRS, where every id is one of the European grid's."""
    cells = [cell for text in texts if (cell := _GRID_CELL.fullmatch(text))]
    if not cells or len(cells) < len(texts):
        return None
    import shapely

    side, north, east = np.array([cell.groups() for cell in cells], float).T
    return np.asarray(shapely.box(east, north, east + side, north + side))
