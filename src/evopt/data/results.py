"""A finished plan as tables: what the writers and the report are given."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from evopt.data.arrays import Floats, Shapes
from evopt.data.limits import Limits
from evopt.data.sessions import SessionLog, SessionSums
from evopt.data.streets import Streets
from evopt.data.summary import ComparisonSummary, Summary
from evopt.data.travel import Trips

if TYPE_CHECKING:
    from pandas import DataFrame

# The hidden file that lists the results in a folder, so that they are not taken for inputs.
MANIFEST = ".evopt-results.json"


@dataclass(frozen=True)
class MapLayers:
    """What a map shows behind the stations."""

    crs: str | None
    # zone, x, y, and population, jobs and priority where known; for a plan also evs (that need a
    # charge and start there), unserved, and drive_min to the nearest station
    zones: "DataFrame"
    # site, name, x, y of every candidate, chosen or not
    candidates: "DataFrame"
    # links x (x0, y0, x1, y1), and their capacities for the weight of the line
    roads: Floats
    road_capacity_per_h: Floats
    _: KW_ONLY
    streets: Streets | None = None  # from OpenStreetMap, drawn in place of `roads`
    zone_shapes: Shapes | None = None
    # By zone: `evs` over all the planning days, since one day's are few in a small zone.
    zone_demand: Floats | None = None


@dataclass(frozen=True)
class Results(MapLayers):
    """The tables and summary of a plan, as docs/results.md describes them."""

    stations: "DataFrame"
    evs: "DataFrame"
    profile: "DataFrame"
    summary: Summary

    # site, chargers, and the daily cost of chargers plus waiting under each queue model:
    # deterministic, mmk (NaN where unstable), simulated
    sizing_curves: "DataFrame"
    # step, objective, lower_bound (NaN until there is one): the best so far of the main search
    history: "DataFrame"
    sessions: SessionSums  # of the evaluation, or else of the day shown
    log: SessionLog | None
    limits: Limits  # for the words that describe each target
    estimated_trips: Trips | None = None
    # Each only where its setting is used.
    phases: "DataFrame | None" = None
    years: "DataFrame | None" = None
    ledger: "DataFrame | None" = None
    stress: "DataFrame | None" = None


@dataclass(frozen=True)
class ComparisonResults:
    """The tables and summary of a comparison, as docs/results.md describes them."""

    stations: "DataFrame"
    zones: "DataFrame"
    summary: ComparisonSummary
