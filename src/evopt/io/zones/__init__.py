"""The zones: their table, their micro-zones, and the roads or skims that join them."""
