"""Finds a table's columns by meaning, and reports each wrong cell with its place."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from evopt._errors import InputError, suggest
from evopt._journal import assume, warn
from evopt._words import counted, listing
from evopt.data.arrays import Flags, Indices, Labels
from evopt.io.reading import Reading, tell_of_unused
from evopt.io.tables import cells as raw
from evopt.io.tables.grid import Grid, plain_name
from evopt.io.tables.notation import BLANKS

# Our name for each column, and the others that it goes by, divided by spaces and best first.
Names = Mapping[str, str]

# Our writers put an apostrophe before text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_SHAPEFILE_TITLE_LENGTH = 10


def own_renames(renames: Mapping[str, str], names: Names, *others: Names) -> dict[str, str]:
    """Of a `columns` setting that serves several tables, the part for the one with `names`.

    Given the `others`, it also keeps what is for none, which that table then refuses.
    """
    elsewhere = {ours for each in others for ours in each}
    return {k: v for k, v in renames.items() if k in names or (others and k not in elsewhere)}


def with_synonyms(names: Names, renames: Mapping[str, str]) -> Names:
    """For a table that shares a `columns` setting with another, and need not have its names."""
    return {ours: f"{others} {plain_name(renames.get(ours, ''))}" for ours, others in names.items()}


def spellings(names: Names, ours: str) -> list[str]:
    return [plain_name(name) for name in (ours, *names[ours].split())]


class Columns:
    """Matches a file's column titles to evopt's names for them, and notes which go unread."""

    def __init__(
        self,
        grid: Grid,
        reading: Reading,
        names: Names,
        renames: Mapping[str, str] | None = None,
        setting: str | None = None,
    ) -> None:
        self.grid, self.name, self.reading = grid, grid.name, reading
        self._names, self._renames, self._setting = names, renames or {}, setting
        self._plain = [plain_name(title) for title in grid.header]
        self._at: dict[str, int] = {}
        for ours, theirs in self._renames.items():
            if ours not in names:
                raise InputError(f"{setting}.{ours} is not a column here. {suggest(ours, names)}")
            if plain_name(theirs) not in self._plain and plain_name(ours) in self._plain:
                warn(f"{self.name} has no column {theirs!r}, so its column {ours} was used.")
                continue
            if plain_name(theirs) not in self._plain:
                raise InputError(
                    f"{self.name} has no column {theirs!r}, which is named for {ours}. "
                    + suggest(theirs, grid.header)
                )
            exact = theirs in grid.header
            self._at[ours] = (
                grid.header.index(theirs) if exact else self._plain.index(plain_name(theirs))
            )
        for ours in names:
            found = [self._plain.index(s) for s in spellings(names, ours) if s in self._plain]
            if free := [at for at in found if at not in self._at.values()]:
                self._at.setdefault(ours, free[0])
        for at, title in enumerate(grid.header):
            if len(title) == _SHAPEFILE_TITLE_LENGTH and at not in self._at.values():
                self._match_cut_short(at, title)
        # Every selection of this table's rows shares these.
        self._read: set[int] = set()
        self._suspects: list[tuple[str, str, tuple[str, ...]]] = []

    def _match_cut_short(self, at: int, title: str) -> None:
        fits = {
            name: ours
            for ours, others in self._names.items()
            for name in (ours, *others.split())
            if ours not in self and name.casefold().startswith(title.casefold())
        }
        best = min(fits, key=len, default="")
        if fits and all(ours == fits[best] or name.startswith(best) for name, ours in fits.items()):
            self._at[fits[best]] = at
            assume(f"{self.name}: column {title} was read as {best}, cut short by a shapefile.")

    def __len__(self) -> int:
        return len(self.grid)

    def __contains__(self, column: str) -> bool:
        return column in self._at

    def has_title(self, *plain_names: str) -> bool:
        return any(name in self._plain for name in plain_names)

    def prefer(self, plain_names: Mapping[str, str]) -> None:
        """Read these columns of ours from others than those that were found."""
        self._at |= {ours: self._plain.index(theirs) for ours, theirs in plain_names.items()}

    def title(self, column: str | int) -> str:
        at = self._place(column)
        return self.grid.header[at] or str(at + 1)

    def renamed(self) -> dict[str, str]:
        """The columns that were found under another name than ours."""
        titles = {ours: self.title(ours) for ours in self._names if ours in self}
        return {
            ours: title for ours, title in titles.items() if plain_name(title) != plain_name(ours)
        }

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self]:
            remedy = f"Add or rename {'it' if len(missing) == 1 else 'them'}"
            if self._setting:
                remedy += f', or set {self._setting} = {{ {missing[0]} = "YOUR COLUMN" }}'
            raise InputError(
                f"{self.name} has no column for {listing(missing)}. Its columns are: "
                f"{listing(self.grid.header, 15)}. {remedy}."
            )

    def warn_of_misspellings(self) -> None:
        absent = {plain_name(ours): ours for ours in self._names if ours not in self}
        for at, title in enumerate(self._plain):
            if at not in self._at.values() and (near := get_close_matches(title, absent, 1, 0.8)):
                self.warn_of_unused(re.escape(title), f"If it means {absent[near[0]]}, rename it.")

    def warn_of_unused(
        self, pattern: str, remedy: str, harmless: tuple[str, ...] = ("0", "1")
    ) -> None:
        """Columns whose plain names match look as if they matter, should they stay unread.

        One that holds nothing but one of the `harmless` values changes nothing.
        """
        self._suspects.append((pattern, remedy, harmless))

    def pass_over(self, column: str) -> None:
        """Count a column as unread, after a look has shown that it means something else."""
        self._read.discard(self._at[column])

    def tell_of_unused(self) -> None:
        unused = []
        for at, cells in enumerate(self.grid.columns):
            if at in self._read or not len(self):
                continue
            suspects = [each for each in self._suspects if re.fullmatch(each[0], self._plain[at])]
            first = raw.text_at(cells, 0).strip()
            texts = raw.distinct(cells)[0] if suspects or not first else [first]
            values = {re.sub(r"[.,]0+$", "", text.strip().lower()) for text in texts} - BLANKS
            remedies = [say for _, say, ok in suspects if len(values) > 1 or values - set(ok)]
            if remedies:
                warn(f"{self.name}: column {self.title(at)[:60]} is not used. {remedies[0]}")
            elif any(map(str.strip, texts)):
                unused.append(self.title(at))
        tell_of_unused(self.name, "columns", unused)

    def complain(self, wrong: Flags, column: str | int, what: str) -> None:
        """Report the first wrong row and list the others; `what` follows the cell's value."""
        rows = np.flatnonzero(wrong)
        if not len(rows):
            return
        value = raw.text_at(self.grid.columns[self._place(column)], int(rows[0])).strip()
        others = [self.grid.row_of(row) for row in rows[1:6].tolist()]
        more = f"{listing(others)}{', ...' if len(rows) > 6 else ''}"
        self.reading.problems.append(
            f"{self.name}, row {self.grid.row_of(int(rows[0]))}, column {self.title(column)}: "
            f"{repr(value[:60]) if value else 'the cell'} {what}"
            + (f" Likewise {counted(len(rows) - 1, 'more row')}: {more}." if others else "")
        )

    def texts(self, column: str | int) -> tuple[list[str], Indices]:
        """The distinct texts, trimmed, and each row's place among them."""
        if isinstance(column, str) and column not in self:
            return [""], np.zeros(len(self), np.int32)
        texts, codes = raw.distinct(self._cells(column))
        texts = [unicodedata.normalize("NFC", text.strip()) for text in texts]
        if self.grid.delimiter:
            texts = [text[1:] if _GUARDED.match(text) else text for text in texts]
        return texts, codes

    def words(self, column: str) -> Labels:
        texts, codes = self.texts(column)
        return np.array([text.replace("\u00a0", " ") for text in texts], dtype=object)[codes]

    def _place(self, column: str | int) -> int:
        return self._at[column] if isinstance(column, str) else column

    def _cells(self, column: str | int) -> raw.Cells:
        at = self._place(column)
        self._read.add(at)
        cells = self.grid.columns[at]
        if isinstance(column, str) and self._renames.get(column) is None:
            for twin in range(at + 1, len(self._plain)):
                if self._plain[twin] == self._plain[at] and not _same(
                    cells, self.grid.columns[twin]
                ):
                    raise InputError(
                        f"{self.name}: columns {at + 1} and {twin + 1} are both called "
                        f"{self.title(at)}, and differ. Rename or remove one."
                    )
        return cells


def _same(first: raw.Cells, second: raw.Cells) -> bool:
    (texts, codes), (other_texts, other_codes) = raw.distinct(first), raw.distinct(second)
    return texts == other_texts and np.array_equal(codes, other_codes)
