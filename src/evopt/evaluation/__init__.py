"""Judges a set of stations on fresh days: costs, waits, access, targets, accounts and stress."""
