"""Opens the files of [zones], each of which may have some of the columns."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume
from evopt.data.arrays import Floats
from evopt.io.census.ids import SHAPE_ID, find_id_column, prefer_census_ids
from evopt.io.geometry import geo
from evopt.io.geometry.shapes import Layer, is_shape_file, read_layer
from evopt.io.reading import Reading
from evopt.io.tables import Table, read_table
from evopt.io.tables.columns import with_synonyms
from evopt.io.tables.formats import frame_grid
from evopt.io.tables.grid import Grid, plain_name
from evopt.io.zones.table import ZONE_COLUMNS
from evopt.scenario.base import InMemory
from evopt.scenario.sources import ZoneSettings


@dataclass(frozen=True)
class ZoneFiles:
    """The files that [zones] names, opened but not yet joined to each other."""

    table: Table | None  # zones.path
    drawn: Table | None  # the attributes of `layer`, which may be `table` itself
    layer: Layer | None
    jobs: Table | None
    crs: str | None  # zones.crs
    shape_id: str | None


def open_zone_files(reading: Reading, settings: ZoneSettings, box: Floats | None) -> ZoneFiles:
    """`box` holds the lowest and the highest lon/lat that matter on a map."""
    crs = None if settings.crs is None else geo.named_crs(settings.crs, "zones.crs")
    renames = {ours: theirs for ours, theirs in settings.columns.items() if ours != SHAPE_ID}
    grids, layers = {}, {}
    for key in ("path", "shapes", "jobs"):
        source = getattr(settings, key)
        if key == "shapes" and source is not None and not is_shape_file(source, crs):
            raise InputError(
                f"zones.shapes: {source} holds no polygons. Name a GeoPackage, a shapefile or "
                "GeoJSON; a table of points is zones.path."
            )
        if is_shape_file(source, crs):
            layers[key] = read_layer(reading, source, crs, box)
        if source is not None:
            grids[key] = _grid(reading, source, renames, layers.get(key))
    titles = {key: set(map(plain_name, grid.header)) for key, grid in grids.items()}
    anywhere = set().union(*titles.values())
    tables: dict[str, Table] = {}
    for key, grid in grids.items():
        # The first file answers for a name that none has.
        own = titles[key] | (set() if tables else set(map(plain_name, renames.values())) - anywhere)
        named = {ours: theirs for ours, theirs in renames.items() if plain_name(theirs) in own}
        tables[key] = zone_table(grid, reading, named)
        if box is not None and "zone" not in named:
            prefer_census_ids(tables[key])
        reading.when_done.append(tables[key].tell_of_unused)
    if (
        "path" in tables
        and "shapes" in tables
        and not find_id_column(tables["path"], tables["shapes"])
    ):
        tables["path"].require("zone")
    drawn = "shapes" if "shapes" in layers else "path" if "path" in layers else ""
    return ZoneFiles(
        tables.get("path"),
        tables.get(drawn),
        layers.get(drawn),
        tables.get("jobs"),
        crs,
        settings.columns.get(SHAPE_ID),
    )


def zone_table(grid: Grid, reading: Reading, renames: dict[str, str]) -> Table:
    table = Table(grid, reading, ZONE_COLUMNS, renames, "zones.columns")
    if table.has_title("geoid") and len(table) and "zone" in table:
        texts, codes = table.texts("zone")
        if texts[codes[0]].lower() in ("geography", "id"):  # as data.census.gov has it
            assume(f"{table.name}: row {grid.row_of(0)} is a second header, and was left out.")
            return zone_table(grid.take(np.arange(1, len(table))), reading, renames)
    if "population" not in table and table.has_title("grdid") and table.has_title("t"):
        table.prefer({"population": "t"})  # Eurostat's total
    return table


def _grid(
    reading: Reading, source: Path | InMemory, renames: dict[str, str], layer: Layer | None
) -> Grid:
    if layer is not None:
        return frame_grid(layer.attributes, layer.name)
    scratch = Reading()
    table = read_table(scratch, source, with_synonyms(ZONE_COLUMNS, renames))
    reading.files += scratch.files
    return table.grid
