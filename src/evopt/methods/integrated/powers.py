"""Chooses each site's power: every type of charger alone, and then a mix from the best of those."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evopt.location.problem import Location
from evopt.methods.dominance import spread
from evopt.methods.instance import Instance
from evopt.methods.integrated.years import BuildOut, Programme
from evopt.methods.siting import locate_stations

_SEARCH_ERROR = 0.01


class PowerSearch:
    """Searches once for each type of charger, and then once more with all of them allowed."""

    def __init__(self, instance: Instance, locate: Callable[[], Location], jobs: int) -> None:
        """`locate` gives the start where there is no choice of power."""
        sites = instance.sites
        powers = np.unique(sites.power_kw[sites.typed])
        # For each type: the sites that there would be with it alone, and a start among them.
        if len(powers) < 2:
            self._sites = [np.ones(len(sites), bool)]
            self._starts = [locate()]
        else:
            self._sites = [~sites.typed | (sites.power_kw == kw) for kw in powers]
            self._starts = [locate_stations(instance.only(own, jobs), jobs) for own in self._sites]
        self._least_cost: dict[int, float] = {}

    @property
    def location(self) -> Location:
        return min(self._starts, key=lambda start: start.objective)

    def best(self, programme: Programme) -> BuildOut:
        """The first call must have the loosest limits.

        Tighter limits cannot make a type cheaper, so a later call skips each type whose first plan
        was already dearer than one that it has found.
        """
        singles: list[BuildOut] = []
        for kind in sorted(range(len(self._sites)), key=lambda k: self._least_cost.get(k, 0)):
            if any(programme.cost(plans) < self._least_cost.get(kind, 0) for plans in singles):
                break
            sites = self._sites[kind]
            plans = programme.only(sites).build_out(self._starts[kind].open)
            singles.append([replace(plan, chargers=spread(plan.chargers, sites)) for plan in plans])
            self._least_cost.setdefault(kind, (1 - _SEARCH_ERROR) * programme.cost(plans))
        single = min(singles, key=programme.cost)
        if len(self._sites) == 1:
            return single
        mixed = programme.build_out(single[-1].chargers > 0)
        *earlier, final = min(single, mixed, key=programme.cost)
        timed_out = any(plans[-1].timed_out for plans in (*singles, mixed))
        bound = min(mixed[-1].lower_bound, final.cost)
        return [*earlier, replace(final, lower_bound=bound, timed_out=timed_out)]
