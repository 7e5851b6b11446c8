"""Validated settings and their defaults."""

from evopt.scenario.scenario import (
    Scenario,
    budgets_of,
    costs_of,
    file_of,
    fleet_of,
    follows_drivers,
    intervals_of,
    is_stated,
    log_power_kw,
    require_scenario,
    stated,
    years_of,
)

__all__ = [
    "Scenario",
    "budgets_of",
    "costs_of",
    "file_of",
    "fleet_of",
    "follows_drivers",
    "intervals_of",
    "is_stated",
    "log_power_kw",
    "require_scenario",
    "stated",
    "years_of",
]
