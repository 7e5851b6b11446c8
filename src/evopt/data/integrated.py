"""The problem of choosing sites and chargers together."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from evopt.data.arrays import Flags, Indices, Offsets
from evopt.data.costs import CostEvaluator
from evopt.data.limits import Limits
from evopt.data.sites import Sites
from evopt.data.travel import Evs

_ALL_RESIDENTS = 2**50


@dataclass(frozen=True)
class PooledLimits:
    """Limits as the kernel takes them; csrc/methods/integrated/limits.hpp explains each."""

    budget: float
    max_new: int
    parcel_of: Indices
    priority_share: float
    priority_credit: float
    in_priority: Flags
    p95_wait_h: float
    wait_margin: float
    cover_start: Offsets
    cover_zone: Indices
    residents: Offsets
    residents_to_cover: int
    infeasibility_penalty: float


@dataclass(frozen=True)
class IntegratedProblem:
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
        """Far more a day than any plan that is worth having could cost."""
        sites, serving_none = self.sites, self.costs.of_unserved(len(self.evs)) / self.days
        every_site = float(self.costs.of_stations(sites, sites.min_chargers).sum())
        return 100 * (1 + serving_none + every_site)

    def take(self, sites: Flags) -> Self:
        return replace(self, sites=self.sites.take(sites), limits=self.limits.take(sites))

    def pooled_limits(self, pool_of: Indices) -> PooledLimits:
        limits, first = self.limits, np.unique(pool_of, return_index=True)[1]
        residents = np.rint(limits.residents * _ALL_RESIDENTS).astype(np.int64)
        near = np.zeros((len(first), 0), bool)
        if limits.near is not None and limits.coverage_share:
            near = limits.near[first] & (residents > 0)
        return PooledLimits(
            budget=limits.budget,
            max_new=int(min(limits.max_new, len(self.sites))),
            parcel_of=self.sites.parcel,
            priority_share=limits.priority_share,
            priority_credit=limits.priority_credit,
            in_priority=np.bincount(pool_of, ~self.sites.priority, len(first)) == 0,
            p95_wait_h=limits.p95_wait_min / 60,
            wait_margin=limits.wait_margin,
            cover_start=np.append(0, near.sum(axis=1).cumsum()),
            cover_zone=np.nonzero(near)[1].astype(np.int32),
            residents=residents,
            residents_to_cover=int((limits.coverage_share - 1e-10) * _ALL_RESIDENTS),
            infeasibility_penalty=self.infeasibility_penalty,
        )
