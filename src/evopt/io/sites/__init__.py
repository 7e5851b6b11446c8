"""Candidate sites and existing stations."""
