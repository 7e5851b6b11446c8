"""A whole scenario: what to read, what to assume and how to plan."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    Field,
    PrivateAttr,
    ValidationError,
    field_validator,
    model_validator,
)

from evopt.data.costs import CostEvaluator
from evopt.data.sessions import SessionLog
from evopt.data.travel import VehicleClass
from evopt.scenario import overrides as dotted
from evopt.scenario.base import Table, Whole
from evopt.scenario.drivers import DRIVERS_DEFAULTS, PEAK_SHARES, DriverSettings, taper
from evopt.scenario.file import read_toml
from evopt.scenario.messages import explain
from evopt.scenario.methods import (
    ChargerSettings,
    CostSettings,
    EvaluationSettings,
    PlanSettings,
    TrafficSettings,
)
from evopt.scenario.programme import TargetSettings, TariffSettings, Year
from evopt.scenario.sources import (
    DemandSettings,
    Guess,
    NetworkSettings,
    SiteSettings,
    SkimSettings,
    ZoneSettings,
)
from evopt.scenario.vehicles import FleetClass, SocSettings, VehicleSettings

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame


class Scenario(Table):
    """Validated settings, with the same names as in the TOML file. It reads no input itself.

    Make one with `from_toml` or `from_tables`. It never changes; `with_overrides` gives a copy.

    Examples:
        >>> import evopt
        >>> evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml").charger.power_kw
        50.0
    """

    format: Literal[1] = 1
    """The layout of this file."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    """For drawing EVs, and for the searches."""
    interval_min: Annotated[Whole, Field(ge=1, le=1440)] = 60
    """The step of skims, queue formulas and load profiles. It must divide the day."""
    currency: str = "$"
    """The symbol in the report and the terminal. No price is converted."""
    units: Literal["us", "metric"] = "us"
    """For the report and the terminal. Settings and result files keep their own units."""
    network: NetworkSettings | None = None
    skims: SkimSettings | None = None
    demand: DemandSettings
    drivers: DriverSettings = Field(default_factory=DriverSettings)
    zones: ZoneSettings = Field(default_factory=ZoneSettings)
    sites: SiteSettings = Field(default_factory=SiteSettings)
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    soc: SocSettings = Field(default_factory=SocSettings)
    vehicle: VehicleSettings = Field(default_factory=VehicleSettings)
    fleet: tuple[FleetClass, ...] = ()
    charger: ChargerSettings = Field(default_factory=ChargerSettings)
    costs: CostSettings = Field(default_factory=CostSettings)
    plan: PlanSettings = Field(default_factory=PlanSettings)
    evaluation: EvaluationSettings = Field(default_factory=EvaluationSettings)
    targets: TargetSettings = Field(default_factory=TargetSettings)
    tariff: TariffSettings | None = None
    years: tuple[Year, ...] = ()
    unconfirmed: dict[str, Guess] = Field(default_factory=dict)
    """The [guesses](commands.md#guesses) of `evopt init` that nobody has checked."""

    _file: Path | None = PrivateAttr(default=None)

    @classmethod
    def from_toml(
        cls, path: str | PathLike[str], overrides: Mapping[str, Any] | None = None
    ) -> Self:
        """Read a scenario file.

        Args:
            path: The TOML file. Paths in it start at its folder.
            overrides: Values by dotted key; None unsets a key.

        Returns:
            The scenario.

        Raises:
            InputError: The file cannot be read, or a setting is unknown or out of range.

        Examples:
            >>> import evopt
            >>> path = "evopt-demo/inputs/scenario.toml"
            >>> evopt.Scenario.from_toml(path, {"plan.budget": 2e6}).plan.budget
            2000000.0
        """
        file = Path(path)
        settings = read_toml(file)
        dotted.anchor_paths(settings, file.absolute().parent)
        return cls._build(settings, overrides or {}, file.absolute(), str(file))

    @classmethod
    def from_tables(
        cls,
        *,
        time_min: "ArrayLike | None" = None,
        distance_mi: "ArrayLike | None" = None,
        zone_ids: Sequence[str | int] | None = None,
        nodes: "DataFrame | None" = None,
        links: "DataFrame | None" = None,
        od: "DataFrame | ArrayLike | None" = None,
        trips: "DataFrame | None" = None,
        evs: "DataFrame | None" = None,
        zones: "DataFrame | None" = None,
        sites: "DataFrame | None" = None,
        existing: "DataFrame | None" = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> Self:
        """Build a scenario from data in memory, with the columns that the files would have.

        Give skims or a network, and one of `od`, `trips` and `evs`. The data is copied.

        Args:
            time_min: Zones x zones, or periods x zones x zones with periods of equal length.
            distance_mi: The same shape.
            zone_ids: In the skims' order; 1 to n by default.
            nodes: GMNS nodes, in place of skims.
            links: GMNS links.
            od: Car trips a day, as a table or as a square array in the skims' order.
            trips: A list of car trips.
            evs: A list of EV trips with their states of charge.
            zones: Land use and coordinates.
            sites: Candidate sites.
            existing: Stations that are already built.
            overrides: Any other settings, by dotted key.

        Returns:
            The scenario.

        Raises:
            InputError: A setting is wrong, or a source is missing or given twice. The tables
                themselves are checked when they are used.

        Examples:
            >>> import evopt, numpy
            >>> miles = numpy.array([[2, 9], [9, 2]])
            >>> od = numpy.full((2, 2), 4000)
            >>> scenario = evopt.Scenario.from_tables(time_min=2 * miles, distance_mi=miles, od=od)
            >>> evopt.check(scenario).facts["Trips"]
            '16,000 in 4 pairs'
        """
        held: dict[str, Any] = {
            "demand.od": od,
            "demand.trips": trips,
            "demand.evs": evs,
            "zones.path": zones,
            "sites.path": sites,
            "sites.existing": existing,
        }
        if time_min is not None or distance_mi is not None:
            held["skims.path"] = {"time": time_min, "distance": distance_mi, "zone_ids": zone_ids}
        if nodes is not None or links is not None:
            held["network.path"] = {"node": nodes, "link": links}
        settings: dict[str, Any] = {"demand": {}}
        for key, value in held.items():
            if value is not None:
                table, name = key.split(".")
                settings.setdefault(table, {})[name] = dotted.hold(key, value)
        return cls._build(settings, overrides or {}, None, "scenario")

    def with_overrides(self, overrides: Mapping[str, Any]) -> Self:
        """Change some settings in a copy.

        Args:
            overrides: Values by dotted key; None unsets a key. A DataFrame may stand for a table's
                path.

        Returns:
            The copy.

        Raises:
            InputError: A setting is unknown or out of range.

        Examples:
            >>> import evopt
            >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
            >>> scenario.with_overrides({"seed": 7}).seed
            7
        """
        return self._build(stated(self), overrides, self._file, str(self._file or "scenario"))

    @classmethod
    def _build(
        cls, settings: dict[str, Any], overrides: Mapping[str, Any], file: Path | None, origin: str
    ) -> Self:
        dotted.apply(settings, overrides, file.parent if file else Path.cwd())
        try:
            scenario = cls.model_validate(settings)
        except ValidationError as error:
            raise explain(error, cls, origin) from None
        scenario._file = file
        return scenario

    @field_validator("currency")
    @classmethod
    def _is_symbol(cls, text: str) -> str:
        """Nothing that a page or a chart could take for markup."""
        symbol = text.strip()
        if not 0 < len(symbol) <= 6 or not all(
            each.isalpha() or each in " ./" or unicodedata.category(each) == "Sc" for each in symbol
        ):
            raise ValueError('it should be a short symbol, such as "€", "R$" or "CHF"')
        return symbol

    @model_validator(mode="after")
    def _follow_demand_model(self) -> Self:
        """These defaults still count as unstated, so they follow a later change of model."""
        for name, defaults in DRIVERS_DEFAULTS.items() if self.demand.model == "drivers" else ():
            table: Table = getattr(self, name)
            values = {k: v for k, v in defaults.items() if k not in table.model_fields_set}
            vars(self)[name] = table.model_construct(table.model_fields_set, **vars(table) | values)
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.network is None) == (self.skims is None):
            raise ValueError("give exactly one of [network] and [skims]")
        if 1440 % self.interval_min:
            raise ValueError(
                f"interval_min = {self.interval_min} does not divide the day; try 15, 30 or 60"
            )
        for key in self.unconfirmed:
            table, _, name = key.partition(".")
            settings = getattr(self, table, ())
            if settings is not None and not (
                isinstance(settings, Table) and name in vars(settings)
            ):
                raise ValueError(f"[unconfirmed] names {key}, which is no setting; delete its line")
        total = sum(vehicle.share for vehicle in self.fleet)
        if self.fleet and not math.isclose(total, 1, abs_tol=0.0011):
            raise ValueError(f"the [[fleet]] shares add up to {total:g}; make them add up to 1")
        classes = fleet_of(self)
        if len({vehicle.name for vehicle in classes}) < len(classes):
            raise ValueError("two [[fleet]] classes have the same name; rename one")
        for number, vehicle in enumerate(classes, start=1):
            if vehicle.min_soc >= vehicle.max_soc:
                table = f"fleet.{number}" if self.fleet else "vehicle"
                raise ValueError(
                    f"{table}.min_soc ({vehicle.min_soc:g}) should be below "
                    f"{table}.max_soc ({vehicle.max_soc:g})"
                )
        return self

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if any(earlier.year >= later.year for earlier, later in pairwise(self.years)):
            raise ValueError("list the [[years]] in rising order, each once")
        if self.years and self.demand.evs is not None:
            raise ValueError("a list of EVs cannot grow; remove [[years]], or give od or trips")
        if self.demand.model != "drivers" and any(y.registered is not None for y in self.years):
            raise ValueError(
                'registered in [[years]] needs demand.model = "drivers"; or give ev_share'
            )
        return self


def require_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise TypeError(
            f"expected a Scenario, not {type(scenario).__name__}; read one with "
            "evopt.Scenario.from_toml(path)"
        )
    return scenario


def stated(table: BaseModel) -> dict[str, Any]:
    """The settings that were given, as nested dictionaries, leaving out defaults."""

    def plain(value: Any) -> Any:
        if isinstance(value, BaseModel):
            return stated(value)
        if isinstance(value, tuple):
            return [plain(item) for item in value]
        return {k: plain(v) for k, v in value.items()} if isinstance(value, dict) else value

    given = (name for name in type(table).model_fields if name in table.model_fields_set)
    return {name: plain(value) for name in given if (value := getattr(table, name)) is not None}


def is_stated(scenario: Scenario, key: str) -> bool:
    *tables, name = key.split(".")
    return name in reduce(getattr, tables, scenario).model_fields_set


def file_of(scenario: Scenario) -> Path | None:
    return scenario._file


def fleet_of(scenario: Scenario) -> tuple[VehicleClass, ...]:
    """The vehicle classes in full: [[fleet]] over [vehicle], or that one vehicle.

    The drivers model gives a taper to a class with no curve, and a spread of powers to a vehicle
    with no power either.
    """
    tapers, usual = scenario.demand.model == "drivers", scenario.vehicle
    peak_kw = scenario.drivers.peak_kw
    classes = scenario.fleet or (FleetClass(share=1, name="default"),)
    if tapers and not (scenario.fleet or usual.curve or usual.max_power_kw):
        classes = tuple(
            FleetClass(share=1, name=n, max_power_kw=min(max(round(share * peak_kw), 1), 10_000))
            for n, share in PEAK_SHARES.items()
        )
    total = sum(given.share for given in classes)
    fleet = []
    for number, given in enumerate(classes, start=1):
        own = given.model_fields_set & VehicleSettings.model_fields.keys()
        vehicle = scenario.vehicle.model_copy(update={key: getattr(given, key) for key in own})
        curve = taper(vehicle.max_power_kw or peak_kw) if tapers else ()
        fleet.append(
            VehicleClass(
                name=given.name or f"class {number}",
                share=given.share / total,
                battery_kwh=vehicle.battery_kwh,
                miles_per_kwh=vehicle.miles_per_kwh * vehicle.season_factor,
                min_soc=vehicle.min_soc,
                max_soc=vehicle.max_soc,
                max_power_kw=vehicle.max_power_kw or math.inf,
                curve=vehicle.curve or curve,
            )
        )
    return tuple(fleet)


def costs_of(scenario: Scenario) -> CostEvaluator:
    costs = scenario.costs
    return CostEvaluator(costs.daily_share, costs.upkeep / 365, costs.value_of_time, costs.unserved)


def years_of(scenario: Scenario) -> list[Scenario]:
    """The scenario with each listed year alone, and its demand; or as it is if there are none."""
    return [
        scenario.with_overrides(
            {"demand.ev_share": year.ev_share, "drivers.registered": year.registered}
        ).model_copy(update={"years": (year,)})
        for year in scenario.years
    ] or [scenario]


def budgets_of(scenario: Scenario) -> list[float]:
    """What each year adds, or inf where it has no budget. With no [[years]] there is one."""
    budgets = [math.inf if year.budget is None else year.budget for year in scenario.years]
    return budgets or [math.inf]


def intervals_of(scenario: Scenario) -> int:
    return 1440 // scenario.interval_min


def follows_drivers(scenario: Scenario) -> bool:
    """A list of EVs takes the place of either model of demand."""
    return scenario.demand.model == "drivers" and scenario.demand.evs is None


def log_power_kw(scenario: Scenario, log: SessionLog) -> float:
    """The power of the chargers at which a log's sessions took place."""
    return log.power_kw or scenario.drivers.sessions_kw or scenario.charger.power_kw
