from evopt.data.arrays import Floats, Indices
from evopt.data.places import Zones
from evopt.data.travel import Trips

def draw(
    trips: Trips,
    zones: Zones,
    *,
    spread_h: float,
    purposes: Floats,
    purpose_of_pair: Indices,
    class_share: Floats,
    initial_soc: Floats,
    desired_soc: Floats,
    afternoon_from_h: float,
    evening_from_h: float,
    evs: int,
    seed: int,
) -> tuple[Indices, Indices, Floats, Floats, Floats, Indices]:
    """The columns of Evs after `ids`."""
