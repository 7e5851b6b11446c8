"""A plan's stations and zones as one GeoPackage, for QGIS and its like."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from evopt.data.arrays import Shapes
from evopt.data.results import Results

if TYPE_CHECKING:
    from pandas import DataFrame

# GDAL would stamp the file with the time, and the same plan should give the same bytes.
_DATE_OPTION, _DATE = "OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z"


def write_geopackage(results: Results, path: Path) -> None:
    import pyogrio

    assert results.crs is not None
    before = pyogrio.get_gdal_config_option(_DATE_OPTION)
    pyogrio.set_gdal_config_options({_DATE_OPTION: _DATE})
    try:
        # Elsewhere first, since pyogrio takes a "!" in a folder's name for an archive.
        with TemporaryDirectory() as scratch:
            draft = Path(scratch) / path.name
            _write_layer(draft, "stations", results.stations, None, results.crs)
            _write_layer(draft, "zones", results.zones, results.zone_shapes, results.crs)
            shutil.copyfile(draft, path)
    except RuntimeError as error:
        raise OSError(None, str(error), str(path)) from None
    finally:
        pyogrio.set_gdal_config_options({_DATE_OPTION: before})


def _write_layer(
    path: Path, name: str, table: "DataFrame", shapes: Shapes | None, crs: str
) -> None:
    import shapely
    from pyogrio import raw

    xy = table[["x", "y"]].to_numpy(float, na_value=np.nan)
    points = np.where(np.isfinite(xy).all(axis=1), np.asarray(shapely.points(xy)), np.array(None))
    raw.write(
        str(path),
        shapely.to_wkb(points if shapes is None else shapes),
        [column.to_numpy() for _, column in table.items()],
        list(table.columns),
        layer=name,
        driver="GPKG",
        geometry_type="Point" if shapes is None else "MultiPolygon",
        promote_to_multi=shapes is not None,
        crs=crs,
        dataset_options={"VERSION": "1.2"},  # older QGIS warns of later ones
    )
