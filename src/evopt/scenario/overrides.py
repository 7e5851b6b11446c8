"""Dotted keys, as in `--set charger.power_kw=50`, applied to nested settings."""

import copy
import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from evopt._errors import InputError
from evopt.scenario.base import InMemory, is_path

PATH_KEYS = (
    "network.path",
    "skims.path",
    "demand.od",
    "demand.trips",
    "demand.evs",
    "demand.detectors",
    "demand.purposes",
    "drivers.diaries",
    "drivers.sessions",
    "zones.path",
    "zones.shapes",
    "zones.jobs",
    "sites.path",
    "sites.existing",
    "traffic.reuse",
)
_ALTERNATIVES = (
    ("demand.od", "demand.trips", "demand.evs", "demand.from_zones"),
    ("network", "skims"),
)
_NOT_ONE_TABLE = ("network.path", "skims.path", "zones.shapes", "traffic.reuse")
# Their keys are the user's own names, which may hold dots, and their entries belong together.
_NAME_TABLES = (
    "network.columns",
    "demand.occupancy",
    "skims.periods",
    "skims.columns",
    "demand.columns",
    "drivers.columns",
    "zones.columns",
    "sites.columns",
)


def parse_value(key: str, text: str) -> Any:
    """Read a command-line value as TOML, or else as bare text. Nothing means: unset the key."""
    text = text.strip()
    if not text:
        return None
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
    return text if key in PATH_KEYS and not isinstance(value, str | list) else value


def anchor_paths(settings: dict[str, Any], folder: Path) -> None:
    for key in PATH_KEYS:
        table, name = key.split(".")
        if isinstance(settings.get(table), dict) and name in settings[table]:
            settings[table][name] = _anchor(settings[table][name], folder)


def apply(settings: dict[str, Any], overrides: Mapping[str, Any], folder: Path) -> None:
    """Set each key in place; None removes one. Giving a source replaces its alternatives.

    A key that is set is no longer a guess.
    """
    changes = list(_flatten(overrides, ""))
    given = [key for key, value in changes if value is not None and value is not False]
    for group in _ALTERNATIVES:
        chosen = [name for name in group if name in given or f"{name}.path" in given]
        if chosen:
            for name in set(group) - set(chosen):
                _put(settings, name, None)
    for key, value in changes:
        _put(settings, key, _source(key, value, folder) if key in PATH_KEYS else value)
        if isinstance(guesses := settings.get("unconfirmed"), dict):
            guesses.pop(".".join(key.split(".")[:2]), None)


def names_a_file(overrides: Mapping[str, Any]) -> bool:
    changes = _flatten(overrides, "")
    return any(
        key in PATH_KEYS and (is_path(v) or isinstance(v, list | tuple)) for key, v in changes
    )


def hold(key: str, value: Any) -> InMemory:
    """A copy of data that stands in for the file of a path key."""
    table, name = key.split(".")
    return InMemory(table if name == "path" else name, copy.deepcopy(value))


def _flatten(overrides: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in overrides.items():
        key = f"{prefix}{name}"
        if not isinstance(value, Mapping) or key in (*PATH_KEYS, "unconfirmed"):
            # A later key may change a [[fleet]] class, which must not be the caller's own.
            yield key, copy.deepcopy(value) if isinstance(value, list | dict) else value
        elif key in _NAME_TABLES:
            yield key, {own: item for own, item in value.items() if item is not None}
        else:
            yield from _flatten(value, f"{key}.")


def _source(key: str, value: Any, folder: Path) -> Any:
    if isinstance(value, list | tuple):
        return [_find(key, each, folder) for each in value]
    is_data = getattr(value, "ndim", None) == 2
    return hold(key, value) if is_data and key not in _NOT_ONE_TABLE else _find(key, value, folder)


def _anchor(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_anchor(each, folder) for each in value]
    if not is_path(value):
        return value
    path = folder / Path(value).expanduser()
    # A scenario written on Windows should run elsewhere.
    return (path if _exists(path) else folder / str(value).replace("\\", "/")).resolve()


def _exists(path: Path) -> bool:
    return os.access(path, os.F_OK)  # Path.exists raises for a name that is too long


def _find(key: str, value: Any, folder: Path) -> Any:
    """An overriding path may be meant from the scenario's folder or from the working one."""
    beside, here = _anchor(value, folder), _anchor(value, Path.cwd())
    if not isinstance(beside, Path) or beside == here or not _exists(here):
        return beside
    if _exists(beside):
        raise InputError(f"{key} = {value} could be {beside} or {here}. Give the full path.")
    return here


def _put(settings: dict[str, Any], key: str, value: Any) -> None:
    of_names = ".".join(key.split(".")[:2]) in _NAME_TABLES
    *tables, name = key.split(".", 2 if of_names else -1)
    place: Any = settings
    for depth, table in enumerate(tables):
        if isinstance(place, list) and table.isdecimal() and 1 <= int(table) <= len(place):
            place = place[int(table) - 1]
        elif isinstance(place, dict):
            if value is None and table not in place:
                return
            place = place.setdefault(table, {})
        else:
            raise InputError(f"{key}: {'.'.join(tables[:depth])} has no part {table}.")
    if not isinstance(place, dict):
        hint = " Count its tables from 1, as in fleet.1.share." if isinstance(place, list) else ""
        raise InputError(f"{key}: {'.'.join(tables)} has no key {name}.{hint}")
    if value is None:
        place.pop(name, None)
    else:
        place[name] = value
