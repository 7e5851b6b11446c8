"""Zone-to-zone times and distances from a regional model."""
