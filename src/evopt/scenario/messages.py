"""Turns pydantic's findings into sentences for a planner."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from evopt._errors import InputError, suggest


def explain(error: ValidationError, model: type[BaseModel], origin: str) -> InputError:
    problems: dict[str, str] = {}
    for finding in error.errors():
        # Unions add the name of each branch, such as "str", to the location.
        parts = [p for p in finding["loc"] if p not in ("str", "int")]
        key = ".".join(str(p + 1) if isinstance(p, int) else p for p in parts)
        value = finding["input"]
        reason = finding["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if finding["type"] == "extra_forbidden":
            text = f"{key} is not a setting. {_nearest(parts, model)}"
        elif finding["type"] == "missing":
            text = f"{key} is missing. Add it."
        elif finding["type"] == "model_type":
            text = f"{key} should be a table, with keys under [{key}]."
        elif isinstance(value, dict):
            text = f"{key}: {reason}." if key else f"{reason}."
        else:
            text = f"{key} = {value!r}: {reason}.{_percent_hint(finding.get('ctx', {}), value)}"
        problems.setdefault(key, f"{origin}: {text}")
    return InputError(*problems.values())


def _percent_hint(context: dict[str, Any], value: object) -> str:
    if context.get("le") == 1 and isinstance(value, int | float) and 1 < value <= 100:
        return f" For {value:g}%, write {value / 100:g}."
    return ""


def _nearest(parts: list[str | int], model: type[BaseModel]) -> str:
    *tables, name = (p for p in parts if isinstance(p, str))
    keys = list(_keys(model, ""))
    if elsewhere := [key for key in keys if key.rpartition(".")[2] == name]:
        return f"Did you mean {' or '.join(elsewhere[:3])}?"
    table = ".".join(tables)
    siblings = [key.rpartition(".")[2] for key in keys if key.rpartition(".")[0] == table]
    return suggest(name.lower(), siblings).replace("mean ", f"mean {table}." if table else "mean ")


def _keys(model: type[BaseModel], prefix: str) -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _keys(kind, f"{prefix}{name}.")
