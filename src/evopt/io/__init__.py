"""Reads users' files into arrays. Ids and units are converted here."""
