"""Settings that say where the inputs are and how to read them. None means: work it out."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from evopt.scenario.base import Hour, Number, Positive, Share, Source, Sources, Table, Whole

LengthUnit = Literal["mi", "km", "m", "ft"]
TimeUnit = Literal["s", "min", "h"]


class NetworkSettings(Table):
    """The roads that travel times come from. Give this or `[skims]`. Units that are left out are
    [worked out](formats.md#units)."""

    path: Source
    """A TNTP or GMNS folder, its file of links, or an OpenStreetMap extract (`.osm.pbf`,
    `.osm`)."""
    length_unit: LengthUnit | None = None
    """Of the links."""
    time_unit: TimeUnit | None = None
    """Of a column of times."""
    speed_unit: Literal["mph", "km/h", "m/s"] | None = None
    """Of a column of speeds."""
    capacity_per: Literal["lane", "link"] | None = None
    """If left out, `lane` in GMNS, unless links of several lanes often exceed 2,500; and `link` in
    TNTP, unless its header says per lane."""
    zone_key: Literal["zone_id", "node_id"] | None = None
    """How the demand names a GMNS network's zones. If left out, whichever fits."""
    through_zones: bool | None = None
    """Whether paths may cross zone nodes. If left out, only where unmarked zones lie on
    OpenStreetMap streets, or over a tenth of pairs have no other path."""
    crs: str | int | None = None
    """An EPSG code, or anything that PROJ takes. If left out, that of `config.csv`, or `EPSG:4326`
    if the coordinates fit it."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Your names for evopt's columns, as in `{ length = "DIST" }`."""


class SkimSettings(Table):
    """Your own travel times, in place of `[network]`. In a name, `{period}` stands for each
    period."""

    path: Source
    """An OMX file, a long table, a square table of times, or a folder of square tables."""
    time: str | None = None
    """The matrix, column or file. Usual names such as `SOV_TIME__{period}` are found; of several
    classes, the toll-free one of middle income."""
    distance: str | None = None
    """Likewise. A period with none takes another's."""
    periods: dict[str, Hour] = Field(default_factory=dict)
    """Each period's start hour, as in `{ AM = 6, MD = 10, EV = 19 }`. Periods numbered from 0
    otherwise share the day equally."""
    time_unit: TimeUnit = "min"
    """If left out, a unit in the name (`time_sec`) comes first."""
    length_unit: LengthUnit = "mi"
    """If left out, the name and then the zones' coordinates come first."""
    columns: dict[str, str] = Field(default_factory=dict)
    """A long table's `origin`, `destination` and `period`; or `zone`, an OMX lookup."""


class DemandSettings(Table):
    """The trips that people make. Give exactly one of `od`, `trips`, `evs` and `from_zones`."""

    model: Literal["trips", "drivers"] = "trips"
    """[Whole days](drivers.md), which `evopt init` chooses, or [the paper's single
    trips](model.md#demand)."""
    od: Sources | None = None
    """An OD table, or a list of files that add up."""
    trips: Source | None = None
    """A list of car trips."""
    evs: Source | None = None
    """A list of EV trips with their states of charge."""
    from_zones: bool = False
    """[Estimate the trips](maps.md#trips) from population and jobs."""
    trips_per_resident: Annotated[Positive, Field(le=100)] = 1.4
    """Car trips a day, for that estimate. The default is the 2022 National Household Travel
    Survey's weekday driver trips over its 305.6 million people."""
    mean_trip_mi: Positive | None = None
    """The mean length that the estimate is fitted to."""
    daily_trips: Positive | None = None
    """Rescales the car trips to this total."""
    hours: tuple[Hour, Hour] | None = None
    """`[start, end]`, for an OD table that covers only those hours."""
    ev_share: Share = 0.06
    """The share of trips that are electric."""
    detectors: Source | None = None
    """Traffic counts by hour, which time an OD table's trips."""
    purposes: Source | None = None
    """Trips by hour and purpose, in place of that survey's."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Your names for evopt's columns, also for detectors and purposes. For OMX, `trips` names the
    matrix (or `"SOV_{period} + HOV_{period}"`) and `zone` the lookup."""
    modes: tuple[str | int, ...] | None = None
    """The values of a `mode` column to keep, as in `["SOV", "HOV"]`. If left out, all, with a
    warning."""
    weight: str | None = None
    """The column that says how many trips a row stands for. If left out, `weight`, `weightTrip` or
    `trexpfac`, or else 1 / `sample_rate`."""
    occupancy: dict[str, Annotated[Number, Field(ge=1, le=100)]] = Field(default_factory=dict)
    """People in a car, by mode or OMX matrix, as in `{ SHARED2 = 2 }`. Not used where a list counts
    vehicles."""
    time_unit: Literal["s", "min", "h", "half-hour"] | None = None
    """Of a list's departures; half-hour 1 starts at 3:00. If left out, a unit in the column's name,
    or else hours unless the numbers look like half-hours."""
    skip_unknown_zones: bool = False
    """Leave out and count trips whose zones are unknown, unless most are."""

    @field_validator("modes", mode="before")
    @classmethod
    def _as_list(cls, modes: object) -> object:
        if isinstance(modes, str):
            return [mode.strip() for mode in modes.split(",")]
        return [modes] if isinstance(modes, int) else modes

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in ("od", "trips", "evs") if getattr(self, key) is not None]
        given += ["from_zones = true"] * self.from_zones
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(
                f"give exactly one of od, trips and evs, or set from_zones = true (found {found})"
            )
        if self.from_zones and self.hours:
            raise ValueError("from_zones estimates a whole day; remove hours")
        if self.hours and (self.hours[0] >= self.hours[1] or any(h % 1 for h in self.hours)):
            raise ValueError("hours should be [start, end] in whole hours, such as [7, 8]")
        return self


class ZoneSettings(Table):
    """Where to read each zone's land use, people, jobs and outline."""

    path: Source | None = None
    """The [zone table](formats.md#zones), which may be shapes. Without one, land is 50% residential
    and 20% commercial, and 70% of homes are single-family."""
    shapes: Source | None = None
    """Polygons with the zones' ids. `shape_id` in `columns` names their column."""
    jobs: Source | None = None
    """A table of jobs by area, where `path` has none."""
    merge_to: Annotated[Whole, Field(ge=1)] | None = None
    """On a map, the most zones; 1,000 if left out."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Your names for evopt's columns."""
    crs: str | int | None = None
    """Of the shapes; with skims or a map, also of `x` and `y`."""


class SiteSettings(Table):
    """Where stations may be built, and where some already stand."""

    path: Source | None = None
    """[Candidate sites](formats.md#sites), or an OpenStreetMap extract. If left out, one in each
    zone."""
    existing: Source | None = None
    """Stations that are already built."""
    snap: Literal["zone", "road"] = "zone"
    """Whether a site is at its zone's centre, or [joins the road](maps.md#sites) where it lies."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Your names for evopt's columns, in either table or a proposal."""


class Guess(Table):
    """A setting that `evopt init` could not be sure of. No value means that it left it out."""

    value: Any = None
    why: str = ""
