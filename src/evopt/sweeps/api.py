"""`sweep`."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import joblib
import pandas as pd

from evopt._errors import InputError
from evopt._jobs import count_jobs
from evopt._journal import progress, warn
from evopt._words import counted, worded
from evopt.output.folder import ResultFolder
from evopt.output.writing import write_csv
from evopt.planning.keys import key_of
from evopt.planning.prepare.area import StudyArea
from evopt.planning.results.tables import map_layers
from evopt.scenario import Scenario, file_of, require_scenario
from evopt.sweeps.checkpoints import Checkpoints, digest_inputs
from evopt.sweeps.grid import Run, expand
from evopt.sweeps.schedule import Schedule
from evopt.sweeps.tasks import Record, explain
from evopt.sweeps.workers import open_workers


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    seeds: int = 1,
    scheduler: str | None = None,
    jobs: int | None = None,
    folder: str | PathLike[str] | None = None,
) -> pd.DataFrame:
    """Plan every combination of the values in `vary`, for `seeds` seeds from the scenario's own.

    Args:
        scenario: The settings that do not vary.
        vary: Lists of values by dotted key.
        seeds: How many seeds to run for each combination.
        scheduler: The address of a Dask cluster to run on.
        jobs: Threads to use; one a core by default. It never changes the result.
        folder: Where to write sweep.csv and report.html. An interrupted sweep resumes from it.

    Returns:
        A row for each run. One that failed has `status` "failed" and its `error`.

    Raises:
        InputError: Every run failed, or the grid, folder or cluster cannot be used.

    Examples:
        >>> import evopt
        >>> scenario = evopt.Scenario.from_toml("evopt-demo/inputs/scenario.toml")
        >>> evopt.sweep(scenario, {"charger.power_kw": [50, 150]})["status"].tolist()
        ['ok', 'ok']
    """
    require_scenario(scenario)
    drivers = scenario.drivers
    if drivers.sessions and not drivers.sessions_kw and "charger.power_kw" in (vary or {}):
        # Refitted at each power, the log would cancel what faster chargers save.
        scenario = scenario.with_overrides({"drivers.sessions_kw": scenario.charger.power_kw})
    runs, threads = expand(scenario, vary or {}, seeds), count_jobs(jobs)
    valid = {number: run.scenario for number, run in enumerate(runs) if run.scenario}
    records = {n: Record.failed(run.error) for n, run in enumerate(runs) if not run.scenario}

    schedule, areas = Schedule(valid, threads), []
    run_keys: dict[int, str] = {}
    for group in schedule.groups(valid, "area"):
        try:
            areas.append(schedule.steps(group[0]).area())
        except Exception as error:  # one run's failure, of whatever kind, must not end the others
            records |= dict.fromkeys(group, Record.failed(explain(error)))
            continue
        # The scenario's own file counts through its settings, so a new comment changes nothing.
        digest = digest_inputs(p for p in areas[-1].inputs.files if p != file_of(scenario))
        run_keys |= {number: key_of(valid[number], (), digest) for number in group}

    inputs = {path for area in areas for path in area.inputs.files}
    target = None if folder is None else ResultFolder(folder, "sweep", inputs=inputs)
    if target:
        target.check(["sweep.csv", "report.html"])
    checkpoints = Checkpoints(target.path if target else None)
    records |= {n: record for n, key in run_keys.items() if (record := checkpoints.load(key))}
    if left := [number for number in valid if number not in records]:
        with open_workers(scheduler, threads) as workers:
            progress(f"Planning: {len(records):,} of {len(runs):,} runs done")
            for number, record in schedule.run(left, workers):
                checkpoints.save(run_keys[number], record)
                records[number] = record
                progress(f"Planning: {len(records):,} of {len(runs):,} runs done")

    table, varied = _table(runs, records), [key for key in runs[0].settings if key != "seed"]
    _caution(table, varied)
    if target:
        with worded(scenario.currency, scenario.units):
            _write(target, table, varied, records, areas[0])
    return table


def _table(runs: list[Run], records: dict[int, Record]) -> pd.DataFrame:
    rows = []
    for number, run in enumerate(runs):
        settings = {key: _cell(value) for key, value in run.settings.items()}
        figures = {"status": "", "error": "", "warnings": ""} | records[number].figures
        # A summary's figure can share a name with a setting, as traffic.gap does.
        rows.append(
            settings | {f"result.{k}" if k in settings else k: v for k, v in figures.items()}
        )
    return pd.DataFrame(rows)


def _caution(table: pd.DataFrame, varied: list[str]) -> None:
    done = table[table["status"] == "ok"]
    if done.empty:
        raise InputError(*dict.fromkeys(table["error"]))
    if failed := table["error"][table["status"] == "failed"].tolist():
        warn(f"{len(failed):,} of {len(table):,} runs failed. The first: {failed[0]}")
    if warned := [text for text in done["warnings"] if text]:
        warn(f"{counted(len(warned), 'run')} gave warnings. The first: {warned[0].splitlines()[0]}")
    for key in varied:
        if done[key].nunique(dropna=False) > 1:
            others = done.drop(columns=[key, "warnings"])
            settings = others[[name for name in (*varied, "seed") if name != key]]
            if len(others.drop_duplicates()) == len(settings.drop_duplicates()) < len(done):
                warn(f"{key} made no difference to any run. Does it apply to this scenario?")


def _cell(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        return f"{counted(len(value), 'row')} ({joblib.hash(value)[:6]})"
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, default=str)
    return str(value) if isinstance(value, PathLike) else value


def _write(
    target: ResultFolder,
    table: pd.DataFrame,
    varied: list[str],
    records: dict[int, Record],
    area: StudyArea,
) -> None:
    from evopt.report.sweep import render

    progress("Writing the results")
    choices = pd.DataFrame(
        [
            (number, *station)
            for number in sorted(records)
            for station in zip(*records[number].stations.values(), strict=True)
        ],
        columns=["run", "site", "chargers", "x", "y"],
    )
    said = (text for number in sorted(records) for text in records[number].assumptions)
    assumptions = list(dict.fromkeys(said))
    with target.replacing() as staging:
        write_csv(table, staging / "sweep.csv")
        page = render(table, varied, choices, map_layers(area.inputs), assumptions)
        (staging / "report.html").write_text(page, encoding="utf-8", newline="\n")
