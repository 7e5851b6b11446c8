"""The runs of a sweep."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from evopt._errors import InputError
from evopt.scenario import Scenario

_MOST_RUNS = 100_000


@dataclass(frozen=True)
class Run:
    """One point of the grid."""

    settings: dict[str, Any]  # the varied keys, then the seed
    scenario: Scenario | None  # None where those settings are not valid
    error: str = ""


def expand(scenario: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int) -> list[Run]:
    if isinstance(seeds, bool) or not hasattr(seeds, "__index__") or seeds < 1:
        raise InputError(f"seeds = {seeds!r}: give a whole number, 1 or more.")
    if "seed" in vary and seeds > 1:
        raise InputError("Give either a number of seeds or a list of them to vary, not both.")
    axes = {key: _values(key, values) for key, values in vary.items()}
    if (count := seeds * prod(map(len, axes.values()))) > _MOST_RUNS:
        raise InputError(f"The sweep has {count:,} runs; the most is {_MOST_RUNS:,}. Split it up.")
    axes["seed"] = axes.pop("seed", list(range(scenario.seed, scenario.seed + seeds)))

    runs, first_error = [], None
    for values in product(*axes.values()):
        settings = dict(zip(axes, values, strict=True))
        try:
            runs.append(Run(settings, scenario.with_overrides(settings)))
        except InputError as error:
            runs.append(Run(settings, None, str(error)))
            first_error = first_error or error
    if first_error and all(run.scenario is None for run in runs):
        raise first_error  # a misspelt key, most likely
    return runs


def _values(key: str, values: Iterable[Any]) -> list[Any]:
    listed = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    if not listed:
        raise InputError(f"{key}: give a list of one or more values to try.")
    return [value.tolist() if hasattr(value, "tolist") else value for value in listed]
