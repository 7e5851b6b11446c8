"""Columns by meaning, as numbers, times or ids. Each wrong cell is reported with its place."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from evopt._errors import InputError, suggest
from evopt._journal import assume, warn
from evopt.data.arrays import Flags, Floats, Indices, Labels
from evopt.io.labels import Index, as_labels, natural_order, undress
from evopt.io.reading import Reading, counted, listing
from evopt.io.tables import cells as raw
from evopt.io.tables import notation
from evopt.io.tables.grid import Grid, plain_name

# Our name for each column, and the others that it goes by, divided by spaces and best first.
Names = Mapping[str, str]

# Our writers put an apostrophe before text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"'+[=+\-@\t\r]")


def spellings(names: Names, ours: str) -> list[str]:
    return [plain_name(name) for name in (ours, *names[ours].split())]


class Table:
    """A wrong cell adds to the reading's problems and reads as NaN, so that all are found."""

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

    def __len__(self) -> int:
        return len(self.grid)

    def __contains__(self, column: str) -> bool:
        return column in self._at

    def take(self, rows: Flags) -> "Table":
        grid = self.grid if rows.all() else self.grid.take(np.flatnonzero(rows))
        return Table(grid, self.reading, self._names, self._renames, self._setting)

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
                warn(
                    f"{self.name}: column {self.title(at)} is not used. If it means "
                    f"{absent[near[0]]}, rename it."
                )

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

    def ids(self, column: str | int, *, optional: bool = False) -> "Ids":
        texts, codes = self.texts(column)
        # "NA" can be a name, but not among numbers.
        words = {text for text in texts if not text[:1].isdigit()}
        if words and all(word.lower() in notation.BLANKS for word in words):
            texts = ["" if text in words else text for text in texts]
        texts, merged = raw.distinct(undress(texts, self.grid.decimal_mark == ","))
        ids = Ids(self, column, texts, codes if len(texts) == len(merged) else merged[codes])
        if not optional and "" in texts:
            self.complain(ids.blank, column, "is empty. Give an id.")
        return ids

    def numbers(
        self,
        column: str | int,
        *,
        low: float = 0,
        high: float = 1e15,
        optional: bool = False,
        whole: bool = False,
        percent: bool = False,
        clock: bool = False,
    ) -> Floats:
        """With `optional`, an empty cell or an absent column is NaN, and no problem."""
        if isinstance(column, str) and column not in self:
            return np.full(len(self), np.nan)
        cells = self._cells(column)
        mark = self.grid.decimal_mark
        doubtful = mark == "," or (mark is None and self.grid.delimiter == ";")
        values = None if doubtful else raw.plain_numbers(cells)
        if values is None:
            values, unread = self._spelt(column, max(high, -low), percent=percent, clock=clock)
        elif not whole and len(values) and low <= values.min() and values.max() <= high:
            return values
        else:
            unread = np.zeros(len(values), bool)
        if not optional:
            self.complain(np.isnan(values) & ~unread, column, "has no value. Give a number.")
        below = "is negative" if low == 0 else f"is below {low:g}"
        self.complain(values < low, column, f"{below}. Give {low:g} or more.")
        self.complain(values > high, column, f"is too large. Give {high:g} or less.")
        values[(values < low) | (values > high)] = np.nan
        if whole:
            self.complain(values % 1 > 0, column, "is not a whole number.")
        return values

    def shares(self, column: str, *, optional: bool = False) -> Floats:
        """From 0 to 1. A column that is percentages throughout needs no percent signs."""
        values = self.numbers(column, high=100, optional=optional, percent=True)
        positive = values[values > 0]
        large = np.mean(positive > 1.5) if len(positive) else 0
        signed = large and any("%" in text for text in self.texts(column)[0])
        if not signed and (large >= 0.9 or (large >= 0.5 and positive.min() >= 1)):
            assume(f"{self.name}: column {self.title(column)} was read as percentages.")
            return np.round(values / 100, 15)
        remedy = "Write shares from 0 to 1, or the whole column as percentages."
        self.complain(values > 1, column, f"is above 1, in a column of shares. {remedy}")
        return values

    def _spelt(
        self, column: str | int, largest: float, *, percent: bool, clock: bool
    ) -> tuple[Floats, Flags]:
        """Numbers in any notation, and the rows that were reported as unreadable."""
        texts, codes = self.texts(column)
        found = [{} if "%" in t and not percent else notation.readings(t) for t in texts]
        mark = notation.column_mark(texts, found) or self.grid.decimal_mark
        unsure = np.array([len(set(values.values())) > 1 for values in found], dtype=bool)
        if mark is None:
            # A longitude of 84.101 is not in the thousands.
            mark = notation.only_mark_within(found, largest)
        if mark is None and unsure.any():
            mark = self._settle(column, texts[int(unsure.argmax())], unsure[codes])
        values = np.array([each.get(mark or ".", math.nan) for each in found], dtype=np.float64)
        for at in np.flatnonzero(np.isnan(values)).tolist():
            if clock:
                values[at] = notation.clock_h(texts[at])
            elif texts[at].lower() in ("inf", "infinity"):
                values[at] = math.inf
        blank = np.array([text.lower() in notation.BLANKS for text in texts], dtype=bool)
        unread = np.isnan(values) & ~blank
        other_mark = unread & np.array(list(map(bool, found)), dtype=bool)
        mixed = f"does not fit a column whose decimal mark is {mark!r}. Use one notation."
        self.complain(other_mark[codes], column, mixed)
        kind = "a time of day. Write 7.5 or 7:30" if clock else "a number. Correct it"
        self.complain((unread & ~other_mark)[codes], column, f"is not {kind}.")
        return values[codes], unread[codes]

    def _settle(self, column: str | int, example: str, rows: Flags) -> str:
        """Decide a 1,234 or a 1.234 of which neither its column nor the file tells more."""
        if "." in example and self.grid.delimiter != ";":
            return "."
        if self.grid.delimiter == ",":
            warn(
                f"{self.name}, column {self.title(column)}: the comma in {example} was read as a "
                "thousands separator. If it is a decimal mark, write a point."
            )
        else:
            remedy = "Write thousands with no separator, or give the fraction a fourth decimal."
            self.complain(rows, column, f"is ambiguous: thousands, or a decimal? {remedy}")
        return "."

    def _place(self, column: str | int) -> int:
        return self._at[column] if isinstance(column, str) else column

    def _cells(self, column: str | int) -> raw.Cells:
        at = self._place(column)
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


@dataclass(frozen=True)
class Ids:
    """A column of ids: the distinct ones, and each row's place among them."""

    table: Table
    column: str | int
    texts: list[str]
    codes: Indices

    @property
    def blank(self) -> Flags:
        return np.array([not text for text in self.texts], dtype=bool)[self.codes]

    def by_row(self) -> Labels:
        return as_labels(self.texts)[self.codes]

    def require_unique(self) -> None:
        if len(self.texts) < len(self.codes):
            first = np.unique(self.codes, return_index=True)[1][self.codes]
            again = (first != np.arange(len(first))) & ~self.blank
            row = self.table.grid.row_of(int(first[again.argmax()]))
            what = f"is a duplicate of the id in row {row}. Give each id one row."
            self.table.complain(again, self.column, what)

    def define(self) -> tuple[Index, Indices]:
        """These ids in their natural order, and each row's position in it."""
        labels = as_labels(self.texts)
        order = natural_order(labels)
        return Index(labels[order]), np.argsort(order).astype(np.int32)[self.codes]

    def positions(self, index: Index, what: str) -> Indices:
        """Each row's position in `index`, or -1. `what` completes "is not ..."."""
        found = index.find(self.texts)
        unknown = (found < 0) & np.array(list(map(bool, self.texts)), dtype=bool)
        if unknown.any():
            self.table.complain(unknown[self.codes], self.column, f"is not {what}")
        return found[self.codes]
