"""Cells that no trip could be, in skims whose units are right."""

import numpy as np

from evopt._journal import warn
from evopt._words import counted
from evopt.data.arrays import Floats, Labels
from evopt.data.places import Skims
from evopt.io.geometry import geo
from evopt.io.units import FASTEST_MPH

_ROWS_AT_ONCE = 256


def warn_of_odd_cells(skims: Skims, ids: Labels, lon_lat: Floats | None, name: str) -> None:
    odd: dict[tuple[int, int], str] = {}
    count, fits = 0, []
    for first in range(0, len(ids), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        straight_mi = None if lon_lat is None else geo.straight_between_mi(lon_lat[rows], lon_lat)
        in_any_period = np.zeros(skims.time_h[0, rows].shape, bool)
        for time_h, distance_mi in zip(skims.time_h, skims.distance_mi, strict=True):
            hours, miles = time_h[rows], distance_mi[rows]
            own = np.arange(len(miles)), np.arange(first, first + len(miles))
            wrong = ((miles > 5) & (miles > FASTEST_MPH * hours)) | (hours > 2 + miles / 2)
            wrong |= miles > 4 * distance_mi[:, rows].T + 20
            if straight_mi is not None:
                wrong |= (miles > 4 * straight_mi + 20) | (miles < straight_mi / 2 - 2)
            others = miles.copy()
            others[own] = np.inf
            wrong[own] |= miles[own] > np.maximum(10, 3 * others.min(axis=1))
            wrong &= np.isfinite(miles)
            in_any_period |= wrong
            for row, column in np.argwhere(wrong)[: max(0, 5 - len(odd))].tolist():
                to = "itself" if column == first + row else f"zone {ids[column]}"
                odd[first + row, column] = (
                    f"zone {ids[first + row]} is {miles[row, column]:,.4g} miles and "
                    f"{60 * hours[row, column]:,.4g} minutes from {to}"
                )
        count += int(in_any_period.sum())
        if straight_mi is not None:
            far = (straight_mi > 1) & np.isfinite(miles)
            fits += [np.median(miles[far] / straight_mi[far])] if far.any() else []
    if fits and not 0.85 < (fit := np.median(fits)) < 1.7:
        warn(
            f"{name}: distances are typically {fit:.3g} times the straight line between the zones. "
            "Check skims.length_unit, and the zones' ids and coordinates."
        )
    elif odd:
        warn(
            f"{name}: {counted(count, 'cell')} cannot be real, by speed, by the way back or by the "
            f"zones' places: {'; '.join(odd.values())}. Check them."
        )
