"""Sets aside the candidate sites that no best plan needs."""

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.sites import Sites


def undominated(sites: Sites, pool_of: Indices, charger_capital: Floats, uncapped: Flags) -> Flags:
    """Every existing station, and each new site that no `uncapped` one of its pool undercuts.

    Drivers cannot tell the sites of a pool apart. So a site is needless beside one that has room
    for all their chargers, and whose station and chargers cost no more.
    """
    prices, price_rank = np.unique(charger_capital, return_inverse=True)
    ties = (-sites.max_chargers, ~uncapped, ~sites.exists)
    order = np.lexsort((*ties, sites.charger_capital, price_rank, sites.station_capital, pool_of))
    # In this order, a site is dominated if an earlier uncapped one of its pool has chargers that
    # cost no more. Each pool's ranks are shifted below those of the pools before it, so that one
    # running minimum over all sites starts afresh at each pool.
    price_rank = (price_rank - (len(prices) + 1) * pool_of.astype(np.int64))[order]
    cheapest = np.minimum.accumulate(np.where(uncapped[order], price_rank, len(prices)))
    usable = np.ones(len(sites), bool)
    usable[order[1:]] = price_rank[1:] < cheapest[:-1]
    return usable | sites.exists


def moved_to(open_sites: Flags, usable: Flags, sites: Sites, pool_of: Indices) -> Flags:
    """Which of the `usable` sites are open, once the others are set aside.

    Where an open site is set aside, the cheapest usable site of its pool opens in its place.
    """
    by_price = np.flatnonzero(usable)[np.argsort(sites.station_capital[usable], kind="stable")]
    pools, first = np.unique(pool_of[by_price], return_index=True)
    moved = open_sites.copy()
    moved[by_price[first]] |= np.isin(pools, pool_of[open_sites & ~usable])
    return moved[usable]


def spread(by_usable: Indices | Flags, usable: Flags) -> Indices:
    """Turn values for the `usable` sites into values for all, with 0 at those set aside."""
    by_site = np.zeros(len(usable), np.int32)
    by_site[usable] = by_usable
    return by_site
