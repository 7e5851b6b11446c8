"""Warns where a row names one of the scenario's sites, and seems to move it by mistake or in part.

A plan's stations.csv says where a station is three times: by `site`, by `zone`, and by `x` and `y`.
Whoever moves a station in it is likely to change only one of them.
"""

import numpy as np

from evopt._journal import warn
from evopt._words import listing
from evopt.data.arrays import Flags, Floats
from evopt.data.places import Zones
from evopt.data.sites import SiteTable

# A spreadsheet may round coordinates by about this share, which is under 100 m.
_ROUNDING = 1e-5
_OWN_FIGURES = ("power_kw", "site_cost", "station_cost", "charger_cost")
_HOW = "To move a station, give it only its new site, or only its new zone or coordinates."


def warn_of_moves(
    name: str,
    given: SiteTable,
    xy: Floats,
    before: SiteTable,
    every: SiteTable,
    zones: Zones,
    *,
    is_moved: Flags,
    on_road: bool,
) -> None:
    """`given` holds those rows, and `xy` their own coordinates or NaN.

    `before` holds the sites that they name, out of `every` site of the scenario.
    """
    has_xy = np.isfinite(xy).all(axis=1) & np.isfinite(before.xy).all(axis=1)
    same_xy = np.isclose(xy, before.xy, rtol=_ROUNDING, atol=0).all(axis=1)
    anothers = np.zeros(len(xy), bool)
    for row in np.flatnonzero(is_moved & has_xy & ~same_xy):
        anothers[row] = (every.xy == xy[row]).all(axis=1).any()

    # A cost that came with the site's zone is rightly left behind.
    own = {figure: np.isfinite(getattr(before, figure)) for figure in _OWN_FIGURES}
    own["site_cost"] &= before.site_cost != zones.site_cost[before.zone]
    unstated = {figure: np.isnan(getattr(given, figure)) for figure in _OWN_FIGURES}
    unstated["site_cost"] |= given.site_cost == zones.site_cost[given.zone]
    lost = {figure: is_moved & own[figure] & unstated[figure] for figure in _OWN_FIGURES}
    figures = " and ".join(figure for figure, rows in lost.items() if rows.any())

    findings = {
        f"has new coordinates but its old zone, so it has not moved. {_HOW}": (
            ~is_moved & has_xy & ~same_xy & (not on_road)
        ),
        f"has a new zone but its old coordinates, so it has not moved. {_HOW}": (
            is_moved & has_xy & same_xy & (given.zone != before.zone) & on_road
        ),
        "has the coordinates of another of the scenario's sites, and is put there. To mean the "
        "site with this id, leave its zone and coordinates blank.": anothers,
        f"is moved, and so loses the {figures} that the scenario gives it. To keep that, give it "
        "in the row.": np.any(list(lost.values()), axis=0),
    }
    for words, rows in findings.items():
        if rows.any():
            warn(f"In {name}, site {listing(given.ids[rows])} {words}")
