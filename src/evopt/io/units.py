"""Units that files come in, and the speeds that roads can have."""

import math

from evopt.io.geometry.geo import METRES_PER_MILE
from evopt.io.tables.grid import plain_name

PER_MILE = {"mi": 1.0, "km": METRES_PER_MILE / 1000, "m": METRES_PER_MILE, "ft": 5280.0}
PER_HOUR = {"min": 60.0, "h": 1.0, "s": 3600.0}
PER_MPH = {"mph": 1.0, "km/h": METRES_PER_MILE / 1000, "m/s": METRES_PER_MILE / 3600}

# For the median of a network or a skim.
USUAL_MPH = (6, 85)
POSSIBLE_MPH = (2, 200)
# For any one pair of zones, and for the mean trip.
FASTEST_MPH = 150

_SPELLINGS = {
    "mi": "mi mile miles",
    "km": "km kilometer kilometers kilometre kilometres",
    "m": "m meter meters metre metres",
    "ft": "ft foot feet",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "s": "s sec secs second seconds",
    "mph": "mph mih milesperhour mileperhour",
    "km/h": "kmh kph kmph kmhr kilometersperhour kilometerperhour kilometresperhour",
    "m/s": "ms mps meterspersecond meterpersecond metrespersecond",
}


def unit_named(text: str, among: dict[str, float]) -> str | None:
    return next((unit for unit in among if plain_name(text) in _SPELLINGS[unit].split()), None)


def with_units(names: str, among: dict[str, float]) -> str:
    """Column names, bare and with each unit: "length", "length_km", "length (miles)"."""
    endings = ["", *(word for unit in among for word in _SPELLINGS[unit].split())]
    return " ".join(name + ending for name in names.split() for ending in endings)


def unit_in_title(title: str, names: str, among: dict[str, float]) -> str | None:
    plain = plain_name(title)
    endings = (plain.removeprefix(plain_name(name)) for name in names.split())
    return next(filter(None, (unit_named(ending, among) for ending in endings)), None)


def nearest_length_unit(per_straight_mi: float, usual_ratio: float) -> tuple[str, float]:
    """The unit that brings lengths nearest to `usual_ratio` straight lines, and their ratio."""
    unit = min(PER_MILE, key=lambda u: abs(math.log(per_straight_mi / PER_MILE[u] / usual_ratio)))
    return unit, per_straight_mi / PER_MILE[unit]
