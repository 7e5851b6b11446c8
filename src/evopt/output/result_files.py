"""The files of a plan, and of a comparison."""

from pathlib import Path

import numpy as np
import pandas as pd

from evopt.data.arrays import Labels
from evopt.data.results import ComparisonResults, Results
from evopt.data.travel import Trips
from evopt.output.geopackage import write_geopackage
from evopt.output.scenario_file import SCENARIO, scenario_names, write_scenario
from evopt.output.writing import write_csv, write_json
from evopt.scenario import Scenario

REPORT = "report.html"
NAMES = (
    "stations.csv",
    "evs.csv",
    "profile.csv",
    "summary.json",
    "stations.geojson",
    "plan.gpkg",
    REPORT,
    SCENARIO,
)
COMPARISON_FILES = ("stations.csv", "zones.csv", "summary.json")
ESTIMATED_OD = "estimated_od.csv"
_COMMITMENTS_NOTE = "# Give --keep and --exclude again too; summary.json lists their sites.\n"
_WGS_84 = "EPSG:4326"


def names_for(scenario: Scenario, final_folder: Path) -> tuple[str, ...]:
    """What `ResultFolder.check` needs: NAMES, with the scenario's files as they will really be."""
    own = [name for name in NAMES if name != SCENARIO] + [ESTIMATED_OD] * scenario.demand.from_zones
    own += ["years.csv", "phases.csv"] * bool(scenario.years)
    own += ["ledger.csv"] * bool(scenario.tariff) + ["stress.csv"] * scenario.evaluation.stress
    return (*own, *scenario_names(scenario, final_folder))


def write_results(staging: Path, results: Results, scenario: Scenario, final_folder: Path) -> None:
    """Write all but the report."""
    for name in ("stations", "evs", "profile", "years", "phases", "ledger", "stress"):
        if (table := getattr(results, name)) is not None:
            write_csv(table, staging / f"{name}.csv")
    write_json(results.summary, staging / "summary.json")
    if results.crs is not None:
        write_json(_geojson(results), staging / "stations.geojson")
        write_geopackage(results, staging / "plan.gpkg")
    if (trips := results.estimated_trips) is not None:
        write_csv(od_table(trips, results.zones["zone"].to_numpy()), staging / ESTIMATED_OD)
    note = _COMMITMENTS_NOTE if results.summary["commitments"] else ""
    write_scenario(staging, scenario, final_folder, note)


def write_comparison(
    staging: Path, results: ComparisonResults, scenario: Scenario, final_folder: Path
) -> None:
    write_csv(results.stations, staging / "stations.csv")
    write_csv(results.zones, staging / "zones.csv")
    write_json(results.summary, staging / "summary.json")
    write_scenario(staging, scenario, final_folder)


def od_table(trips: Trips, zone_ids: Labels) -> pd.DataFrame:
    """As `demand.od` reads it."""
    ends = {"origin": zone_ids[trips.origin], "destination": zone_ids[trips.destination]}
    return pd.DataFrame(ends | {"trips": trips.count})


def _geojson(results: Results) -> dict[str, object]:
    x, y = (results.stations[axis].to_numpy(float, na_value=np.nan).tolist() for axis in "xy")
    if results.crs != _WGS_84:
        from pyproj import Transformer

        x, y = Transformer.from_crs(results.crs, _WGS_84, always_xy=True).transform(x, y)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": at} if np.isfinite(at).all() else None,
            "properties": row,
        }
        for row, *at in zip(results.stations.to_dict("records"), x, y, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}
