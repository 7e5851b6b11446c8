"""Facility location for any cost matrix."""

from evopt.siting.problem import Location

__all__ = ["Location"]
