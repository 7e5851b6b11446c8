"""Lays results out as tables and summaries, and holds them in the objects that users get."""
