"""Which settings each costly step depends on.

A step's key is a digest of those settings, as for a cache. Two scenarios with the same key get the
same result from the step, so a study or a sweep does it once for both.

A step lists the settings that it *ignores*, so that a new setting counts for every step until
someone says otherwise. Each key includes the one before it.
"""

import hashlib
import json
from collections.abc import Iterable
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import joblib

from evopt.methods.siting import location_effort
from evopt.scenario import Scenario, fleet_of, follows_drivers, stated
from evopt.scenario.base import InMemory
from evopt.scenario.drivers import DriverSettings
from evopt.scenario.programme import zone_columns_of

_IGNORED_BY_LOCATION = (
    "currency",
    "units",
    "unconfirmed",
    "evaluation",
    "targets",
    "tariff",
    "years.budget",
    "costs.upkeep",
    "plan.model",
    "plan.sizing",
    "plan.days",
    "plan.budget",
)
_IGNORED_BY_DAYS = (
    *_IGNORED_BY_LOCATION,
    "plan",
    "costs",
    "charger",
    "vehicle.max_power_kw",
    "vehicle.curve",
)
_IGNORED_BY_TRAVEL_TIMES = (
    *_IGNORED_BY_DAYS,
    "seed",
    "vehicle",
    "fleet",
    "years",
    "demand.ev_share",
)
_SIMULATION_SETTINGS = ("traffic.model", "traffic.iterations", "traffic.gap")
_DRIVERS_HABITS = tuple(
    f"drivers.{name}"
    for name in DriverSettings.model_fields
    if name not in ("diaries", "sessions", "columns")
)
_digests: WeakKeyDictionary[InMemory, str] = WeakKeyDictionary()


class Keys(NamedTuple):
    """A scenario's key for each step."""

    area: str
    times: str
    days: str
    location: str

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        fleet, drivers, is_by_drivers = (
            fleet_of(scenario),
            scenario.drivers,
            follows_drivers(scenario),
        )
        # Reading ignores the habits of the demand model that is in use. It does look at those of
        # the other model, to warn that they have no effect.
        before_days = (*_IGNORED_BY_TRAVEL_TIMES, *(_DRIVERS_HABITS if is_by_drivers else ["soc"]))
        area = key_of(
            scenario,
            (*before_days, *_SIMULATION_SETTINGS),
            zone_columns_of(scenario.targets),
            # The vehicles in a list of EVs are checked against the fleet's names.
            scenario.demand.evs and [bool(scenario.fleet), [vehicle.name for vehicle in fleet]],
            # The note on a table that covers only some hours depends on whether this is set.
            scenario.demand.model == "drivers" and drivers.registered is None,
        )
        times = key_of(scenario, before_days, area)
        days = key_of(
            scenario,
            _IGNORED_BY_DAYS,
            times,
            [vehicle.name for vehicle in fleet],
            # The drivers model warns if this is high.
            is_by_drivers and scenario.charger.time_factor,
            # A fit to sessions depends on how fast the cars charge.
            drivers.sessions and [stated(scenario.charger), stated(scenario.vehicle)],
        )
        location = key_of(scenario, _IGNORED_BY_LOCATION, days, location_effort(scenario))
        return cls(area, times, days, location)


def key_of(scenario: Scenario, ignored: Iterable[str], *more: object) -> str:
    """A digest of the settings that were given and are not `ignored`, and of anything `more`."""
    settings = stated(scenario)
    for setting in ignored:
        table, _, name = setting.rpartition(".")
        place = settings.get(table, {}) if table else settings
        for entry in place if isinstance(place, list) else [place]:
            entry.pop(name, None)
    kept = {name: value for name, value in settings.items() if value != {}}
    # Keys are not sorted, since the order of a user's names can matter, as in skims.periods.
    return hashlib.sha256(json.dumps([kept, more], default=_as_text).encode()).hexdigest()


def _as_text(value: object) -> str:
    if not isinstance(value, InMemory):
        return str(value)
    if value not in _digests:
        _digests[value] = joblib.hash(value.value)
    return _digests[value]
