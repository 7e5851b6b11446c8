"""The daily cost: the one place in Python where anything is turned into money a day.

It is equation (4) of Kavianipour et al. (2021), doi:10.1016/j.trd.2021.102769, with upkeep and
unserved EVs added:

    cost = daily_share x new capital + daily_upkeep x chargers
           + value_of_time x (charging + detours + waiting) + unserved x EVs with no station

csrc/common/cost_evaluator.hpp is the same in C++, and tests/methods holds the two to one answer.
"""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from evopt.data.arrays import Floats, Indices
from evopt.data.sites import Sites

Amount = TypeVar("Amount", float, Floats)


@dataclass(frozen=True)
class CostEvaluator:
    """Turns capital, chargers, hours and unserved EVs into money a day."""

    daily_share: float  # the part of an investment that one day bears
    daily_upkeep: float  # of each charger, old or new
    value_of_time: float  # of a driver's hour
    unserved: float  # for each EV that finds no station

    def of_capital(self, capital: Amount) -> Amount:
        return self.daily_share * capital

    def of_upkeep(self, chargers: ArrayLike) -> Floats:
        return np.asarray(chargers, np.float64) * self.daily_upkeep

    def of_time(self, hours: Amount) -> Amount:
        return self.value_of_time * hours

    def of_unserved(self, evs: Amount) -> Amount:
        return self.unserved * evs

    def of_new_charger(self, capital: Floats) -> Floats:
        """What one more charger adds, where it takes this much capital."""
        return self.of_capital(capital) + self.of_upkeep(1)

    def of_stations(self, sites: Sites, chargers: Indices) -> Floats:
        """By site: the part of the cost that does not depend on the drivers."""
        return self.of_capital(sites.new_capital(chargers)) + self.of_upkeep(chargers)

    def total(self, sites: Sites, chargers: Indices, hours: float, unserved_evs: float) -> float:
        """The whole cost of a day on which drivers spend these hours."""
        drivers = self.of_time(hours) + self.of_unserved(unserved_evs)
        return float(self.of_stations(sites, chargers).sum() + drivers)

    def parts(
        self, sites: Sites, chargers: Indices, charge_h: Floats, detour_h: Floats, wait_h: Floats
    ) -> dict[str, Floats]:
        """The same by station, under the summary's names. Unserved EVs belong to no station."""
        on_stations, on_chargers = sites.capital(chargers)
        return {
            "stations": self.of_capital(on_stations),
            "chargers": self.of_capital(on_chargers),
            "charging": self.of_time(charge_h),
            "detour": self.of_time(detour_h),
            "queue": self.of_time(wait_h),
            **({"upkeep": self.of_upkeep(chargers)} if self.daily_upkeep else {}),
        }

    def for_days(self, days: int) -> Self:
        """An evaluator that charges capital and upkeep for this many days in place of one."""
        return replace(
            self, daily_share=days * self.daily_share, daily_upkeep=days * self.daily_upkeep
        )
