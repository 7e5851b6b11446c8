"""Settles a network's units and coordinate system, and checks each against the others."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt._words import counted
from evopt.data.arrays import Floats
from evopt.io.geometry import geo
from evopt.io.network.oddities import warn_of_odd_links, warn_of_placeholders
from evopt.io.network.roads import Roads
from evopt.io.reading import Finding, Reading
from evopt.io.units import PER_HOUR, PER_MILE, PER_MPH, POSSIBLE_MPH, USUAL_MPH, nearest_length_unit
from evopt.scenario.sources import NetworkSettings

# The median link's length over the straight line between its ends.
_CLOSE_FIT = (0.9, 1.35)
_POSSIBLE_FIT = (0.7, 2.5)
_USUAL_FIT = 1.15
# Beyond this, small coordinates are a sketch's own grid.
_ON_EARTH_FIT = (0.2, 8)
_MEDIAN_LINK_MI = (0.002, 60)


@dataclass(frozen=True)
class Measures:
    """The links' lengths and times in miles and hours, and the coordinate system settled on."""

    length_mi: Floats
    free_flow_h: Floats
    crs: str | None


def measure(reading: Reading, roads: Roads, settings: NetworkSettings) -> Measures:
    crs = _stated_crs(reading, roads, settings)
    guessed = crs is None and geo.could_be_lon_lat(roads.xy)
    per_straight_mi = _length_per_straight_mile(roads, geo.LON_LAT if guessed else crs)
    unit = _length_unit(reading, roads, settings, per_straight_mi)
    fit = per_straight_mi / PER_MILE[unit]
    if guessed and _within(fit, _ON_EARTH_FIT):
        crs = geo.LON_LAT
        reading.infer("network.crs", crs, "the nodes' coordinates look like longitude and latitude")
    if crs and np.isfinite(fit) and not 0.8 < fit < 1.55:
        other = _fitting(roads, per_straight_mi)
        hint = f" ({other} fits)" if other else ""
        warn(
            f"{roads.name}: in {unit}, the median link is {fit:.3g} times as long as the straight "
            f"line between its nodes. Check network.length_unit{hint}"
            " and network.crs."
        )
    length_mi = roads.length / PER_MILE[unit]
    free_flow_h = _free_flow_h(reading, roads, settings, length_mi, unit)
    warn_of_placeholders(roads)
    warn_of_odd_links(roads, length_mi, free_flow_h, crs)
    return Measures(length_mi, free_flow_h, crs)


def _median(values: Floats) -> float:
    usable = values[np.isfinite(values) & (values > 0)]
    return float(np.median(usable)) if len(usable) else np.nan


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= value <= bounds[1]


def _stated_crs(reading: Reading, roads: Roads, settings: NetworkSettings) -> str | None:
    if settings.crs is not None:
        crs = geo.named_crs(settings.crs, "network.crs")
    elif "crs" in roads.declared:
        crs = geo.named_crs(*roads.declared["crs"])
        reading.infer("network.crs", crs, f"{roads.declared['crs'][1]} says so")
    else:
        return None
    geo.require_fit(roads.xy, crs, f"The nodes of {roads.name}", "network.crs")
    return crs


def _length_per_straight_mile(roads: Roads, crs: str | None) -> float:
    if crs is None:
        return np.nan
    lon_lat = geo.to_lon_lat(roads.xy, crs)
    return _median(roads.length / geo.straight_mi(lon_lat[roads.from_node], lon_lat[roads.to_node]))


def _fitting(roads: Roads, per_straight_mi: float) -> str | None:
    """The unit in which the lengths match the coordinates."""
    for unit, per_mile in PER_MILE.items():
        if _within(per_straight_mi / per_mile, _CLOSE_FIT) and _sensible(roads, unit):
            return unit
    return None


def _sensible(roads: Roads, unit: str) -> bool:
    typical = _median(roads.length)
    return np.isnan(typical) or _within(typical / PER_MILE[unit], _MEDIAN_LINK_MI)


def _length_unit(
    reading: Reading, roads: Roads, settings: NetworkSettings, per_straight_mi: float
) -> str:
    key, fitting = "network.length_unit", _fitting(roads, per_straight_mi)
    matched = f"in {fitting}, link lengths match the distances between their nodes"
    unit, source = roads.declared.get("length_unit", (None, ""))
    if settings.length_unit:
        unit, source = settings.length_unit, key
    if unit is None:
        unit, reason = (fitting, matched) if fitting else _likeliest(roads, per_straight_mi)
        reading.infer(key, unit, reason, confirm=not fitting)
        return unit

    # The user's own word stands unless it cannot be true. A file's must also be the best fit.
    allowed = _POSSIBLE_FIT if settings.length_unit else _CLOSE_FIT
    typical_mi = _median(roads.length) / PER_MILE[unit]
    if fitting and not _within(per_straight_mi / PER_MILE[unit], allowed):
        better, reason = fitting, matched
    elif typical_mi > 5 * _MEDIAN_LINK_MI[1] or typical_mi < _MEDIAN_LINK_MI[0]:
        better, reason = _likeliest(roads, per_straight_mi)
    else:
        if not settings.length_unit:
            reading.infer(key, unit, f"{source} says so")
        return unit
    reading.findings.append(Finding(key, better, f"{source} says {unit}, but {reason}", True))
    raise InputError(
        f"{roads.name}, column length: {source} says {unit}, which makes the median link "
        f'{typical_mi:,.4g} miles long, but {reason}. Set {key} = "{better}" if that is right.'
    )


def _likeliest(roads: Roads, per_straight_mi: float) -> tuple[str, str]:
    """The unit nearest to the coordinates, unless it is far from them and the sizes do as well."""
    guess, reason = _guess_length_unit(roads)
    if not 0 < per_straight_mi < np.inf:
        return guess, reason
    unit, fit = nearest_length_unit(per_straight_mi, _USUAL_FIT)
    guess_will_do = _within(per_straight_mi / PER_MILE[guess], _ON_EARTH_FIT)
    if _sensible(roads, unit) and _within(fit, (0.7, 2.1) if guess_will_do else _ON_EARTH_FIT):
        return unit, f"{unit} is nearest to the coordinates, at {fit:.3g} times the straight line"
    return guess, reason


def _guess_length_unit(roads: Roads) -> tuple[str, str]:
    """Without coordinates on Earth, from a plane in feet or metres and from the sizes alone."""
    typical = _median(roads.length)
    per_step = _median(
        roads.length / np.hypot(*(roads.xy[roads.from_node] - roads.xy[roads.to_node]).T)
    )
    for unit in ("mi", "km"):
        for plane in ("ft", "m"):
            if _within(per_step * PER_MILE[plane] / PER_MILE[unit], _CLOSE_FIT):
                return unit, f"lengths in {unit} would match coordinates in {plane}"
    speed_unit = roads.declared.get("speed_unit", ("", ""))[0]
    if not typical > 40:
        unit = "km" if speed_unit == "km/h" or _median(roads.speed) > 75 else "mi"
    else:
        too_fast = _median(roads.length / roads.time) * 60 / PER_MILE["m"] > USUAL_MPH[1]
        unit = "ft" if speed_unit == "mph" or too_fast else "m"
    return unit, f"the median length of {typical:,.4g} suggests {unit}"


def _free_flow_h(
    reading: Reading, roads: Roads, settings: NetworkSettings, length_mi: Floats, length_unit: str
) -> Floats:
    hours = np.full(len(length_mi), np.nan)
    keys = ["network.length_unit"]
    if (roads.speed > 0).any():
        unit = _speed_unit(reading, roads, settings, length_mi, length_unit)
        hours = np.where(roads.speed > 0, length_mi / (roads.speed / PER_MPH[unit]), np.nan)
        keys.append(f"network.speed_unit ({unit})")
    elif settings.speed_unit:
        warn(f"{roads.name} gives no speeds, so network.speed_unit has no effect.")
    if np.isfinite(roads.time).any():
        unit = _time_unit(reading, roads, settings, length_mi)
        given = roads.time / PER_HOUR[unit]
        # Where the two agree, the time is the one that has not been through a rounded speed.
        preferred = np.isnan(hours) | np.isclose(given, hours, rtol=1e-4, atol=0)
        if apart := ((given > 0) & (np.abs(given - hours) > 0.1 * hours + 1e-4)).sum():
            warn(
                f"{roads.name}: on {counted(apart, 'link')}, the free-flow time is over 10% from "
                "length / free_speed, which was used. To use the times, remove that column."
            )
        hours = np.where(preferred, given, hours)
        keys.append(f"network.time_unit ({unit})")
    elif settings.time_unit:
        warn(f"{roads.name} gives no times, so network.time_unit has no effect.")
    if roads.usual_mph is not None:
        hours = np.where(np.isnan(hours), length_mi / roads.usual_mph, hours)
    hours[np.isnan(hours) & (length_mi == 0)] = 0
    if not (hours > 0).any():
        raise InputError(
            f"{roads.name}: every link takes no time. Give lengths, and times or speeds."
        )
    if not hours.max() < 1e9:
        raise InputError(f"{roads.name}: a link has a speed of almost 0. Correct or remove it.")
    mph = _median(length_mi / hours)
    if np.isfinite(mph) and not _within(mph, USUAL_MPH):
        text = (
            f"{roads.name}: with lengths in {length_unit}, the median link has a speed of "
            f"{mph:,.4g} mph. Check {' and '.join(keys)}."
        )
        if not _within(mph, POSSIBLE_MPH):
            raise InputError(text)
        warn(text)
    return hours


def _declared(reading: Reading, roads: Roads, key: str) -> str | None:
    if key not in roads.declared:
        return None
    unit, source = roads.declared[key]
    reading.infer(f"network.{key}", unit, f"{source} says so")
    return unit


def _speed_unit(
    reading: Reading, roads: Roads, settings: NetworkSettings, length_mi: Floats, length_unit: str
) -> str:
    key = "network.speed_unit"
    follows = "mph" if length_unit in ("mi", "ft") else "km/h"
    typical = _median(roads.speed)
    if stated := settings.speed_unit or _declared(reading, roads, "speed_unit"):
        return stated
    per_mph = _median(roads.speed * roads.time / length_mi)
    for (unit, factor), time_unit in product(PER_MPH.items(), ("min", "s")):
        if abs(per_mph / PER_HOUR[time_unit] / factor - 1) < 0.05:
            reading.infer(key, unit, f"speeds in that unit match the links' times in {time_unit}")
            return unit
    if length_unit == "m" and _like_metres_a_second(roads.speed[roads.speed > 0]):
        reason = f"lengths are in m, and the median speed of {typical:.3g} is low for km/h"
        reading.infer(key, "m/s", reason, confirm=True)
        return "m/s"
    unit = "km/h" if typical > USUAL_MPH[1] else follows
    reason = f"lengths are in {length_unit}, and the median speed is {typical:.3g}"
    # Tools that write metres are used with either unit of speed.
    reading.infer(key, unit, reason, confirm=unit != follows or length_unit == "m")
    return unit


def _like_metres_a_second(speed: Floats) -> bool:
    """Too slow for km/h, or else speed limits only once they are converted."""

    def are_round(values: Floats) -> bool:
        return bool(np.mean(np.abs(values - 5 * np.round(values / 5)) < 0.1) > 0.8)

    limits = (speed / PER_MPH["m/s"] * PER_MPH[unit] for unit in ("km/h", "mph"))
    converted = not are_round(speed) and any(map(are_round, limits))
    return bool(np.percentile(speed, 90) < 42 and (converted or np.median(speed) < 18))


def _time_unit(reading: Reading, roads: Roads, settings: NetworkSettings, length_mi: Floats) -> str:
    key = "network.time_unit"
    if stated := settings.time_unit or _declared(reading, roads, "time_unit"):
        return stated
    pace = _median(length_mi / roads.time)
    unit = next((u for u, per in PER_HOUR.items() if _within(pace * per, POSSIBLE_MPH)), "min")
    if np.isfinite(pace):
        reading.infer(key, unit, f"that makes the median speed {pace * PER_HOUR[unit]:.3g} mph")
    return unit
