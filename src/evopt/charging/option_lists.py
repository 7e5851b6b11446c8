"""The EVs' options on the fresh days, kept from one question to the next."""

import threading
from collections import deque
from collections.abc import Callable, Hashable
from functools import lru_cache

import numpy as np

from evopt._core.replay import ListedDay
from evopt.charging import replay
from evopt.charging.options import ChargingModel
from evopt.charging.stations import Stations
from evopt.data.arrays import Indices
from evopt.data.options import Visits
from evopt.data.travel import Evs

# A planner may go back and forth between two plans that have little in common.
_SETS_KEPT = 2
_CHOICES_KEPT = 4  # sets of stations, since one plan is usually the `before` of many comparisons
_MOST_EVS = 1_000_000  # whose lists are kept for each set, which take about 200 MB
_MOST_NEW_POOLS = 16  # beyond this many, listing the options afresh is quicker


class _Lists:
    """The options at one set of stations' pools, by fresh day."""

    def __init__(self, model: ChargingModel, fingerprints: tuple[Hashable, ...]) -> None:
        self.model, self.fingerprints = model, fingerprints
        self.days: dict[int, ListedDay] = {}

    def pools_in(self, fingerprints: tuple[Hashable, ...]) -> Indices | None:
        """Each listed pool's number among these, or -1; None if the lists do not suit them."""
        number = {fingerprint: at for at, fingerprint in enumerate(fingerprints)}
        pools = np.array([number.get(each, -1) for each in self.fingerprints], np.int32)
        shared = pools[pools >= 0]
        new_pools = len(fingerprints) - len(shared)
        is_alike = new_pools <= _MOST_NEW_POOLS and 2 * len(shared) >= len(pools)
        # Options of equal cost are listed in the order of their pools, so that must be the same.
        return pools if is_alike and np.all(np.diff(shared) > 0) else None


class OptionLists:
    """Replays one study's fresh days as `replay.choose` does, but sooner. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._recent: deque[_Lists] = deque(maxlen=_SETS_KEPT)
        # For all that settles the drivers' choices, it gives a table of each day's pool by EV.
        self._chosen: Callable[..., dict[int, Indices]] = lru_cache(_CHOICES_KEPT)(lambda *_: {})

    def chooser(self, stations: Stations, choice: replay.Choice) -> Callable[[int, Evs], Visits]:
        """A function from a fresh day's number and EVs to their visits to these stations."""
        model, chargers, pools = stations.model, stations.chargers, stations.model.pools
        fingerprints = tuple(pools.model.fingerprints())
        lists, pool_of_listed = self._lists_for(pools.model, fingerprints)
        by_pool = pools.total(chargers)
        chosen = self._chosen(fingerprints, by_pool.tobytes(), choice)

        def choose(number: int, evs: Evs) -> Visits:
            if (number + 1) * len(evs) > _MOST_EVS:
                return replay.choose(model, evs, chargers, choice, 1)
            if number not in lists.days:
                lists.days.setdefault(number, ListedDay(lists.model.kernel, evs))
            if number not in chosen:
                day, informed = lists.days[number], choice == "informed"
                chosen[number] = day.choose(pools.model.kernel, pool_of_listed, by_pool, informed)
            return replay.send(model, evs, chargers, chosen[number], 1)

        return choose

    def _lists_for(
        self, model: ChargingModel, fingerprints: tuple[Hashable, ...]
    ) -> tuple[_Lists, Indices]:
        with self._lock:
            for lists in self._recent:
                if (pools := lists.pools_in(fingerprints)) is not None:
                    self._recent.remove(lists)
                    break
            else:
                lists, pools = _Lists(model, fingerprints), np.arange(model.sites, dtype=np.int32)
            self._recent.appendleft(lists)
        return lists, pools
