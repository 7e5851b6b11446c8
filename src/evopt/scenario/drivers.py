"""Settings of the `drivers` model of demand, and the defaults that it changes."""

from typing import Annotated, Any

from pydantic import Field

from evopt.scenario.base import Number, Share, Source, Table
from evopt.scenario.vehicles import Kilowatts

# Where a scenario that follows drivers does not state them. A default of days follows the stops.
DRIVERS_DEFAULTS: dict[str, dict[str, Any]] = {
    "charger": {"time_factor": 1.0, "overhead_min": 5.0},
    "vehicle": {"max_soc": 1.0},
    "plan": {"days": None},
}
# Three equal classes, as shares of the mean peak power, have its SD: 41 kW in 116.
PEAK_SHARES = {"slow": 66 / 116, "typical": 1.0, "fast": 166 / 116}
# What `drivers.sessions` fits, unless the scenario states it.
FITTED_KEYS = (
    "drivers.target.mean",
    "drivers.threshold.mean",
    "drivers.peak_kw",
    "drivers.shift_h.mean",
    "drivers.shift_h.sd",
    "charger.overhead_min",
)


def taper(peak_kw: float) -> tuple[tuple[float, float], ...]:
    return (0.4, peak_kw), (1.0, peak_kw / 5)


class Threshold(Table):
    """The distribution of the charge below which a driver with no plug at home stops."""

    mean: Share = 0.35
    sd: Share = 0.18


class Reserve(Table):
    """The distribution of the charge that a driver keeps in hand, even with a plug at home."""

    mean: Share = 0.15
    sd: Share = 0.08


class Target(Table):
    """The distribution of the charge with which a driver leaves a station."""

    mean: Share = 0.82
    sd: Share = 0.15


class Shift(Table):
    """The distribution of the hours by which a trip with a stop is moved in time."""

    mean: Annotated[Number, Field(ge=-12, le=12)] = 0.5
    sd: Annotated[Number, Field(ge=0, le=24)] = 2


class DriverSettings(Table):
    """How people drive and charge in the `drivers` model. Distributions are normal. The plug
    shares, `driving_share` and `reserve` are evopt's own estimates; the other defaults come from
    [public logs](trust.md#only-calibrated).
    """

    registered: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    """EVs in the area, in place of `demand.ev_share`."""
    driving_share: Annotated[Number, Field(gt=0, le=1)] = 0.7
    """Of those, the share that drive on a weekday."""
    home_plug_single_family: Share = 0.95
    """The share of EVs at such homes that have a plug."""
    home_plug_multi_family: Share = 0.60
    """Likewise."""
    work_plug: Share = 0.15
    """The share of EVs with a plug at work."""
    threshold: Threshold = Field(default_factory=Threshold)
    """The charge below which a driver with no plug at home stops."""
    reserve: Reserve = Field(default_factory=Reserve)
    """The same for a driver with one."""
    target: Target = Field(default_factory=Target)
    """The charge on leaving a station."""
    shift_h: Shift = Field(default_factory=Shift)
    """How far a trip with a stop is moved in time."""
    peak_kw: Kilowatts = 116
    """The mean peak power of cars that state none."""
    diaries: Source | None = None
    """[Travel diaries](formats.md#demand), in place of the US survey's."""
    sessions: Source | None = None
    """[A log of fast charges](drivers.md#your-own-log) to fit to."""
    sessions_kw: Kilowatts | None = None
    """The power of that log's chargers."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Your names for evopt's columns, in the log or the diaries."""
