"""Every limit and target that a plan must keep, and how any plan stands against them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices
from evopt.data.sites import Sites
from evopt.data.targets import CapitalShare, Cover, Standing, Target

BUDGET, MAX_STATIONS, WAIT = "plan.budget", "plan.max_stations", "targets.p95_wait_min"


@dataclass(frozen=True)
class Limits:
    """The constraints on a plan. The defaults ask for nothing."""

    budget: float = math.inf
    max_new: float = math.inf  # stations
    p95_wait_min: float = math.inf
    # Sampled days can be lucky, so a station's count of long waits must stay under one in twenty by
    # a safety margin: this many times the root of that count.
    wait_margin: float = 0
    covers: tuple[Cover, ...] = ()
    capital_share: CapitalShare | None = None  # the search has a multiplier for only one

    @classmethod
    def of_plan(cls, budget: float | None, max_stations: int | None) -> Self:
        """From the two settings under [plan], where None is no limit."""
        return cls(
            budget=math.inf if budget is None else budget,
            max_new=math.inf if max_stations is None else max_stations,
        )

    @property
    def targets(self) -> tuple[Target, ...]:
        """Those on where stations stand, including any that is only reported."""
        return (*self.covers, *([self.capital_share] if self.capital_share else []))

    @property
    def asked_covers(self) -> tuple[Cover, ...]:
        return tuple(cover for cover in self.covers if cover.share)

    def without_targets(self) -> Self:
        return replace(self, p95_wait_min=math.inf, covers=(), capital_share=None)

    def take(self, sites: Flags) -> Self:
        return replace(
            self,
            covers=tuple(cover.take(sites) for cover in self.covers),
            capital_share=self.capital_share and self.capital_share.take(sites),
        )

    def after(self, sites: Sites, built: Indices) -> Self:
        """What is left of them once these chargers stand."""
        capital = sites.new_capital(built)
        return replace(
            self,
            budget=max(0.0, self.budget - capital.sum()),
            max_new=self.max_new - sites.count_new(built),
            capital_share=self.capital_share and self.capital_share.after(capital),
        )

    def standings(self, sites: Sites, chargers: Indices) -> list[Standing]:
        """For each that is set, except the wait, which takes a simulation."""
        capital, found = sites.new_capital(chargers), []
        if math.isfinite(self.budget):
            spent = float(capital.sum())
            words = f"cost {spent:,.0f}, which is over {BUDGET} ({self.budget:,.0f})"
            found.append(Standing(BUDGET, self.budget, spent, words))
        if math.isfinite(self.max_new):
            new, most = sites.count_new(chargers), self.max_new
            words = f"include {new:,} new ones, which are more than {MAX_STATIONS} ({most:,})"
            found.append(Standing(MAX_STATIONS, most, new, words))
        found += [cover.standing(chargers) for cover in self.covers]
        return found + ([self.capital_share.standing(capital)] if self.capital_share else [])

    def wait_standing(self, waits_min: Floats) -> Standing:
        """From each station's 95th-percentile wait."""
        worst = float(waits_min.max(initial=0))
        words = f"have a 95th-percentile wait of up to {worst:.1f} minutes, over {WAIT}"
        return Standing(WAIT, self.p95_wait_min, worst, f"{words} ({self.p95_wait_min:g})")

    def allow(self, sites: Sites, chargers: Indices) -> bool:
        parcels = sites.parcel[chargers > 0]
        return len(np.unique(parcels)) == len(parcels) and all(
            each.met for each in self.standings(sites, chargers)
        )

    def long_wait_min(self, wait_h: Floats) -> float:
        """One station's 95th percentile, or the higher one that the margin calls for."""
        if not len(wait_h):
            return 0.0
        # If n long waits are allowed, then n + margin x root(n) is a twentieth of the EVs.
        root = (math.sqrt(self.wait_margin**2 + 0.2 * len(wait_h)) - self.wait_margin) / 2
        return 60 * float(np.quantile(wait_h, 1 - root**2 / len(wait_h)))


def years_standing(capital: float, budgets: Sequence[float]) -> Standing:
    """New capital beside the budgets of all the years together."""
    total = sum(budgets)
    shortfall = f"cost {capital:,.0f}, over the budgets of [[years]] ({total:,.0f})"
    return Standing("years", total, capital, shortfall)
