"""What all tables of settings share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeGuard

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

_LONGEST_PATH = 4096


@dataclass(frozen=True, eq=False)
class InMemory:
    """Data that the caller passed in place of a file.

    `value` is a DataFrame; for an OD table it may be a square array in the skims' order; for a
    network it is {"node": DataFrame, "link": DataFrame} with GMNS columns; for skims it is
    {"time": array, "distance": array, "zone_ids": sequence or None}, each array zones x zones or
    periods x zones x zones with periods of equal length.
    """

    name: str
    value: Any

    def __str__(self) -> str:
        return f"the {self.name} table"


def is_path(value: object) -> TypeGuard[str | Path]:
    text = str(value) if isinstance(value, str | Path) else ""
    return 0 < len(text) < _LONGEST_PATH and not {"\0", "\n"} & set(text)


def _source(value: object) -> Path | InMemory:
    if isinstance(value, InMemory):
        return value
    if is_path(value):
        return Path(value)
    raise ValueError("it should be a path in quotes")


def _sources(value: object) -> Path | InMemory | tuple[Path, ...]:
    if not isinstance(value, list | tuple):
        return _source(value)
    if not value or not all(map(is_path, value)) or len(set(value)) < len(value):
        raise ValueError("it should be a path in quotes, or a list of different ones")
    return tuple(map(Path, value))


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


_NUMBER = BeforeValidator(_not_a_flag)
Source = Annotated[Path | InMemory, PlainValidator(_source)]
Sources = Annotated[Path | InMemory | tuple[Path, ...], PlainValidator(_sources)]
Number = Annotated[float, _NUMBER]
Whole = Annotated[int, _NUMBER]
Share = Annotated[Number, Field(ge=0, le=1)]
Positive = Annotated[Number, Field(gt=0, le=1e12)]
Money = Annotated[Number, Field(ge=0, le=1e15)]
Hour = Annotated[Number, Field(ge=0, le=24)]


class Table(BaseModel):
    """The base of every table of settings. It is frozen, and refuses unknown keys, inf and NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
