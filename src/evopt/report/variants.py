"""A sweep's runs, grouped into variants: the runs of a variant differ only in their seeds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from evopt._words import money_sign
from evopt.data.arrays import Floats
from evopt.report import words

if TYPE_CHECKING:
    from pandas import DataFrame

_UNSET = "not set"
_KEY_NAMES = {
    "charger.power_kw": ("Charger power", "kW"),
    "vehicle.battery_kwh": ("Battery", "kWh"),
    "plan.budget": ("Budget", "$"),
    "plan.max_stations": ("Limit", "new stations"),
    "plan.model": ("Model", ""),
    "demand.ev_share": ("EV share", "of trips"),
    "demand.daily_trips": ("Car trips", "a day"),
    "costs.value_of_time": ("Value of time", "$ an hour"),
    "costs.site": ("Site cost", "$"),
    "costs.station": ("Station cost", "$"),
    "costs.charger": ("Charger cost", "$"),
    "costs.unserved": ("Cost of an unserved EV", "$"),
}


@dataclass(frozen=True)
class Measure:
    """A figure by which runs are compared: its column in the sweep's table, and how it is shown."""

    column: str
    title: str
    unit: str
    show: Callable[[float], str] = words.about

    def bare(self, value: float) -> str:
        """For a table whose heading has the unit, and capital in millions."""
        if self.unit == "$":
            return words.millions(value)
        return words.about(value) if self.show is words.money else self.show(value)


@dataclass(frozen=True)
class Level:
    """One value of a varied key."""

    label: str
    number: float | None

    @property
    def is_text(self) -> bool:
        return self.number is None and self.label != _UNSET


@dataclass(frozen=True)
class Variant:
    """One combination of the varied keys' values, with the runs that made it under each seed."""

    levels: dict[str, Level]
    rows: list[int]  # of its runs that finished

    def phrases(self, without: str = "") -> list[str]:
        return [_phrase(key, level) for key, level in self.levels.items() if key != without]

    def label(self, without: str = "") -> str:
        return "; ".join(self.phrases(without))


class SweepRuns:
    """A sweep's table arranged for its report: the variants, and the measures that compare them."""

    def __init__(self, table: "DataFrame", varied: Sequence[str]) -> None:
        self.runs: list[dict[Any, Any]] = table.to_dict("records")
        self.keys = [key for key in varied if key != "seed"]
        self.finished = [row for row, run in enumerate(self.runs) if run["status"] == "ok"]
        groups: dict[tuple[Level, ...], list[int]] = {}
        for row, run in enumerate(self.runs):
            rows = groups.setdefault(tuple(_level(run[key]) for key in self.keys), [])
            rows += [row] if run["status"] == "ok" else []
        self.variants = [
            Variant(dict(zip(self.keys, levels, strict=True)), rows)
            for levels, rows in groups.items()
        ]
        self._table = table
        # Formula waits and simulated ones must not share a column.
        evaluations = self.values("evaluation.daily_cost.total", self.finished)
        self.evaluated = bool(np.isfinite(evaluations).all())
        day = "evaluation." if self.evaluated else ""
        self.measures = {
            "stations": Measure("stations", "Stations", "number"),
            "chargers": Measure("chargers", "Chargers", "number", _chargers),
            "station_capital": Measure("capital.stations", "Station capital", "$", words.money),
            "charger_capital": Measure("capital.chargers", "Charger capital", "$", words.money),
            "capital": Measure("capital.total", "New capital", "$", words.money),
            "cost": Measure(f"{day}daily_cost.total", "Whole cost", "$ a day", words.money),
            "stop": Measure(f"{day}mean_min.total", "Added by a stop", "min", words.minutes),
            "wait": Measure(f"{day}mean_min.queue", "Mean wait", "min", words.minutes),
            "unserved": Measure(f"{day}evs_unserved", "Unserved", "EVs a day"),
        }

    def values(self, column: str, rows: Sequence[int]) -> Floats:
        if column not in self._table:
            return np.full(len(rows), np.nan)
        return np.array([_number(self.runs[row][column]) for row in rows], float)

    def spread(self, measure: Measure, variant: Variant) -> tuple[float, float, float]:
        """The mean, least and greatest over seeds; NaN where no run has the figure."""
        values = self.values(measure.column, variant.rows)
        values = values[np.isfinite(values)]
        if not len(values):
            return math.nan, math.nan, math.nan
        return float(values.mean()), float(values.min()), float(values.max())

    def distinct(self, column: str) -> set[Any]:
        return {self.runs[row].get(column) for row in self.finished}

    def run_label(self, row: int) -> str:
        run = self.runs[row]
        named = [_phrase(key, _level(run[key])) for key in self.keys]
        return "; ".join([*named, f"Seed {seed_label(run)}"])


def key_name(key: str) -> tuple[str, str]:
    """A setting's name in plain words, and its unit."""
    return _KEY_NAMES.get(key, (key, ""))


def _phrase(key: str, level: Level) -> str:
    name, unit = key_name(key)
    if level.number is None or not unit:
        return f"{name}: {level.label}"
    amount = f"{money_sign()}{level.label}{unit[1:]}" if unit[0] == "$" else f"{level.label} {unit}"
    return f"{name}: {amount}"


def seed_label(run: dict[str, Any]) -> str:
    return _level(run["seed"]).label.replace(",", "")


def _chargers(value: float) -> str:
    return words.count(value) if value >= 100 else words.about(value)


def _number(value: Any) -> float | None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number and math.isfinite(value) else None


def _level(value: Any) -> Level:
    if (number := _number(value)) is not None:
        return Level(f"{int(value):,}" if number % 1 == 0 else f"{number:,.12g}", number)
    if value is None or isinstance(value, float) or str(value) in ("", "<NA>"):
        return Level(_UNSET, None)
    return Level(str(value).lower() if isinstance(value, bool) else str(value), None)
