"""Settings of a programme: its years, its promises and its electricity bill."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evopt.scenario.base import Money, Number, Positive, Share, Table, Whole


class Year(Table):
    """A build-out, in rising order of year. It writes `years.csv` and `phases.csv`; other files
    show the last year."""

    year: Annotated[Whole, Field(ge=0, le=9999)]
    """The calendar year."""
    ev_share: Share | None = None
    """The share of trips that are electric by then."""
    registered: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    """Or the number of EVs, under `drivers`."""
    budget: Money | None = None
    """New capital for that year. What is not spent carries over."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.ev_share is None) == (self.registered is None):
            raise ValueError("give exactly one of ev_share and registered")
        return self


class TargetSettings(Table):
    """[Promises](programme.md#targets) that a plan must keep."""

    p95_wait_min: Annotated[Number, Field(ge=0, le=1440)] | None = None
    """The most that the 95th-percentile wait may be at any station."""
    coverage_min: Positive | None = None
    """Minutes of driving within which a resident counts as covered. Alone, it only reports the
    share."""
    coverage_share: Share | None = None
    """The least share of residents that are covered."""
    priority_share: Share | None = None
    """The least share of new capital in zones whose `priority` is 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.coverage_share is not None and self.coverage_min is None:
            raise ValueError("coverage_share needs coverage_min, the minutes of the drive")
        return self


def shares_of(targets: TargetSettings) -> dict[str, float]:
    """By dotted key, the targets on where stations stand that are stated. Each is a share."""
    stated = targets.model_dump(exclude_none=True).items()
    return {f"targets.{name}": share for name, share in stated if name.endswith("_share")}


def zone_columns_of(targets: TargetSettings) -> list[str]:
    """The columns of the zone table that these targets need."""
    needs = {"population": targets.coverage_min, "priority": targets.priority_share}
    return [column for column, setting in needs.items() if setting]


class TariffSettings(Table):
    """With this table, `ledger.csv` gives [each station's accounts](programme.md#who-pays)."""

    energy_per_kwh: Money
    """What the operator pays for energy."""
    demand_per_kw_month: Money
    """The monthly charge on a station's peak load."""
    price_per_kwh: Money
    """What drivers pay."""
    efficiency: Annotated[Number, Field(gt=0, le=1)] = 0.9
    """Energy into batteries over energy bought."""
