"""Confidence intervals for means over days.

Student's t is worked out here, since importing SciPy for it would be a sixth of a small run.
"""

import math

import numpy as np

from evopt.data.arrays import Floats


def ci95(by_day: Floats) -> Floats:
    """Half the width of the 95% confidence interval of each column's mean."""
    days = len(by_day)
    if days < 2:
        return np.full(by_day.shape[1], np.nan)
    # Measured from the first day, a cost that never varies has a spread of exactly zero.
    spread: Floats = (by_day - by_day[0]).std(axis=0, ddof=1)
    return t_quantile(0.95, days - 1) / math.sqrt(days) * spread


def t_quantile(share: float, freedom: int) -> float:
    """The t for which this share of the distribution lies between -t and t."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _share_within(middle, freedom) < share else (low, middle)
    return math.sqrt(freedom) * math.tan(low)


def _share_within(angle: float, freedom: int) -> float:
    """Where t is the tangent of `angle` times the root of `freedom`: a finite series in cosines."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total


def ratio_by_day(totals: Floats, counts: Floats) -> Floats:
    """Days x columns, whose mean is each column's sum of `totals` over its sum of `counts`.

    A mean wait is such a ratio, and no mean of the days' own ratios. This linearises it (the delta
    method), so that it can have an interval like any mean. It is NaN where nothing is counted.
    """
    count = np.where(counts.any(axis=0), counts.mean(axis=0), np.nan)
    ratio = totals.mean(axis=0) / count
    return np.asarray(ratio + (totals - ratio * counts) / count)
