"""Arrivals at stations to chargers and waits."""
