"""The keys of summary.json, which docs/results.md describes."""

from typing import NotRequired, TypedDict

from evopt.data.traffic import TrafficFigures

LONG_WAIT_MIN = 10


class Capital(TypedDict):
    """New spending, by what it buys."""

    stations: float
    chargers: float
    total: float


class DailyCost(TypedDict):
    """The whole cost of a day, by part."""

    stations: float
    chargers: float
    charging: float
    detour: float
    queue: float
    upkeep: NotRequired[float]  # with costs.upkeep
    unserved: float
    total: float


class Minutes(TypedDict):
    """The time that a stop adds for the mean driver who is served."""

    charging: float
    detour: float
    queue: float
    total: float


class SessionFigures(TypedDict):
    """The mean charging session, and its part in all the energy that is driven."""

    mean_kwh: float
    mean_min: float
    mean_arrive_soc: float
    mean_leave_soc: float
    per_charger_day: float
    driving_kwh: float | None
    fast_share: float | None


class CalibrationFigures(TypedDict):
    """The settings that were fitted to a log of sessions, and the log's own figures."""

    fitted: dict[str, float]
    log_sessions: int
    log_mean_kwh: float
    log_mean_min: float
    hours_distance: float


class DayFigures(TypedDict):
    """Of one day, where the counts are whole, or the means of several."""

    ev_trips: float
    evs_charging: float
    evs_unserved: float
    unserved_by_reason: dict[str, float]
    daily_cost: DailyCost
    mean_min: Minutes
    energy_kwh: float
    coincident_peak_kw: float


class EvaluationFigures(DayFigures):
    """How some stations do on the fresh days."""

    days: int
    fresh_days: bool
    choice: str
    wait_source: str
    mean_wait_min: float
    p95_wait_min: float
    sessions: SessionFigures
    share_waiting_over_10_min: float
    daily_cost_ci95: DailyCost | None


class LocationFigures(TypedDict):
    """The solution of the location problem, which has no chargers or queues."""

    solver: str
    objective: float
    lower_bound: float
    gap: float


class ObjectiveFigures(TypedDict):
    """The whole cost on the planning days, and how far from the least it can be."""

    days: int
    wait_source: str
    value: float
    lower_bound: float
    gap: float
    combinations: NotRequired[int]
    combinations_priced: NotRequired[int]
    assignment: NotRequired[str]


class InputFigures(TypedDict):
    """The trips as they were read, for a reader to check."""

    zones: int
    car_trips: float
    mean_trip_mi: float | None
    mean_trip_min: float | None
    hours: list[int] | None


class TargetFigures(TypedDict):
    """What one target asks, and what the stations reach."""

    asked: float | None
    reached: float | None
    met: bool
    within_min: NotRequired[float]
    eval_stations_within: NotRequired[int]


class WithoutTargets(TypedDict):
    """The plan that there would be with no targets, which shows what they cost."""

    stations: int
    chargers: int
    capital: float
    cost_total: float
    cost_of_targets: float


class GroupFigures(TypedDict):
    """How one group of residents is served."""

    share_of_residents: float
    mean_drive_min: float | None
    share_with_no_path: float | None
    evs_charging: float
    evs_unserved: float
    mean_wait_min: float | None
    share_waiting_over_10_min: float | None


class LedgerFigures(TypedDict):
    """The accounts of all stations together, for a year."""

    stations_paying: int
    subsidy: float
    net: float
    break_even_per_kwh: float | None


class CommitmentFigures(TypedDict):
    """The ids of the sites that a plan was told to keep, and to build nothing at."""

    kept: list[int | str]
    excluded: list[int | str]


class JournalEntries(TypedDict):
    """What every summary ends with."""

    assumptions: list[str]
    warnings: list[str]
    seconds: dict[str, float]


class Summary(DayFigures, JournalEntries):
    """The summary of a plan or an evaluation."""

    format: int
    evopt_version: str
    model: str
    demand_model: str
    generated: bool
    inputs: InputFigures
    sessions: SessionFigures
    calibration: CalibrationFigures | None
    stations: int
    new_stations: int
    existing_stations: int
    chargers: int
    new_chargers: int
    existing_chargers: int
    capital: Capital
    coincident_peak_start_h: float
    wait_source: str
    location: LocationFigures | None
    objective: ObjectiveFigures | None
    traffic: TrafficFigures | None
    only_option_stations: list[int | str]
    evaluation: EvaluationFigures | None
    build_nothing: EvaluationFigures | None
    targets: dict[str, TargetFigures] | None
    without_targets: WithoutTargets | None
    access: dict[str, GroupFigures]
    ledger: LedgerFigures | None
    commitments: CommitmentFigures | None


class ComparedStations(TypedDict):
    """The figures of one of the two sets of stations in a comparison."""

    source: str
    stations: int
    chargers: int
    capital: float
    cost_total: float
    cost_total_ci95: float | None
    mean_wait_min: float
    evs_served: float
    evs_unserved: float
    targets: dict[str, TargetFigures] | None


class ComparisonSummary(JournalEntries):
    """The summary of a comparison. Each change is after less before."""

    format: int
    evopt_version: str
    generated: bool
    days: int
    fresh_days: bool
    choice: str
    cost_change: float
    cost_change_ci95: float | None
    cost_change_by_part: dict[str, float]
    capital_change: float
    mean_wait_min_change: float
    mean_wait_min_change_ci95: float | None
    unserved_change: float
    unserved_change_ci95: float | None
    before: ComparedStations
    after: ComparedStations


class DemandSummary(JournalEntries):
    """The summary that `evopt demand` writes."""

    format: int
    ev_trips: int
    evs_charging: int


class TrafficSummary(TrafficFigures, JournalEntries):
    """The summary that `evopt traffic` writes."""

    format: int
    ev_trips: int


def leading_figures(summary: Summary) -> Summary | EvaluationFigures:
    """What every reader is told first: the evaluation, unless it was skipped."""
    return summary["evaluation"] or summary


def failing_wait_min(target_min: float | None) -> float:
    """The 95th-percentile wait above which a station fails a stress test."""
    return LONG_WAIT_MIN if target_min is None else target_min
