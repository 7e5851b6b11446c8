"""Dotted keys, as in `--set charger.power_kw=50`, applied to nested settings."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evopt._errors import InputError

PATH_KEYS = (
    "network.path",
    "skims.path",
    "demand.od",
    "demand.trips",
    "demand.evs",
    "demand.detectors",
    "demand.purposes",
    "zones.path",
    "sites.path",
    "sites.existing",
    "traffic.reuse",
)
_ALTERNATIVES = (("demand.od", "demand.trips", "demand.evs"), ("network", "skims"))


def parse_value(key: str, text: str) -> Any:
    """Read a command-line value as TOML, or else as bare text. Nothing means: unset the key."""
    text = text.strip()
    if not text:
        return None
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
    return text if key in PATH_KEYS and not isinstance(value, str) else value


def anchor_paths(settings: dict[str, Any], folder: Path) -> None:
    for key in PATH_KEYS:
        table, name = key.split(".")
        if isinstance(settings.get(table), dict) and name in settings[table]:
            settings[table][name] = _anchor(settings[table][name], folder)


def apply(settings: dict[str, Any], overrides: Mapping[str, Any], folder: Path) -> None:
    """Set each key in place; None removes one. Giving a source replaces its alternatives."""
    given = [key for key, value in overrides.items() if value is not None]
    for group in _ALTERNATIVES:
        chosen = [name for name in group if name in given or f"{name}.path" in given]
        if chosen:
            for name in set(group) - set(chosen):
                _put(settings, name, None)
    for key, value in overrides.items():
        if isinstance(value, Mapping) and "." not in key:
            apply(settings, {f"{key}.{name}": item for name, item in value.items()}, folder)
        else:
            _put(settings, key, _find(key, value, folder) if key in PATH_KEYS else value)


def _anchor(value: Any, folder: Path) -> Any:
    if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
        return value
    path = folder / Path(value).expanduser()
    # A scenario written on Windows should run elsewhere.
    return (path if path.exists() else folder / str(value).replace("\\", "/")).resolve()


def _find(key: str, value: Any, folder: Path) -> Any:
    """An overriding path may be meant from the scenario's folder or from the working one."""
    beside, here = _anchor(value, folder), _anchor(value, Path.cwd())
    if not isinstance(beside, Path) or beside == here or not here.exists():
        return beside
    if beside.exists():
        raise InputError(f"{key} = {value} could be {beside} or {here}. Give the full path.")
    return here


def _put(settings: dict[str, Any], key: str, value: Any) -> None:
    *tables, name = key.split(".")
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
