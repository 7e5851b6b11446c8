from evopt.data.arrays import Floats, Indices

def waits(
    arrivals: Floats, work_h: Floats, chargers: Indices, interval_h: float, *, mmk: bool
) -> Floats:
    """Hours, flat in the order stations x counts x intervals."""
