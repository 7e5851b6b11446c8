"""Validated settings and their defaults."""

from evopt.scenario.scenario import (
    Scenario,
    costs_of,
    file_of,
    fleet_of,
    follows_drivers,
    intervals_of,
    is_stated,
    log_power_kw,
    stated,
    years_of,
)

__all__ = [
    "Scenario",
    "costs_of",
    "file_of",
    "fleet_of",
    "follows_drivers",
    "intervals_of",
    "is_stated",
    "log_power_kw",
    "stated",
    "years_of",
]
