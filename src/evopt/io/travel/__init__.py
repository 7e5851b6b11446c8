"""Demand: OD tables, lists of trips or EVs, and the tables that time them."""
