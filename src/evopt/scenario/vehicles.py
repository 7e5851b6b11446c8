"""Settings for vehicles and their states of charge."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from evopt.scenario.base import Hour, Number, Share, Table

Kilowatts = Annotated[Number, Field(ge=1, le=10_000)]

# The paper's Table 1: (mean, SD) by origin type, for 70 kWh and for 100 kWh batteries.
_INITIAL_SOC = {
    "home_single_family": ((0.75, 0.05), (0.70, 0.05)),
    "home_multi_family": ((0.50, 0.20), (0.60, 0.20)),
    "work": ((0.60, 0.20), (0.65, 0.30)),
    "other": ((0.55, 0.30), (0.60, 0.30)),
}


class InitialSoc(Table):
    """The distribution of the charge on leaving one kind of origin. None follows battery size."""

    mean: Share | None = None
    sd: Share | None = None


class DesiredSoc(Table):
    """The distribution of the charge that a driver wants to have left at the destination."""

    mean: Share = 0.15
    sd: Share = 0.10


class SocSettings(Table):
    """States of charge in the `trips` model, as normal distributions. The morning's defaults are
    the paper's Table 1, given here as mean and SD for batteries up to 85 kWh, then for larger
    ones."""

    home_single_family: InitialSoc = Field(default_factory=InitialSoc)
    """0.75, 0.05; 0.70, 0.05."""
    home_multi_family: InitialSoc = Field(default_factory=InitialSoc)
    """0.50, 0.20; 0.60, 0.20."""
    work: InitialSoc = Field(default_factory=InitialSoc)
    """0.60, 0.20; 0.65, 0.30."""
    other: InitialSoc = Field(default_factory=InitialSoc)
    """0.55, 0.30; 0.60, 0.30."""
    desired: DesiredSoc = Field(default_factory=DesiredSoc)
    """The charge wanted at the destination."""
    afternoon_from_h: Hour = 12
    """When the afternoon starts."""
    afternoon_fall: Share = 0.1
    """How far its means are below the morning's."""
    evening_from_h: Hour = 17
    """When the evening starts."""
    evening_fall: Share = 0.2
    """How far its means are below the morning's."""
    lower_bound: Annotated[Number, Field(ge=0, lt=1)] = 0.10
    """The lowest charge on setting out. Near `min_soc`, many EVs can barely leave their zone, and
    `decomposed` builds a station for each."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.afternoon_from_h > self.evening_from_h:
            raise ValueError(
                f"afternoon_from_h ({self.afternoon_from_h:g}) should not be after "
                f"evening_from_h ({self.evening_from_h:g})"
            )
        return self

    def initial(self, origin_type: str, battery_kwh: float) -> tuple[float, float]:
        """The morning's mean and SD."""
        mean, sd = _INITIAL_SOC[origin_type][battery_kwh > 85]
        given: InitialSoc = getattr(self, origin_type)
        return (mean if given.mean is None else given.mean, sd if given.sd is None else given.sd)


class VehicleSettings(Table):
    """The battery and energy use of the EVs. The first three defaults are the paper's."""

    battery_kwh: Annotated[Number, Field(ge=1, le=10_000)] = 70
    """The battery's size."""
    miles_per_kwh: Annotated[Number, Field(ge=0.01, le=1000)] = 3.5
    """In summer."""
    season_factor: Annotated[Number, Field(ge=0.01, le=2)] = 0.7
    """Multiplies that. The default is a northern winter."""
    min_soc: Share = 0.05
    """The lowest charge on the way."""
    max_soc: Share = 0.80
    """The highest charge at a fast charger."""
    max_power_kw: Kilowatts | None = None
    """The most power that the vehicle takes."""
    curve: tuple[tuple[Share, Kilowatts], ...] | None = None
    """`[state of charge, kW]` points, joined by straight lines and level beyond the ends. It
    describes taper, so lower `charger.time_factor` with it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.curve and any(a[0] >= b[0] for a, b in pairwise(self.curve)):
            raise ValueError("curve should be [state of charge, kW] pairs in rising order")
        return self


class FleetClass(VehicleSettings):
    """A class of vehicle. It takes any key of `[vehicle]`, and those left out come from there."""

    share: Share
    """Of all EVs. The shares must add up to 1."""
    name: str | None = None
    """The name in `evs.csv`."""
