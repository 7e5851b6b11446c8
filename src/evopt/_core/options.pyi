from evopt.data.arrays import Flags, Floats, Indices, Offsets
from evopt.data.options import Surcharge
from evopt.data.places import Skims
from evopt.data.streets import SiteSkims
from evopt.data.travel import ChargingRates, Evs

class Model:
    """The C++ side of a ChargingModel, which works out where EVs can charge and at what cost."""

    def __init__(
        self,
        skims: Skims,
        legs: SiteSkims,
        site_place: Indices,
        fleet: ChargingRates,
        value_of_time: float,
        jobs: int,
    ) -> None: ...
    def options(
        self,
        evs: Evs,
        length: int,
        until_open: tuple[Flags, int] | None,
        surcharge: Surcharge | None,
        jobs: int,
    ) -> tuple[Offsets, Indices, Floats, Floats]: ...
    def cheapest(self, evs: Evs, jobs: int) -> Indices: ...
    def visits(self, evs: Evs, site: Indices, jobs: int) -> tuple[Floats, ...]: ...
    def in_reach(self, evs: Evs, jobs: int) -> Flags: ...
