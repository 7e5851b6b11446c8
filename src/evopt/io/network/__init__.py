"""Road networks in TNTP or GMNS."""
