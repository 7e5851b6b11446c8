"""Sets aside the candidate sites that no best plan needs."""

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.sites import Sites


def undominated(sites: Sites, pool_of: Indices, charger_capital: Floats, uncapped: Flags) -> Flags:
    """Every existing station, and each new site that no `uncapped` one of its pool undercuts.

    Drivers cannot tell the sites of a pool apart. So a site is needless beside one that has room
    for all their chargers, and whose station and chargers cost no more.
    """
    prices, price = np.unique(charger_capital, return_inverse=True)
    ties = (-sites.max_chargers, ~uncapped, ~sites.exists)
    order = np.lexsort((*ties, sites.charger_capital, price, sites.station_capital, pool_of))
    # Each pool's prices are put below those of the pools before it, so one running minimum does.
    price = (price - (len(prices) + 1) * pool_of.astype(np.int64))[order]
    cheapest = np.minimum.accumulate(np.where(uncapped[order], price, len(prices)))
    kept = np.ones(len(sites), bool)
    kept[order[1:]] = price[1:] < cheapest[:-1]
    return kept | sites.exists


def moved_to(open_sites: Flags, kept: Flags, sites: Sites, pool_of: Indices) -> Flags:
    """By kept site. One that is open but set aside hands over to its pool's cheapest."""
    by_price = np.flatnonzero(kept)[np.argsort(sites.station_capital[kept], kind="stable")]
    pools, first = np.unique(pool_of[by_price], return_index=True)
    moved = open_sites.copy()
    moved[by_price[first]] |= np.isin(pools, pool_of[open_sites & ~kept])
    return moved[kept]


def spread(by_kept: Indices | Flags, kept: Flags) -> Indices:
    """By site, with 0 at those that were set aside."""
    by_site = np.zeros(len(kept), np.int32)
    by_site[kept] = by_kept
    return by_site
