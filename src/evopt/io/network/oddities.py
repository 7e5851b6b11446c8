"""Links that no road could be, in a network whose units are right."""

import numpy as np

from evopt._journal import warn
from evopt._words import counted
from evopt.data.arrays import Flags, Floats
from evopt.io.geometry import geo
from evopt.io.network.roads import Roads

_FEWEST_LINKS = 6  # for a pattern among them to be more than chance
# Sketch networks give their few links to the outside world some 300 mph.
_FASTEST_LINK_MPH = 400


def warn_of_placeholders(roads: Roads) -> None:
    timed = (roads.time > 0) & (roads.length > 0) & ~(roads.speed > 0)
    time, length = roads.time[timed], roads.length[timed]
    if len(time) < _FEWEST_LINKS:
        return
    usual = np.isclose(time, np.median(time))
    if (same := np.isclose(time, length, rtol=1e-4)).mean() > 0.9:
        warn(
            f"{roads.name}: on {same.mean():.0%} of links the time equals the length, so one of "
            "them is a copy or both are costs. Miles, energy and minutes may all be wrong; give "
            "real lengths and times."
        )
    elif usual.mean() > 0.9 and length[usual].max() > 2 * length[usual].min():
        warn(
            f"{roads.name}: {usual.mean():.0%} of links have the time {np.median(time):g}, "
            "whatever their length, so it looks like a placeholder. Give real times or speeds."
        )


def warn_of_odd_links(roads: Roads, length_mi: Floats, hours: Floats, crs: str | None) -> None:
    def tell(odd: Flags, by: Floats, what: str, beside: Floats, words: str) -> None:
        ids = roads.nodes.labels
        shown = [
            f"{ids[roads.from_node[at]]} to {ids[roads.to_node[at]]} ({length_mi[at]:,.1f} miles "
            f"{words.format(beside[at])})"
            for at in np.flatnonzero(odd)[np.argsort(-by[odd], kind="stable")[:3]]
        ]
        if shown:
            warn(
                f"{roads.name}: {counted(odd.sum(), 'link')} {what}, such as from node "
                f"{'; '.join(shown)}. Check those rows."
            )

    straight_mi = _straight_mi(roads, length_mi, crs)
    too_long = length_mi > 5 * straight_mi + 10
    # Models draw the connectors of external zones far longer than they count them.
    too_short = (length_mi > 0) & (straight_mi > 10 * length_mi + 25)
    apart = np.abs(length_mi - straight_mi)
    tell(
        too_long | too_short,
        apart,
        "cannot fit the coordinates",
        straight_mi,
        "for {:,.1f} in a straight line",
    )
    mph = length_mi / hours
    odd_speed = (hours > 0) & (
        ((length_mi > 2) & (mph > _FASTEST_LINK_MPH)) | ((hours > 2) & (mph < 2))
    )
    tell(odd_speed, np.abs(np.log(mph / 30)), "cannot have a real speed", mph, "at {:,.1f} mph")


def _straight_mi(roads: Roads, length_mi: Floats, crs: str | None) -> Floats:
    if crs is not None:
        lon_lat = geo.to_lon_lat(roads.xy, crs)
        return geo.straight_mi(lon_lat[roads.from_node], lon_lat[roads.to_node])
    # In an unknown plane, the other links give the scale, if they agree on one.
    steps = np.hypot(*(roads.xy[roads.from_node] - roads.xy[roads.to_node]).T)
    scales = (length_mi / steps)[(steps > 0) & (length_mi > 0)]
    low, scale, high = np.percentile(scales, [25, 50, 75]) if len(scales) else [np.nan] * 3
    return np.asarray(steps * (scale if high < 2 * low else np.nan))
