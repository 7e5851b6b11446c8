"""From named matrices to skims in hours and miles, with inf where there is no path."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Floats, Labels
from evopt.data.places import Skims, fill_diagonal
from evopt.io import units
from evopt.io.geometry import geo
from evopt.io.labels import Index, natural_order
from evopt.io.limits import require_skims
from evopt.io.matrices import refuse_cells, unlabelled_ids
from evopt.io.reading import Reading
from evopt.io.skims.period_files import open_skims
from evopt.io.skims.periods import name_pattern, schedule, unit_in_name
from evopt.io.skims.sources import Matrices
from evopt.scenario.base import InMemory
from evopt.scenario.sources import SkimSettings

# Beyond these, a figure can only be a model's way to say that there is no path.
_LONGEST = {"time": 100.0, "distance": 9000.0}
_SENTINEL = re.compile(r"9{3,}(\.9+)?|10{4,}")
# A trip's distance over the straight line, between zones that are not neighbours.
_USUAL_FIT = 1.33
_WINDING_OR_KM = (1.6, 1.8)  # miles round a river or a bay, or kilometres as the crow flies
_UNITS = {"time": ("time_unit", units.PER_HOUR), "distance": ("length_unit", units.PER_MILE)}


@dataclass(frozen=True)
class GivenSkims:
    """The user's own skims in evopt's units and order, with the zones that they define."""

    skims: Skims
    zones: Index
    file_order: Labels  # the ids as the source has them


def read_skims(
    reading: Reading,
    settings: SkimSettings,
    interval_min: int,
    known: Labels | None,
    lon_lat_of: Callable[[Labels], Floats],
) -> GivenSkims:
    """`known` holds the zone table's ids, for a source that has none."""
    with open_skims(reading, settings) as matrices:
        patterns = {kind: name_pattern(reading, kind, matrices, settings) for kind in _UNITS}
        if patterns["time"] == patterns["distance"]:
            raise InputError(
                f"{matrices.name}: {patterns['time']} cannot be both the time and the distance. "
                "A distance is needed, since energy follows miles; name it in skims.distance."
            )
        periods, period_of_interval = schedule(
            [*patterns.values()], matrices, settings, interval_min
        )
        # Several periods may be names for the same stored matrices.
        first: dict[tuple[object, ...], int] = {}
        named = [{k: p.replace("{period}", name) for k, p in patterns.items()} for name in periods]
        _borrow_distances(named, matrices)
        owner = [
            first.setdefault(tuple(map(matrices.identity, names.values())), at)
            for at, names in enumerate(named)
        ]
        require_skims(matrices.size, len(first), matrices.name)
        ids = matrices.zone_ids
        if ids is None:
            ids = unlabelled_ids(matrices.size, known, matrices.name)
        order = natural_order(ids)
        time_h, distance_mi = (np.empty((len(first), len(ids), len(ids))) for _ in range(2))
        for kind, skim in (("distance", distance_mi), ("time", time_h)):
            key, among = _UNITS[kind]
            unit = _stated_unit(reading, kind, patterns[kind], matrices, settings)
            if unit is None and kind == "distance":
                unit = _unit_by_places(reading, matrices, named[0][kind], lon_lat_of(ids))
            elif unit is None and re.search(r"_h(_|$)", patterns[kind], re.IGNORECASE):
                unit = _hours_by_speed(reading, matrices.read(named[0][kind]), distance_mi[0])
            per = among[unit or getattr(settings, key)]
            for period, at in enumerate(first.values()):
                matrix = _cleaned(matrices, named[at][kind], ids, per, _LONGEST[kind])
                skim[period] = matrix[np.ix_(order, order)]
    for time, distance in zip(time_h, distance_mi, strict=True):
        if not isinstance(settings.path, InMemory):
            _close_unskimmed(time, distance, ids[order], matrices.name)
        gone = np.isinf(time) | np.isinf(distance)
        np.fill_diagonal(gone, False)
        time[gone] = distance[gone] = np.inf
    _check_speed(time_h[0], distance_mi[0], matrices.name)
    fill_diagonal(time_h)
    fill_diagonal(distance_mi)
    kept = np.unique(owner, return_inverse=True)[1].astype(np.int32)
    return GivenSkims(Skims(time_h, distance_mi, kept[period_of_interval]), Index(ids[order]), ids)


def _borrow_distances(named: list[dict[str, str]], matrices: Matrices) -> None:
    """Distances differ little by period, so models often store them once."""
    stored = [names["distance"] for names in named if names["distance"] in matrices.names]
    for names in named:
        if stored and names["distance"] not in stored and names["time"] in matrices.names:
            assume(f"{matrices.name} has no {names['distance']}, so {stored[0]} stands in for it.")
            names["distance"] = stored[0]


def _stated_unit(
    reading: Reading, kind: str, pattern: str, matrices: Matrices, settings: SkimSettings
) -> str | None:
    key = _UNITS[kind][0]
    if key in settings.model_fields_set or isinstance(settings.path, InMemory):
        return str(getattr(settings, key))
    if unit := unit_in_name(kind, pattern, matrices.names):
        reading.infer(f"skims.{key}", unit, f"the name {pattern} says so")
    return unit


def _unit_by_places(reading: Reading, matrices: Matrices, name: str, lon_lat: Floats) -> str | None:
    placed = np.flatnonzero(np.isfinite(lon_lat[:, 0]))
    if len(placed) < 2:
        return None
    some = placed[:: len(placed) // 200 + 1]
    straight_mi = geo.straight_between_mi(lon_lat[some], lon_lat[some])
    ratios = (matrices.read(name)[np.ix_(some, some)] / straight_mi)[
        (straight_mi >= np.median(straight_mi)) & (straight_mi > 0.01)
    ]
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    if not len(ratios):
        return None
    unit, fit = units.nearest_length_unit(ratio := float(np.median(ratios)), _USUAL_FIT)
    if either := _WINDING_OR_KM[0] < ratio < _WINDING_OR_KM[1]:
        unit, fit = "mi", ratio
    if not 0.7 < fit < 2.5:
        return None
    reason = f"in {unit}, distances are {fit:.3g} times the straight line between the zones"
    reason += ", so they may well be km" if either else ""
    reading.infer("skims.length_unit", unit, reason, confirm=either or unit != "mi")
    return unit


def _hours_by_speed(reading: Reading, times: Floats, distance_mi: Floats) -> str | None:
    """An H that could be an income means hours, if minutes would be impossibly fast."""
    time, miles = (np.median(m[np.isfinite(m) & (m > 0)]) for m in (times, distance_mi))
    if not 60 * miles / time > units.POSSIBLE_MPH[1]:
        return None
    reading.infer("skims.time_unit", "h", "its name ends in h, and minutes would be too fast")
    return "h"


def _cleaned(matrices: Matrices, name: str, ids: Labels, per: float, longest: float) -> Floats:
    raw, where = matrices.read(name), f"{matrices.name}, {name}"
    refuse_cells(raw < 0, raw, ids, where, "is negative. For no path, write 999999 or nothing.")
    values = raw / per
    beyond = np.isfinite(raw) & (values > longest)
    ordinary = np.isfinite(raw) & ~beyond
    top = raw.max(where=ordinary, initial=0)
    if _SENTINEL.fullmatch(f"{top:.7g}") and top > 2 * raw.max(where=raw < top, initial=top / 100):
        # A round figure that stands far above the rest, unless it is all there is.
        beyond |= (raw == top) & ((raw > 0) & (raw < top)).any()
    if beyond.any():
        marks = np.unique(raw[beyond])
        if len(marks) > 1 and not _SENTINEL.fullmatch(f"{marks[0]:.7g}") and marks[0] < 99_999:
            raise InputError(
                f"{where}: values such as {marks[0]:,.6g} are too large for a trip. "
                "Check skims.time_unit and skims.length_unit, or write 999999 for no path."
            )
        shown = listing((f"{mark:.7g}" for mark in marks[:4]), 3)
        assume(f"{matrices.name}: {shown} was read as no path.")
    values[beyond | np.isnan(raw)] = np.inf
    return values


def _close_unskimmed(time: Floats, distance: Floats, ids: Labels, name: str) -> None:
    """Some models leave zeros for a zone that they did not reach."""
    zero = (time == 0) & (distance == 0)
    np.fill_diagonal(zero, False)
    count = len(ids) - 1
    no_way_out, no_way_in = zero.sum(axis=1) == count, zero.sum(axis=0) == count
    if count > 1 and zero.any() and zero.sum() != count * len(ids):
        closed = no_way_out[:, None] | no_way_in
        time[closed & zero] = np.inf
        if closed.any():
            zones = listing(ids[no_way_out | no_way_in])
            warn(f"{name}: zones {zones} have only zeros, which were read as no path.")
        if rest := (zero & ~closed).sum():
            warn(
                f"{name}: {counted(rest, 'pair')} of different zones are no time and no distance "
                "apart. If that means no path, write 999999 there."
            )


def _check_speed(time_h: Floats, distance_mi: Floats, name: str) -> None:
    step = max(1, len(time_h) // 500)
    mph = distance_mi[::step] / time_h[::step]
    mph = mph[np.isfinite(mph) & (mph > 0)]
    real = np.isfinite(time_h) & (time_h > 0) & (distance_mi > 0)
    if len(time_h) > 1 and real.sum() == real.diagonal().sum():
        raise InputError(
            f"{name}: no pair of zones has a usable time and distance. Check skims.time, "
            "skims.distance and their units."
        )
    typical = float(np.median(mph)) if len(mph) else units.USUAL_MPH[0]
    if not units.USUAL_MPH[0] <= typical <= units.USUAL_MPH[1]:
        text = (
            f"{name}: the times and distances make a median speed of {typical:,.4g} mph. Check "
            "skims.time_unit and skims.length_unit."
        )
        if not units.POSSIBLE_MPH[0] <= typical <= units.POSSIBLE_MPH[1]:
            raise InputError(text)
        warn(text)
