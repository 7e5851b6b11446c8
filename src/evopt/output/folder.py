"""A folder whose results are replaced all together, and whose other files are never touched."""

import errno
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.results import MANIFEST
from evopt.output.folder_lock import locked
from evopt.output.folder_manifest import (
    Command,
    Entry,
    read_manifest,
    write_manifest,
)
from evopt.output.folder_swap import Swap, files_in, summary_last

# No other command writes beside these. The others' files are kept beside whatever follows them.
_FINISHED = ("plan", "evaluate", "compare", "sweep")


class ResultFolder:
    """Where one command writes, with the `inputs` that it must never overwrite."""

    def __init__(
        self, folder: str | os.PathLike[str], command: Command, *, inputs: Iterable[Path]
    ) -> None:
        self.path = Path(folder).absolute()
        self._command = command
        self._inputs = [Path(path).absolute() for path in inputs]
        self._swap = Swap(self.path)

    def check(self, names: Iterable[str]) -> None:
        """Refuse, before the long work, whatever would stop these files from being written."""
        with self._writing():
            (self._swap.staging / "probe").write_bytes(b"room for results?")
            self._refuse_losses(list(names), read_manifest(self.path))

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Give an empty directory, whose files replace this command's results if all goes well."""
        with self._writing():
            staging = self._swap.staging
            yield staging
            names, earlier = files_in(staging), read_manifest(self.path)
            self._refuse_losses(names, earlier)
            aside = self._set_aside(names, earlier)
            for name, new_name in aside.items():
                shutil.copyfile(self.path / name, staging / new_name)
            kept = {
                aside.get(name, name): entry
                for name, entry in earlier.items()
                if entry.command != self._command or self._input_at(name)
            }
            write_manifest(kept | {n: Entry.of(self._command, staging / n) for n in names}, staging)
            outgoing = [name for name in earlier if name not in kept]
            if os.path.lexists(self.path / MANIFEST):
                outgoing.append(MANIFEST)
            self._swap.commit(summary_last(outgoing)[::-1], [MANIFEST, *aside.values(), *names])
        self._point_out(kept, aside)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with locked(self.path):
                try:
                    self._swap.begin()
                    yield
                finally:
                    self._swap.clear()
        except OSError as error:
            raise InputError(self._explain(error)) from error

    def _set_aside(self, names: Collection[str], earlier: Mapping[str, Entry]) -> dict[str, str]:
        """New names for other commands' files that have a name which this one needs."""
        return {
            name: f"{entry.command}-{Path(name).name}"
            for name, entry in earlier.items()
            if name in names and entry.command != self._command
        }

    def _refuse_losses(self, names: Collection[str], earlier: Mapping[str, Entry]) -> None:
        for command in _FINISHED:
            theirs = [name for name, entry in earlier.items() if entry.command == command]
            if theirs and command != self._command:
                raise InputError(
                    f"{self.path} holds the results of `evopt {command}`, and no other command may "
                    "overwrite or add to them. Choose another output folder, or move these away: "
                    f"{', '.join(theirs)}."
                )
        inputs = []
        aside = self._set_aside(names, earlier).values()
        strangers = [name for name in aside if os.path.lexists(self.path / name)]
        for name in names:
            if source := self._input_at(name):
                inputs.append(str(source))
            elif name not in earlier and os.path.lexists(self.path / name):
                strangers.append(name)
            else:
                subfolders = (self.path / parent for parent in Path(name).parents[:-1])
                strangers += [path.name for path in subfolders if path.is_file()]
        if inputs:
            raise InputError(
                f"{self.path}: the results would overwrite this run's input {', '.join(inputs)}. "
                "Choose another output folder."
            )
        if strangers:
            raise InputError(
                f"{self.path}: the results would overwrite {', '.join(dict.fromkeys(strangers))}, "
                "which may be your own work. Choose another output folder, or move that away."
            )

    def _input_at(self, name: str) -> Path | None:
        for source in self._inputs:
            with suppress(OSError):
                if source.samefile(self.path / name):
                    return source
        return None

    def _point_out(self, kept: Mapping[str, Entry], aside: Mapping[str, str]) -> None:
        for command in sorted({entry.command for entry in kept.values()} - {self._command}):
            theirs = [name for name, entry in kept.items() if entry.command == command]
            renamed = "".join(
                f" Its {old} is now {new}." for old, new in aside.items() if new in theirs
            )
            if renamed or not any(map(self._input_at, theirs)):
                warn(f"{self.path} also holds what an earlier `evopt {command}` wrote.{renamed}")

    def _explain(self, error: OSError) -> str:
        reason, remedy = error.strerror or str(error), "Choose a folder that you can write to."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Free some disk space, or choose another output folder."
        elif isinstance(error, FileExistsError | NotADirectoryError):
            reason = "a file is in the way of the folder"
        elif isinstance(error, PermissionError) and error.filename2:
            remedy = f"Close any program that has {Path(error.filename).name} open."
        return f"{self.path}: cannot write results ({reason}). Earlier ones are kept. {remedy}"
