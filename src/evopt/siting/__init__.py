"""EVs and candidate sites to options, and options to open sites."""
