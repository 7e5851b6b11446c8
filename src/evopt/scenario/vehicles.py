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
    """None follows the battery size."""

    mean: Share | None = None
    sd: Share | None = None


class DesiredSoc(Table):
    mean: Share = 0.15
    sd: Share = 0.10


class SocSettings(Table):
    home_single_family: InitialSoc = Field(default_factory=InitialSoc)
    home_multi_family: InitialSoc = Field(default_factory=InitialSoc)
    work: InitialSoc = Field(default_factory=InitialSoc)
    other: InitialSoc = Field(default_factory=InitialSoc)
    desired: DesiredSoc = Field(default_factory=DesiredSoc)
    afternoon_from_h: Hour = 12
    afternoon_fall: Share = 0.1
    evening_from_h: Hour = 17
    evening_fall: Share = 0.2
    lower_bound: Annotated[Number, Field(ge=0, lt=1)] = 0.10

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
    battery_kwh: Annotated[Number, Field(ge=1, le=10_000)] = 70
    miles_per_kwh: Annotated[Number, Field(ge=0.01, le=1000)] = 3.5
    season_factor: Annotated[Number, Field(ge=0.01, le=2)] = 0.7
    min_soc: Share = 0.05
    max_soc: Share = 0.80
    max_power_kw: Kilowatts | None = None
    curve: tuple[tuple[Share, Kilowatts], ...] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.curve and any(a[0] >= b[0] for a, b in pairwise(self.curve)):
            raise ValueError("curve should be [state of charge, kW] pairs in rising order")
        return self


class FleetClass(VehicleSettings):
    """Keys that a class leaves out come from [vehicle]."""

    share: Share
    name: str | None = None
