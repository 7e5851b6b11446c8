"""Generated cities, written as the files that a planner would bring."""

from evopt.io.city.files import write_city

__all__ = ["write_city"]
