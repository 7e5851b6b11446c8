"""Network and trips to skims and trajectories."""
