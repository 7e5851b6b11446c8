"""Reads Open Matrix (OMX) files."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from evopt._errors import InputError, suggest
from evopt._words import listing
from evopt.data.arrays import Floats, Labels
from evopt.io.labels import as_labels, normalise_ids
from evopt.io.limits import require_skims
from evopt.io.reading import tell_of_unused
from evopt.io.tables.cells import as_text
from evopt.io.tables.grid import plain_name
from evopt.io.tables.text import require_file

_ZONE_LOOKUPS = ("zone", "zoneid", "zonenumber", "zones", "taz", "tazid", "mainindex", "no", "id")


def is_omx(path: Path) -> bool:
    require_file(path)
    try:
        with path.open("rb") as file:
            return file.read(4) == b"\x89HDF" or path.suffix.lower() == ".omx"
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}).") from None


class Omx:
    """An open OMX file. It remembers which matrices were read, so that the rest can be reported."""

    def __init__(self, file: Any, path: Path) -> None:
        self.file, self.path = file, path
        self.names = [name for name, item in file.data.items() if getattr(item, "ndim", 0) == 2]
        if not self.names:
            raise InputError(f"{path} holds no matrix. Export it again.")
        self.size: int = file.data[self.names[0]].shape[0]
        require_skims(self.size, 1, path)
        self._read: set[object] = set()

    def matrix(self, name: str) -> Floats:
        """NaN where it holds the value that its attribute NA declares to be missing."""
        if name not in self.names:
            raise InputError(f"{self.path} has no matrix {name!r}. {suggest(name, self.names)}")
        stored = self.file.data[name]
        if stored.shape != (self.size, self.size) or stored.dtype.kind not in "iuf":
            raise InputError(
                f"{self.path}, matrix {name}: it holds {stored.shape[0]} x {stored.shape[1]} of "
                f"{stored.dtype}, and should be a square of numbers, as large as the others."
            )
        self._read.add(self.identity(name))
        values = stored[()]
        matrix = np.asarray(values, dtype=np.float64)
        with suppress(TypeError, ValueError, IndexError):
            missing = float(np.ravel(stored.attrs.get("NA"))[0])
            # As a Python float, it is rounded to the matrix's own precision.
            matrix[values == missing] = np.nan
        return matrix

    def tell_of_unused(self) -> None:
        unused = [name for name in self.names if self.identity(name) not in self._read]
        tell_of_unused(str(self.path), "matrices", unused)

    def identity(self, name: str) -> object:
        """The same for two names of one stored matrix."""
        return self.file.data[name].id if name in self.names else name

    def zone_ids(self, chosen: str | None, key: str) -> Labels | None:
        """From the lookup `chosen` by the setting `key`, or else the one that can hold ids."""
        lookups = {
            name: normalise_ids([as_text(entry) for entry in stored[()].tolist()])
            for name in self.file.list_mappings()
            if getattr(stored := self.file.lookup[name], "ndim", 0) == 1
        }
        if chosen is not None and chosen not in lookups:
            raise InputError(f"{self.path} has no lookup {chosen!r}. {suggest(chosen, lookups)}")
        usable = [n for n, ids in lookups.items() if len(ids) == len(set(ids) - {""}) == self.size]
        by_name = [name for name in lookups if plain_name(name) in _ZONE_LOOKUPS]
        names = [chosen] if chosen else by_name or usable or list(lookups)
        if not names:
            return None
        if any(lookups[name] != lookups[names[0]] for name in names):
            raise InputError(
                f"{self.path} has several lookups ({listing(names)}). Say which holds the zone "
                f'ids with {key} = {{ zone = "{names[0]}" }}.'
            )
        if names[0] not in usable:
            raise InputError(
                f"{self.path}, lookup {names[0]}: it should hold {self.size:,} different zone ids, "
                "one for each row, but has duplicates, gaps or another length. Export it again."
            )
        return as_labels(lookups[names[0]])


@contextmanager
def open_omx(path: Path) -> Iterator[Omx]:
    import openmatrix

    require_file(path)
    try:
        with openmatrix.open_file(str(path)) as file:
            yield Omx(file, path)
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(
            f"{path}: not an OMX file, or truncated or damaged ({error}). Export it again."
        ) from None
