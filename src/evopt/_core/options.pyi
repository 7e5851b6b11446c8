from evopt.data.arrays import Flags, Floats, Indices, Offsets
from evopt.data.options import Options, Surcharge
from evopt.data.places import Skims
from evopt.data.travel import ChargingRates, Evs

class Model:
    def __init__(
        self,
        skims: Skims,
        site_zone: Indices,
        fleet: ChargingRates,
        value_of_time: float,
        jobs: int,
    ) -> None: ...
    def count(self, evs: Evs, jobs: int) -> Offsets: ...
    def fill(self, evs: Evs, options: Options, surcharge: Surcharge | None, jobs: int) -> None: ...
    def cheapest(self, evs: Evs, jobs: int) -> Indices: ...
    def visits(
        self, evs: Evs, site: Indices, jobs: int
    ) -> tuple[Floats, Floats, Floats, Floats]: ...
    def in_reach(self, evs: Evs, jobs: int) -> Flags: ...
