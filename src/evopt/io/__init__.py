"""Reads users' files into arrays and writes results; ids and units are converted here."""
