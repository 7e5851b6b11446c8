"""`evopt init`: a commented scenario from the files found in a folder."""

from evopt.io.init.drafting import write_scenario

__all__ = ["write_scenario"]
