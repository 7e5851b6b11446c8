"""The two kinds of target on where stations stand, and how any plan measures up to a limit.

The search, the checks, the summary and the report know only these kinds. Which targets there are
is written in methods/constraints.py.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from evopt._words import achieved
from evopt.data.arrays import Flags, Floats, Indices

_ROUNDING = 1e-9


def is_within(amount: float, most: float) -> bool:
    """Allowing for rounding, since sums of capital are taken in several orders."""
    return not amount > most * (1 + 1e-12) + _ROUNDING


class Standing(NamedTuple):
    """What some stations reach, beside what one limit or target asks of them."""

    key: str  # of the setting
    asked: float
    reached: float  # NaN where there is nothing to measure, which breaks nothing
    shortfall: str  # follows "These stations" in a sentence, if they miss it
    at_least: bool = False  # whether `asked` is a floor, and not a ceiling

    @property
    def met(self) -> bool:
        if self.at_least:
            return not self.reached < self.asked - _ROUNDING
        return is_within(self.reached, self.asked)


@dataclass(frozen=True, kw_only=True)
class Target:
    """Asks that at least a share of something be reached."""

    name: str  # of its setting under [targets], and of its entry in the summary
    share: float  # 0 where it is only reported
    label: str  # for the report
    achievement: str  # follows "These stations", with {} for the share that they reach
    details: dict[str, float] = field(default_factory=dict)  # further keys for the summary

    @property
    def key(self) -> str:
        return f"targets.{self.name}"

    def _standing(self, reached: float) -> Standing:
        achievement = self.achievement.format(achieved(reached))
        shortfall = f"{achievement}, under {self.key} ({self.share:g})"
        return Standing(self.key, self.share, reached, shortfall, at_least=True)


@dataclass(frozen=True, kw_only=True)
class Cover(Target):
    """A partial set cover: open stations must cover `share` of some items, by weight.

    With `[[years]]`, it is due in the last.
    """

    weights: Floats  # by item; they add up to 1
    covers: Flags  # sites x items

    def __post_init__(self) -> None:
        if self.weights.any() and not math.isclose(self.weights.sum(), 1):
            raise ValueError(f"the weights of {self.key} do not add up to 1")

    def take(self, sites: Flags) -> Self:
        return replace(self, covers=self.covers[sites])

    def standing(self, chargers: Indices | Flags) -> Standing:
        covered = self.weights[self.covers[chargers > 0].any(axis=0)].sum()
        return self._standing(min(1.0, float(covered)))


@dataclass(frozen=True, kw_only=True)
class CapitalShare(Target):
    """At least `share` of new capital must go to some of the sites, in every year."""

    counts: Flags  # by site; the same for all the sites of a pool
    where: str  # says which sites count, after "no site"
    credit: float = 0  # the capital by which what is already built leaves those sites ahead

    def take(self, sites: Flags) -> Self:
        return replace(self, counts=self.counts[sites])

    def after(self, capital: Floats) -> Self:
        """What it asks of further spending, once this capital by site is spent."""
        return replace(self, credit=self.credit + float(capital @ (self.counts - self.share)))

    def standing(self, capital: Floats) -> Standing:
        counted = capital[self.counts].sum() + self.credit
        if not capital.any():  # which breaks nothing, unless there is a shortfall to make up
            return self._standing(math.nan if is_within(-self.credit, 1e-6) else 0.0)
        return self._standing(float(counted / capital.sum()))
