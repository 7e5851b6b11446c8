"""Exchanges one set of files for another, in a way that can be undone from any point.

All the old files leave before any new one enters, so a folder never mixes two runs.
"""

import json
import os
import shutil
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from evopt.output.busy_files import WINDOWS, patiently


class Swap:
    """Stages a run's files inside the output folder, and then puts them in the old ones' place."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._work = folder / ".evopt-writing"
        self.staging = self._work / "new"
        self._old = self._work / "old"
        # The names on their way in. While this file exists, the swap is unfinished.
        self._intent = self._work / "incoming.json"

    def begin(self) -> None:
        """Make an empty staging directory."""
        self.clear()
        if self.staging.exists():  # what could not be removed must not pass for a result
            shutil.rmtree(self.staging)
        self.staging.mkdir(parents=True)

    def commit(self, outgoing: Sequence[str], incoming: Sequence[str]) -> None:
        draft = self._intent.with_suffix(".draft")
        draft.write_text(json.dumps(list(incoming)), encoding="utf-8")
        # Some file systems admit to being full only now.
        for path in (draft, *(self.staging / name for name in incoming)):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        _move(draft, self._intent)
        for name in outgoing:
            _move(self._folder / name, self._old / name)
        for name in incoming:
            _move(self.staging / name, self._folder / name)
        patiently(self._intent.unlink)
        self._prune(outgoing)

    def clear(self) -> None:
        """Undo an unfinished swap, whichever run began it, and remove its working files."""
        if self._intent.exists():
            incoming = list(filter(is_inside, json.loads(self._intent.read_bytes())))
            for name in reversed(incoming):
                if not (self.staging / name).exists() and (self._folder / name).exists():
                    _move(self._folder / name, self.staging / name)
            for name in files_in(self._old):
                # A file that has appeared since is someone's newer work.
                if not os.path.lexists(self._folder / name):
                    _move(self._old / name, self._folder / name)
            patiently(self._intent.unlink)
            self._prune(incoming)
        if WINDOWS:  # which deletes no file that is marked read-only
            for name in files_in(self._old):
                with suppress(OSError):
                    (self._old / name).chmod(stat.S_IWRITE)
        shutil.rmtree(self._work, ignore_errors=True)

    def _prune(self, names: Sequence[str]) -> None:
        for name in names:
            for subfolder in Path(name).parents[:-1]:
                with suppress(OSError):
                    (self._folder / subfolder).rmdir()


def files_in(folder: Path) -> list[str]:
    """Relative names. summary.json is last, so that where it is, the rest of its run is too."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return summary_last([path.relative_to(folder).as_posix() for path in paths])


def summary_last(names: Sequence[str]) -> list[str]:
    return sorted(names, key=lambda name: (name == "summary.json", name))


def is_inside(name: str) -> bool:
    path = Path(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    patiently(lambda: source.replace(target))
