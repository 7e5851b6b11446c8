"""Reads --set, --vary and --keep."""

import re
from pathlib import Path
from typing import Any

from evopt._errors import InputError
from evopt.scenario import Scenario
from evopt.scenario.overrides import parse_value


def scenario(path: Path, settings: list[str] | None) -> Scenario:
    return Scenario.from_toml(path, overrides(settings))


def only(flag: str, files: list[Path] | None) -> Path | None:
    """Left to itself, a flag that is given twice would drop its first value in silence."""
    if files and len(files) > 1:
        raise InputError(f"{flag} is given {len(files)} times. Put all the rows in one file.")
    return files[0] if files else None


def overrides(settings: list[str] | None) -> dict[str, Any]:
    pairs = (_pair("--set", text, "charger.power_kw=50") for text in settings or ())
    return {key: parse_value(key, value) for key, value in pairs}


def grid(vary: list[str] | None) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for text in vary or ():
        key, values = _pair("--vary", text, "charger.power_kw=50,150")
        if key in axes:
            raise InputError(f"--vary names {key} twice. Give all its values at once.")
        if re.search(r"\d,0\d\d(,|$)", values):
            raise InputError(
                f"--vary {text}: commas separate values, so write 1000000, not 1,000,000."
            )
        # As one TOML array, values can hold commas of their own, as [7, 8] does.
        whole = parse_value("", f"[{values}]") if "[" in values or '"' in values else None
        if not isinstance(whole, list):
            whole = [parse_value(key, part) for part in values.split(",")]
        axes[key] = whole
    return axes


def _pair(flag: str, text: str, example: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} {text}: write a key and its value, as in {flag} {example}")
    return key.strip(), value
