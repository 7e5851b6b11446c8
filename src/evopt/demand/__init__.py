"""Trips and land use to the EVs that need a charge."""
