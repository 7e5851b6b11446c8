"""Writes results, and keeps the folders that hold them whole."""
