"""What each file in a folder holds, judged by its columns or matrices and then by its name."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from evopt._errors import InputError
from evopt.io.census.files import zone_table
from evopt.io.folder import data_files
from evopt.io.geometry.shapes import is_shape_file, read_attributes
from evopt.io.matrices import is_square
from evopt.io.network import files
from evopt.io.omx import open_omx
from evopt.io.osm.extract import is_osm
from evopt.io.reading import Reading
from evopt.io.sites.assembly import EXISTING_COLUMNS
from evopt.io.skims.periods import usual_pattern
from evopt.io.tables import Table, read_table
from evopt.io.tables.columns import Names
from evopt.io.tables.formats import frame_grid
from evopt.io.travel.hourly import DETECTOR_COLUMNS, PURPOSE_COLUMNS
from evopt.io.travel.lists import EV_COLUMNS, TRIP_COLUMNS
from evopt.io.travel.od import OD_COLUMNS, is_tntp_trips
from evopt.io.travel.sessions import SESSION_COLUMNS
from evopt.io.zones.table import ZONE_COLUMNS

_KINDS_OF_TABLE = (
    OD_COLUMNS,
    TRIP_COLUMNS,
    EV_COLUMNS,
    ZONE_COLUMNS,
    EXISTING_COLUMNS,
    DETECTOR_COLUMNS,
    PURPOSE_COLUMNS,
    SESSION_COLUMNS,
)
_PART_OF_NETWORK = (
    r"(.*[_\-.])?nodes?\..*|(config|use_group|use_definition|geometry|poi|movement)\..*|.*_flow\..*"
)
_USUAL_NAME = {
    "demand.od": r"demand|(^|[\W_])od|trip",
    "demand.trips": "trip",
    "zones.path": "zone|taz|land",
    "skims.path": "skim",
}
# In place of a key, for a table that is the zones only if no travel model says otherwise.
CENSUS = "zones.census"
_PERIOD = re.compile(r"(?<![a-z])(ea|am|md|pm|ev|nt|op)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Found:
    """What `evopt init` takes one file to be, and its reason for thinking so."""

    key: str | None  # the setting that would name it; None if it is nothing that evopt reads
    path: Path
    reason: str
    table: Table | None = None
    matrices: tuple[str, ...] = ()
    spare: bool = False  # it serves only if there is no other of its kind

    @property
    def period(self) -> tuple[str, Path]:
        """The period in the file's name, or nothing, and its path with {period} in that place."""
        found = list(_PERIOD.finditer(self.path.name))
        if not found:
            return "", self.path
        name, last = self.path.name, found[-1]
        return last[0], self.path.with_name(f"{name[: last.start()]}{{period}}{name[last.end() :]}")


def survey(folder: Path) -> list[Found]:
    """The folder's files and its subfolders', with the likeliest of each kind first."""
    inner = sorted(p for p in folder.iterdir() if p.is_dir() and not p.name.startswith("."))
    paths = data_files(folder)
    for place in inner:
        with suppress(InputError):
            paths += data_files(place)
    found = [each for path in paths if (each := _identify(path))]

    def rank(each: Found) -> tuple[bool, bool, bool, int]:
        usual = re.search(_USUAL_NAME.get(each.key or "", ""), each.path.name, re.IGNORECASE)
        return each.spare, each.path.parent != folder, not usual, len(each.path.name)

    return sorted(found, key=rank)


def _identify(path: Path) -> Found | None:
    def named(pattern: str) -> bool:
        return bool(re.fullmatch(pattern, path.name, re.IGNORECASE))

    if named(files.TNTP_NET):
        return Found("network.path", path, f"{path.name} is a TNTP network")
    if named(files.GMNS_LINKS) and files.matching(path.parent, files.GMNS_NODES):
        return Found("network.path", path, f"{path.name} and its nodes are a GMNS network")
    if is_osm(path):
        return Found("network.path", path, "an OpenStreetMap extract", spare=True)
    if named(_PART_OF_NETWORK):
        return None
    try:
        if is_shape_file(path):
            return _shapes(path)
        if named(r".*\.omx"):
            return _omx(path)
        if is_tntp_trips(path):
            return Found("demand.od", path, "a TNTP table of trips")
        return _table(path)
    except (InputError, OSError) as error:
        return Found(None, path, str(error).removeprefix(str(path)).lstrip(":, "))


def _shapes(path: Path) -> Found:
    attributes, are_polygons = read_attributes(path)
    table = zone_table(frame_grid(attributes, str(path)), Reading(), {})
    if are_polygons:
        return Found("zones.shapes", path, "it holds polygons", table)
    if "population" in table:
        return Found(CENSUS, path, "it holds points with their population", table)
    return _table(path) if "json" in path.suffix else Found(None, path, "it holds no polygons")


def _omx(path: Path) -> Found:
    with open_omx(path) as omx:
        names = tuple(omx.names)
    if re.search("time|dist|skim", " ".join([path.name, *names]), re.IGNORECASE):
        return Found("skims.path", path, "OMX matrices of time and distance", matrices=names)
    return Found("demand.od", path, "OMX matrices that are not skims", matrices=names)


def _table(path: Path) -> Found:
    every: dict[str, str] = {}
    for names in _KINDS_OF_TABLE:
        every |= {ours: f"{every.get(ours, '')} {theirs}" for ours, theirs in names.items()}
    grid = read_table(Reading(), path, every).grid
    name = path.name.lower()

    def with_columns(names: Names, *needed: str) -> Table | None:
        table = Table(grid, Reading(), names)
        return table if all(column in table for column in needed) else None

    pair = ("origin", "destination")
    if with_columns(EXISTING_COLUMNS, "fast_chargers"):
        return Found("sites.existing", path, "an Alternative Fuels Data Center export")
    if table := with_columns(EV_COLUMNS, *pair, "initial_soc"):
        return Found("demand.evs", path, "its rows are trips with states of charge", table)
    if with_columns(OD_COLUMNS, *pair) and not with_columns(TRIP_COLUMNS, "mode"):
        # One with no distances is still the skims, and its reader says what it lacks.
        timed = usual_pattern("time", grid.header) and "trip" not in name
        if timed and ("skim" in name or not with_columns(OD_COLUMNS, "trips")):
            table = with_columns(OD_COLUMNS)
            return Found("skims.path", path, "it has a travel time for each pair", table)
    if table := with_columns(TRIP_COLUMNS, *pair, "depart_h"):
        return Found("demand.trips", path, "its rows are trips with departure times", table)
    if table := with_columns(OD_COLUMNS, *OD_COLUMNS):
        return Found("demand.od", path, "it has an origin, a destination and trips", table)
    length_and_energy = product(("minutes", "end"), ("kwh", "wh"))
    if any(with_columns(SESSION_COLUMNS, "start", *columns) for columns in length_and_energy):
        return Found("drivers.sessions", path, "its rows are charging sessions")
    if with_columns(PURPOSE_COLUMNS, "hour", "NHBO"):
        return Found("demand.purposes", path, "it has trip purposes by hour")
    if with_columns(DETECTOR_COLUMNS, "direction") and re.search("detect|count|sensor", name):
        return Found("demand.detectors", path, "it has counts by direction")
    if with_columns(DETECTOR_COLUMNS, "direction", "hour", "count"):
        return Found("demand.detectors", path, "it has counts by direction and hour")
    if is_square(Table(grid, Reading(), OD_COLUMNS)):
        if "dist" in name:
            return Found("skims.distance", path, "a square table, named as distances")
        if re.search("time|skim", name):
            return Found("skims.path", path, "a square table, named as times")
        return Found("demand.od", path, "a square table, and not named as a skim")
    if table := with_columns(
        {"household_id": "", "sample_rate": ""}, "household_id", "sample_rate"
    ):
        return Found(None, path, "households, of which only the sample rate matters", table)
    return _places(path, Table(grid, Reading(), EXISTING_COLUMNS), zone_table(grid, Reading(), {}))


def _places(path: Path, sites: Table, zones: Table) -> Found:
    name = path.name.lower()
    if "chargers" in sites:
        if "exist" in name:
            return Found("sites.existing", path, "it lists stations with their chargers")
        return Found(None, path, "it lists chargers; if they exist, name it as sites.existing")
    has_id = "site" in sites and "site" in sites.title("site").lower()
    if has_id or (re.search("site|candidate", name) and ("zone" in sites or "lon" in sites)):
        return Found("sites.path", path, "its rows are candidate sites")
    if "micro_zone" in zones:
        bare = not any(c in zones for c in ZONE_COLUMNS if c not in ("zone", "micro_zone"))
        if "zone" in zones or not bare:
            reason = "it puts micro-zones in zones" if bare else "it has a row for each micro-zone"
            return Found("zones.path", path, reason, zones, spare=bare)
    if [column for column in ZONE_COLUMNS if column in zones] == ["zone", "jobs"]:
        return Found("zones.jobs", path, "it has jobs by area", zones)
    if "zone" in zones and re.search(r"zone|taz|land|^z$", f"{name} {zones.title('zone')}", re.I):
        if any(column in zones for column in ZONE_COLUMNS if column != "zone"):
            return Found("zones.path", path, "it has a row for each zone", zones)
        return Found(None, path, "no column looks like land use; to use it, set zones.columns")
    if "population" in zones:
        return Found(CENSUS, path, "it has population by area", zones)
    if "jobs" in zones:
        return Found("zones.jobs", path, "it has jobs by area", zones)
    return Found(None, path, "its columns are not those of any input", zones)
