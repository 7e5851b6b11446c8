"""What OpenStreetMap's tags mean for a car. docs/maps.md lists the rules."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from evopt._words import KM_PER_MILE
from evopt.data.streets import MOTORWAY, OFF_GROUND, STREET

Tags = Mapping[str, str]


class _Class(NamedTuple):
    """What is assumed of a class of highway where its tags say nothing more."""

    limit_kmh: float  # where maxspeed says nothing
    lanes: int  # each way
    lane_capacity_per_h: float
    rank: int


_CLASSES = {
    "motorway": _Class(110, 2, 2000, 2),
    "trunk": _Class(80, 2, 1400, 2),
    "primary": _Class(60, 2, 900, 1),
    "secondary": _Class(60, 1, 900, 1),
    "tertiary": _Class(40, 1, 800, 0),
    "unclassified": _Class(40, 1, 600, 0),
    "road": _Class(40, 1, 600, 0),
    "residential": _Class(30, 1, 600, 0),
    "living_street": _Class(20, 1, 300, 0),
    "service": _Class(20, 1, 300, 0),
    "motorway_link": _Class(60, 1, 1500, 1),
    "trunk_link": _Class(50, 1, 1400, 1),
    "primary_link": _Class(50, 1, 900, 1),
    "secondary_link": _Class(40, 1, 900, 0),
    "tertiary_link": _Class(40, 1, 800, 0),
}
# The share of the limit that junctions and signals leave: in town, and on motorways and open roads.
_TOWN_PACE, _OPEN_ROAD_PACE, _OPEN_ROAD_KMH = 0.7, 0.9, 80
# On a road that is only for those with business there, so that paths do not cut through it.
_LOCAL_ACCESS_KMH = 10
_NAMED_LIMITS_KMH = {
    "none": 130,
    "walk": 7,
    "living_street": 20,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 120,
    "nsl_restricted": 30 * KM_PER_MILE,
    "nsl_single": 60 * KM_PER_MILE,
    "nsl_dual": 70 * KM_PER_MILE,
}
_LIMIT = re.compile(r"(?:[a-z-]+:(?:zone:?)?)?(\d+(?:[.,]\d+)?) *(mph|km/?h|kph|kmph)?")

_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_OPEN = {"yes", "permissive", "designated", "public", "unknown", "discouraged"}
_LOCAL = {"destination", "customers", "residents"}
_YARDS = {"parking_aisle", "driveway", "drive-through", "emergency_access", "parking", "private"}
_PASSABLE_BARRIERS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control"),
    *("cattle_grid", "entrance", "height_restrictor", "sally_port", "arch", "kerb", "no"),
}
CAR_PARK = "Car park"
_SITE_KINDS = (
    ("highway", "services", "Service area"),
    ("highway", "rest_area", "Rest area"),
    ("amenity", "fuel", "Fuel station"),
    ("shop", "supermarket", "Supermarket"),
    ("amenity", "parking", CAR_PARK),
)
_WAYS = ("forward", "backward")
_ONE_WAY = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")
_CONDITIONAL = {f"{key}:conditional" for key in (*_MODES, "oneway")}
# All that `road_of` looks at.
ROAD_KEYS = {
    *("highway", "service", "area", "junction", "motorroad", "bridge", "tunnel"),
    *(key + way for key in (*_MODES, "maxspeed", "lanes") for way in ("", ":forward", ":backward")),
    *_ONE_WAY,
    *_CONDITIONAL,
}


class Road(NamedTuple):
    """What a way's tags mean for a car. Pairs are (along the way, against it)."""

    speed_kmh: tuple[float, ...]  # 0 where cars may not go
    lanes: tuple[float, ...]
    lane_capacity_per_h: float
    kind: int
    rank: int
    is_service: bool
    has_limit: bool
    in_mph: bool
    unread_limit: str  # a maxspeed that is no speed
    is_conditional: bool


def road_of(tags: Tags) -> Road | str:
    """The road, or why cars do not use the way."""
    highway = tags.get("highway", "")
    if highway not in _CLASSES or tags.get("area") == "yes":
        return "paths, tracks and other ways not for cars"
    if highway == "service" and tags.get("service") in _YARDS:
        return "driveways and parking aisles"
    runs, usual = _directions(tags), _CLASSES[highway]
    if not any(runs):
        return "reversible"
    access = [_access(tags, way) if run else "no" for way, run in zip(_WAYS, runs, strict=True)]
    if set(access) == {"no"}:
        return "private or closed to cars"
    texts = [tags.get(f"maxspeed:{way}", tags.get("maxspeed", "")) for way in _WAYS]
    limits = [limit_kmh(text) for text in texts]
    return Road(
        speed_kmh=tuple(_speed_kmh(highway, *each) for each in zip(limits, access, strict=True)),
        lanes=tuple(_lanes(tags, way, sum(runs)) or usual.lanes for way in _WAYS),
        lane_capacity_per_h=usual.lane_capacity_per_h,
        kind=_kind(tags, one_way=not all(runs)),
        rank=usual.rank,
        is_service=highway == "service",
        has_limit=any(limits),
        in_mph="mph" in max(texts).lower(),
        unread_limit="" if any(limits) else max(texts),
        is_conditional=not _CONDITIONAL.isdisjoint(tags),
    )


def limit_kmh(text: str) -> float | None:
    """Of several limits, the lowest."""
    limits = []
    for part in re.split(r" *[;|] *", text.strip().lower()):
        if match := _LIMIT.fullmatch(part):
            in_miles = match[2] == "mph" or part.startswith(("gb:", "uk:", "us:"))
            limits.append(float(match[1].replace(",", ".")) * (KM_PER_MILE if in_miles else 1))
        else:
            limits.append(_NAMED_LIMITS_KMH.get(part.rpartition(":")[2], 0))
    return min((limit for limit in limits if 3 <= limit <= 200), default=None)


def blocks_cars(tags: Tags) -> bool:
    """Of a node. A gate is open and a bollard is not, unless access tags say otherwise."""
    if "barrier" not in tags:
        return False
    if any(mode in tags for mode in _MODES):
        return _access(tags) == "no"
    return tags["barrier"] not in _PASSABLE_BARRIERS


def is_water(tags: Tags) -> bool:
    is_line = tags.get("waterway") in ("river", "canal") or tags.get("natural") == "coastline"
    return is_line and tags.get("tunnel", "no") == "no"


def site_kind(tags: Tags) -> str | None:
    """What would make this a candidate site, in words that can stand for its name."""
    at_kerb = tags.get("parking") in ("lane", "street_side", "on_kerb", "half_on_kerb")
    for key, value, kind in _SITE_KINDS:
        if tags.get(key) == value:
            return None if at_kerb or _access(tags) == "no" else kind
    return None


def _directions(tags: Tags) -> tuple[bool, bool]:
    value = next((tags[key] for key in _ONE_WAY if key in tags), "")
    if value == "reversible":
        return False, False
    if value in ("-1", "reverse"):
        return False, True
    if value in ("no", "false", "0", "alternating"):
        return True, True
    circles = tags.get("junction") in ("roundabout", "circular")
    implied = circles or tags["highway"].startswith("motorway")
    return True, not (implied or value in ("yes", "true", "1"))


def _access(tags: Tags, way: str = "") -> str:
    keys = (key for mode in _MODES for key in (f"{mode}:{way}", mode))
    values = {each.strip() for each in next((tags[k] for k in keys if k in tags), "yes").split(";")}
    return "yes" if values & _OPEN else "local" if values & _LOCAL else "no"


def _speed_kmh(highway: str, limit: float | None, access: str) -> float:
    limit = limit or _CLASSES[highway].limit_kmh
    flows = limit >= _OPEN_ROAD_KMH or highway.startswith("motorway")
    speed = limit * (_OPEN_ROAD_PACE if flows else _TOWN_PACE)
    return {"yes": speed, "local": min(speed, _LOCAL_ACCESS_KMH), "no": 0.0}[access]


def _lanes(tags: Tags, way: str, directions: int) -> float | None:
    for key, shared_by in ((f"lanes:{way}", 1), ("lanes", directions)):
        if re.fullmatch("[1-9][0-9]?", tags.get(key, "")):
            return max(int(tags[key]) // shared_by, 1)
    return None


def _kind(tags: Tags, *, one_way: bool) -> int:
    if any(tags.get(key, "no") not in ("no", "building_passage") for key in ("bridge", "tunnel")):
        return OFF_GROUND
    highway = tags["highway"]
    # An undivided trunk road is many a village's main street.
    limited = highway.startswith("motorway") or (highway.startswith("trunk") and one_way)
    return MOTORWAY if limited or tags.get("motorroad") == "yes" else STREET
