"""Coordinates, points and shapes, in whatever reference system a file has them."""
