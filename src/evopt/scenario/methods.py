"""Settings for prices, limits and the methods used."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evopt.scenario.base import Money, Number, Positive, Share, Source, Table, Whole
from evopt.scenario.vehicles import Kilowatts

# The paper's (station, charger) prices in dollars, by charger power in kW.
LIST_PRICES = {50.0: (48_437.0, 33_750.0), 150.0: (80_125.0, 76_250.0)}

Chargers = Annotated[Whole, Field(ge=1, le=100_000)]


class TrafficSettings(Table):
    """How travel times are found on a `[network]`."""

    model: Literal["dynamic", "free-flow"] = "dynamic"
    """Simulate every vehicle, or ignore congestion and need no capacities."""
    iterations: Annotated[Whole, Field(ge=1, le=10_000)] = 30
    """The most that are run. The one with the smallest gap is kept."""
    gap: Share = 0.01
    """Stop at this [relative gap](traffic.md#route-choice)."""
    reuse: Source | None = None
    """A folder that `evopt traffic` wrote, read in place of simulating."""


class ChargerType(Table):
    """Powers to choose from. The search picks one for each new site that states none."""

    power_kw: Kilowatts
    """Of each charger."""
    station: Money | None = None
    """The price of a station. 50 and 150 kW have [defaults](#costs)."""
    charger: Money | None = None
    """The price of each charger, likewise."""


class ChargerSettings(Table):
    """How fast chargers work, and how many a station may have."""

    power_kw: Kilowatts = 150
    """Where a site states none."""
    time_factor: Annotated[Number, Field(ge=1, le=10)] = 1.3
    """A stop's time over energy / power, for losses and taper."""
    overhead_min: Annotated[Number, Field(ge=0, le=240)] = 0
    """Parking, plugging in and paying, during which the charger is taken."""
    min_per_station: Chargers = 1
    """The fewest chargers at a new station."""
    max_per_station: Chargers | None = None
    """The most at any station."""
    types: tuple[ChargerType, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_per_station is not None and self.min_per_station > self.max_per_station:
            raise ValueError(
                f"min_per_station ({self.min_per_station}) is above max_per_station "
                f"({self.max_per_station}); lower the first or raise the second"
            )
        if len({kind.power_kw for kind in self.types}) < len(self.types):
            raise ValueError("two [[charger.types]] have the same power_kw; keep one")
        return self


class CostSettings(Table):
    """What building and drivers' time cost. Defaults are in US dollars. For another currency set
    them all; the report names any that you leave. `station` and `charger` apply to unpriced sites
    of `charger.power_kw`; if that is 150 and no candidate has it, they apply at the one power that
    all unpriced candidates share.
    """

    station: Money | None = None
    """Equipment, chargers aside. If left out, the paper's 48,437 at 50 kW and 80,125 at 150 kW."""
    charger: Money | None = None
    """Each charger. If left out, the paper's 33,750 and 76,250."""
    site: Money = 100_000
    """Land and utility connection, where the zone and site state none. The paper's tables imply
    90,000 to 200,000."""
    upkeep: Money = 0
    """A charger's yearly cost."""
    value_of_time: Annotated[Number, Field(gt=0, le=1e9)] = 18
    """Of a driver's hour; the paper's figure."""
    unserved: Money = 150
    """For each EV that finds no station; evopt's own figure."""
    lifetime_years: Annotated[Number, Field(ge=0.001, le=1000)] = 10
    """Capital is spread over these, of 365 days, as an annuity. The paper's tables imply 10,
    undiscounted."""
    discount_rate: Share = 0
    """A year."""

    @property
    def daily_share(self) -> float:
        """The part of an investment that one day bears, as an annuity."""
        rate, years = self.discount_rate, self.lifetime_years
        yearly: float = rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years
        return yearly / 365


class PlanSettings(Table):
    """How the plan is searched for, and the limits that it must keep."""

    model: Literal["integrated", "decomposed", "enumeration"] = "integrated"
    """The [search](search.md)."""
    solver: Literal["auto", "milp", "annealing"] = "auto"
    """For the [location problem](search.md#location)."""
    sizing: Literal["two-stage", "deterministic", "mmk"] = "two-stage"
    """The [queue formula](model.md#sizing-by-formula-35) of `decomposed`."""
    gap: Share = 0.002
    """The gap to prove on the location problem."""
    time_limit_s: Positive | None = None
    """For the search, which then returns its best plan. Reading, traffic and evaluation are
    extra."""
    days: Annotated[Whole, Field(ge=1, le=1000)] | None = 8
    """The days that `integrated` plans for. Drivers stop seldom, so theirs are as many as hold
    80,000 stops, from 8 to 100."""
    budget: Money | None = None
    """The most new capital."""
    max_stations: Annotated[Whole, Field(ge=0, le=1_000_000)] | None = None
    """The most new stations."""


class EvaluationSettings(Table):
    """How the chosen plan is tested on days that the search did not see."""

    days: Annotated[Whole, Field(ge=0, le=10_000)] = 20
    """Fresh days to replay the plan on; 0 skips that."""
    choice: Literal["nearest", "informed"] = "nearest"
    """[How drivers choose](model.md#evaluation) a station."""
    stress: bool = False
    """Also replay the plan [in case we are wrong](programme.md#what-if-we-are-wrong)."""
