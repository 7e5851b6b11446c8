"""The problem of choosing sites and chargers together."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from evopt.data.arrays import Flags, Indices, Offsets
from evopt.data.costs import CostEvaluator
from evopt.data.limits import Limits
from evopt.data.sites import Sites
from evopt.data.targets import Cover
from evopt.data.travel import Evs

# The kernel adds a cover's weights up as whole numbers, which come to this in all.
_WHOLE_WEIGHT = 2**50


@dataclass(frozen=True)
class PooledCover:
    """A `Cover` as the kernel takes it: each pool has a list of the items that it covers."""

    start: Offsets  # pool p covers the items [start[p], start[p + 1])
    item: Indices
    weight: Offsets
    wanted: int

    @classmethod
    def of(cls, cover: Cover, site_of_pool: Offsets) -> Self:
        weight = np.rint(cover.weights * _WHOLE_WEIGHT).astype(np.int64)
        covers = cover.covers[site_of_pool] & (weight > 0)
        return cls(
            start=np.append(0, covers.sum(axis=1).cumsum()),
            item=np.nonzero(covers)[1].astype(np.int32),
            weight=weight,
            wanted=max(1, int((cover.share - 1e-10) * _WHOLE_WEIGHT)),
        )


@dataclass(frozen=True)
class PooledLimits:
    """`Limits` as the kernel takes them; csrc/methods/integrated/limits.hpp explains each."""

    budget: float
    max_new: int
    parcel_of: Indices
    priority_share: float
    priority_credit: float
    in_priority: Flags
    p95_wait_h: float
    wait_margin: float
    covers: tuple[PooledCover, ...]
    infeasibility_penalty: float


@dataclass(frozen=True)
class IntegratedProblem:
    """One year's planning days, with the sites, costs and limits to plan them under."""

    evs: Evs  # of all planning days, one day after another
    day_start: Offsets  # day d's EVs are [day_start[d], day_start[d + 1])
    sites: Sites
    costs: CostEvaluator
    limits: Limits = field(default_factory=Limits)
    most_options: int = 2**62  # that memory can hold, for all EVs together

    @property
    def days(self) -> int:
        return len(self.day_start) - 1

    @property
    def infeasibility_penalty(self) -> float:
        """The big M for a missed target: far more than any plan worth having costs a day."""
        sites, serving_none = self.sites, self.costs.of_unserved(len(self.evs)) / self.days
        every_site = float(self.costs.of_stations(sites, sites.min_chargers).sum())
        return 100 * (1 + serving_none + every_site)

    def take(self, sites: Flags) -> Self:
        return replace(self, sites=self.sites.take(sites), limits=self.limits.take(sites))

    def pooled_limits(self, pool_of: Indices) -> PooledLimits:
        limits, first = self.limits, np.unique(pool_of, return_index=True)[1]
        share = limits.capital_share
        uncounted = ~share.counts if share else np.ones(len(self.sites), bool)
        return PooledLimits(
            budget=limits.budget,
            max_new=int(min(limits.max_new, len(self.sites))),
            parcel_of=self.sites.parcel,
            priority_share=share.share if share else 0.0,
            priority_credit=share.credit if share else 0.0,
            in_priority=np.bincount(pool_of, uncounted, len(first)) == 0,
            p95_wait_h=limits.p95_wait_min / 60,
            wait_margin=limits.wait_margin,
            covers=tuple(PooledCover.of(cover, first) for cover in limits.asked_covers),
            infeasibility_penalty=self.infeasibility_penalty,
        )
