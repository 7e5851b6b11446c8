"""Writes a scenario with every setting as used, so that it repeats the run."""

from collections.abc import Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from evopt._errors import InputError
from evopt.data.travel import ORIGIN_TYPES
from evopt.output.in_memory import in_memory_names, save_in_memory
from evopt.scenario import Scenario, file_of, fleet_of, is_stated, stated
from evopt.scenario.drivers import DRIVERS_DEFAULTS, FITTED_KEYS
from evopt.scenario.methods import LIST_PRICES
from evopt.scenario.toml_text import guess_lines, one_line
from evopt.scenario.vehicles import VehicleSettings

SCENARIO = "scenario.toml"
_LISTS_OF_TABLES = ("fleet", "charger.types", "years")
_HEADING = """\
# Every setting of the run that wrote this folder; give this file to evopt to repeat it.
# A value in a comment follows from another setting. Remove its "#" to hold it fixed.
"""


def scenario_names(scenario: Scenario, final_folder: Path) -> tuple[str, ...]:
    """The files that `write_scenario` will write."""
    return () if _is_in_place(scenario, final_folder) else (SCENARIO, *in_memory_names(scenario))


def write_scenario(staging: Path, scenario: Scenario, final_folder: Path, note: str = "") -> None:
    """Write scenario.toml and any data held in memory, unless the folder has this scenario.

    `note` is a further line of comment for its heading.
    """
    if _is_in_place(scenario, final_folder):
        return
    writer = _Writer(save_in_memory(scenario, staging), _derived(scenario), final_folder.resolve())
    text = "\n".join([_HEADING + note, *writer.table(scenario, "")]) + "\n"
    try:
        (staging / SCENARIO).write_bytes(text.encode())
    except UnicodeEncodeError:
        raise InputError(
            "An input's path is not valid Unicode, so scenario.toml cannot name it. Rename it."
        ) from None


def _is_in_place(scenario: Scenario, folder: Path) -> bool:
    """Whether the run came from the folder's own scenario.toml, which still says the same."""
    source, target = file_of(scenario), folder / SCENARIO
    try:
        return (
            source is not None
            and source.samefile(target)
            and stated(Scenario.from_toml(target)) == stated(scenario)
        )
    except (OSError, InputError):
        return False


def _derived(scenario: Scenario) -> dict[str, str]:
    """By dotted key, the value of each setting that follows from another, and from which."""
    derived = {}
    prices = LIST_PRICES.get(scenario.charger.power_kw, ())
    for name, price in zip(("station", "charger"), prices, strict=False):
        if getattr(scenario.costs, name) is None:
            derived[f"costs.{name}"] = f"{price!r}  # follows the power"
    for origin in ORIGIN_TYPES:
        by_class = [scenario.soc.initial(origin, each.battery_kwh) for each in fleet_of(scenario)]
        for name, values in zip(("mean", "sd"), zip(*by_class, strict=True), strict=True):
            if getattr(getattr(scenario.soc, origin), name) is None:
                note = f", by class {list(values)}" if len(set(values)) > 1 else ""
                derived[f"soc.{origin}.{name}"] = f"{values[0]!r}  # follows the battery{note}"
    following = [f"{table}.{name}" for table, names in DRIVERS_DEFAULTS.items() for name in names]
    notes = dict.fromkeys(following, "follows demand.model")
    if scenario.drivers.sessions is not None:
        notes |= dict.fromkeys(FITTED_KEYS, "before it is fitted to drivers.sessions")
    for key, note in notes.items():
        value = reduce(getattr, key.split("."), scenario)
        if value is not None and not is_stated(scenario, key):
            derived[key] = f"{one_line(value)}  # {note}"
    if (skims := scenario.skims) is not None:
        for name in {"time_unit", "length_unit"} - skims.model_fields_set:
            unit = one_line(getattr(skims, name))
            derived[f"skims.{name}"] = f"{unit}  # unless the matrix's name gives another"
    for number, given in enumerate(scenario.fleet, start=1):
        for name in VehicleSettings.model_fields.keys() - given.model_fields_set:
            if (value := getattr(scenario.vehicle, name)) is not None:
                derived[f"fleet.{number}.{name}"] = f"{one_line(value)}  # follows [vehicle]"
    return derived


class _Writer:
    """Turns tables of settings into lines of TOML, with comments for those derived or not set."""

    def __init__(self, saved: Mapping[str, Any], derived: Mapping[str, str], folder: Path) -> None:
        self._saved, self._derived, self._folder = saved, derived, folder

    def table(self, table: BaseModel, prefix: str) -> Iterator[str]:
        below, unset = [], []
        for name, given in table:
            key = prefix + name
            value = self._saved.get(key, given)
            if isinstance(value, BaseModel):
                below += ["", f"[{key}]", *self.table(value, f"{key}.")]
            elif isinstance(value, tuple) and key in _LISTS_OF_TABLES:
                for number, entry in enumerate(value, start=1):
                    below += ["", f"[[{key}]]", *self.table(entry, f"{key}.{number}.")]
            elif key == "unconfirmed":
                below += guess_lines(value)
            elif key in self._derived:
                yield f"# {name} = {self._derived[key]}"
            elif value is None or value == {}:
                unset.append(name)
            else:
                yield f"{name} = {one_line(self._paths(value))}"
        if unset and prefix:
            yield f"# Not set: {', '.join(unset)}"
        yield from below

    def _paths(self, value: Any) -> Any:
        """Inputs inside the folder move with it. Others stay where they are."""
        if not isinstance(value, Path):
            return tuple(map(self._paths, value)) if isinstance(value, tuple) else value
        path = value.resolve()
        inside = path.is_relative_to(self._folder)
        return (path.relative_to(self._folder) if inside else path).as_posix()
