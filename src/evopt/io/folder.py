"""The data files in a folder, and those of them that a scenario passes over."""

import json
import re
from contextlib import suppress
from pathlib import Path

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.results import MANIFEST
from evopt.io.network import files
from evopt.io.reading import tell_of_unused

_RESULTS = (
    "plan.gpkg",
    "estimated_od.csv",
    "stations.csv",
    "evs.csv",
    "profile.csv",
    "links.csv",
    "skims.omx",
    "sweep.csv",
)
_MAY_MATTER = {
    r".*(movement|(?<![a-z])turn|restriction|prohibit).*": "Paths may make any turn, at no cost.",
    r"(link|lane|segment)\w*_tod\..*": "Links are the same all day.",
}


def data_files(folder: Path) -> list[Path]:
    """Without evopt's own results."""
    ours = {"trajectories.parquet", "summary.json", "stations.geojson"}
    with suppress(OSError, ValueError, TypeError):
        ours.update(json.loads((folder / MANIFEST).read_bytes()))
    is_result = (folder / MANIFEST).exists()
    # Results that were copied here have lost their hidden list, but not their summary.
    with suppress(OSError):
        if not is_result and b'"seconds"' in (folder / "summary.json").read_bytes():
            ours.update(_RESULTS)
            is_result = True
    if not is_result:
        ours.remove("stations.geojson")
    maps = r"shp|gpkg|zip|pbf|osm(\.gz|\.bz2|\.xml)?"
    endings = rf"\.(omx|{maps}|(tntp|json|geojson)(\.gz)?)|{files.TABLE_ENDING}"
    return [path for path in files.matching(folder, f".*({endings})") if path.name not in ours]


def tell_of_other_files(folder: Path, read: list[Path], *, of_network: bool) -> None:
    unused = []
    with suppress(InputError):
        for path in data_files(folder):
            if path in read:
                continue
            effects = [
                say for form, say in _MAY_MATTER.items() if re.fullmatch(form, path.name, re.I)
            ]
            if effects and of_network:
                warn(f"{path} is not used. {effects[0]}")
            else:
                unused.append(path.name)
    where = "the network's folder" if of_network else "the skims' folder"
    tell_of_unused(where, "files", unused)
